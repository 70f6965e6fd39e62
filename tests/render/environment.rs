//! Environment light, against the furnace test and slow integrals.

#![allow(
    clippy::disallowed_methods,
    reason = "expected values need not be the same bits everywhere"
)]

use std::f64::consts::{PI, TAU};

use rastrum::prelude::*;

use crate::support::*;

pub fn even(light: f32) -> EnvironmentLight {
    EnvironmentLight::gradient(Color::WHITE, Color::WHITE, Color::WHITE).with_intensity(light)
}

/// The linear light in one pixel of a camera's picture.
pub fn light_at(app: &App, camera: Entity, x: u32, y: u32) -> Vec3 {
    let color = app.world().get::<ColorBuffer>(camera).unwrap().color_at(x, y).unwrap();
    Vec3::new(color.r, color.g, color.b)
}

/// What a level floor sends towards `to_eye` under some lights.
pub fn floor_light(material: &Material, to_eye: Vec3, light: impl FnOnce(&mut App)) -> Vec3 {
    let mut app = App::headless(1, 1);
    let camera = Camera::default().with_projection(Projection::orthographic(0.01));
    let place = Transform::from_translation(to_eye * 5.0).looking_at(Vec3::ZERO, Vec3::Z);
    let camera = app.spawn((camera.with_msaa(Msaa::Off), place));
    app.spawn((Mesh::plane(4.0), material.clone()));
    app.spawn(Light::ambient(Color::BLACK, 0.0));
    light(&mut app);
    app.draw();
    light_at(&app, camera, 0, 0)
}

/// The direction at a place in a panorama.
fn direction(u: f64, v: f64) -> DVec3 {
    let (east, north) = ((u - 0.5) * TAU).sin_cos();
    let (radius, y) = (v * PI).sin_cos();
    DVec3::new(east * radius, y, -north * radius)
}

fn panorama(width: u32, light: impl Fn(DVec3) -> f64) -> EnvironmentLight {
    let texel = |uv: Vec2| Color::WHITE * light(direction(uv.x.into(), uv.y.into())) as f32;
    EnvironmentLight::panorama(Texture::high_range_from_fn(width, width / 2, texel).unwrap())
}

/// Integrates over the sphere, at the centres of a panorama's texels.
fn integral(width: u32, value: impl Fn(DVec3) -> f64) -> f64 {
    let step = 1.0 / f64::from(width);
    let texels = (0..width).flat_map(|x| (0..width / 2).map(move |y| [x, y].map(f64::from)));
    let term = |[x, y]: [f64; 2]| {
        let v = (y + 0.5) * 2.0 * step;
        value(direction((x + 0.5) * step, v)) * (v * PI).sin()
    };
    texels.map(term).sum::<f64>() * (TAU * step).powi(2)
}

fn metal(roughness: f32) -> Material {
    Material::color(Color::WHITE).with_metallic_roughness(1.0, roughness)
}

#[test]
fn a_white_ball_vanishes_in_an_even_white_environment() {
    let environment = even(0.5);
    for roughness in [0.0, 0.1, 0.35, 0.7, 1.0] {
        let plain = |metallic| metal(roughness).with_metallic_roughness(metallic, roughness);
        for material in [
            plain(0.0),
            plain(0.5),
            plain(1.0),
            plain(0.0).with_reflectance(2.4, Color::WHITE, 0.7),
            plain(1.0).with_clearcoat(1.0, roughness).with_anisotropy(0.8, 1.0),
            plain(0.0).with_sheen(Color::WHITE, roughness),
            plain(0.0).with_transmission(1.0, 1.5),
            Material::color(Color::WHITE).with_specular(Color::WHITE, 1.0 + 500.0 * roughness),
        ] {
            let mut app = App::headless(24, 24);
            let camera = Camera::default().with_background(Background::Environment { blur: 0.3 });
            let camera = app.spawn((camera.with_refraction(true), facing_origin(0.0, 1.0, 2.5)));
            app.spawn(environment.clone());
            app.spawn((Mesh::sphere(1.0), material.clone()));
            for (x, y) in pixels(&app.draw()) {
                let found = light_at(&app, camera, x, y);
                assert!(found.abs_diff_eq(Vec3::splat(0.5), 0.008), "{found} on {material:?}");
            }
        }
    }
}

