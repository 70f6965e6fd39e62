//! Each kind of light gives what its formula says, however it is found.

use std::f32::consts::PI;

use rastrum::RenderLayers;
use rastrum::prelude::*;

use super::{ball_on_floor, grey, pbr};
use crate::{Lab, assert_near, glass, mirror, white};

/// A white wall in the plane Z = 0, of which the camera, just in front, sees only the middle.
fn wall(samples: u32) -> Lab {
    let mut lab = Lab::paths(samples, Vec3::Z * 0.1, Vec3::ZERO);
    lab.camera().projection = Projection::orthographic(0.01);
    lab.camera().ray_bounces = 1;
    lab.card(100.0, white(), Vec3::ZERO, Vec3::Z);
    lab
}

#[test]
fn punctual_lights_add_up_by_the_inverse_square_whatever_their_size() {
    for radius in [0.0, 0.3] {
        let mut lab = wall(16);
        lab.spawn((
            Light::point(Color::RED, 2.0).with_radius(radius),
            Transform::from_xyz(0.0, 0.0, 2.0),
        ));
        lab.spawn((
            Light::point(Color::WHITE, 5.0).with_radius(radius),
            Transform::from_xyz(4.0, 0.0, 3.0),
        ));
        lab.spawn((Light::spot(Color::GREEN, 9.0, 0.1, 0.2), Transform::from_xyz(3.0, 0.0, 1.0)));
        lab.spawn(Light::directional(Color::BLUE, 0.25).with_radius(radius));
        assert_near(lab.picture().mean(), vec3(0.5, 0.0, 0.25) + 5.0 / 25.0 * 0.6, 0.004);
    }
}

#[test]
fn an_edge_hides_its_share_of_a_lights_disc() {
    // Halfway to the light, the edge is half the disc's radius from its middle.
    let segment = (PI / 3.0 - 0.75_f32.sqrt() * 0.5) / PI;
    for (marked, expected) in [(false, 1.0 - segment), (true, 1.0)] {
        let mut lab = wall(16);
        lab.spawn((
            Light::point(Color::WHITE, 16.0).with_radius(0.2),
            Transform::from_xyz(0.0, 0.0, 4.0),
        ));
        let card = lab.card(2.0, white(), vec3(1.05, 0.0, 2.0), Vec3::Z);
        if marked {
            lab.app.world_mut().entity_mut(card).insert(NotShadowCaster);
        }
        assert_near(lab.picture().mean(), Vec3::splat(expected), 0.004);
    }
}

#[test]
fn a_mirror_shows_the_suns_disc_with_all_its_light() {
    let mut lab = Lab::paths(64, Vec3::Z, Vec3::ZERO);
    lab.camera().projection = Projection::perspective(2.0 * math::atan2(0.1, 1.0));
    lab.card(4.0, mirror(), Vec3::ZERO, Vec3::Z);
    lab.spawn(Light::directional(Color::WHITE, 1.0).with_radius(0.05));
    // A sun of 1 gives an irradiance of π, and the picture spans 0.04 steradians.
    assert_near(lab.picture().mean() * 0.04 / PI, Vec3::ONE, 0.01);
}

#[test]
fn a_glowing_square_lights_by_its_form_factor_and_only_from_its_front() -> Result {
    // Of a square with a half side of 1, from 1 in front of its middle.
    let form_factor = 4.0 / PI * 0.5_f32.sqrt() * math::atan2(0.5_f32.sqrt(), 1.0);
    let glow = Material::color(Color::BLACK).with_emissive(grey(2.0));
    let half_lit =
        Texture::from_fn(64, 64, |uv| if uv.x < 0.5 { Color::WHITE } else { Color::BLACK })?;
    for (material, normal, share) in [
        (glow.clone(), Vec3::NEG_Z, 1.0),
        (glow.clone(), Vec3::Z, 0.0),
        (glow.clone().with_double_sided(true), Vec3::Z, 1.0),
        (Material::unlit(grey(2.0)), Vec3::NEG_Z, 1.0),
        (Material::unlit(grey(0.5)), Vec3::NEG_Z, 0.25),
        (Material::unlit(grey(2.0).with_alpha(0.25)), Vec3::NEG_Z, 0.25),
        (crate::half_cut_out(grey(2.0)), Vec3::NEG_Z, 0.5),
        (glow.with_emissive_texture(half_lit, grey(2.0)), Vec3::NEG_Z, 0.5),
    ] {
        let mut lab = wall(16);
        lab.card(2.0, material, Vec3::Z, normal);
        assert_near(lab.picture().mean(), Vec3::splat(2.0 * form_factor * share), 0.008);
    }
    Ok(())
}

