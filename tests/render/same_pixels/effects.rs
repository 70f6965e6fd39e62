//! Scenes that between them use every effect and control.

use rastrum::prelude::*;
use rastrum::{
    AmbientOcclusion, Billboard, Bloom, RenderLayers, RenderTarget, ScratchImage, Sprite,
};

use crate::support::{Direct, facing_origin};

pub fn effects(app: &mut App) -> Result {
    let camera = Camera::default()
        .with_tonemapping(Tonemapping::Aces)
        .with_tonemapped_resolve(true)
        .with_dithering(true);
    let effects = (AmbientOcclusion::default(), Bloom::default().with_radius(0.3));
    app.spawn((camera, effects, facing_origin(1.5, 2.6, 6.0)));
    things(app)
}

pub fn traced_effects(app: &mut App) -> Result {
    let camera = Camera::default().with_method(RenderMethod::RayTraced).with_msaa(Msaa::Off);
    let camera = camera.with_projection(Projection::orthographic(4.5));
    app.spawn((
        camera,
        AmbientOcclusion::default(),
        Bloom::default(),
        facing_origin(-2.0, 3.0, 6.0),
    ));
    let soften = |mut post: PostProcess, mut image: Local<ScratchImage>| {
        post.capture(&mut image, |pixel| pixel.color());
        image.blur(0.02);
        post.map(|pixel| {
            pixel.color().mix(image.sample(pixel.camera(), pixel.uv()), pixel.uv().x * 0.5)
        });
    };
    app.add_systems(Render, soften.in_set(Stage::PostProcess));
    things(app)
}

fn things(app: &mut App) -> Result {
    app.spawn(Light::ambient(Color::WHITE, 0.25));
    app.spawn((
        Light::directional(Color::WHITE, 0.5).with_radius(0.12),
        facing_origin(-3.0, 4.0, 2.0),
    ));
    let lamp = Light::point(Color::srgb(1.0, 0.7, 0.4), 2.0).with_shadows(true).with_radius(0.15);
    app.spawn((lamp, Transform::from_xyz(1.0, 2.0, 1.5), RenderLayers::default()));

    let checks =
        Image::from_fn(16, 16, |x, y| Color::WHITE * (0.3 + 0.5 * ((x / 8 + y / 8) % 2) as f32))?;
    let floor = Material::texture(Texture::from(checks).with_anisotropic_filtering(8));
    app.spawn((Mesh::plane(14.0), floor.with_uv_transform(Affine2::from_scale(Vec2::splat(16.0)))));
    app.spawn((
        Mesh::plane(1.6),
        Material::color(Color::BLUE).with_depth_bias(1.0),
        Transform::from_xyz(0.0, 0.0, 1.5),
    ));
    let wobbling = Material::color(Color::RED)
        .with_vertex(|it| it.normal * 0.08 * math::sin(9.0 * it.position.y));
    app.spawn((Mesh::sphere(0.6), wobbling, Transform::from_xyz(-1.6, 0.6, 0.3)));
    app.spawn((
        Mesh::torus(0.4, 0.03),
        Material::unlit(Color::GREEN * 12.0),
        Transform::from_xyz(0.0, 0.6, 1.2),
    ));
    let pane = Material::color(Color::WHITE.with_alpha(0.5)).with_transparent_shadow(true);
    app.spawn((Mesh::rectangle(1.0, 1.0), pane, Transform::from_xyz(1.7, 0.5, 0.8)));

    let dots = Texture::from_fn(64, 32, |uv| {
        let is_dot = ((uv * vec2(6.0, 3.0)).fract() - 0.5).length() < 0.4;
        Color::hsl(uv.x * 300.0, 0.8, 0.5).with_alpha(f32::from(is_dot))
    })?;
    let leaves =
        Material::texture(dots.atlas_cells(2, 1)?[1].clone()).with_alpha_mode(AlphaMode::Mask(0.5));
    let rolled = Billboard::default().with_roll(0.3);
    app.spawn((
        Sprite,
        rolled,
        leaves.with_alpha_to_coverage(true),
        Transform::from_xyz(2.0, 1.0, -1.0),
    ));

    let target = RenderTarget::new(70, 50)?;
    let screen =
        Material::unlit(Color::WHITE).with_texture(target.texture().with_anisotropic_filtering(2));
    app.spawn((Mesh::rectangle(2.1, 1.5), screen, Transform::from_xyz(0.0, 0.75, -1.2)));
    let above = Camera::default().with_background(Color::NONE);
    app.spawn((above, target, RenderLayers::all(), facing_origin(3.0, 3.0, 5.0)));
    app.spawn((Mesh::cube(0.8), Transform::from_xyz(1.0, 0.4, 2.2), RenderLayers::layer(1)));
    Ok(())
}
