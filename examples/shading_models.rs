//! Above, one coarse ball lit per triangle, per vertex and per pixel. Below, a smooth ball with
//! each formula for highlights.

use std::f32::consts::{PI, TAU};

use rastrum::math::sin_cos;
use rastrum::prelude::*;

#[derive(Component)]
struct Sun;

fn main() -> Result {
    App::new().add_systems(Startup, setup).add_systems(Update, (swing_the_sun, label)).run()
}

fn setup(mut commands: Commands) -> Result {
    let camera = Camera::default()
        .with_projection(Projection::orthographic(6.4))
        .with_background(Color::srgb(0.09, 0.1, 0.15));
    commands.spawn((camera, Transform::from_xyz(0.0, -0.2, 10.0)));
    commands.spawn((Sun, Light::directional(Color::WHITE, 0.9).with_shadows(false)));
    let rim = Light::directional(Color::srgb(0.5, 0.7, 1.0), 0.6).with_shadows(false);
    commands.spawn((rim, Transform::from_xyz(4.0, -2.0, -1.5).looking_at(Vec3::ZERO, Vec3::Y)));
    commands.spawn(Light::hemisphere(Color::WHITE, Color::srgb(0.3, 0.25, 0.4), 0.16));

    let coarse = Mesh::parametric(16, 10, |uv| {
        let (x, z) = sin_cos(uv.x * TAU);
        let (out, y) = sin_cos(uv.y * PI);
        Vec3::new(x * out, y, z * out)
    })?;
    // On a ball of radius 1, each position is its own normal.
    let coarse = coarse.clone().with_normals(coarse.positions())?;
    let glossy = |color| Material::color(color).with_specular(Color::WHITE * 0.7, 40.0);
    let coral = glossy(Color::srgb(0.95, 0.35, 0.28));
    let teal = glossy(Color::srgb(0.1, 0.6, 0.65));
    let in_grid = |column: u8, y| Transform::from_xyz(2.6 * (f32::from(column) - 1.5), y, 0.0);

    let shadings = [Shading::Unlit, Shading::Flat, Shading::Gouraud, Shading::Phong];
    for (column, shading) in (0..).zip(shadings) {
        let name = format!("{shading:?}");
        let material = coral.clone().with_shading(shading);
        commands.spawn((Name::new(name), coarse.clone(), material, in_grid(column, 1.45)));
    }
    let gold = Material::color(Color::srgb(1.0, 0.78, 0.35));
    for (column, (name, material)) in (0..).zip([
        ("Phong highlight", teal.clone().with_lighting_model(LightingModel::Phong)),
        ("Blinn highlight", teal.clone().with_lighting_model(LightingModel::Blinn)),
        ("GGX plastic", teal.with_metallic_roughness(0.0, 0.3)),
        ("GGX metal", gold.with_metallic_roughness(1.0, 0.5)),
    ]) {
        commands.spawn((Name::new(name), Mesh::sphere(1.0), material, in_grid(column, -1.45)));
    }
    Ok(())
}

fn swing_the_sun(time: Res<Time>, mut sun: Single<&mut Transform, With<Sun>>) {
    let (y, x) = sin_cos(2.2 + 0.6 * time.elapsed_secs());
    sun.look_to(-Vec3::new(x, y, 1.1), Vec3::Y);
}

fn label(mut gizmos: Gizmos, balls: Query<(&Name, &Transform), With<Mesh>>) {
    let style = TextStyle::new(Color::srgb(0.85, 0.88, 0.95)).with_anchor(Anchor::TopCenter);
    for (name, transform) in &balls {
        gizmos.text(name.as_str(), transform.translation - Vec3::Y * 1.2, style);
    }
}
