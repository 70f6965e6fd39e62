//! Metals, car paint, velvet and glass, lit by their surroundings. Drag to orbit, and press Space to
//! go between the studio and daylight.

use rastrum::prelude::*;

fn main() -> Result {
    App::new()
        .insert_resource(Window::new("Physical materials").with_size(960, 540))
        .add_systems(Startup, setup)
        .add_systems(Update, switch_environment)
        .run()
}

fn setup(mut commands: Commands) -> Result {
    let dusk = Color::srgb(0.2, 0.21, 0.25);
    let camera = Camera::default()
        .with_background(dusk)
        .with_fog(Fog::linear(dusk, 7.0, 16.0))
        .with_tonemapping(Tonemapping::Neutral)
        .with_refraction(true);
    let middle = Vec3::Y * 0.55;
    let facing_middle = |x, y, z| Transform::from_xyz(x, y, z).looking_at(middle, Vec3::Y);
    commands.spawn((camera, OrbitControls::around(middle), facing_middle(0.0, 2.5, 5.2)));
    commands.spawn(EnvironmentLight::studio());
    // An environment casts no shadows, so a lamp does.
    commands.spawn((Light::directional(Color::WHITE, 1.1), facing_middle(-3.0, 5.0, 1.2)));

    let tiles = [Color::srgb(0.5, 0.48, 0.45), Color::srgb(0.3, 0.3, 0.32)];
    let checks = Image::from_fn(256, 256, |x, y| tiles[(x / 128 + y / 128) as usize % 2])?;
    let floor = Material::texture(checks.into())
        .with_uv_transform(Affine2::from_scale(Vec2::splat(110.0)))
        .with_metallic_roughness(0.0, 0.6);
    commands.spawn((Mesh::plane(60.0), floor));

    let metal = |color, roughness| Material::color(color).with_metallic_roughness(1.0, roughness);
    let paint = |color, roughness| Material::color(color).with_metallic_roughness(0.0, roughness);
    let mut ball = |material: Material, radius: f32, x, z| {
        commands.spawn((Mesh::sphere(radius), material, Transform::from_xyz(x, radius, z)));
    };
    let car_paint = metal(Color::srgb(0.75, 0.03, 0.06), 0.45).with_clearcoat(1.0, 0.03);
    let velvet =
        paint(Color::srgb(0.04, 0.1, 0.38), 1.0).with_sheen(Color::srgb(0.5, 0.7, 1.0), 0.5);
    let glass = |roughness, tint| {
        paint(Color::WHITE, roughness).with_transmission(1.0, 1.5).with_volume(0.55, tint, 1.0)
    };
    ball(metal(Color::srgb(1.0, 0.86, 0.57), 0.14), 0.85, -1.95, -0.7);
    ball(car_paint, 0.95, 0.0, -1.1);
    ball(velvet, 0.85, 1.95, -0.7);
    ball(metal(Color::srgb(0.98, 0.74, 0.62), 0.28), 0.42, -2.0, 1.2);
    ball(glass(0.0, Color::WHITE).with_dispersion(1.0), 0.58, -0.7, 1.3);
    ball(glass(0.28, Color::srgb(0.45, 0.92, 0.8)), 0.5, 0.75, 1.4);
    let tempered =
        metal(Color::srgb(0.7, 0.7, 0.72), 0.15).with_iridescence(1.0, 1.9, [0.0, 330.0]);
    ball(tempered, 0.42, 2.0, 1.2);
    Ok(())
}

fn switch_environment(
    keys: Res<ButtonInput<KeyCode>>,
    mut environment: Single<&mut EnvironmentLight>,
    mut is_outdoors: Local<bool>,
) {
    if keys.just_pressed(KeyCode::Space) {
        *is_outdoors = !*is_outdoors;
        **environment =
            if *is_outdoors { EnvironmentLight::daylight() } else { EnvironmentLight::studio() };
    }
}