/// Nothing can know where a user's function glows, so paths find that only by sampling the BSDF. The same goes for
/// a hemisphere light.
#[test]
fn sampling_the_lights_and_sampling_the_bsdf_converge_to_one_picture() -> Result {
    let layered = pbr(0.3, 0.4)
        .with_anisotropy(0.7, 1.0)
        .with_clearcoat(1.0, 0.2)
        .with_sheen(Color::RED, 0.5);
    let frosted = pbr(0.0, 0.4).with_transmission(1.0, 1.5);
    let thin = frosted.clone().with_volume(0.0, Color::WHITE, 1.0);
    let halves =
        Texture::high_range_from_fn(
            64,
            256,
            |uv| if uv.y < 0.5 { Color::WHITE } else { Color::BLACK },
        )?;
    for material in [layered, frosted, thin, Material::color(Color::GREEN.with_alpha(0.5))] {
        let [sampled, found] = [true, false].map(|is_sampled| {
            let mut lab = ball_on_floor(128, material.clone());
            let black = Material::color(Color::BLACK);
            let lamp = if is_sampled {
                lab.spawn(EnvironmentLight::panorama(halves.clone()).with_intensity(0.3));
                black.with_emissive(grey(3.0))
            } else {
                lab.spawn(Light::hemisphere(Color::WHITE, Color::BLACK, 0.3));
                black.with_surface(|_, surface| surface.emissive = grey(3.0))
            };
            lab.card(3.0, lamp, vec3(1.0, 4.0, -1.0), Vec3::NEG_Y);
            lab.picture()
        });
        sampled.assert_like(&found, 8, 0.006, 0.025);
        assert_near(sampled.mean() / found.mean(), Vec3::ONE, 0.006);
    }
    Ok(())
}

#[test]
fn a_turned_panorama_lights_from_where_the_camera_sees_it() -> Result {
    let mut lab = wall(16);
    // The half that is towards −Z, until it is turned to face the wall.
    let half =
        Texture::high_range_from_fn(512, 32, |uv| grey(f32::from((0.25..0.75).contains(&uv.x))))?;
    lab.spawn((
        EnvironmentLight::panorama(half),
        Transform::from_rotation(Quat::from_rotation_y(2.0 * PI / 3.0)),
    ));
    assert_near(lab.picture().mean(), Vec3::splat((1.0 + 0.5) / 2.0), 0.006);
    Ok(())
}

#[test]
fn sunlight_comes_through_thin_glass_and_blended_surfaces() {
    let pane = glass(1.5).with_volume(0.0, Color::WHITE, 1.0);
    for (material, share) in [
        (pane, 0.96),
        (Material::color(Color::RED.with_alpha(0.3)), 0.7),
        (crate::half_cut_out(Color::BLACK), 0.5),
    ] {
        let mut lab = wall(4);
        lab.sun(Color::WHITE, Vec3::NEG_Z);
        lab.card(2.0, material, Vec3::Z, Vec3::Z);
        assert_near(lab.picture().mean(), Vec3::splat(share), 0.003);
    }
}

#[test]
fn lights_and_surfaces_keep_to_their_render_layers() {
    let mut lab = wall(4);
    let camera = lab.camera;
    lab.app.world_mut().entity_mut(camera).insert(RenderLayers::layer(0).with(1));
    lab.spawn(Light::directional(Color::RED, 1.0));
    lab.spawn((Light::directional(Color::GREEN, 1.0), RenderLayers::layer(1)));
    lab.spawn((EnvironmentLight::studio(), RenderLayers::layer(1)));
    lab.spawn((Light::ambient(Color::BLUE, 0.5), RenderLayers::layer(0)));
    lab.spawn((Mesh::cube(1.0), RenderLayers::layer(2), Transform::from_xyz(0.0, 0.0, 1.0)));
    assert_near(lab.picture().mean(), vec3(1.0, 0.0, 0.5), 0.003);
}
