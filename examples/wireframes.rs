//! The three kinds of wireframe under a galaxy of points, with gizmos. Drag to orbit.

use std::f32::consts::TAU;

use rastrum::math::sin_cos;
use rastrum::prelude::*;

const NIGHT: Color = Color::linear_rgb(0.004, 0.006, 0.016);

#[derive(Component)]
struct Galaxy;

fn main() -> Result {
    App::new().add_systems(Startup, setup).add_systems(Update, (turn, annotate)).run()
}

fn setup(mut commands: Commands) -> Result {
    let fog = Fog::linear(NIGHT, 7.0, 20.0);
    let eye = Transform::from_xyz(0.0, 2.6, 8.0).looking_at(Vec3::Y * 1.5, Vec3::Y);
    commands.spawn((
        Camera::default().with_background(NIGHT).with_fog(fog),
        eye,
        OrbitControls::default(),
    ));
    let sun = Transform::from_xyz(-2.0, 4.0, 3.0).looking_at(Vec3::ZERO, Vec3::Y);
    commands.spawn((Light::directional(Color::WHITE, 1.0), sun));

    let ring = Mesh::parametric(28, 12, |uv| {
        let (x, y) = sin_cos(uv.x * TAU);
        let (z, out) = sin_cos(uv.y * TAU);
        Vec3::new(x, y, 0.0) * (0.7 + 0.3 * out) + Vec3::Z * 0.3 * z
    })?;
    let paint = Material::color(Color::srgb(0.85, 0.25, 0.3));
    for (x, name, wireframe) in [
        (-2.8, "all edges", Wireframe::all_edges(Color::srgba(0.3, 0.8, 1.0, 0.5))),
        (0.0, "hidden line", Wireframe::hidden_line(Color::srgb(1.0, 0.8, 0.4))),
        (2.8, "over surface", Wireframe::over_surface(Color::srgb(1.0, 0.9, 0.85))),
    ] {
        let transform = Transform::from_xyz(x, 1.0, 0.0).with_rotation(Quat::from_rotation_y(0.5));
        commands.spawn((Name::new(name), ring.clone(), paint.clone(), transform, wireframe));
    }

    let (positions, colors): (Vec<_>, Vec<_>) = (0..40_000).map(star).unzip();
    let glow = Material::color(Color::WHITE).with_alpha_mode(AlphaMode::Add).with_point_size(1.0);
    let sky = Transform::from_xyz(0.0, 3.3, -1.0).with_rotation(Quat::from_rotation_x(0.3));
    commands.spawn((Mesh::points(positions)?.with_colors(colors)?, glow, sky, Galaxy));
    Ok(())
}

/// The place and the colour of a star in one of three spiral arms.
fn star(number: u32) -> (Vec3, Color) {
    let scatter = |salt: u32| {
        let mixed = (number * 4 + salt).wrapping_mul(0x9E37_79B1);
        ((mixed ^ mixed >> 15).wrapping_mul(0x85EB_CA6B) >> 8) as f32 / (1 << 24) as f32
    };
    let out = scatter(0);
    let (x, z) = sin_cos((number % 3) as f32 * TAU / 3.0 + out * 6.0);
    let stray = Vec3::new(scatter(1), scatter(2), scatter(3)) - 0.5;
    let position =
        Vec3::new(x, 0.0, z) * out * 3.6 + stray * stray.length() * Vec3::new(1.6, 0.4, 1.6);
    (position, Color::srgba(1.0, 0.7, 0.4, 0.2).mix(Color::srgba(0.2, 0.45, 1.0, 0.4), out.sqrt()))
}

fn turn(time: Res<Time>, mut things: Query<&mut Transform, Or<(With<Wireframe>, With<Galaxy>)>>) {
    for mut transform in &mut things {
        transform.rotate_local(Quat::from_rotation_y(time.delta_secs() * 0.3));
    }
}

fn annotate(mut gizmos: Gizmos, rings: Query<(&Name, &Transform), With<Wireframe>>) {
    gizmos.grid(Transform::IDENTITY, [40, 40], 1.0, Color::srgb(0.14, 0.19, 0.32));
    let label = TextStyle::new(Color::srgb(0.8, 0.85, 1.0)).with_anchor(Anchor::TopCenter);
    for (name, transform) in &rings {
        let foot = transform.translation.with_y(0.0);
        gizmos.circle(foot, Vec3::Y, 1.1, Color::srgb(0.35, 0.45, 0.7));
        gizmos.text(name.as_str(), foot + Vec3::Z * 1.4, label);
    }
}
