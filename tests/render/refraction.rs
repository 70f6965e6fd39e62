//! Glass under a camera that refracts.

#![allow(
    clippy::disallowed_methods,
    reason = "expected values need not be the same bits everywhere"
)]

use rastrum::prelude::*;

use crate::environment::light_at;
use crate::support::*;

fn glass() -> Material {
    Material::color(Color::WHITE).with_metallic_roughness(0.0, 0.0).with_transmission(1.0, 1.5)
}

/// A row of pixels of a wall that is white from x = 32 on, through a pane that is turned about Y.
fn through(pane: Material, turn: f32, method: RenderMethod) -> Vec<Vec3> {
    let mut app = App::headless(64, 8);
    let camera = flat_camera(64, 8).with_background(Color::BLACK).with_method(method);
    let camera = app.spawn(camera.with_refraction(true));
    app.spawn(Light::ambient(Color::BLACK, 0.0));
    app.spawn((card([32.0, -9.0], [99.0, 20.0], 95.0), Material::unlit(Color::WHITE)));
    let place = Transform::from_translation(at(32.0, 0.0, 45.0));
    let place = place.with_rotation(Quat::from_rotation_y(turn));
    app.spawn((card([-50.0, -9.0], [50.0, 20.0], 0.0), pane, place));
    app.draw();
    (0..64).map(|x| light_at(&app, camera, x, 4)).collect()
}

#[test]
fn a_thin_wall_tints_but_does_not_bend_under_any_method() {
    let mut pane = glass().with_volume(0.0, Color::WHITE, 1.0);
    pane.color = Color::linear_rgb(1.0, 0.5, 0.25);
    for method in [RenderMethod::ZBuffer, RenderMethod::Painter, RenderMethod::RayTraced] {
        let row = through(pane.clone(), 0.4, method);
        assert!(row[31].x < 0.01, "{method:?}: {}", row[31]);
        let expected = Vec3::new(1.0, 0.5, 0.25) * 0.96;
        assert!(row[32].abs_diff_eq(expected, 0.01), "{method:?}: {}", row[32]);
    }
}

#[test]
fn a_volume_bends_by_snells_law_and_absorbs_by_beers() {
    let pane = glass().with_volume(20.0, Color::linear_rgb(1.0, 0.5, 1.0), 10.0);
    let row = through(pane, 0.6, RenderMethod::ZBuffer);
    let shift = 20.0 * (0.6 - (0.6_f32.sin() / 1.5).asin()).sin();
    let edge = 64.0 - row.iter().map(|light| light.x / row[50].x).sum::<f32>();
    assert!((edge - (32.0 + shift)).abs() < 0.2, "the edge is at {edge}, not {shift} past 32");
    assert!((row[50].y / row[50].x - 0.25).abs() < 0.01, "{}", row[50]);
}

#[test]
fn roughness_blurs_dispersion_splits_and_metal_blocks() {
    let thin = || glass().with_volume(0.0, Color::WHITE, 1.0);
    let row = through(thin().with_metallic_roughness(0.0, 0.5), 0.0, RenderMethod::ZBuffer);
    assert!(row[29].x > 0.15 && row[34].x < 0.85 && row[5].x < 0.05, "{row:?}");

    let prism = glass().with_volume(40.0, Color::WHITE, 1.0).with_dispersion(10.0);
    let row = through(prism, 0.6, RenderMethod::ZBuffer);
    assert!(row.iter().any(|light| light.x > 0.8 && light.z < 0.1), "blue bends the most");

    for method in [RenderMethod::ZBuffer, RenderMethod::Hybrid] {
        let row = through(thin().with_metallic_roughness(1.0, 0.0), 0.0, method);
        assert!(row[50].x < 0.01, "{method:?}: {}", row[50]);
    }
}
