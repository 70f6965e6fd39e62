//! A skinned glTF model, spawned many times, each copy with its own player. Drag to orbit, and
//! press Space to make the fish roll over. `generate_koi.py` writes the model.

use rastrum::math::{sin, sin_cos};
use rastrum::prelude::*;

fn main() -> Result {
    App::new().add_systems(Startup, (fish, pond)).add_systems(Update, (circle, switch_clip)).run()
}

fn fish(mut commands: Commands) -> Result {
    let koi = Model::decode("koi.glb", include_bytes!("koi.glb"), &[])?;
    for index in (0..9_u8).map(f32::from) {
        let mut player = AnimationPlayer::new("Swim").with_speed(0.7 + 0.05 * index);
        player.time = (0.37 * index).fract();
        let size = Vec3::splat(0.7 + 0.4 * (0.62 * index).fract());
        let mut transform = Transform::from_xyz(1.2 + 0.36 * index, 0.6 + 0.03 * index, 0.0);
        transform.rotate_around(Vec3::ZERO, Quat::from_rotation_y(2.4 * index));
        koi.spawn(&mut commands).insert((player, transform.with_scale(size)));
    }
    Ok(())
}

/// The clips move only the joints, so the whole fish is ours to steer.
fn circle(time: Res<Time>, mut fish: Query<&mut Transform, With<AnimationPlayer>>) {
    for mut transform in &mut fish {
        let angle = 0.7 * time.delta_secs() / transform.translation.length();
        transform.rotate_around(Vec3::ZERO, Quat::from_rotation_y(angle));
    }
}

fn switch_clip(keys: Res<ButtonInput<KeyCode>>, mut players: Query<&mut AnimationPlayer>) {
    for mut player in &mut players {
        if keys.just_pressed(KeyCode::Space) {
            player.play("Roll");
            player.looping = false;
        } else if player.is_finished() {
            player.play("Swim");
            player.looping = true;
        }
    }
}

fn pond(mut commands: Commands) {
    let deep = Color::srgb(0.02, 0.16, 0.22);
    let fog = Fog::linear(deep, 8.0, 17.0);
    let eye = Transform::from_xyz(0.0, 8.0, 5.5).looking_at(Vec3::Z * 0.4, Vec3::Y);
    let camera = Camera::default().with_background(deep).with_fog(fog);
    commands.spawn((camera, eye, OrbitControls::around(Vec3::Z * 0.4)));
    let sun = Transform::from_xyz(-2.0, 5.0, 1.0).looking_at(Vec3::ZERO, Vec3::Y);
    commands.spawn((Light::directional(Color::srgb(1.0, 0.96, 0.88), 0.85), sun));
    commands.spawn(Light::ambient(Color::srgb(0.7, 0.9, 1.0), 0.35));
    commands.spawn((Mesh::plane(60.0), Material::color(Color::srgb(0.1, 0.42, 0.46))));
    for index in (0..22_u8).map(f32::from) {
        let (x, z) = sin_cos(2.4 * index);
        let leaf = Material::color(Color::hsl(105.0 + 20.0 * sin(index), 0.45, 0.42));
        let position = Vec3::new(x * (4.8 + 0.1 * index), 1.3 + 0.01 * index, z * 4.2);
        let pad = Mesh::cylinder(0.5 + 0.18 * sin(3.0 * index), 0.02);
        commands.spawn((pad, leaf, Transform::from_translation(position)));
    }
}
