//! Depth of field, written as a user's effect with scratch images. The focus moves along the row of balls.
//! Drag to orbit.

use rastrum::prelude::*;
use rastrum::{AmbientOcclusion, Bloom, Effect, ScratchImage};

/// The blur of what is wholly out of focus, as a fraction of the picture's height.
const BLUR: f32 = 0.007;

fn main() -> Result {
    App::new()
        .add_systems(Startup, setup)
        .add_systems(Render, depth_of_field.before(Effect::Bloom))
        .run()
}

fn depth_of_field(mut post: PostProcess, time: Res<Time>, mut layers: Local<[ScratchImage; 2]>) {
    let focus = 5.4 + 1.6 * math::sin(0.7 * time.elapsed_secs());
    // A lens blurs by the difference of the inverse distances: from −1 for near to 1 for far.
    let defocus = |pixel: Pixel| {
        ((1.0 - pixel.depth().map_or(0.0, |depth| focus / depth)) * 2.5).clamp(-1.0, 1.0)
    };

    // With the defocus as their opacity, sharp pixels stay out of their neighbours' blur.
    let [far, near] = &mut *layers;
    post.capture(far, |pixel| pixel.color().with_alpha(defocus(pixel).max(0.001)));
    post.capture(near, |pixel| pixel.color().with_alpha(-defocus(pixel)));
    far.blur(BLUR);
    near.blur(BLUR);
    post.map(|pixel| {
        let blurred = |layer: &ScratchImage| layer.sample(pixel.camera(), pixel.uv());
        let mut color = pixel.color();
        if defocus(pixel) > 0.0 {
            color = color.mix(blurred(far).with_alpha(1.0), defocus(pixel));
        }
        // What is near spreads over whatever is behind it.
        let near = blurred(near);
        color.mix(near.with_alpha(1.0), (near.a * 1.6).min(1.0))
    });
}

fn setup(mut commands: Commands) -> Result {
    let haze = Color::srgb(0.16, 0.18, 0.26);
    let camera = Camera::default().with_background(haze).with_fog(Fog::linear(haze, 8.0, 30.0));
    let eye = Transform::from_xyz(0.0, 1.5, 5.2).looking_at(Vec3::Y * 0.3, Vec3::Y);
    let effects = (AmbientOcclusion::default().with_radius(0.6), Bloom::default());
    commands.spawn((
        camera.with_tonemapping(Tonemapping::Neutral),
        effects,
        eye,
        OrbitControls::default(),
    ));
    commands.spawn(EnvironmentLight::studio());

    let squares = Image::from_fn(2, 2, |x, y| Color::WHITE * if x == y { 0.15 } else { 0.55 })?;
    let board = Material::texture(Texture::from(squares).with_mag_filter(Filter::Nearest));
    commands.spawn((
        Mesh::plane(60.0),
        board.with_uv_transform(Affine2::from_scale(Vec2::splat(50.0))),
    ));
    for step in (-2..9_i8).map(f32::from) {
        let paint = Material::color(Color::hsl(36.0 * step + 360.0, 0.8, 0.55))
            .with_metallic_roughness(0.0, 0.15);
        commands.spawn((
            Mesh::sphere(0.4),
            paint,
            Transform::from_xyz(0.62 * step, 0.4, -1.25 * step),
        ));
    }
    for step in (0..12_u8).map(f32::from) {
        let place = Transform::from_xyz(1.3 * step - 7.5, 1.9 + 0.4 * math::sin(step), -9.0);
        commands.spawn((
            Mesh::sphere(0.06),
            Material::unlit(Color::srgb(1.0, 0.75, 0.4) * 12.0),
            place,
        ));
    }
    Ok(())
}
