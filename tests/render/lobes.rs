//! Each lobe of a physically based material: reciprocity, energy, and the specification's values.

#![allow(
    clippy::disallowed_methods,
    reason = "expected values need not be the same bits everywhere"
)]

use std::f32::consts::{FRAC_PI_2, PI, TAU};

use rastrum::prelude::*;

use crate::environment::{even, floor_light};
use crate::support::*;

fn base(color: Color, metallic: f32) -> Material {
    Material::color(color).with_metallic_roughness(metallic, 0.55)
}

fn lobes(color: Color) -> [(&'static str, Material); 7] {
    [
        ("non-metal", base(color, 0.0)),
        ("metal", base(color, 1.0)),
        ("reflectance", base(color, 0.0).with_reflectance(2.2, Color::srgb(1.0, 0.6, 0.3), 0.8)),
        ("clearcoat", base(color, 0.0).with_clearcoat(1.0, 0.45)),
        ("sheen", base(color, 0.0).with_sheen(Color::WHITE, 0.5)),
        ("anisotropy", base(color, 1.0).with_anisotropy(0.6, 0.4)),
        ("iridescence", base(color, 0.0).with_iridescence(1.0, 1.8, [0.0, 350.0])),
    ]
}

fn towards(from_normal: f32, around: f32) -> Vec3 {
    let (radius, y) = from_normal.sin_cos();
    Vec3::new(radius * around.cos(), y, radius * around.sin())
}

fn spawn_sun(app: &mut App, to_light: Vec3, intensity: f32) {
    let sun = Light::directional(Color::WHITE, intensity).with_shadows(false);
    app.spawn((sun, Transform::from_rotation(Quat::from_rotation_arc(Vec3::Z, to_light))));
}

/// π times the BRDF.
fn brdf(material: &Material, to_light: Vec3, to_eye: Vec3) -> Vec3 {
    floor_light(material, to_eye, |app| spawn_sun(app, to_light, 1.0)) / to_light.y
}

/// What it reflects of a dome of small lamps, which together are an even light of 1.
fn albedo(material: &Material, to_eye: Vec3) -> Vec3 {
    const RINGS: u8 = 24;
    floor_light(material, to_eye, |app| {
        let step = FRAC_PI_2 / f32::from(RINGS);
        for (ring, spoke) in (0..RINGS).flat_map(|ring| (0..48).map(move |spoke| (ring, spoke))) {
            let from_normal = (f32::from(ring) + 0.5) * step;
            let solid_angle = from_normal.sin() * step * TAU / 48.0;
            spawn_sun(app, towards(from_normal, spoke as f32 * TAU / 48.0), solid_angle / PI);
        }
    })
}

#[test]
fn every_lobe_is_reciprocal() {
    for (name, material) in lobes(Color::srgb(0.8, 0.5, 0.3)) {
        for (a, b) in [([0.2, 0.0], [0.9, 2.5]), ([1.3, 1.0], [0.6, 4.0]), ([1.4, 0.3], [1.1, 0.9])]
        {
            let [a, b] = [a, b].map(|[from_normal, around]| towards(from_normal, around));
            let [forth, back] = [brdf(&material, a, b), brdf(&material, b, a)];
            assert!(forth.abs_diff_eq(back, 0.01 * forth.max_element()), "{name}: {forth}, {back}");
        }
    }
}

#[test]
fn no_lobe_reflects_more_than_arrives() {
    for (name, material) in lobes(Color::WHITE) {
        for from_normal in [0.1, 0.7, 1.1] {
            let found = albedo(&material, towards(from_normal, 0.3)).max_element();
            // glTF dims the base by the Fresnel term at the half vector, which lets a little too much in.
            assert!((0.6..1.04).contains(&found), "{name} at {from_normal}: {found}");
        }
    }
}

#[test]
fn each_lobe_reflects_an_even_environment_as_it_does_a_dome_of_lamps() {
    let environment = even(1.0);
    // On a dark base, little light bounces twice, which only the environment makes up for.
    for (name, material) in lobes(Color::linear_rgb(0.1, 0.1, 0.1)) {
        for to_eye in [towards(0.1, 0.3), towards(0.8, 0.3)] {
            let expected = albedo(&material, to_eye);
            let found = floor_light(&material, to_eye, |app| _ = app.spawn(environment.clone()));
            // A film's colour is taken at the angle of a mirror, not over the whole lobe.
            // Under a lamp, sheen also dims the base on the light's way in.
            let tolerance = match name {
                "iridescence" => 0.07,
                "sheen" => 0.035,
                _ => 0.022,
            };
            assert!(found.abs_diff_eq(expected, tolerance), "{name}: {found}, not {expected}");
        }
    }
}

#[test]
fn head_on_the_lobes_have_the_values_of_the_specification() {
    let alpha = 0.55_f32 * 0.55;
    // π D V is 1 / (4 α²) there.
    let peak = 0.25 / (alpha * alpha);
    let black = || base(Color::BLACK, 0.0);
    let along = alpha + (1.0 - alpha) * 0.36;
    for (material, expected) in [
        (black().with_reflectance(3.0, Color::WHITE * 0.5, 0.8), 0.25 * 0.5 * 0.8 * peak),
        (black().with_clearcoat(0.5, 0.5), 0.02 * 4.0 + 0.98 * 0.04 * peak),
        (base(Color::WHITE, 1.0).with_anisotropy(0.6, 0.0), 0.25 / (alpha * along)),
        (black().with_iridescence(1.0, 1.3, [0.0; 2]), 0.04 * peak),
    ] {
        let found = brdf(&material, Vec3::Y, Vec3::Y).y;
        assert!((found / expected - 1.0).abs() < 0.02, "{found}, not {expected}: {material:?}");
    }
}

#[test]
fn a_quarter_wave_film_cancels_green_and_a_half_wave_one_does_not() {
    // By Airy's formula, a film whose index is the root of its base's reflects nothing at 550 nm.
    let ior = 1.5_f32.sqrt();
    let reflectance = |waves: f32| {
        let film = base(Color::BLACK, 0.0).with_iridescence(1.0, ior, [waves * 550.0 / ior; 2]);
        brdf(&film, Vec3::Y, Vec3::Y).y / brdf(&base(Color::BLACK, 0.0), Vec3::Y, Vec3::Y).y
    };
    assert!(reflectance(0.25) < 0.05, "{}", reflectance(0.25));
    assert!(reflectance(0.5) > 0.9, "{}", reflectance(0.5));
}

#[test]
fn anisotropy_stretches_highlights_along_u() {
    let brushed = |rotation| base(Color::WHITE, 1.0).with_anisotropy(0.8, rotation);
    let lit_from = |rotation, around| brdf(&brushed(rotation), towards(0.9, around), Vec3::Y).x;
    assert!(lit_from(0.0, 0.0) > 3.0 * lit_from(0.0, FRAC_PI_2));
    // Counter-clockwise from above is from +X towards −Z.
    assert!((lit_from(0.5, -0.5) / lit_from(0.0, 0.0) - 1.0).abs() < 0.01);
}