#[test]
fn a_sun_of_60_000_is_spread_as_the_lobes_say_with_no_speckles() {
    let to_sun = direction(100.5 / 256.0, 40.5 / 128.0);
    let light = |to: DVec3| if to.distance(to_sun) < 1e-3 { 60_000.0 } else { 0.2 };
    let environment = panorama(256, light);
    for roughness in [0.375, 0.5, 0.75] {
        for step in 0..12 {
            // Turning the environment moves the sun away from the floor's normal.
            let away = to_sun.any_orthonormal_vector() * (f64::from(step) * 0.11).tan();
            let normal = (to_sun + away).normalize();
            let turn = Transform::from_rotation(Quat::from_rotation_arc(normal.as_vec3(), Vec3::Y));
            let lit = |material| {
                floor_light(&material, Vec3::Y, |app| _ = app.spawn((environment.clone(), turn))).x
            };
            let matte = integral(256, |to| light(to) * to.dot(normal).max(0.0)) / PI;
            let found = f64::from(lit(Material::color(Color::WHITE)));
            assert!((found / matte - 1.0).abs() < 0.04, "step {step}: {found}, not {matte}");

            let alpha_squared = f64::from(roughness).powi(4);
            let lobe = |to: DVec3| {
                let n_dot_h = (to + normal).normalize().dot(normal);
                to.dot(normal).max(0.0) / (n_dot_h * n_dot_h * (alpha_squared - 1.0) + 1.0).powi(2)
            };
            let mean = integral(256, |to| light(to) * lobe(to)) / integral(256, lobe);
            // Smith's masking, head on. What it hides comes back diffusely.
            let masking = |cosine: f64| {
                1.0 / (cosine + (cosine * cosine * (1.0 - alpha_squared) + alpha_squared).sqrt())
            };
            let once = integral(256, |to| lobe(to) * masking(to.dot(normal).max(0.0)));
            let once = once * alpha_squared / (2.0 * PI);
            let expected = once * mean + (1.0 - once) * matte;
            let found = f64::from(lit(metal(roughness)));
            let error = found / expected - 1.0;
            assert!(error.abs() < 0.15, "{roughness}, step {step}: {found}, not {expected}");
        }
    }
}

#[test]
fn a_polished_mirror_shows_what_the_background_does() {
    let environment = panorama(64, |to| 0.5 + 0.4 * (to.x * 9.0).sin() * (to.z * 7.0).cos());
    let turn = Transform::from_rotation(Quat::from_euler(EulerRot::YXZ, 0.7, 0.3, 0.0));
    let picture = |eye_y: f32, method| {
        let mut app = App::headless(32, 32);
        let camera = Camera::default().with_background(Background::Environment { blur: 0.0 });
        app.spawn((camera.with_method(method), facing_origin(0.0, eye_y, 1.0)));
        app.spawn((environment.clone(), turn));
        // From below, the floor is not drawn.
        app.spawn((Mesh::plane(50.0), metal(0.0)));
        app.draw()
    };
    let sky = picture(-2.0, RenderMethod::ZBuffer);
    for method in [RenderMethod::ZBuffer, RenderMethod::RayTraced] {
        let mirrored = picture(2.0, method);
        for (x, y) in pixels(&sky) {
            let [found, expected] =
                [mirrored.pixel(x, y), sky.pixel(x, 31 - y)].map(Option::unwrap);
            assert!(found[0].abs_diff(expected[0]) <= 2, "({x}, {y}): {found:?}, not {expected:?}");
        }
    }
}

#[test]
fn the_middle_of_a_panorama_is_towards_minus_z() {
    let environment = panorama(64, |to| f64::from(to.z < 0.0));
    let tip = Transform::from_rotation(Quat::from_rotation_arc(Vec3::NEG_Z, Vec3::Y));
    let white = Material::color(Color::WHITE);
    let found = floor_light(&white, Vec3::Y, |app| _ = app.spawn((environment, tip)));
    assert!((found.x - 1.0).abs() < 0.03, "{found}");
}

#[test]
fn a_panorama_background_keeps_its_high_range() {
    let sky = panorama(64, |to| 6.0 - 2.0 * to.z).panorama;
    let mut app = App::headless(9, 9);
    let camera = app.spawn(Camera::default().with_background(Background::Panorama(sky)));
    app.draw();
    let found = light_at(&app, camera, 4, 4);
    assert!(found.abs_diff_eq(Vec3::splat(8.0), 0.1), "{found}");
}

#[test]
fn bad_texels_do_not_spread() {
    for bad in [f64::NAN, f64::INFINITY, -1e30] {
        let environment = panorama(128, |to| if to.y > 0.999 { bad } else { 0.5 });
        let found = floor_light(&metal(0.9), Vec3::Y, |app| _ = app.spawn(environment));
        assert!((found.x - 0.5).abs() < 0.01, "{bad}: {found}");
    }
}

