//! A clearing in the woods, and its three lights: the moon, the fire and the lantern.

use std::f32::consts::{PI, TAU};

use rastrum::math::{atan2, sin, sin_cos};
use rastrum::prelude::*;

use crate::ghosts::LIGHT_RADIUS;
use crate::night::{FLAMES, Night};

pub const LAWN_RADIUS: f32 = 8.5;

#[derive(Component)]
pub struct Lawn;

/// The middle of the pool of light that the player moves.
#[derive(Component)]
pub struct Lantern;

#[derive(Component)]
pub struct Fire;

#[derive(Component)]
pub struct Moon;

/// The point on the ground at an angle from +Z and a distance from the fire.
pub fn around(angle: f32, distance: f32) -> Vec3 {
    let (x, z) = sin_cos(angle);
    Vec3::new(x, 0.0, z) * distance
}

/// A ball or a cone with few, flat faces. `outline` gives the radius and height from top to bottom.
fn faceted(rows: u32, color: Color, outline: fn(f32) -> (f32, f32)) -> Result<(Mesh, Material)> {
    let mesh = Mesh::parametric(7, rows, |uv| {
        let (radius, height) = outline(uv.y);
        around(uv.x * TAU, radius).with_y(height)
    })?;
    Ok((mesh, Material::color(color).with_shading(Shading::Flat)))
}

pub fn spawn(mut commands: Commands) -> Result {
    let dark = Color::srgb(0.04, 0.05, 0.13);
    let camera = Camera::default()
        .with_projection(Projection::perspective(0.6))
        .with_background(dark)
        .with_fog(Fog::linear(dark, 19.0, 36.0));
    commands.spawn((camera, Transform::from_xyz(0.0, 12.0, 17.0).looking_at(Vec3::Z, Vec3::Y)));
    commands.spawn(Light::ambient(Color::srgb(0.45, 0.5, 1.0), 0.1));
    let moon = Transform::from_xyz(-3.0, 8.0, 1.0).looking_at(Vec3::ZERO, Vec3::Y);
    commands.spawn((Moon, Light::directional(Color::WHITE, 1.0).with_shadow_cascades(1), moon));

    let height = 6.0;
    let warm = Color::srgb(1.0, 0.76, 0.5);
    let cone = atan2(LIGHT_RADIUS, height);
    let beam = (
        Light::spot(warm, 55.0, 0.65 * cone, 1.05 * cone),
        Transform::from_xyz(0.0, height, 0.0).looking_to(Vec3::NEG_Y, Vec3::Z),
    );
    commands.spawn((Lantern, Transform::from_xyz(4.0, 0.0, 3.2), children![beam]));

    let grass = Material::color(Color::srgb(0.6, 0.68, 0.54));
    commands.spawn((Lawn, Mesh::plane(80.0), grass));
    spawn_fire(&mut commands)?;
    spawn_woods(&mut commands)
}

fn spawn_fire(commands: &mut Commands) -> Result {
    let flame = |radius, height: f32, color| {
        let glow = Material::unlit(color);
        let transform = Transform::from_xyz(0.0, height / 2.0, 0.0);
        (Mesh::cone(radius, height), glow.with_alpha_mode(AlphaMode::Add), transform)
    };
    let light = Light::point(Color::srgb(1.0, 0.55, 0.2), 4.0).with_range(6.0);
    let parts = children![
        flame(0.5, 1.5, Color::srgb(0.9, 0.25, 0.05)),
        flame(0.36, 1.05, Color::srgb(0.8, 0.6, 0.05)),
        flame(0.2, 0.6, Color::srgb(0.8, 0.8, 0.6)),
        (light, Transform::from_xyz(0.0, 1.1, 0.0)),
    ];
    commands.spawn((Fire, Visibility::Inherited, parts));
    let rock = faceted(4, Color::srgb(0.5, 0.46, 0.48), |down| sin_cos(down * PI))?;
    for index in 0..11_u8 {
        let transform = Transform::from_translation(around(0.571 * f32::from(index), 0.75));
        commands.spawn((rock.clone(), transform.with_scale(Vec3::splat(0.23))));
    }
    Ok(())
}

fn spawn_woods(commands: &mut Commands) -> Result {
    let bough = faceted(1, Color::srgb(0.3, 0.6, 0.5), |down| (down, 0.75 - 1.5 * down))?;
    for index in 0..70_u8 {
        let scatter = |step: f32| (f32::from(index) * step).fract();
        let foot = around(2.4 * f32::from(index), LAWN_RADIUS + 0.8 + 0.1 * f32::from(index));
        // Trees at the front would block the view.
        if foot.z > 5.5 {
            continue;
        }
        let size = 0.9 + 0.6 * scatter(0.755);
        for (height, width) in [(0.8, 1.0), (1.5, 0.78), (2.1, 0.55)] {
            let transform = Transform::from_translation(foot.with_y(height * size))
                .with_rotation(Quat::from_rotation_y(foot.x + height));
            commands.spawn((bough.clone(), transform.with_scale(Vec3::splat(width * size))));
        }
    }
    let stone = (Mesh::capsule(0.36, 0.9), Material::color(Color::srgb(0.75, 0.75, 0.82)));
    for index in 0..13_u8 {
        let index = f32::from(index);
        let transform = Transform::from_translation(around(0.483 * index, LAWN_RADIUS - 1.0))
            .with_rotation(Quat::from_rotation_z(0.15 * sin(5.0 * index)))
            .with_scale(Vec3::new(1.0, 1.0, 0.3));
        commands.spawn((stone.clone(), transform));
    }
    Ok(())
}

/// The fire flickers and shrinks as it loses flames, and moonlight turns to sunlight at the end.
pub fn show_night(
    time: Res<Time>,
    night: Res<Night>,
    fire: Single<(&mut Transform, &mut Visibility), With<Fire>>,
    mut moon: Single<&mut Light, With<Moon>>,
) {
    let (mut transform, mut visibility) = fire.into_inner();
    let flicker = 1.0 + 0.12 * sin(13.0 * time.elapsed_secs()) * sin(7.0 * time.elapsed_secs());
    let size = 0.4 + 0.6 * night.flames as f32 / FLAMES as f32;
    transform.scale = Vec3::new(1.0, flicker, 1.0) * size;
    *visibility = if night.is_lost() { Visibility::Hidden } else { Visibility::Inherited };
    let dawn = (night.progress() * 5.0 - 4.0).max(0.0);
    moon.color = Color::srgb(0.3, 0.38, 0.66).mix(Color::srgb(1.0, 0.8, 0.65), dawn * dawn);
}
