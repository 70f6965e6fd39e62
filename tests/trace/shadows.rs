//! Shadow rays.

use rastrum::prelude::*;

use crate::*;

#[test]
fn a_blocked_lamp_loses_its_own_share_exactly_where_geometry_says() {
    for opacity in [1.0, 0.5] {
        let mut lab = Lab::head_on(RenderMethod::RayTraced);
        lab.card(9.0, Material::color(Color::WHITE.with_alpha(opacity)), Vec3::ZERO, Vec3::Z);
        // Out of view, and with its back to the wall.
        lab.card(1.0, white(), Vec3::Z * 6.0, Vec3::Z);
        lab.card(9.0, white(), Vec3::Z * 13.0, Vec3::NEG_Z);
        let lamp = Light::point(Color::RED, 144.0).with_shadows(true);
        lab.spawn((lamp, Transform::from_xyz(0.0, 0.0, 12.0)));
        lab.sun(Color::GREEN, Vec3::new(0.8, 0.0, -0.6));
        lab.spawn(Light::ambient(Color::BLUE, 0.5));
        lab.draw();
        for pixel in pixels() {
            let point = lab.ray(pixel).get_point(5.0);
            let cosine = 12.0 / point.distance(Vec3::Z * 12.0);
            let red = if point.abs().max_element() < 1.0 { 0.0 } else { cosine * cosine * cosine };
            assert_near(lab.light(pixel), Vec3::new(red, 0.6, 0.5) * opacity, 2e-3);
        }
    }
}

#[test]
fn only_solid_parts_of_casters_cast_shadows() {
    let mut lab = Lab::head_on(RenderMethod::RayTraced);
    lab.sun(Color::WHITE, Vec3::NEG_Z);
    lab.card(9.0, white(), Vec3::ZERO, Vec3::Z);
    let immune = lab.card(1.0, white(), Vec3::ONE, Vec3::Z);
    lab.card(9.0, half_cut_out(Color::WHITE), Vec3::Z * 6.0, Vec3::Z);
    lab.card(9.0, Material::color(Color::RED.with_alpha(0.9)), Vec3::Z * 7.0, Vec3::Z);
    let ghost = lab.card(9.0, white(), Vec3::Z * 8.0, Vec3::Z);
    lab.app.world_mut().entity_mut(ghost).insert(NotShadowCaster);
    lab.app.world_mut().entity_mut(immune).insert(NotShadowReceiver);
    lab.draw();
    for (point, expected) in [(Vec3::NEG_X, 1.0), (Vec3::X, 0.0), (Vec3::ONE, 1.0)] {
        assert_near(lab.light_at(point), Vec3::splat(expected), 1e-3);
    }
}

#[test]
fn glass_casts_a_pale_shadow_of_its_own_colour() {
    for method in BOTH_METHODS {
        let mut lab = Lab::head_on(method);
        lab.sun(Color::WHITE, Vec3::NEG_Z);
        lab.card(9.0, white(), Vec3::ZERO, Vec3::Z);
        let amber = Material::color(Color::linear_rgb(1.0, 0.5, 0.0)).with_transmission(1.0, 1.5);
        lab.spawn((Mesh::cube(2.0), amber, Transform::from_xyz(0.0, 0.0, 8.0)));
        lab.draw();
        for pixel in pixels() {
            let is_behind = lab.ray(pixel).get_point(5.0).abs().max_element() < 1.0;
            // Two faces, which each tint the light and reflect 4% of it.
            let expected =
                if is_behind { Vec3::new(1.0, 0.25, 0.0) * 0.96 * 0.96 } else { Vec3::ONE };
            assert_near(lab.light(pixel), expected, 2e-3);
        }
    }
}

/// Convex shapes cannot shadow their lit sides, so turning shadows on must change nothing.
#[test]
fn no_surface_shadows_itself_at_any_scale_or_place() {
    let turn = Quat::from_euler(EulerRot::XYZ, 0.5, 0.3, 0.2);
    for (scale, offset) in [(1.0, 0.0), (1e-12, 0.0), (1e12, 0.0), (1.0, 1e4), (1e-3, 10.0)] {
        let shapes = [Mesh::plane(3.0), Mesh::plane(1e4), Mesh::cube(1.5), Mesh::sphere(1.0)];
        for (number, mesh) in shapes.into_iter().enumerate() {
            let centre = Vec3::new(1.0, -0.7, 0.4) * offset;
            let mut lab = Lab::new(
                RenderMethod::RayTraced,
                centre + Vec3::new(0.0, 2.0, 3.0) * scale,
                centre,
            );
            lab.camera().projection =
                Projection::Perspective { fov_y: 0.7, near: scale, far: f32::INFINITY };
            let place = Transform::from_rotation(turn).with_scale(Vec3::splat(scale));
            lab.spawn((mesh, white(), place.with_translation(centre)));
            let sun = lab.sun(Color::WHITE, Vec3::new(-1.0, -0.8, -0.2));
            lab.draw();
            let shadowed: Vec<_> = pixels().map(|pixel| lab.light(pixel).x).collect();
            lab.app.world_mut().get_mut::<Light>(sun).unwrap().shadows = false;
            lab.draw();
            assert!(shadowed.iter().filter(|&&light| light > 0.1).count() > 500);
            let spots = pixels().zip(shadowed).filter(|&(p, light)| lab.light(p).x - light > 0.01);
            assert_eq!(spots.count(), 0, "shape {number} at a scale of {scale}, {offset} away");
        }
    }
}

#[test]
fn a_thin_thing_on_a_vast_floor_still_casts_a_shadow() {
    let mut lab = Lab::new(RenderMethod::RayTraced, Vec3::new(0.0, 3.0, 0.1), Vec3::ZERO);
    lab.spawn((Mesh::plane(1e6), white()));
    lab.card(1.0, white(), Vec3::Y * 1e-4, Vec3::NEG_Y);
    lab.sun(Color::WHITE, Vec3::NEG_Y);
    lab.draw();
    for pixel in pixels() {
        let ray = lab.ray(pixel);
        let reach =
            ray.get_point(ray.intersect_plane(Vec3::ZERO, Vec3::Y).unwrap()).abs().max_element();
        if (reach - 0.5).abs() > 1e-3 {
            assert_near(lab.light(pixel), Vec3::splat(f32::from(reach > 0.5)), 1e-3);
        }
    }
}
