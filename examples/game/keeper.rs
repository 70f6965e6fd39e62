//! The keeper of the fire, who walks after the lantern's light.

use std::f32::consts::PI;

use rastrum::math::{EaseFunction, StableInterpolate, atan2};
use rastrum::prelude::*;
use rastrum::{AnimationClip, Error};

use crate::scenery::{LAWN_RADIUS, Lantern};

/// Units a second.
const TOP_SPEED: f32 = 3.5;
/// How near to the middle of the light, and to the fire, the keeper comes.
const DISTANCE_KEPT: f32 = 1.3;

#[derive(Component, Default)]
pub struct Keeper {
    /// From 0 when standing to 1 at full speed.
    pub pace: f32,
}

pub fn spawn(mut commands: Commands) -> Result {
    let cloth = |hex| Color::hex(hex).map(Material::color);
    let coat = cloth("c8503c")?;
    // A limb hangs from its joint, about which it swings.
    let limb = |name, x, y, material: &Material| {
        let shape = Mesh::with_segments(8).capsule(0.09, 0.34);
        let hanging = shape.transformed_by(Transform::from_xyz(0.0, -0.22, 0.0));
        (Name::new(name), hanging, material.clone(), Transform::from_xyz(x, y, 0.0))
    };
    let trousers = cloth("3c4664")?;
    let body = children![
        (
            Mesh::with_segments(10).capsule(0.24, 0.3),
            coat.clone(),
            Transform::from_xyz(0.0, 0.78, 0.0)
        ),
        (Mesh::icosphere(0.19, 3), cloth("f0c8a0")?, Transform::from_xyz(0.0, 1.3, 0.0)),
        (
            Mesh::with_segments(10).cone(0.3, 0.42),
            cloth("e6b43c")?,
            Transform::from_xyz(0.0, 1.6, 0.0)
        ),
        limb("left arm", 0.3, 1.02, &coat),
        limb("right arm", -0.3, 1.02, &coat),
        limb("left leg", 0.12, 0.48, &trousers),
        limb("right leg", -0.12, 0.48, &trousers),
    ];
    let player = AnimationPlayer::new("stand").with_clip(stand()?).with_clip(walk()?);
    let body = (Name::new("body"), Visibility::Inherited, body);
    commands.spawn((
        Keeper::default(),
        player,
        Transform::from_xyz(2.8, 0.0, 2.6),
        children![body],
    ));
    Ok(())
}

/// Breathing.
fn stand() -> Result<AnimationClip, Error> {
    let sizes = [(0.0, Vec3::ONE), (1.2, vec3(1.03, 1.02, 1.03)), (2.4, Vec3::ONE)];
    Ok(AnimationClip::new("stand").with_scales("body", sizes)?.with_easing(EaseFunction::SineInOut))
}

/// Each arm swings with the opposite leg, and the body dips at each stride.
fn walk() -> Result<AnimationClip, Error> {
    let dips = [0.0, 0.15, 0.3, 0.45, 0.6].into_iter().zip([-0.05, 0.03].into_iter().cycle());
    let mut clip = AnimationClip::new("walk")
        .with_translations("body", dips.map(|(time, y)| (time, Vec3::Y * y)))?;
    for (limb, reach) in
        [("left leg", 0.8), ("right leg", -0.8), ("left arm", -0.6), ("right arm", 0.6)]
    {
        let swing = [(0.0, reach), (0.3, -reach), (0.6, reach)];
        clip = clip.with_rotations(
            limb,
            swing.map(|(time, angle)| (time, Quat::from_rotation_x(angle))),
        )?;
    }
    Ok(clip.with_easing(EaseFunction::SineInOut))
}

pub fn follow_the_light(
    time: Res<Time>,
    lantern: Single<&Transform, (With<Lantern>, Without<Keeper>)>,
    keeper: Single<(&mut Keeper, &mut Transform, &mut AnimationPlayer)>,
) {
    let (mut keeper, mut transform, mut player) = keeper.into_inner();
    let way = lantern.translation.clamp_length_max(LAWN_RADIUS - 2.0) - transform.translation;
    let wanted = (way.length() - DISTANCE_KEPT).clamp(0.0, 1.0);
    keeper.pace.smooth_nudge(&wanted, 8.0, time.delta_secs());
    player.blend("walk", keeper.pace);

    let facing = Quat::from_rotation_y(atan2(way.x, way.z));
    transform.rotation.smooth_nudge(&facing, 3.0 * PI, time.delta_secs());
    let stride = way.normalize_or_zero() * keeper.pace * TOP_SPEED * time.delta_secs();
    transform.translation = (transform.translation + stride).clamp_length_min(DISTANCE_KEPT);
}
