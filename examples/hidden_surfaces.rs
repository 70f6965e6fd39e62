//! Three ways to find what is in front, on scenes that no order of whole triangles gets right:
//! sticks that overlap in a cycle, and blocks that pass through each other.

use std::f32::consts::TAU;

use rastrum::prelude::*;

#[derive(Component)]
struct Tumbling;

fn main() -> Result {
    App::new()
        .add_systems(Startup, (cameras, scene))
        .add_systems(Update, tumble)
        .add_systems(Render, label.in_set(Stage::Overlay))
        .run()
}

fn cameras(mut commands: Commands) {
    for (column, name, method, paper) in [
        (0.0, "Painter's algorithm", RenderMethod::Painter, Color::srgb(0.96, 0.89, 0.85)),
        (1.0, "BSP tree", RenderMethod::Bsp, Color::srgb(0.96, 0.95, 0.9)),
        (2.0, "Z-buffer", RenderMethod::ZBuffer, Color::srgb(0.89, 0.94, 0.93)),
    ] {
        let camera = Camera::default()
            .with_method(method)
            .with_viewport(Viewport::new(column / 3.0, 0.0, 1.0 / 3.0, 1.0))
            .with_background(paper);
        commands.spawn((Name::new(name), camera, Transform::from_xyz(0.0, 0.0, 10.0)));
    }
}

fn scene(mut commands: Commands) {
    let sun = Transform::from_xyz(-2.0, 4.0, 4.0).looking_at(Vec3::ZERO, Vec3::Y);
    commands.spawn((Light::directional(Color::WHITE, 0.75).with_shadows(false), sun));
    commands.spawn(Light::ambient(Color::srgb(0.85, 0.88, 1.0), 0.4));
    let colors = [(235, 87, 72), (250, 190, 60), (50, 140, 190)];
    for (third, (r, g, b)) in [0.0, 1.0, 2.0].into_iter().zip(colors) {
        let paint = Material::color(Color::srgb_u8(r, g, b));
        let turn = Quat::from_rotation_z(third * TAU / 3.0);
        // Each stick has one end over its neighbour and the other end under.
        let stick = Transform::from_translation(Vec3::Y * 1.3 + turn * Vec3::NEG_Y * 0.6)
            .with_rotation(turn * Quat::from_rotation_y(0.2));
        commands.spawn((Mesh::cuboid(3.3, 0.42, 0.2), paint.clone(), stick));
        let block = Transform::from_xyz(0.0, -2.1, 0.0)
            .with_rotation(Quat::from_euler(EulerRot::XYZ, 0.5, 0.6, 0.0) * turn);
        commands.spawn((Tumbling, Mesh::cuboid(2.6, 0.7, 0.6 + 0.3 * third), paint, block));
    }
}

fn tumble(time: Res<Time>, mut blocks: Query<&mut Transform, With<Tumbling>>) {
    for mut transform in &mut blocks {
        transform.rotate_y(0.4 * time.delta_secs());
    }
}

fn label(cameras: Query<(&Name, &View)>, mut frame: ResMut<Frame>) {
    let style = TextStyle::new(Color::srgb(0.15, 0.15, 0.2)).with_anchor(Anchor::Center);
    for (name, view) in &cameras {
        let offset = view.viewport_size().as_vec2() * Vec2::new(0.5, 0.05);
        frame.canvas().text(name, view.viewport_position().as_vec2() + offset, style);
    }
}
