//! Glass and mirrors on a polished floor. Drag to orbit, click a ball to gild it, and press Space
//! to go from ray tracing to the hybrid method and then to the rasterizer alone.

use rastrum::prelude::*;

#[derive(Component)]
struct Ball;

fn main() -> Result {
    App::new()
        .insert_resource(Window::new("Ray tracing").with_size(800, 450))
        .add_systems(Startup, setup)
        .add_systems(Update, (gild, switch_method))
        .run()
}

fn setup(mut commands: Commands) -> Result {
    let horizon = Color::srgb(1.0, 0.87, 0.74);
    let camera = Camera::default()
        .with_method(RenderMethod::RayTraced)
        .with_background(Background::Gradient {
            zenith: Color::srgb(0.1, 0.35, 0.8),
            horizon,
            nadir: horizon,
        })
        .with_fog(Fog::linear(horizon, 8.0, 45.0));
    let middle = Vec3::Y * 0.7;
    let facing_middle = |x, y, z| Transform::from_xyz(x, y, z).looking_at(middle, Vec3::Y);
    commands.spawn((camera, OrbitControls::around(middle), facing_middle(0.5, 2.2, 7.0)));
    commands.spawn((
        Light::directional(Color::srgb(1.0, 0.95, 0.85), 0.9),
        facing_middle(-5.0, 5.0, 2.0),
    ));
    commands.spawn(Light::hemisphere(Color::srgb(0.75, 0.85, 1.0), horizon, 0.3));

    let tiles = [Color::srgb(0.9, 0.88, 0.84), Color::srgb(0.16, 0.2, 0.26)];
    let checks = Image::from_fn(256, 256, |x, y| tiles[(x / 128 + y / 128) as usize % 2])?;
    let floor =
        Material::texture(checks.into()).with_uv_transform(Affine2::from_scale(Vec2::splat(100.0)));
    commands.spawn((Mesh::plane(200.0), floor.with_reflectivity(0.12)));

    let shiny = |color| Material::color(color).with_specular(Color::WHITE, 300.0);
    let mut ball = |material: Material, radius: f32, x, z| {
        commands.spawn((Ball, Mesh::sphere(radius), material, Transform::from_xyz(x, radius, z)));
    };
    ball(shiny(Color::WHITE).with_transmission(1.0, 1.5), 1.0, 0.0, 0.6);
    ball(shiny(Color::BLACK).with_reflectivity(0.9), 1.2, -2.4, -1.0);
    ball(gold(), 0.9, 2.3, -0.6);
    for (step, x) in [-2.2, -1.1, 0.1, 1.3, 2.3].into_iter().enumerate() {
        let candy = shiny(Color::hsl(step as f32 * 67.0, 0.85, 0.55));
        let candy = match step % 2 {
            0 => candy.with_reflectivity(0.1),
            _ => candy.with_transmission(0.9, 1.4),
        };
        ball(candy, 0.28, x, 2.7 - 0.2 * x * x);
    }
    Ok(())
}

fn gold() -> Material {
    Material::color(Color::srgb(1.0, 0.8, 0.4))
        .with_metallic_roughness(1.0, 0.2)
        .with_reflectivity(0.8)
}

fn gild(
    rays: RayCast,
    buttons: Res<ButtonInput<MouseButton>>,
    mut balls: Query<&mut Material, With<Ball>>,
) {
    if buttons.just_pressed(MouseButton::Left)
        && let Some(hit) = rays.under_cursor(|_| true)
        && let Ok(mut material) = balls.get_mut(hit.entity)
    {
        *material = gold();
    }
}

fn switch_method(keys: Res<ButtonInput<KeyCode>>, mut camera: Single<&mut Camera>) {
    if keys.just_pressed(KeyCode::Space) {
        camera.method = match camera.method {
            RenderMethod::RayTraced => RenderMethod::Hybrid,
            RenderMethod::Hybrid => RenderMethod::ZBuffer,
            _ => RenderMethod::RayTraced,
        };
    }
}
