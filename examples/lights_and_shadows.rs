//! A point light, a spot light and the moon, each with its own shadows. Drag to orbit, and press
//! 1, 2 or 3 to switch one off and on.

use std::f32::consts::TAU;

use rastrum::math::sin_cos;
use rastrum::prelude::*;

/// The key that switches a light.
#[derive(Component)]
struct Switch(KeyCode);

/// Radians a second round the middle of the temple.
#[derive(Component)]
struct Circling(f32);

fn main() -> Result {
    App::new().add_systems(Startup, (lights, temple)).add_systems(Update, (circle, switch)).run()
}

fn lights(mut commands: Commands) {
    commands.spawn(Light::hemisphere(Color::srgb(0.4, 0.5, 1.0), Color::BLACK, 0.04));

    let amber = Color::srgb(1.0, 0.68, 0.35);
    let lamp = Light::point(amber, 4.5).with_range(14.0).with_shadows(true);
    let bulb = (Mesh::sphere(0.14), Material::color(Color::BLACK).with_emissive(amber * 30.0));
    let transform = Transform::from_xyz(0.2, 1.4, 0.6);
    commands.spawn((
        lamp,
        bulb,
        NotShadowCaster,
        transform,
        Circling(0.6),
        Switch(KeyCode::Digit1),
    ));

    let spot = Light::spot(Color::srgb(0.2, 0.85, 1.0), 32.0, 0.2, 0.3).with_shadows(true);
    let transform =
        Transform::from_xyz(8.0, 5.0, 3.0).looking_at(Vec3::new(2.2, 0.0, 1.8), Vec3::Y);
    commands.spawn((spot, transform, Circling(-0.2), Switch(KeyCode::Digit2)));

    let moon = Light::directional(Color::srgb(0.6, 0.68, 1.0), 0.1);
    let transform = Transform::from_xyz(-4.0, 4.0, 2.0).looking_at(Vec3::ZERO, Vec3::Y);
    commands.spawn((moon, transform, Switch(KeyCode::Digit3)));
}

fn temple(mut commands: Commands) {
    let night = Color::srgb(0.08, 0.09, 0.17);
    let camera = Camera::default()
        .with_background(night)
        .with_fog(Fog::linear(night, 12.0, 28.0))
        .with_tonemapping(Tonemapping::Aces);
    let eye = Transform::from_xyz(0.0, 3.9, 9.0).looking_at(Vec3::Y * 0.6, Vec3::Y);
    commands.spawn((camera, eye, OrbitControls::around(Vec3::Y * 0.6)));
    commands.spawn(Mesh::plane(80.0));
    commands.spawn((Mesh::cylinder(3.3, 0.2), Transform::from_xyz(0.0, 0.1, 0.0)));
    commands.spawn((Mesh::torus(2.7, 0.16), Transform::from_xyz(0.0, 2.72, 0.0)));
    let shaft = Mesh::cylinder(0.18, 2.4);
    let block = Mesh::cuboid(0.52, 0.14, 0.52);
    for column in 0..10_u8 {
        let angle = (f32::from(column) + 0.5) * TAU / 10.0;
        let (x, z) = sin_cos(angle);
        for (mesh, y) in [(&block, 0.27), (&shaft, 1.4), (&block, 2.53)] {
            let transform = Transform::from_xyz(2.7 * x, y, 2.7 * z);
            commands.spawn((mesh.clone(), transform.with_rotation(Quat::from_rotation_y(angle))));
        }
    }
}

fn circle(time: Res<Time>, mut lights: Query<(&Circling, &mut Transform)>) {
    for (speed, mut transform) in &mut lights {
        transform.rotate_around(Vec3::ZERO, Quat::from_rotation_y(speed.0 * time.delta_secs()));
    }
}

fn switch(
    mut commands: Commands,
    keys: Res<ButtonInput<KeyCode>>,
    lights: Query<(Entity, &Switch, Option<&Visibility>)>,
) {
    for (light, _, visibility) in lights.iter().filter(|(_, key, _)| keys.just_pressed(key.0)) {
        let is_off = visibility == Some(&Visibility::Hidden);
        commands.entity(light).insert(if is_off {
            Visibility::Inherited
        } else {
            Visibility::Hidden
        });
    }
}
