//! How ghosts come, hide and go.

use std::f32::consts::{FRAC_PI_2, TAU};

use rastrum::math::{sin, sin_cos};
use rastrum::prelude::*;

use crate::night::{Night, Phase};
use crate::scenery::{LAWN_RADIUS, Lantern, Lawn, around};

/// How far along the ground the lantern and the fire show ghosts.
pub const LIGHT_RADIUS: f32 = 2.2;

#[derive(Component)]
pub struct Ghost {
    angle: f32,
    /// From the fire.
    distance: f32,
    /// Radians a second round the fire.
    swirl: f32,
}

#[derive(Component)]
pub struct Spark {
    velocity: Vec3,
    life: Timer,
}

/// What every ghost and spark shares.
#[derive(Resource)]
pub struct Costume {
    ghost: (Mesh, Material),
    spark: (Mesh, Material),
}

pub fn make_costume(mut commands: Commands) -> Result {
    // A dome that flares into a wavy hem. The middle of its texture faces +Z.
    let sheet = Mesh::parametric(42, 16, |uv| {
        let (out, up) = sin_cos((uv.y * 2.0).min(1.0) * FRAC_PI_2);
        let skirt = (uv.y * 2.0 - 1.0).max(0.0);
        let hem = skirt * (0.6 + 0.08 * skirt * sin(uv.x * 7.0 * TAU));
        around((uv.x - 0.5) * TAU, 0.45 * out + 0.12 * skirt * skirt).with_y(0.45 * up - hem)
    })?;
    let mut face = Image::new(256, 128, Color::WHITE)?;
    for (x, y, radius) in [(111.0, 46.0, 9.0), (145.0, 46.0, 9.0), (128.0, 70.0, 7.0)] {
        let hole = Path2d::circle((x, y), radius);
        face.canvas().set_antialias(Antialias::ON).fill(&hole, Color::BLACK);
    }
    let face = Texture::from(face);
    let linen = Material::texture(face.clone())
        .with_emissive_texture(face, Color::srgb(0.35, 0.5, 0.6))
        .with_double_sided(true);
    let glow = Material::unlit(Color::srgb(0.6, 1.0, 1.0));
    commands.insert_resource(Costume { ghost: (sheet, linen), spark: (Mesh::cube(0.12), glow) });
    Ok(())
}

/// Three ghosts rise at dusk, and more follow ever faster.
pub fn rise(mut commands: Commands, costume: Res<Costume>, mut night: ResMut<Night>) {
    let due = 3.0 + night.seconds * (0.55 + 0.5 * night.progress());
    while night.ghosts_risen < due as u32 {
        let number = night.ghosts_risen as f32;
        // Steps of the golden angle put each far from the last.
        let angle = 0.9 + 2.4 * number;
        let swirl = 0.25 * sin(1.7 * number);
        let ghost = Ghost { angle, distance: LAWN_RADIUS - 1.5, swirl };
        commands.spawn((ghost, costume.ghost.clone(), DespawnOnExit(Phase::Playing)));
        night.ghosts_risen += 1;
    }
}

pub fn drift(
    mut commands: Commands,
    time: Res<Time>,
    mut night: ResMut<Night>,
    mut ghosts: Query<(Entity, &mut Ghost, &mut Transform)>,
) {
    for (entity, mut ghost, mut transform) in &mut ghosts {
        ghost.distance -= (0.7 + 0.7 * night.progress()) * time.delta_secs();
        ghost.angle += ghost.swirl * time.delta_secs();
        let bob = sin(5.0 * ghost.distance);
        transform.translation = around(ghost.angle, ghost.distance).with_y(1.0 + 0.1 * bob);
        transform.rotation = Quat::from_rotation_z(0.15 * bob) * Quat::from_rotation_x(-0.2);
        if ghost.distance < 0.6 {
            commands.entity(entity).despawn();
            night.flames = night.flames.saturating_sub(1);
            night.streak = 0;
        }
    }
}

/// Carries the lantern to whatever is under the cursor. A click banishes it, if it is a ghost.
pub fn hunt(
    mut commands: Commands,
    (rays, buttons): (RayCast, Res<ButtonInput<MouseButton>>),
    (costume, mut night): (Res<Costume>, ResMut<Night>),
    targets: Query<Has<Ghost>, Or<(With<Ghost>, With<Lawn>)>>,
    mut lantern: Single<&mut Transform, With<Lantern>>,
) {
    // The filter lets the ray pass through trees and stones.
    let Some(hit) = rays.under_cursor(|entity| targets.contains(entity)) else { return };
    lantern.translation = hit.point.with_y(0.0);
    if !buttons.just_pressed(MouseButton::Left) {
        return;
    }
    if targets.get(hit.entity) != Ok(true) {
        night.streak = 0;
        return;
    }
    commands.entity(hit.entity).despawn();
    night.streak += 1;
    night.score += 10 * night.streak;
    for spark in 0..20_u8 {
        let velocity = around(2.4 * f32::from(spark), 2.0).with_y(1.0 + 0.2 * f32::from(spark));
        let transform = Transform::from_translation(hit.point);
        let spark = Spark { velocity, life: Timer::from_seconds(1.0, TimerMode::Once) };
        commands.spawn((spark, costume.spark.clone(), transform, NotShadowCaster));
    }
}

pub fn fly_sparks(
    mut commands: Commands,
    time: Res<Time>,
    mut sparks: Query<(Entity, &mut Spark, &mut Transform)>,
) {
    for (entity, mut spark, mut transform) in &mut sparks {
        spark.velocity.y -= 9.8 * time.delta_secs();
        transform.translation += spark.velocity * time.delta_secs();
        transform.scale = Vec3::splat(1.0 - spark.life.tick(time.delta()).fraction());
        if spark.life.is_finished() {
            commands.entity(entity).despawn();
        }
    }
}

/// Runs between `Stage::Cull` and `Stage::Clip`. What it takes from the camera's list is not
/// drawn, but still casts its shadow, which `Visibility::Hidden` would not.
pub fn hide_in_the_dark(
    mut visible: Single<&mut VisibleEntities>,
    lantern: Single<&Transform, With<Lantern>>,
    ghosts: Query<&Transform, With<Ghost>>,
) {
    let is_lit = |ghost: &Transform| {
        let foot = ghost.translation.with_y(0.0);
        foot.length().min(foot.distance(lantern.translation)) < LIGHT_RADIUS
    };
    visible.retain(|entity| ghosts.get(entity).ok().is_none_or(is_lit));
}
