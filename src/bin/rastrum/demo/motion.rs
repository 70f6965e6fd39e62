//! Everything in the demo that moves.

use rastrum::prelude::*;

pub fn plugin(app: &mut App) {
    app.add_systems(Update, (turn_sails, circle, flow, rise, drift_camera));
}

#[derive(Component)]
pub struct Sails;

fn turn_sails(time: Res<Time>, mut sails: Single<&mut Transform, With<Sails>>) {
    sails.rotation = Quat::from_rotation_z(0.5 - 0.7 * time.elapsed_secs());
}

/// Floats round the island.
#[derive(Component)]
pub struct Circling {
    pub radius: f32,
    pub height: f32,
    /// Where it starts, in radians from +Z.
    pub angle: f32,
    /// Radians a second.
    pub speed: f32,
}

fn circle(time: Res<Time>, mut floating: Query<(&Circling, &mut Transform)>) {
    for (course, mut transform) in &mut floating {
        let bob = 0.2 * math::sin(0.6 * time.elapsed_secs() + course.angle);
        transform.rotation =
            Quat::from_rotation_y(course.angle + course.speed * time.elapsed_secs());
        transform.translation =
            transform.rotation * Vec3::new(0.0, course.height + bob, course.radius);
    }
}

/// Its texture slides downstream.
#[derive(Component)]
pub struct Flowing;

fn flow(time: Res<Time>, mut waters: Query<&mut Material, With<Flowing>>) {
    for mut material in &mut waters {
        material.uv_transform.translation.y = -(0.3 * time.elapsed_secs()).fract();
    }
}

/// A puff that swells, blows away, shrinks and starts again.
#[derive(Component)]
pub struct Smoke {
    pub chimney: Vec3,
    /// How far through its life it starts, from 0 to 1.
    pub age: f32,
}

fn rise(time: Res<Time>, mut puffs: Query<(&Smoke, &mut Transform)>) {
    for (smoke, mut transform) in &mut puffs {
        let age = (smoke.age + 0.16 * time.elapsed_secs()).fract();
        let size = 0.01 + 0.17 * math::sin(std::f32::consts::PI * age);
        *transform = Transform::from_translation(
            smoke.chimney + Vec3::new(0.8 * age, 1.7, -0.3 * age) * age,
        )
        .with_rotation(Quat::from_rotation_y(20.0 * smoke.age + age))
        .with_scale(Vec3::new(0.7, 1.2, 1.0) * size);
    }
}

/// Circles slowly, except while a mouse button is down.
fn drift_camera(
    time: Res<Time>,
    buttons: Res<ButtonInput<MouseButton>>,
    camera: Single<(&OrbitControls, &mut Transform)>,
) {
    let (controls, mut transform) = camera.into_inner();
    if let (Some(target), 0) = (controls.target, buttons.get_pressed().len()) {
        transform.rotate_around(target, Quat::from_rotation_y(-0.05 * time.delta_secs()));
    }
}
