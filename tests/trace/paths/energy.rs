//! No light is lost, and none is made.

use rastrum::prelude::*;

use super::{ball_on_floor, grey, pbr};
use crate::{Lab, assert_near, glass, mirror, white};

#[test]
fn a_white_ball_of_any_lossless_material_vanishes_in_an_even_light() -> Result {
    let clear = |roughness| pbr(0.0, roughness).with_transmission(1.0, 1.5);
    let ripples =
        Texture::from_fn(64, 64, |uv| Color::WHITE * (0.5 + 0.5 * math::sin(uv.x * 44.0)))?;
    let materials = [
        ("matte", white()),
        ("highlights", white().with_specular(Color::WHITE, 40.0)),
        ("mirror", mirror()),
        ("half a mirror", white().with_reflectivity(0.5)),
        ("polished plastic", pbr(0.0, 0.0)),
        ("rough plastic", pbr(0.0, 0.8).with_reflectance(2.0, Color::WHITE, 0.8)),
        ("polished metal", pbr(1.0, 0.1)),
        ("rough metal", pbr(1.0, 1.0)),
        ("half metal", pbr(0.5, 0.5)),
        ("brushed metal", pbr(1.0, 0.3).with_anisotropy(0.9, 0.5)),
        ("bumps", pbr(0.0, 0.4).with_bump_texture(ripples, 0.02)),
        ("clear coat", pbr(1.0, 0.6).with_clearcoat(1.0, 0.3)),
        ("sheen", pbr(0.0, 0.6).with_sheen(Color::WHITE, 0.5)),
        ("narrow sheen", pbr(0.0, 0.6).with_sheen(Color::WHITE, 0.2)),
        ("film", pbr(0.0, 0.3).with_iridescence(1.0, 1.8, [400.0; 2])),
        ("plain glass", glass(1.5)),
        ("frosted glass", clear(0.5)),
        ("half glass", pbr(0.0, 0.2).with_transmission(0.5, 1.3).with_clearcoat(1.0, 0.0)),
        ("thin glass", clear(0.0).with_volume(0.0, Color::WHITE, 1.0)),
        ("thin frosted glass", clear(0.7).with_volume(0.0, Color::WHITE, 1.0)),
        ("prism", clear(0.0).with_dispersion(2.0)),
        ("blended", Material::color(Color::WHITE.with_alpha(0.4)).with_double_sided(true)),
    ];
    let mut failures = Vec::new();
    for (name, material) in materials {
        let mut lab = Lab::paths_head_on(64);
        lab.camera().ray_bounces = 32;
        lab.furnace();
        lab.spawn((Mesh::sphere(1.9), material));
        let picture = lab.picture();
        for [inner, outer] in [[0.0, 0.5], [0.5, 0.8], [0.8, 0.95]] {
            let mean = picture.mean_where(|at| (inner..outer).contains(&at.length()));
            if !mean.abs_diff_eq(Vec3::ONE, 0.015) {
                failures.push(format!("{name} is {mean} from a radius of {inner}"));
            }
        }
    }
    assert_eq!(failures, [""; 0]);
    Ok(())
}

#[test]
fn a_closed_glowing_room_has_the_brightness_of_its_geometric_series() {
    let albedo = vec3(0.8, 0.5, 0.2);
    for bounces in [0, 1, 2, 7, 32] {
        let mut lab = Lab::paths(32, Vec3::ZERO, vec3(1.0, 0.4, -0.7));
        lab.camera().ray_bounces = bounces;
        lab.spawn((
            Mesh::cuboid(2.0, 3.0, 4.0),
            Material::color(albedo.into()).with_emissive(grey(0.1)).with_double_sided(true),
        ));
        let terms = std::iter::successors(Some(Vec3::splat(0.1)), |term| Some(term * albedo));
        let expected: Vec3 = terms.take(bounces as usize + 1).sum();
        assert_near(lab.picture().mean() / expected, Vec3::ONE, 0.005);
    }
}

#[test]
fn there_is_no_default_ambient_light() -> Result {
    let mut app = App::headless(8, 8);
    let camera = Camera::default().with_method(RenderMethod::PathTraced);
    app.world_mut().spawn((camera, Transform::from_xyz(0.0, 0.0, 2.0)));
    app.world_mut().spawn((Mesh::cube(2.0), white()));
    app.step(1)?;
    assert_eq!(app.frame().pixel(4, 4), Some([0, 0, 0, 255]));
    Ok(())
}

#[test]
fn more_samples_never_darken_the_picture() {
    let [few, some, many] = [4, 32, 256].map(|samples| {
        let mut lab = ball_on_floor(samples, pbr(1.0, 0.3));
        lab.spawn(EnvironmentLight::daylight());
        lab.picture().mean()
    });
    assert_near(many / few, Vec3::ONE, 0.02);
    assert_near(many / some, Vec3::ONE, 0.007);
}

#[test]
fn a_small_bright_sun_leaves_no_lasting_fireflies() -> Result {
    // One texel gives about as much light as a sun of 1.
    let is_sun = |uv: Vec2| (uv * vec2(512.0, 256.0)).as_uvec2() == UVec2::new(100, 64);
    let panorama =
        Texture::high_range_from_fn(512, 256, |uv| grey(if is_sun(uv) { 30_000.0 } else { 0.05 }))?;
    for material in [pbr(1.0, 0.15), pbr(0.0, 0.1), pbr(1.0, 0.4).with_clearcoat(1.0, 0.05)] {
        for radius in [None, Some(0.0), Some(0.005)] {
            let mut lab = ball_on_floor(128, material.clone());
            match radius {
                None => lab.spawn(EnvironmentLight::panorama(panorama.clone())),
                Some(radius) => lab.spawn((
                    Light::directional(Color::WHITE, 1.0).with_radius(radius),
                    Transform::IDENTITY.looking_to(vec3(1.0, -1.0, -0.3), Vec3::Y),
                )),
            };
            // A firefly is far brighter than all its neighbours. The sun's own highlight may be too.
            let picture = lab.picture();
            let at = |x: usize, y: usize| picture.0[y * 64 + x].x;
            let is_firefly = |&(x, y): &(usize, usize)| {
                let around = (0..9)
                    .filter(|&index| index != 4)
                    .map(|index| at(x + index % 3 - 1, y + index / 3 - 1));
                at(x, y).min(1.0) > around.fold(0.0, f32::max) + 0.1
            };
            let fireflies: Vec<_> =
                (1..63).flat_map(|x| (1..63).map(move |y| (x, y))).filter(is_firefly).collect();
            assert!(
                picture.mean().x > 0.1 && fireflies.len() <= 1,
                "{fireflies:?} under {radius:?}"
            );
        }
    }
    Ok(())
}
