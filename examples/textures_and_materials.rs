//! Colour, bump, normal and emission maps and a metal, in fog under a panorama. Drag to orbit,
//! and press T to change the tone mapping.

use std::f32::consts::TAU;

use rastrum::math::sin;
use rastrum::prelude::*;

fn main() -> Result {
    App::new().add_systems(Startup, (sky, things)).add_systems(Update, switch_tonemapping).run()
}

fn sky(mut commands: Commands) -> Result {
    let haze = Color::srgb(0.95, 0.7, 0.55);
    let panorama = Texture::from_fn(512, 512, |uv| {
        let up = ((0.5 - uv.y) * 9.0).clamp(0.0, 1.0);
        let cloud = sin(170.0 * uv.y + 2.0 * sin(9.0 * TAU * uv.x)).max(0.0) * up * (1.0 - up);
        haze.mix(Color::srgb(0.2, 0.32, 0.6), up * (2.0 - up)).mix(haze, 0.6 * cloud)
    })?;
    let camera = Camera::default()
        .with_projection(Projection::perspective(0.6))
        .with_background(Background::Panorama(panorama))
        .with_fog(Fog::linear(haze, 12.0, 70.0))
        .with_tonemapping(Tonemapping::Aces);
    let eye = Transform::from_xyz(0.0, 2.6, 10.5).looking_at(Vec3::Y * 1.2, Vec3::Y);
    commands.spawn((camera, eye, OrbitControls::around(Vec3::Y * 1.2)));
    let sun = Transform::from_xyz(-4.0, 3.0, 3.0).looking_at(Vec3::ZERO, Vec3::Y);
    commands.spawn((Light::directional(Color::srgb(1.0, 0.88, 0.72), 1.1), sun));
    commands.spawn(Light::hemisphere(Color::srgb(0.65, 0.75, 1.0), haze * 0.5, 0.3));
    Ok(())
}

fn things(mut commands: Commands) -> Result {
    let repeat = |across, down| Affine2::from_scale(Vec2::new(across, down));
    // Maps of heights and normals hold plain numbers, which `Color::srgb` stores as they are.
    let numbers = |value: Vec3| Color::srgb(value.x, value.y, value.z);

    let slab = Texture::from_fn(128, 128, |uv| {
        numbers(Vec3::splat((uv.min(1.0 - uv).min_element() * 20.0).min(1.0)))
    })?;
    let paving = Material::color(Color::srgb(0.42, 0.38, 0.4)).with_bump_texture(slab, 0.04);
    commands.spawn((Mesh::plane(200.0), paving.with_uv_transform(repeat(140.0, 140.0))));

    let marble = Texture::from_fn(512, 256, |uv| {
        let swirl = sin(5.0 * TAU * uv.x + 9.0 * uv.y) + 0.4 * sin(11.0 * TAU * uv.x - 23.0 * uv.y);
        let vein = 0.5 + 0.5 * sin(38.0 * uv.y + 2.2 * swirl);
        Color::srgb(0.02, 0.3, 0.32).mix(Color::srgb(0.75, 0.9, 0.82), vein * vein * vein)
    })?;
    let dimple = Texture::from_fn(64, 64, |uv| {
        let inwards = Vec2::new(0.5 - uv.x, uv.y - 0.5);
        let tilt = if inwards.length() < 0.45 { inwards } else { Vec2::ZERO };
        numbers(tilt.extend(0.8).normalize() * 0.5 + 0.5)
    })?;
    let cracks = Texture::from_fn(512, 256, |uv| {
        let x = uv.x * TAU;
        let y = uv.y * TAU;
        let field = sin(7.0 * x + 1.5 * sin(5.0 * y)) + sin(4.0 * y + 1.5 * sin(6.0 * x));
        Color::WHITE * (1.0 - 3.5 * field.abs()).max(0.0)
    })?;
    let materials = [
        Material::texture(marble).with_metallic_roughness(0.0, 0.2),
        Material::color(Color::srgb(0.7, 0.1, 0.12))
            .with_specular(Color::WHITE * 0.6, 50.0)
            .with_normal_texture(dimple, 1.0)
            .with_uv_transform(repeat(24.0, 12.0)),
        Material::color(Color::srgb(1.0, 0.78, 0.35)).with_metallic_roughness(1.0, 0.45),
        Material::color(Color::srgb(0.14, 0.12, 0.13))
            .with_emissive_texture(cracks, Color::linear_rgb(5.0, 0.7, 0.05)),
    ];
    for (x, material) in [-3.75, -1.25, 1.25, 3.75].into_iter().zip(materials) {
        commands.spawn((Mesh::sphere(1.05), material, Transform::from_xyz(x, 1.05, 0.0)));
    }
    Ok(())
}

fn switch_tonemapping(keys: Res<ButtonInput<KeyCode>>, mut camera: Single<&mut Camera>) {
    if keys.just_pressed(KeyCode::KeyT) {
        camera.tonemapping = match camera.tonemapping {
            Tonemapping::Aces => Tonemapping::Reinhard,
            Tonemapping::Reinhard => Tonemapping::None,
            _ => Tonemapping::Aces,
        };
    }
}
