//! Reflection, and what can be seen in it.

use rastrum::prelude::*;

use crate::*;

/// A mirror that fills the view, so that rays come back along +Z.
fn facing_a_mirror(method: RenderMethod) -> Lab {
    let mut lab = Lab::head_on(method);
    lab.card(9.0, mirror(), Vec3::ZERO, Vec3::Z);
    lab
}

#[test]
fn a_mirror_shows_the_point_that_the_law_of_reflection_gives() {
    let normal = Vec3::new(0.1, 0.2, 1.0).normalize();
    for method in BOTH_METHODS {
        let mut lab = Lab::new(method, Vec3::Z * 4.0, Vec3::ZERO);
        lab.card(20.0, mirror(), Vec3::ZERO, normal);
        lab.card(40.0, ruler(), Vec3::Z * 5.0, Vec3::NEG_Z);
        lab.draw();
        for pixel in pixels() {
            let ray = lab.ray(pixel);
            let start = ray.get_point(ray.intersect_plane(Vec3::ZERO, normal).unwrap());
            let back = Ray3d::new(start, ray.direction.reflect(normal));
            let seen = back.get_point(back.intersect_plane(Vec3::Z * 5.0, Vec3::Z).unwrap());
            assert_near(lab.light(pixel), marking(seen), 1e-3);
        }
    }
}

#[test]
fn reflectivity_divides_the_surface_and_metal_tints_its_image() {
    let gold = Material::color(Color::linear_rgb(1.0, 0.5, 0.25)).with_metallic_roughness(1.0, 0.0);
    let ghost = Material::unlit(Color::RED.with_alpha(0.5)).with_reflectivity(0.5);
    for (material, expected) in [
        (Material::unlit(Color::RED).with_reflectivity(0.25), Vec3::new(1.0, 0.25, 0.25)),
        (gold.with_reflectivity(1.0), Vec3::new(1.0, 0.5, 0.25)),
        (ghost, Vec3::new(0.5, 0.25, 0.75)),
    ] {
        let mut lab = Lab::head_on(RenderMethod::Hybrid);
        lab.camera().background = Color::WHITE.into();
        lab.card(9.0, Material::unlit(Color::BLUE), Vec3::NEG_Z, Vec3::Z);
        lab.card(9.0, material, Vec3::ZERO, Vec3::Z);
        assert_near(lab.draw().light_at(Vec3::ZERO), expected, 1e-3);
    }
}

#[test]
fn each_bounce_between_two_mirrors_adds_one_term_of_a_series() {
    for bounces in [0, 1, 2, 7, 32] {
        let mut lab = Lab::head_on(RenderMethod::RayTraced);
        lab.camera().ray_bounces = bounces;
        let glowing = Material::unlit(Color::WHITE).with_reflectivity(0.9);
        lab.card(9.0, glowing.clone(), Vec3::ZERO, Vec3::Z);
        lab.card(9.0, glowing, Vec3::Z * 6.0, Vec3::NEG_Z);
        let sum = 1.0 - math::powf(0.9, bounces as f32 + 1.0);
        assert_near(lab.draw().light_at(Vec3::ZERO), Vec3::splat(sum), 1e-3);
    }
}

#[test]
fn cut_outs_blended_surfaces_and_glows_show_in_a_mirror() {
    for method in BOTH_METHODS {
        let mut lab = facing_a_mirror(method);
        let glow = Material::unlit(Color::GREEN * 0.25).with_alpha_mode(AlphaMode::Add);
        lab.card(9.0, glow, Vec3::Z * 6.0, Vec3::NEG_Z);
        lab.card(9.0, Material::unlit(Color::RED.with_alpha(0.25)), Vec3::Z * 7.0, Vec3::NEG_Z);
        lab.card(9.0, Material::unlit(Color::WHITE), Vec3::Z * 7.5, Vec3::Z);
        let cage = Transform::from_xyz(0.0, 0.0, 7.0);
        lab.spawn((Mesh::cube(1.0), Wireframe::all_edges(Color::WHITE), cage));
        // A hole must not hide what is exactly behind it.
        lab.card(9.0, Material::unlit(Color::BLUE), Vec3::Z * 8.0, Vec3::NEG_Z);
        lab.card(9.0, half_cut_out(Color::GREEN), Vec3::Z * 8.0, Vec3::NEG_Z);
        lab.draw();
        for pixel in pixels() {
            let behind = if pixel.x < SIDE / 2 { Vec3::Z } else { Vec3::Y };
            assert_near(lab.light(pixel), Vec3::new(0.25, 0.25, 0.0) + behind * 0.75, 1e-3);
        }
    }
}

