//! A camera that draws onto a monitor, with an effect of its own, and a minimap whose markers only it can see.
//! The tinted screen casts a pale shadow. Drag to orbit.

use rastrum::prelude::*;
use rastrum::{AmbientOcclusion, RenderLayers, RenderTarget};

const MARKERS: RenderLayers = RenderLayers::layer(1);

fn main() -> Result {
    App::new()
        .add_systems(Startup, (room, cameras))
        .add_systems(Update, patrol)
        .add_systems(Render, scan_lines.in_set(Stage::PostProcess))
        .run()
}

#[derive(Component)]
struct Intruder;

fn room(mut commands: Commands) {
    let sun = Light::directional(Color::srgb(1.0, 0.95, 0.85), 0.7).with_radius(0.03);
    commands.spawn((sun, Transform::from_xyz(4.0, 5.0, 4.0).looking_at(Vec3::ZERO, Vec3::Y)));
    commands.spawn(Light::ambient(Color::srgb(0.85, 0.9, 1.0), 0.45));
    let plaster = Material::color(Color::srgb(0.82, 0.8, 0.76));
    commands.spawn((
        Mesh::cuboid(9.0, 0.2, 9.0),
        plaster.clone(),
        Transform::from_xyz(0.0, -0.1, 0.0),
    ));
    commands.spawn((
        Mesh::cuboid(9.0, 4.2, 0.2),
        plaster.clone(),
        Transform::from_xyz(0.0, 2.1, -4.4),
    ));
    commands.spawn((Mesh::cuboid(0.2, 4.2, 9.0), plaster, Transform::from_xyz(-4.4, 2.1, 0.0)));
    for (index, [x, z]) in
        [[-3.4, -3.4], [-3.5, -2.1], [0.0, 0.0], [-3.4, 2.8]].into_iter().enumerate()
    {
        let paint = Material::color(Color::hsl(30.0 + 55.0 * index as f32, 0.5, 0.6));
        commands.spawn((Mesh::cube(1.1), paint, Transform::from_xyz(x, 0.55, z)));
    }
    let tinted = Material::color(Color::srgba(0.2, 0.5, 0.9, 0.5)).with_double_sided(true);
    commands.spawn((
        Mesh::rectangle(1.8, 1.5),
        tinted.with_transparent_shadow(true),
        Transform::from_xyz(2.8, 0.75, -2.4),
    ));

    let intruder =
        commands.spawn((Mesh::capsule(0.3, 0.8), Material::color(Color::RED), Intruder)).id();
    let marker = (Mesh::torus(0.7, 0.12), Material::unlit(Color::RED), NotShadowCaster, MARKERS);
    commands.spawn((marker, Transform::from_xyz(0.0, 2.0, 0.0), ChildOf(intruder)));
}

fn cameras(mut commands: Commands) -> Result {
    let target = Vec3::new(-0.3, 1.3, -0.5);
    let eye = Transform::from_xyz(4.2, 4.0, 9.0).looking_at(target, Vec3::Y);
    commands.spawn((
        Camera::default(),
        AmbientOcclusion::default(),
        eye,
        OrbitControls::around(target),
    ));

    // It sees the monitor too, and there what it drew a step ago.
    let feed = RenderTarget::new(400, 250)?;
    let screen = Material::unlit(Color::WHITE).with_texture(feed.texture()).with_depth_bias(1.0);
    commands.spawn((
        (
            Mesh::cuboid(4.2, 2.7, 0.2),
            Material::color(Color::BLACK),
            Transform::from_xyz(0.6, 2.4, -4.2),
        ),
        children![(Mesh::rectangle(4.0, 2.5), screen, Transform::from_xyz(0.0, 0.0, 0.1))],
    ));
    let corner = Transform::from_xyz(-3.8, 3.8, 4.4).looking_at(vec3(0.3, 0.8, -0.5), Vec3::Y);
    commands.spawn((Camera::default().with_projection(Projection::perspective(0.9)), feed, corner));

    let minimap = Camera::default()
        .with_viewport(Viewport::new(0.8, 0.03, 0.18, 0.32))
        .with_projection(Projection::orthographic(9.6))
        .with_background(Color::BLACK)
        .with_order(1);
    let above = Transform::from_xyz(0.0, 10.0, 0.0).looking_at(Vec3::ZERO, Vec3::NEG_Z);
    commands.spawn((minimap, above, MARKERS.with(0)));
    Ok(())
}

fn patrol(time: Res<Time>, mut intruder: Single<&mut Transform, With<Intruder>>) {
    let (sin, cos) = math::sin_cos(1.2 + 0.6 * time.elapsed_secs());
    intruder.translation = vec3(2.2 * sin, 0.7, 2.2 * cos);
}

/// Only the camera with a target gets it.
fn scan_lines(mut post: PostProcess, feed: Single<Entity, With<RenderTarget>>) {
    post.map(|pixel| {
        if pixel.camera() != *feed {
            return pixel.color();
        }
        let line = if pixel.position().y % 4 == 0 { 0.7 } else { 1.0 };
        Color::srgb(0.65, 1.0, 0.7) * (pixel.color().luminance() * line)
    });
}
