//! Refraction, Fresnel's weights and total internal reflection.

use rastrum::prelude::*;

use crate::*;

/// Fresnel's equations in their form with angles, from the air into an index.
fn reflectance(incidence: f32, ior: f32) -> f32 {
    let refraction = math::asin(math::sin(incidence) / ior);
    let (less, more) = (incidence - refraction, incidence + refraction);
    let (s, p) = (math::sin(less) / math::sin(more), math::tan(less) / math::tan(more));
    (s * s + p * p) / 2.0
}

#[test]
fn water_bends_rays_by_snells_law_and_dims_them_by_fresnels() {
    for method in BOTH_METHODS {
        let mut lab = Lab::new(method, Vec3::new(0.0, 2.0, 2.0), Vec3::ZERO);
        lab.card(40.0, glass(1.33), Vec3::ZERO, Vec3::Y);
        lab.card(40.0, ruler(), Vec3::Y * -3.0, Vec3::Y);
        lab.draw();
        for pixel in pixels() {
            let ray = lab.ray(pixel);
            let start = ray.get_point(ray.intersect_plane(Vec3::ZERO, Vec3::Y).unwrap());
            let bent = Ray3d::new(start, ray.direction.refract(Vec3::Y, 1.0 / 1.33));
            let seen = bent.get_point(bent.intersect_plane(Vec3::Y * -3.0, Vec3::Y).unwrap());
            let passing = 1.0 - reflectance(math::acos(-ray.direction.y), 1.33);
            assert_near(lab.light(pixel), marking(seen) * passing, 1e-3);
        }
    }
}

#[test]
fn from_under_water_the_sky_ends_at_the_critical_angle() {
    let critical = math::asin(1.0 / 1.33);
    for method in BOTH_METHODS {
        let mut lab = Lab::new(method, Vec3::new(0.0, -1.0, 1.1), Vec3::ZERO);
        lab.camera().background = Color::BLUE.into();
        lab.card(99.0, glass(1.33), Vec3::ZERO, Vec3::Y);
        lab.card(99.0, Material::unlit(Color::RED), Vec3::Y * -2.0, Vec3::Y);
        lab.draw();
        let angle = |pixel| math::acos(lab.ray(pixel).direction.y);
        let (total, partial): (Vec<_>, Vec<_>) = pixels().partition(|&p| angle(p) > critical);
        assert!(total.len() > 1000 && partial.len() > 1000);
        total.into_iter().for_each(|pixel| assert_near(lab.light(pixel), Vec3::X, 2e-3));
        for pixel in partial.into_iter().filter(|&pixel| angle(pixel) < critical - 0.01) {
            let reflected = reflectance(math::asin(math::sin(angle(pixel)) * 1.33), 1.33);
            assert_near(lab.light(pixel), Vec3::Z.lerp(Vec3::X, reflected), 2e-3);
        }
    }
}

#[test]
fn a_slab_passes_the_sum_of_its_inner_reflections_whatever_its_opacity_says() {
    for alpha in [1.0, 0.25] {
        let mut lab = Lab::head_on(RenderMethod::Hybrid);
        let mut material = glass(3.0);
        material.color.a = alpha;
        let slab = lab.spawn((Mesh::cuboid(9.0, 9.0, 1.0), material));
        lab.card(9.0, Material::unlit(Color::WHITE), Vec3::Z * -2.0, Vec3::Z);
        // Each face reflects R = 1/4, and the slab passes (1 − R) / (1 + R).
        assert_near(lab.draw().light_at(Vec3::ZERO), Vec3::splat(0.6), 3e-3);
        assert_eq!(lab.app.frame().entity_at(9, 9), Some(slab));
    }
}

#[test]
fn a_clear_ball_vanishes_against_an_even_sky_at_any_scale() {
    for (scale, offset) in [(1.0, 0.0), (1e-12, 0.0), (1e12, 0.0), (1.0, 3000.0)] {
        let centre = Vec3::splat(offset);
        let mut lab =
            Lab::new(RenderMethod::RayTraced, centre + Vec3::new(1.0, 1.0, 3.0) * scale, centre);
        lab.camera().ray_bounces = 32;
        lab.camera().projection =
            Projection::Perspective { fov_y: 0.7, near: scale, far: scale * 9.0 };
        lab.camera().background = Color::WHITE.into();
        let ball =
            lab.spawn((Mesh::sphere(scale), glass(1.5), Transform::from_translation(centre)));
        assert!(lab.draw().app.frame().pixels_of(ball).count() > 2000);
        // Facets trap a few rays at the outline.
        let dark = pixels().filter(|&pixel| (lab.light(pixel).x - 1.0).abs() > 0.03).count();
        assert!(dark < 20, "{dark} pixels at a scale of {scale}, {offset} away");
    }
}

#[test]
fn a_floor_shows_evenly_through_glass_that_stands_on_it() {
    let mut lab = Lab::new(RenderMethod::RayTraced, Vec3::new(0.3, 3.0, 0.7), Vec3::ZERO);
    lab.spawn((Mesh::plane(30.0), Material::unlit(Color::WHITE)));
    let place =
        Transform::from_rotation(Quat::from_rotation_y(0.4)).with_translation(Vec3::Y * 0.3);
    lab.spawn((Mesh::cuboid(9.0, 0.6, 9.0), glass(1.5), place));
    lab.draw();
    pixels().for_each(|pixel| assert_near(lab.light(pixel), Vec3::splat(0.955), 0.01));
}

#[test]
fn thirty_two_bounces_among_glass_do_not_double_the_rays_each_time() {
    let mut lab = Lab::head_on(RenderMethod::Hybrid);
    lab.camera().ray_bounces = 32;
    lab.app.resize(16, 16);
    let dazzling = Material::color(Color::WHITE * 5.0).with_transmission(1.0, 5.8);
    for layer in -40..40 {
        let place = Transform::from_xyz(0.0, 0.0, layer as f32 * 0.5 + 0.25);
        lab.spawn((Mesh::cuboid(9.0, 9.0, 0.25), dazzling.clone(), place));
    }
    // Each face splits a ray about evenly, which is the worst case.
    assert!((256 * 100..256 * 1100).contains(&lab.draw().rays_traced()), "{}", lab.rays_traced());
}

#[test]
fn glass_and_mirrors_brighter_than_white_pass_on_what_white_ones_do() {
    for method in BOTH_METHODS {
        let [white, brighter] = [1.0, 3.0].map(|brightness| {
            let mut lab = Lab::new(method, Vec3::new(0.0, 4.0, 4.0), Vec3::ZERO);
            lab.camera().background = (Color::WHITE * 0.3).into();
            lab.sun(Color::WHITE * 0.2, Vec3::new(1.0, -1.0, 0.0));
            lab.card(6.0, Material::color(Color::WHITE), Vec3::ZERO, Vec3::Y);
            // Unlit, so that the colour only tints what is reflected and refracted.
            let glass = Material::unlit(Color::WHITE * brightness).with_transmission(1.0, 1.5);
            let glass = glass.with_metallic_roughness(1.0, 0.0).with_reflectivity(0.4);
            lab.spawn((Mesh::cube(1.0), glass, Transform::from_xyz(-0.5, 1.0, 0.0)));
            lab.draw().app.frame().stable_hash()
        });
        assert_eq!(white, brighter, "{method:?}");
    }
}
