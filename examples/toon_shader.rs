//! Cartoon shading, from two plain Rust functions on a material. Drag to orbit.

use rastrum::prelude::*;

fn main() -> Result {
    App::new().add_systems(Startup, setup).add_systems(Update, swing_the_sun).run()
}

/// Answers each lamp with three flat bands and a hard highlight. The engine adds the shadows.
fn bands(surface: &Surface, light: &IncomingLight) -> Color {
    let facing = surface.normal.dot(light.to_light).max(0.0);
    let band = (facing * 3.0).ceil() / 3.0;
    let halfway = (light.to_light + light.to_eye).normalize();
    let glint = if surface.normal.dot(halfway) > 0.985 { surface.specular } else { Color::BLACK };
    (surface.color * band + glint) * light.color
}

/// Paints the surface black where it turns away from the eye, like a stroke of ink.
fn ink(point: &SurfacePoint, surface: &mut Surface) {
    if point.normal.dot(point.to_eye) < 0.28 {
        surface.color = Color::BLACK;
    }
}

fn setup(mut commands: Commands) {
    let paper = Color::srgb(0.98, 0.93, 0.82);
    let eye = Transform::from_xyz(0.0, 2.8, 7.0).looking_at(Vec3::Y * 0.2, Vec3::Y);
    commands.spawn((Camera::default().with_background(paper), OrbitControls::default(), eye));
    commands.spawn(Light::ambient(Color::srgb(0.7, 0.7, 1.0), 0.45));
    let sun = Transform::from_xyz(-3.0, 4.0, 3.0).looking_at(Vec3::ZERO, Vec3::Y);
    commands.spawn((Light::directional(Color::srgb(1.0, 0.96, 0.85), 0.8), sun));

    let stage = Material::color(Color::srgb(0.75, 0.85, 0.7)).with_lighting(bands);
    commands.spawn((Mesh::cylinder(3.2, 0.2), stage, Transform::from_xyz(0.0, -0.1, 0.0)));
    let toys = [
        (Mesh::sphere(0.8), 5.0, Transform::from_xyz(-1.9, 0.8, 0.0)),
        (
            Mesh::torus(0.7, 0.3),
            45.0,
            Transform::from_xyz(0.1, 1.0, 0.0).looking_to(Vec3::Y, Vec3::Z),
        ),
        (Mesh::capsule(0.55, 0.9), 200.0, Transform::from_xyz(1.95, 1.0, 0.0)),
    ];
    for (mesh, hue, transform) in toys {
        let paint = Material::color(Color::hsl(hue, 0.85, 0.6)).with_specular(Color::WHITE, 1.0);
        commands.spawn((mesh, paint.with_surface(ink).with_lighting(bands), transform));
    }
}

fn swing_the_sun(time: Res<Time>, mut lights: Query<&mut Transform, With<Light>>) {
    for mut transform in &mut lights {
        transform.rotate_y(0.4 * time.delta_secs());
    }
}