#[test]
fn a_mirror_shows_light_and_shadow_that_are_out_of_view() {
    for method in BOTH_METHODS {
        let mut lab = facing_a_mirror(method);
        lab.card(9.0, white(), Vec3::Z * 20.0, Vec3::NEG_Z);
        lab.card(0.5, white(), Vec3::new(0.5, 0.0, 19.0), Vec3::Z);
        let lamp = Light::point(Color::WHITE, 1.0).with_range(10.0).with_shadows(true);
        lab.spawn((lamp, Transform::from_xyz(0.0, 0.0, 18.0)));
        lab.draw();
        assert_near(lab.light_at(Vec3::ZERO), Vec3::splat(0.25), 2e-3);
        assert_eq!(lab.light_at(Vec3::X), Vec3::ZERO);
    }
}

#[test]
fn fog_goes_by_the_whole_length_of_a_path() {
    let color = Color::BLUE;
    for (fog, clearness) in
        [(Fog::linear(color, 2.0, 22.0), 0.5), (Fog::exponential(color, 0.1), math::exp(-1.2))]
    {
        let mut lab = facing_a_mirror(RenderMethod::RayTraced);
        lab.camera().fog = Some(fog);
        lab.card(9.0, Material::unlit(Color::RED), Vec3::Z * 7.0, Vec3::NEG_Z);
        assert_near(lab.draw().light_at(Vec3::ZERO), Vec3::Z.lerp(Vec3::X, clearness), 1e-3);
    }
}

#[test]
fn a_mirror_shows_the_background_in_the_reflected_direction() -> Result {
    let gradient =
        Background::Gradient { zenith: Color::RED, horizon: Color::GREEN, nadir: Color::BLUE };
    let sky = Texture::from_fn(64, 32, |uv| if uv.y < 0.5 { Color::RED } else { Color::BLUE })?;
    for background in [gradient, Background::Panorama(sky)] {
        for (tilt, expected) in [(1.0, Vec3::X), (-1.0, Vec3::Z)] {
            let mut lab = Lab::head_on(RenderMethod::Hybrid);
            lab.camera().background = background.clone();
            lab.card(3.0, mirror(), Vec3::ZERO, Vec3::new(0.0, tilt, 1.0));
            assert_near(lab.draw().light_at(Vec3::ZERO), expected, 2e-3);
        }
    }
    Ok(())
}

#[test]
fn textures_in_a_mirror_are_as_sharp_as_a_pixel_allows_and_no_sharper() -> Result {
    let checks = Image::from_fn(256, 256, |x, y| match x < 128 {
        true => Color::WHITE * ((x + y) % 2) as f32,
        false => Color::WHITE * ((x / 32 + y / 32) % 2) as f32,
    })?;
    let mut lab = Lab::new(RenderMethod::RayTraced, Vec3::Z * 2.0, Vec3::ZERO);
    lab.card(9.0, mirror(), Vec3::ZERO, Vec3::Z);
    let poster = lab.card(
        4.5,
        Material::unlit(Color::WHITE).with_texture(checks.into()),
        Vec3::Z * 3.0,
        Vec3::Z,
    );
    lab.app.world_mut().get_mut::<Material>(poster).unwrap().double_sided = true;
    lab.draw();
    let coarse = pixels().filter(|pixel| pixel.x > 36).map(|pixel| lab.light(pixel).x);
    assert!(coarse.filter(|light| !(0.05..0.95).contains(light)).count() > 27 * 64 / 3);
    for pixel in pixels().filter(|pixel| pixel.x < 28) {
        assert_near(lab.light(pixel), Vec3::splat(0.5), 0.02);
    }
    Ok(())
}

#[test]
fn edges_in_a_mirror_and_of_a_shadow_are_anti_aliased() {
    // The card's edge runs down the middle of a column of pixels, which are 1/16 wide.
    let place = Vec3::new(4.5 + 1.0 / 32.0, 0.0, 8.0);
    for (method, wall, card) in [
        (RenderMethod::Hybrid, mirror(), Material::unlit(Color::WHITE)),
        (RenderMethod::RayTraced, white(), white()),
    ] {
        let mut lab = Lab::head_on(method);
        lab.camera().msaa = Msaa::Sample4;
        lab.sun(Color::WHITE, Vec3::NEG_Z);
        lab.card(9.0, wall, Vec3::ZERO, Vec3::Z);
        lab.card(9.0, card, place, Vec3::NEG_Z);
        lab.draw();
        (0..SIDE).for_each(|y| assert_near(lab.light(UVec2::new(32, y)), Vec3::splat(0.5), 1e-3));
    }
}
