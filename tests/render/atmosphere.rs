//! Backgrounds, fog, exposure and tone mapping.

use std::f32::consts::{PI, TAU};

use rastrum::prelude::*;

use crate::ray_caster::Eye;
use crate::support::*;

/// Checks each pixel of an empty scene against the colour for its direction.
#[track_caller]
fn check_sky(background: Background, gaze: Vec3, expected: impl Fn(Vec3) -> Vec3) {
    let eye = Eye { gaze, position: Vec3::splat(40.0), ..Eye::SQUARE };
    let (camera, place) = eye.bundle();
    let mut app = App::headless(70, 70);
    let fog = Fog::exponential(Color::WHITE, 1.0);
    app.spawn((camera.with_background(background).with_fog(fog), place));
    let frame = app.draw();
    for pixel in pixels(&frame) {
        let (_, direction) = eye.ray((UVec2::from(pixel).as_dvec2() + 0.5) / 70.0);
        assert_shows(&frame, pixel, expected(direction.normalize().as_vec3()));
    }
}

#[test]
fn a_gradient_follows_how_far_up_each_pixel_looks() {
    let sky =
        Background::Gradient { zenith: Color::BLUE, horizon: Color::WHITE, nadir: Color::RED };
    check_sky(sky, Vec3::new(1.0, 0.3, 0.2), |way| {
        Vec3::ONE.lerp(if way.y > 0.0 { Vec3::Z } else { Vec3::X }, way.y.abs())
    });
}

#[test]
fn a_panorama_is_laid_out_by_longitude_and_latitude() -> Result {
    let map = Image::from_fn(128, 64, |x, y| Color::srgb_u8(100 + x as u8, 100 + y as u8, 0))?;
    check_sky(Background::Panorama(map.into()), Vec3::new(0.6, 0.2, -1.0), |way| {
        let uv = Vec2::new(0.5 + math::atan2(way.x, -way.z) / TAU, math::acos(way.y) / PI);
        let bytes = uv * Vec2::new(128.0, 64.0) + 99.5;
        Color::srgb(bytes.x / 255.0, bytes.y / 255.0, 0.0).to_vec3()
    });
    Ok(())
}

#[test]
fn fog_fades_each_surface_by_its_own_distance() {
    let color = Color::BLUE * 0.8;
    let fogs: [(Fog, fn(f32) -> f32); 2] = [
        (Fog::linear(color, 2.2, 7.0), |far| ((7.0 - far) / 4.8).clamp(0.0, 1.0)),
        (Fog::exponential(color, 0.2), |far| math::exp(-0.2 * far)),
    ];
    for (fog, clearness) in fogs {
        let mut app = App::headless(30, 30);
        let (camera, place) = Eye::SQUARE.bundle();
        app.spawn((camera.with_fog(fog), place));
        app.spawn((card([-9.0; 2], [9.0; 2], 5.0), Material::unlit(Color::RED)));
        app.spawn((card([-9.0; 2], [9.0; 2], 2.0), Material::unlit(Color::GREEN.with_alpha(0.4))));
        let frame = app.draw();
        for pixel in pixels(&frame) {
            let slant =
                Eye::SQUARE.ray((UVec2::from(pixel).as_dvec2() + 0.5) / 30.0).1.length() as f32;
            let faded = |own, depth: f32| color.to_vec3().lerp(own, clearness(depth * slant));
            assert_shows(&frame, pixel, faded(Vec3::X, 5.0).lerp(faded(Vec3::Y, 2.0), 0.4));
        }
    }
}

#[test]
fn exposure_scales_light_before_the_tone_curve() {
    let curves: [(Tonemapping, fn(f32) -> f32); 3] = [
        (Tonemapping::None, |x| x),
        (Tonemapping::Reinhard, |x| x / (1.0 + x)),
        (Tonemapping::Aces, |x| x * (2.51 * x + 0.03) / (x * (2.43 * x + 0.59) + 0.14)),
    ];
    let light = Vec3::new(0.02, 0.7, 30.0);
    for (tonemapping, curve) in curves {
        for exposure in [0.02, 1.0, 3.0] {
            let mut app = App::headless(4, 4);
            app.spawn(flat_camera(4, 4).with_tonemapping(tonemapping).with_exposure(exposure));
            app.spawn((sheet(4, 1.0), Material::unlit(light.into())));
            assert_all_show(&app.draw(), (light * exposure).map(curve));
        }
    }
}

#[test]
fn a_panoramas_pole_has_only_its_own_colour_at_any_frame_size() -> Result {
    let sky = Texture::from_fn(1024, 512, |uv| if uv.y < 0.5 { Color::BLUE } else { Color::RED })?;
    for (gaze, color) in [(Vec3::Y, Vec3::Z), (Vec3::NEG_Y, Vec3::X)] {
        for side in [21, 201] {
            let mut app = App::headless(side, side);
            let camera = Camera::default().with_background(Background::Panorama(sky.clone()));
            app.spawn((camera, Transform::IDENTITY.looking_to(gaze, Vec3::Z)));
            assert_all_show(&app.draw(), color);
        }
    }
    Ok(())
}