#[test]
fn radiance_files_keep_their_range_and_damaged_ones_say_so() -> Result {
    let header = b"#?RADIANCE\nFORMAT=32-bit_rle_rgbe\n\n-Y 1 +X 2\n".as_slice();
    // Mantissas over 256, times 2⁶.
    let texture = Texture::decode(&[header, &[128, 64, 32, 134].repeat(2)].concat())?;
    assert_eq!(texture.image().pixels(), [[255; 4]; 2]);
    let spawn = |app: &mut App| _ = app.spawn(EnvironmentLight::panorama(texture));
    let found = floor_light(&Material::color(Color::WHITE), Vec3::Y, spawn);
    assert!(found.abs_diff_eq(Vec3::new(32.0, 16.0, 8.0), 0.1), "{found}");

    let folder = tempfile::tempdir()?;
    let path = folder.path().join("sky.hdr");
    for (size, cause) in [("1 +X 2", "decode"), ("4000 +X 8000", "short"), ("9 +X 99999", "16384")]
    {
        std::fs::write(&path, format!("#?RADIANCE\nFORMAT=32-bit_rle_rgbe\n\n-Y {size}\n"))?;
        let message = Texture::load(&path).unwrap_err().to_string();
        assert!(message.contains("sky.hdr") && message.contains(cause), "{message}");
    }
    Ok(())
}

#[test]
#[cfg(feature = "exr")]
fn openexr_files_keep_their_range_and_damaged_ones_are_errors() -> Result {
    // Half floats under ZIP compression, written by the OpenEXR library.
    let file = include_bytes!("even.exr");
    let texture = Texture::decode(file)?;
    let spawn = |app: &mut App| _ = app.spawn(EnvironmentLight::panorama(texture));
    let found = floor_light(&Material::color(Color::WHITE), Vec3::Y, spawn);
    assert!(found.abs_diff_eq(Vec3::new(8.0, 0.5, 0.125), 0.03), "{found}");
    assert!(
        [40, 200, file.len() - 9].iter().all(|&length| Texture::decode(&file[..length]).is_err())
    );
    Ok(())
}

#[test]
fn occlusion_dims_only_light_from_all_around_and_may_use_the_second_uvs() -> Result {
    let map = Texture::from_fn(2, 1, |uv| if uv.x < 0.5 { Color::BLACK } else { Color::WHITE })?;
    let mesh = sheet(8, 1.0).with_second_uvs([Vec2::new(0.25, 0.5); 4])?;
    let map = map.with_filter(Filter::Nearest);
    for (map, right) in [(map.clone(), 0.7), (map.with_second_uvs(), 0.4)] {
        let mut app = flat_app(8, 8, Msaa::Off);
        app.spawn(even(0.4));
        app.spawn(Light::ambient(Color::WHITE, 0.2));
        app.spawn(Light::directional(Color::WHITE, 0.1));
        app.spawn((mesh.clone(), Material::color(Color::WHITE).with_occlusion_texture(map, 0.5)));
        let frame = app.draw();
        assert_shows(&frame, (1, 4), Vec3::splat(0.4));
        assert_shows(&frame, (6, 4), Vec3::splat(right));
    }
    Ok(())
}

#[test]
fn neutral_and_agx_follow_their_definitions_and_spare_an_exact_background() {
    // By the formulas of Khronos's specification. AgX maps 18% grey to 0.4967 at a gamma of 2.2.
    for (tonemapping, light, expected) in [
        (Tonemapping::Neutral, Vec3::new(0.54, 0.24, 0.14), Vec3::new(0.5, 0.2, 0.1)),
        (Tonemapping::Neutral, Vec3::splat(0.04), Vec3::splat(0.01)),
        (Tonemapping::Neutral, Vec3::new(2.0, 0.0, 0.0), Vec3::new(0.9611, 0.1296, 0.1296)),
        (Tonemapping::AgX, Vec3::splat(0.18), Vec3::splat(0.2145)),
    ] {
        let mut app = flat_app(2, 1, Msaa::Sample4);
        app.edit_camera(|camera| {
            camera.tonemapping = tonemapping;
            camera.exposure = 2.0;
            camera.background = Background::Exact(Color::srgb_u8(255, 128, 3));
        });
        app.spawn((sheet(1, 1.0), Material::unlit((light / 2.0).into())));
        let frame = app.draw();
        assert_shows(&frame, (0, 0), expected);
        assert_eq!(frame.pixel(1, 0), Some([255, 128, 3, 255]));
    }
}
