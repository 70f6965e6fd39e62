//! Glass, transparency and users' functions.

use rastrum::prelude::*;

use super::{grey, pbr};
use crate::{Lab, assert_near, glass, marking, ruler, white};

/// How much of a white wall shows head on through slabs of some thicknesses, all about the origin.
fn through(slabs: &[(f32, Material)]) -> Vec3 {
    let mut lab = Lab::paths_head_on(64);
    lab.camera().ray_bounces = 32;
    lab.card(20.0, Material::unlit(Color::WHITE), Vec3::Z * -3.0, Vec3::Z);
    for (thickness, material) in slabs {
        lab.spawn((Mesh::cuboid(10.0 + thickness, 10.0 + thickness, *thickness), material.clone()));
    }
    lab.picture().mean()
}

/// What passes a pile of lossless faces between these pairs of indices, by Stokes's formula.
fn pile(faces: &[(f32, f32)]) -> Vec3 {
    let reflected = |&(a, b): &(f32, f32)| (a - b) * (a - b) / ((a + b) * (a + b));
    Vec3::splat(
        1.0 / (1.0 + faces.iter().map(reflected).map(|share| share / (1.0 - share)).sum::<f32>()),
    )
}

#[test]
fn glass_inside_glass_reflects_by_the_ratio_of_their_indices() {
    assert_near(through(&[(2.0, glass(2.0))]), pile(&[(1.0, 2.0); 2]), 0.004);
    for inner in [1.0, 2.0, 3.0] {
        let expected = pile(&[(1.0, 2.0), (2.0, inner), (inner, 2.0), (2.0, 1.0)]);
        assert_near(through(&[(2.0, glass(2.0)), (1.0, glass(inner))]), expected, 0.005);
    }
}

#[test]
fn a_volume_absorbs_over_the_distance_that_is_in_it() {
    let wine = glass(1.0).with_volume(9.0, Color::linear_rgb(0.9, 0.5, 0.25), 1.0);
    assert_near(through(&[(2.0, wine.clone())]), vec3(0.81, 0.25, 0.0625), 0.004);
    assert_near(through(&[(2.0, wine), (1.0, glass(1.0))]), vec3(0.9, 0.5, 0.25), 0.004);
    assert_near(
        through(&[(2.0, Material::color(grey(0.5)).with_transmission(1.0, 1.0))]),
        Vec3::splat(0.5),
        0.004,
    );
}

#[test]
fn each_colour_bends_by_its_own_index() {
    let dispersion = 10.0;
    let mut lab = Lab::paths_head_on(64);
    lab.camera().projection = Projection::orthographic(0.01);
    // The ruler is under water whose surface slopes by 45°. It shows X in every channel.
    let along_x =
        ruler().with_surface(|point, surface| surface.color = grey(marking(point.position).x));
    lab.card(20.0, along_x, Vec3::Z * -8.0, Vec3::Z);
    lab.card(
        2.0,
        pbr(0.0, 0.0)
            .with_reflectance(1.5, Color::WHITE, 0.0)
            .with_transmission(1.0, 1.5)
            .with_dispersion(dispersion),
        Vec3::ZERO,
        vec3(1.0, 0.0, 1.0),
    );
    let expected = vec3(-1.0, 0.0, 1.0).map(|side| {
        let sine = 0.5_f32.sqrt() / (1.5 + side * 0.5 * 0.025 * dispersion);
        let bend = std::f32::consts::FRAC_PI_4 - math::atan2(sine, (1.0 - sine * sine).sqrt());
        marking(Vec3::X * (-8.0 * math::tan(bend))).x
    });
    assert_near(lab.picture().mean(), expected, 0.004);
}

#[test]
fn transparent_and_glowing_layers_blend_as_when_rasterized() {
    let mut lab = Lab::paths_head_on(64);
    lab.camera().background = Color::BLUE.into();
    lab.camera().fog = Some(Fog::linear(grey(0.4), 2.0, 12.0));
    lab.card(9.0, crate::half_cut_out(grey(0.3)), Vec3::ZERO, Vec3::Z);
    lab.card(9.0, Material::unlit(Color::RED.with_alpha(0.25)), Vec3::Z, Vec3::Z);
    lab.card(
        9.0,
        Material::unlit(Color::GREEN * 0.3).with_alpha_mode(AlphaMode::Add),
        Vec3::Z * 2.0,
        Vec3::Z,
    );
    let traced = lab.picture();
    lab.camera().method = RenderMethod::ZBuffer;
    traced.assert_like(&lab.picture(), 8, 0.003, 0.006);
}

#[test]
fn a_users_lighting_function_answers_for_punctual_lights() {
    let mut lab = Lab::paths_head_on(4);
    lab.card(
        9.0,
        white().with_lighting(|_, light| light.color * Color::GREEN * 0.5),
        Vec3::ZERO,
        Vec3::Z,
    );
    lab.sun(Color::WHITE, vec3(1.0, 0.0, -0.2));
    lab.spawn(Light::ambient(Color::RED, 0.25));
    assert_near(lab.picture().mean(), vec3(0.25, 0.5, 0.0), 0.002);
}

#[test]
fn materials_that_make_no_sense_spoil_no_other_pixel() {
    for bad in [f32::NAN, f32::INFINITY, -1.0, 1e30] {
        let mut lab = Lab::paths_head_on(4);
        lab.camera().path_tracing.denoise = true;
        lab.furnace();
        let material = Material::color(grey(bad))
            .with_metallic_roughness(bad, bad)
            .with_emissive(grey(bad))
            .with_clearcoat(bad, bad)
            .with_sheen(grey(bad), bad)
            .with_anisotropy(bad, bad)
            .with_iridescence(bad, bad, [bad; 2])
            .with_transmission(0.5, bad)
            .with_volume(bad, grey(bad), bad)
            .with_dispersion(bad);
        lab.spawn((Mesh::sphere(0.5), material));
        assert_near(lab.picture().mean_where(|at| at.length() > 0.5), Vec3::ONE, 0.01);
    }
}
