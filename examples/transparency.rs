//! The three uses of opacity: cutting holes, blending and adding. The blended panes pass through
//! one another, and are still in the right order at every pixel. Drag to orbit.

use std::f32::consts::FRAC_PI_2;

use rastrum::prelude::*;

fn main() -> Result {
    App::new().add_systems(Startup, setup).add_systems(Update, turn_and_label).run()
}

fn setup(mut commands: Commands) -> Result {
    let dusk = Color::srgb(0.1, 0.11, 0.18);
    let fog = Fog::linear(dusk, 9.0, 18.0);
    let eye = Transform::from_xyz(0.0, 3.6, 9.0).looking_at(Vec3::Y * 0.9, Vec3::Y);
    let camera = Camera::default()
        .with_projection(Projection::perspective(0.53))
        .with_background(dusk)
        .with_fog(fog);
    commands.spawn((camera, eye, OrbitControls::around(Vec3::Y * 0.9)));
    let sun = Transform::from_xyz(-1.0, 5.0, 2.5).looking_at(Vec3::ZERO, Vec3::Y);
    commands.spawn((Light::directional(Color::srgb(1.0, 0.96, 0.9), 0.9), sun));
    commands.spawn(Light::ambient(Color::srgb(0.75, 0.8, 1.0), 0.3));
    commands.spawn((Mesh::plane(60.0), Material::color(Color::srgb(0.3, 0.32, 0.42))));
    let exhibit = |name, x| (Name::new(name), Transform::from_xyz(x, 1.3, 0.0));

    let lattice = Texture::from_fn(64, 64, |uv| {
        let is_hole = uv.distance(Vec2::splat(0.5)) < 0.42;
        Color::srgb(1.0, 0.75, 0.35).with_alpha(if is_hole { 0.0 } else { 1.0 })
    })?;
    let cage = Material::texture(lattice)
        .with_uv_transform(Affine2::from_scale(Vec2::new(14.0, 8.0)))
        .with_alpha_mode(AlphaMode::Mask(0.5))
        .with_double_sided(true);
    commands.spawn((exhibit("Mask", -3.0), Mesh::sphere(1.05), cage));

    let pane = |hue, turn: Quat| {
        let tint = Material::color(Color::hsl(hue, 0.95, 0.6).with_alpha(0.55));
        let tint = tint.with_shading(Shading::Unlit).with_double_sided(true);
        let tilt = Quat::from_euler(EulerRot::XYZ, 0.3, 0.6, 0.2);
        (Mesh::plane(1.8), tint, Transform::from_rotation(tilt * turn))
    };
    let panes = children![
        pane(340.0, Quat::IDENTITY),
        pane(190.0, Quat::from_rotation_x(FRAC_PI_2)),
        pane(48.0, Quat::from_rotation_z(FRAC_PI_2)),
    ];
    commands.spawn((exhibit("Blend", 0.0), panes));

    let glow = |color: Color, x, y| {
        let light = Material::unlit(color * 0.8);
        (Mesh::sphere(0.7), light.with_alpha_mode(AlphaMode::Add), Transform::from_xyz(x, y, 0.0))
    };
    let glows = children![
        glow(Color::RED, 0.0, 0.4),
        glow(Color::GREEN, -0.38, -0.25),
        glow(Color::BLUE, 0.38, -0.25),
    ];
    commands.spawn((exhibit("Add", 3.0), glows));
    Ok(())
}

fn turn_and_label(time: Res<Time>, mut gizmos: Gizmos, mut all: Query<(&Name, &mut Transform)>) {
    let style = TextStyle::new(Color::WHITE).with_anchor(Anchor::TopCenter);
    for (name, mut transform) in &mut all {
        transform.rotate_y(0.4 * time.delta_secs());
        gizmos.text(name.as_str(), transform.translation.with_y(0.0) + Vec3::Z * 1.2, style);
    }
}
