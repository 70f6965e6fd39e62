//! Shadows where a map is hard to fit: over a great range of depths, and on coarse curved meshes.

use std::f32::consts::{PI, TAU};

use rastrum::glam::Vec3Swizzles;
use rastrum::prelude::*;

use crate::support::*;

/// The share of the pixels in a cube's traced shadow at which its mapped shadow is wrong.
fn wrong_share(camera: Camera, eye: Vec3, light: (Light, Vec3), rest: &[(Mesh, Vec3)]) -> f32 {
    let draw = |camera: Camera, shadows| {
        let mut app = App::headless(320, 180);
        app.spawn((camera.with_msaa(Msaa::Off), facing_origin(eye.x, eye.y, eye.z)));
        app.spawn((light.0.with_shadows(shadows), facing_origin(light.1.x, light.1.y, light.1.z)));
        app.spawn((Mesh::cube(1.0), Transform::from_xyz(0.0, 0.5, 0.0)));
        for (mesh, position) in rest {
            let material = Material::default().with_double_sided(true);
            app.spawn((
                mesh.clone(),
                material,
                Transform::from_translation(*position),
                NotShadowCaster,
            ));
        }
        app.draw()
    };
    let mut short = camera.clone().with_method(RenderMethod::RayTraced);
    if let Projection::Orthographic { near, .. } = &mut short.projection {
        // Rays start on the near plane, and are only as precise as its position.
        *near = 0.0;
    }
    let traced = draw(short.clone(), true);
    let differences = |other: Frame| {
        traced.pixels().iter().zip(other.pixels()).filter(|(a, b)| a[0].abs_diff(b[0]) > 40).count()
    };
    let in_shadow = differences(draw(short, false));
    assert!(in_shadow > 300, "only {in_shadow} pixels are in shadow");
    differences(draw(camera, true)) as f32 / in_shadow as f32
}

#[test]
fn a_lamp_far_above_wide_ground_casts_a_sharp_shadow() {
    for (height, side) in [(400.0, 2000.0), (20_000.0, 20.0), (20_000.0, 2e5)] {
        let intensity = 1.5 * height * height;
        let at = Vec3::new(0.6, 1.0, -0.4) * height;
        for light in
            [Light::point(Color::WHITE, intensity), Light::spot(Color::WHITE, intensity, 0.8, 0.9)]
        {
            let ground = [(Mesh::plane(side), Vec3::ZERO)];
            let wrong =
                wrong_share(Camera::default(), Vec3::new(0.0, 2.0, 5.0), (light, at), &ground);
            assert!(wrong < 0.3, "{:?} at {height} over {side}: {wrong}", light.kind);
        }
    }
}

#[test]
fn a_lit_sky_dome_does_not_blur_near_shadows() {
    let telephoto = Camera::default().with_projection(Projection::perspective(0.02));
    let at = Vec3::new(3.0, 4.0, -2.0);
    for radius in [3e3, 1e6] {
        let rest = [(Mesh::plane(5.0), Vec3::ZERO), (Mesh::sphere(radius), Vec3::ZERO)];
        for light in [Light::directional(Color::WHITE, 1.0), Light::point(Color::WHITE, 30.0)] {
            for (camera, distance) in [(Camera::default(), 1.0), (telephoto.clone(), 40.0)] {
                let wrong =
                    wrong_share(camera, Vec3::new(0.0, 2.0, 5.0) * distance, (light, at), &rest);
                assert!(wrong < 0.3, "{:?} from {distance} in {radius}: {wrong}", light.kind);
            }
        }
    }
}

#[test]
fn a_long_orthographic_range_changes_no_shadow() {
    let sun = (Light::directional(Color::WHITE, 1.0), Vec3::new(3.0, 4.0, -3.0));
    let floor = (Mesh::plane(4.0), Vec3::ZERO);
    let backdrop = (Mesh::plane(1e3), Vec3::splat(-3e4));
    for (near, far) in [(0.0, 1e6), (-1e6, 1e6), (0.0, 1e30)] {
        let camera =
            Camera::default().with_projection(Projection::Orthographic { height: 4.0, near, far });
        for rest in [&[floor.clone()][..], &[floor.clone(), backdrop.clone()]] {
            let wrong = wrong_share(camera.clone(), Vec3::splat(5.0), sun, rest);
            assert!(wrong < 0.15, "{near} to {far}, with {} meshes: {wrong}", rest.len());
        }
    }
}

#[test]
fn a_coarse_smooth_mesh_does_not_shadow_its_own_lit_side() -> Result {
    let around = |share: f32| Vec2::from(math::sin_cos(share * TAU));
    let ball = Mesh::parametric(12, 6, |uv| {
        let (ring, y) = math::sin_cos(uv.y * PI);
        (around(uv.x) * ring).extend(y).xzy()
    })?;
    let ball = ball.clone().with_normals(ball.positions())?;
    let pipe = Mesh::parametric(7, 1, |uv| (around(uv.x) * 0.7).extend(2.0 - 4.0 * uv.y).xzy())?;
    let pipe = pipe
        .clone()
        .with_normals(Vec::from_iter(pipe.positions().iter().map(|it| it.with_y(0.0))))?;
    for mesh in [ball, pipe] {
        for light in [Light::directional(Color::WHITE, 1.0), Light::point(Color::WHITE, 12.0)] {
            // From close by, most of the curved surface is out of view.
            for eye in [3.0, 1.4] {
                let [on, off] = [true, false].map(|shadows| {
                    let mut app = App::headless(200, 200);
                    app.spawn((Camera::default(), Transform::from_xyz(0.0, 0.0, eye)));
                    app.spawn((light.with_shadows(shadows), facing_origin(3.0, 2.0, 0.5)));
                    app.spawn(mesh.clone());
                    app.draw()
                });
                let pairs = on.pixels().iter().zip(off.pixels());
                let wrong = pairs.filter(|(a, b)| a[0].abs_diff(b[0]) > 10).count();
                assert!(
                    wrong <= 40,
                    "{mesh:?} from {eye}, {:?}: {wrong} pixels are dark",
                    light.kind
                );
            }
        }
    }
    Ok(())
}
