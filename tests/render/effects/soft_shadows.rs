//! Soft shadows, and the shadows of transparent surfaces.

use std::f32::consts::PI;

use super::*;
use crate::support::*;

const SIDE: u32 = 240;
const SHADOWING: [RenderMethod; 2] = [RenderMethod::ZBuffer, RenderMethod::RayTraced];

/// The share of a light that reaches the floor at each pixel, seen from above with 60 pixels to a unit. The camera
/// is under the caster.
fn reaching(
    method: RenderMethod,
    light: Light,
    place: Transform,
    casters: &[(Mesh, Material, Transform)],
) -> Vec<f32> {
    let [shadowed, open] = [true, false].map(|shadows| {
        let mut app = App::headless(SIDE, SIDE);
        let camera =
            Camera::default().with_projection(Projection::orthographic(4.0)).with_method(method);
        let camera = app.spawn((camera.with_msaa(Msaa::Off), looking_down(0.01)));
        app.spawn((Mesh::plane(8.0), white()));
        app.spawn(Light::ambient(Color::BLACK, 0.0));
        app.spawn((light.with_shadows(shadows), place));
        app.world_mut().spawn_batch(casters.to_vec());
        app.draw();
        linear(&app, camera)
    });
    shadowed.iter().zip(open).map(|(shadowed, open)| shadowed / open).collect()
}

/// A level sheet at some height that covers all X below 0.
fn half_plane(height: f32, material: Material) -> (Mesh, Material, Transform) {
    (Mesh::subdivided_plane(6.0, 12.0, 0), material, Transform::from_xyz(-3.0, height, 0.0))
}

/// The mean down each column of the middle rows, with its X.
fn profile(shares: &[f32]) -> impl Iterator<Item = (f32, f32)> {
    let mean = |x: u32| (110..130).map(|y| shares[(y * SIDE + x) as usize]).sum::<f32>() / 20.0;
    (0..SIDE).map(move |x| ((x as f32 + 0.5) / 60.0 - 2.0, mean(x)))
}

/// The share of a disc that lies beyond a line, which is `offset` radii before its centre.
fn uncovered(offset: f32) -> f32 {
    let offset = offset.clamp(-1.0, 1.0);
    0.5 + (libm::asinf(offset) + offset * (1.0 - offset * offset).sqrt()) / PI
}

#[test]
fn a_penumbra_is_the_uncovered_share_of_the_lights_disc() {
    let sun = Light::directional(Color::WHITE, 1.0).with_radius(libm::atanf(0.15));
    let point = Light::point(Color::WHITE, 20.0).with_radius(0.6);
    let spot = Light::spot(Color::WHITE, 20.0, 0.8, 0.9).with_radius(0.6);
    for height in [0.6, 2.0] {
        let of_lamp = 0.6 * height / (6.0 - height);
        for (light, radius) in [(sun, 0.15 * height), (point, of_lamp), (spot, of_lamp)] {
            for (method, size) in [(SHADOWING[0], 256), (SHADOWING[0], 2048), (SHADOWING[1], 16)] {
                let light = light.with_shadow_map_size(size);
                let shares =
                    reaching(method, light, looking_down(6.0), &[half_plane(height, white())]);
                // An edge is only known to a texel, which is about a pixel in the small map.
                let slack = if size == 256 { 0.02 } else { 0.005 };
                for (x, found) in profile(&shares) {
                    let [least, most] = [x - slack, x + slack].map(|x| uncovered(x / radius));
                    assert!(
                        (least - 0.06..most + 0.06).contains(&found),
                        "{light:?}, {method:?}, {height} high: {found} at {x}, not {least}"
                    );
                }
            }
        }
    }
}

#[test]
fn a_shadow_is_sharp_at_the_contact_and_a_bare_floor_has_none() {
    let sun = Light::directional(Color::WHITE, 1.0).with_radius(0.1);
    // A wall across the sun's way, whose shadow's side runs down the middle of the picture.
    let wall = (Mesh::rectangle(3.0, 4.0), white(), Transform::from_xyz(-1.5, 2.0, -1.8));
    for method in SHADOWING {
        let shares =
            reaching(method, sun, facing_origin(0.0, 5.0, -5.0), std::slice::from_ref(&wall));
        let width = |y: usize| {
            shares[y * SIDE as usize..][..SIDE as usize][60..]
                .iter()
                .filter(|&&it| it > 0.05 && it < 0.95)
                .count()
        };
        let widths = [16, 70, 170].map(width);
        assert!(
            widths[0] <= 3 && widths[1] > 8 && widths[2] > 2 * widths[1],
            "{method:?}: {widths:?}"
        );
    }
    for light in [sun.with_radius(0.4), Light::point(Color::WHITE, 5.0).with_radius(0.5)] {
        let beside = (Mesh::cube(3.0), white(), Transform::from_xyz(-9.0, 1.5, 0.0));
        let shares = reaching(SHADOWING[0], light, facing_origin(3.0, 1.0, 1.0), &[beside]);
        assert!(shares.iter().all(|&share| share > 0.99), "{light:?}");
    }
}

#[test]
fn a_transparent_surface_that_is_asked_to_cast_stops_its_opacity() {
    let pane = |alpha: f32| Material::color(Color::RED.with_alpha(alpha));
    let casting = |alpha| pane(alpha).with_transparent_shadow(true);
    for method in [RenderMethod::ZBuffer, RenderMethod::Hybrid, RenderMethod::RayTraced] {
        for light in [
            Light::directional(Color::WHITE, 1.0),
            Light::point(Color::WHITE, 20.0).with_radius(0.2),
        ] {
            for (casters, expected) in [
                (vec![half_plane(1.0, pane(0.4))], 1.0),
                (vec![half_plane(1.0, casting(0.4))], 0.6),
                (vec![half_plane(1.0, casting(0.4)), half_plane(1.5, casting(0.5))], 0.3),
                (vec![half_plane(1.0, casting(0.4)), half_plane(1.5, white())], 0.0),
                (vec![half_plane(-1.0, casting(0.4))], 1.0),
            ] {
                for (x, found) in profile(&reaching(method, light, looking_down(6.0), &casters))
                    .filter(|(x, _)| x.abs() > 0.2)
                {
                    let expected = if x < 0.0 { expected } else { 1.0 };
                    assert!(
                        (found - expected).abs() < 0.01,
                        "{method:?}, {light:?}: {found} at {x}, not {expected}"
                    );
                }
            }
        }
    }
}
