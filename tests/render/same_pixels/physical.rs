//! Scenes that between them use environment light and every physically based lobe.

use rastrum::PbrMap;
use rastrum::prelude::*;

use crate::support::{Direct, facing_origin};

pub fn environment(app: &mut App) -> Result {
    let camera = Camera::default()
        .with_background(Background::Environment { blur: 0.1 })
        .with_tonemapping(Tonemapping::Neutral)
        .with_refraction(true);
    app.spawn((camera, facing_origin(0.0, 3.2, 5.0)));
    app.spawn((EnvironmentLight::daylight(), Transform::from_rotation(Quat::from_rotation_y(0.4))));
    balls(app)
}

pub fn traced_environment(app: &mut App) -> Result {
    let camera = Camera::default()
        .with_background(Background::Exact(Color::srgb_u8(200, 210, 230)))
        .with_tonemapping(Tonemapping::AgX)
        .with_method(RenderMethod::Hybrid);
    app.spawn((camera, facing_origin(1.0, 3.2, 5.0)));
    app.spawn(EnvironmentLight::studio());
    balls(app)
}

fn balls(app: &mut App) -> Result {
    app.spawn((Light::directional(Color::WHITE, 0.4), facing_origin(-3.0, 4.0, 2.0)));
    let checks = Image::from_fn(8, 8, |x, y| Color::WHITE * (0.2 + 0.6 * ((x + y) % 2) as f32))?;
    let checks = Texture::from(checks).with_filter(Filter::Nearest);
    let floor = Mesh::plane(6.0);
    let turned: Vec<_> = floor.uvs().unwrap().iter().map(|uv| uv.rotate(vec2(0.3, 0.2))).collect();
    let occluded = Material::texture(checks.clone());
    let occluded = occluded.with_occlusion_texture(checks.clone().with_second_uvs(), 1.0);
    app.spawn((floor.with_second_uvs(turned)?, occluded));
    let pbr = |hue, metallic, roughness| {
        Material::color(Color::hsl(hue, 0.7, 0.6)).with_metallic_roughness(metallic, roughness)
    };
    let glass = |roughness| pbr(180.0, 0.0, roughness).with_transmission(1.0, 1.5);
    let materials = [
        pbr(45.0, 1.0, 0.05),
        pbr(20.0, 1.0, 0.3).with_anisotropy(0.8, 0.5),
        pbr(0.0, 0.5, 0.6).with_clearcoat(1.0, 0.05).with_pbr_texture(PbrMap::Clearcoat, checks),
        pbr(250.0, 0.0, 0.9).with_sheen(Color::WHITE, 0.4).with_shading(Shading::Gouraud),
        pbr(200.0, 1.0, 0.2).with_iridescence(1.0, 1.6, [0.0, 420.0]),
        Material::color(Color::GREEN).with_specular(Color::WHITE, 80.0),
        glass(0.0).with_volume(0.8, Color::RED, 2.0).with_dispersion(3.0),
        glass(0.4).with_volume(0.0, Color::WHITE, 1.0).with_reflectance(2.0, Color::RED, 1.0),
    ];
    for (index, material) in materials.into_iter().enumerate() {
        let place = Transform::from_xyz(
            (index % 4) as f32 * 1.2 - 1.8,
            0.55,
            (index / 4) as f32 * 1.8 - 0.8,
        );
        app.spawn((Mesh::sphere(0.55), material, place));
    }
    Ok(())
}
