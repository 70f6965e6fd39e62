//! A camera's settings, and what it offers under any method.

use std::f32::consts::PI;
use std::sync::{Arc, Mutex};

use rastrum::prelude::*;

use super::{ball_on_floor, grey, pbr};
use crate::{Lab, SIDE, assert_near, pixels, white};

#[test]
fn a_point_out_of_focus_spreads_over_its_circle_of_confusion() {
    // The picture spans twice the depth, and the lens is 1 wide.
    for (depth, radius) in [(2.0, 0.0), (1.0, 0.25), (4.0, 0.125)] {
        let mut lab = Lab::paths(256, Vec3::ZERO, Vec3::NEG_Z);
        lab.camera().projection = Projection::perspective(PI / 2.0);
        let lens = lab.camera().path_tracing.with_depth_of_field(1.0, 2.0);
        lab.camera().path_tracing = lens;
        lab.card(depth / 16.0, Material::unlit(Color::WHITE), Vec3::NEG_Z * depth, Vec3::Z);
        let picture = lab.picture();
        assert_near(picture.mean() * 1024.0, Vec3::ONE, 0.03);
        assert_eq!(picture.mean_where(|at| at.length() > radius + 0.07), Vec3::ZERO);
        let middle = if radius > 0.0 { 1.0 / (256.0 * PI * radius * radius) } else { 1.0 };
        assert_near(
            picture.mean_where(|at| at.length() < radius * 0.5 + 0.03) / middle,
            Vec3::ONE,
            0.12,
        );
    }
}

#[test]
fn samples_and_bounces_past_their_limits_are_errors_and_a_bad_lens_is_a_warning() {
    for (samples, bounces, expected) in
        [(0, 8, "at least 1"), (65_537, 8, "limit of 65536"), (1, 33, "limit of 32")]
    {
        let mut lab = Lab::paths_head_on(samples);
        lab.camera().ray_bounces = bounces;
        let error = lab.app.step(1).unwrap_err().to_string();
        assert!(error.contains(expected) && error.contains("camera"), "{error}");
    }
    let mut lab = ball_on_floor(1, Material::unlit(Color::RED));
    let sharp = lab.picture();
    for (aperture, focus, expected) in
        [(f32::NAN, 1.0, "`aperture` of NaN"), (1.0, 0.0, "`focus_distance` of 0")]
    {
        let mut lab = ball_on_floor(1, Material::unlit(Color::RED));
        let lens = lab.camera().path_tracing.with_depth_of_field(aperture, focus);
        lab.camera().path_tracing = lens;
        assert!(lab.picture() == sharp);
        let mut warnings = lab.app.world().resource::<Warnings>().messages().iter();
        assert!(warnings.any(|warning| warning.contains(expected)), "{expected}");
    }
}

#[test]
fn depth_entities_lines_and_post_processing_work_as_under_any_method() {
    let [traced, rasterized] = [RenderMethod::PathTraced, RenderMethod::ZBuffer].map(|method| {
        let mut lab = ball_on_floor(4, Material::unlit(Color::RED));
        lab.camera().method = method;
        lab.camera().msaa = Msaa::Sample4;
        lab.app.add_systems(Update, |mut gizmos: Gizmos| {
            gizmos.line(vec3(-3.0, 1.0, 0.0), vec3(3.0, 1.0, 0.0), Color::GREEN);
        });
        let tint = |mut post: PostProcess| post.map(|pixel| Color { b: 0.5, ..pixel.color() });
        lab.app.add_systems(Render, tint.in_set(Stage::PostProcess));
        lab.draw().app.frame().clone()
    });
    let mut on_line = 0;
    for UVec2 { x, y } in pixels() {
        assert_eq!(traced.entity_at(x, y), rasterized.entity_at(x, y));
        assert_eq!(traced.depth_at(x, y), rasterized.depth_at(x, y));
        assert_eq!(traced.pixel(x, y).unwrap()[1..], rasterized.pixel(x, y).unwrap()[1..]);
        on_line += u32::from(traced.pixel(x, y).unwrap()[1] > 0);
    }
    assert!(on_line > 10);
}

#[test]
fn a_transparent_background_leaves_the_share_that_nothing_covers() {
    let mut lab = Lab::paths_head_on(64);
    lab.camera().background = Color::NONE.into();
    lab.card(2.0 + 1.0 / 16.0, Material::unlit(Color::RED), Vec3::ZERO, Vec3::Z);
    let frame = lab.draw().app.frame();
    assert_eq!([15, 16].map(|x| frame.pixel(x, 32).unwrap()), [[255, 0, 0, 128], [255, 0, 0, 255]]);
    assert_eq!(frame.pixel(14, 32).unwrap()[3], 0);
}

#[test]
fn what_is_hidden_from_the_camera_still_lights_the_scene() {
    let mut lab = Lab::paths_head_on(16);
    lab.card(9.0, white(), Vec3::ZERO, Vec3::Z);
    let lamp =
        lab.card(900.0, Material::unlit(grey(0.5)).with_double_sided(true), Vec3::Z, Vec3::Z);
    let hide =
        move |mut visible: Single<&mut VisibleEntities>| visible.retain(|entity| entity != lamp);
    lab.app.add_systems(Render, hide.after(Stage::Cull).before(Stage::Clip));
    lab.card(9.0, Material::color(Color::RED), Vec3::Z * 0.5, Vec3::Z);
    assert_near(lab.picture().mean(), Vec3::X * 0.5, 0.003);
}

#[test]
fn progress_rises_to_one() {
    let heard = Arc::new(Mutex::new(Vec::new()));
    let listener = heard.clone();
    let mut lab = ball_on_floor(4, white());
    lab.app.insert_resource(TraceProgress::new(move |done| listener.lock().unwrap().push(done)));
    assert!(lab.draw().rays_traced() > (SIDE * SIDE * 4) as usize);
    assert_eq!(*heard.lock().unwrap(), [0.25, 0.5, 0.75, 1.0]);
}

#[test]
fn the_denoiser_brings_sixteen_samples_nearer_the_truth_and_keeps_textures() -> Result {
    let checks =
        Image::from_fn(32, 32, |x, y| if (x + y) % 2 == 0 { grey(0.8) } else { grey(0.3) })?;
    let checks = Material::texture(Texture::from(checks).with_filter(Filter::Nearest));
    let [noisy, denoised, truth] =
        [(16, false), (16, true), (512, false)].map(|(samples, denoise)| {
            let mut lab = Lab::paths(samples, vec3(0.0, 0.0, 2.9), Vec3::NEG_Y);
            lab.camera().path_tracing.denoise = denoise;
            lab.spawn((Mesh::cube(6.0), checks.clone().with_double_sided(true)));
            lab.spawn((Mesh::sphere(1.0), pbr(0.0, 0.5), Transform::from_xyz(0.0, -2.0, -1.0)));
            lab.card(2.0, Material::unlit(grey(8.0)), Vec3::Y * 2.0, Vec3::Y);
            lab.picture()
        });
    let before = noisy.differences(&truth, 1).0;
    let after = denoised.differences(&truth, 1).0;
    assert!(after < before * 0.4, "the error goes from {before} to {after}");
    assert_near(denoised.mean() / truth.mean(), Vec3::ONE, 0.05);
    Ok(())
}
