//! Six cameras on one scene: the picture, and each debug view. Drag in any one to orbit it.

use rastrum::math::sin_cos;
use rastrum::prelude::*;

fn main() -> Result {
    App::new()
        .add_systems(Startup, (cameras, scene))
        .add_systems(Render, label.in_set(Stage::Overlay))
        .run()
}

fn cameras(mut commands: Commands) {
    const THIRD: f32 = 1.0 / 3.0;
    let eye = Transform::from_xyz(4.5, 4.5, 7.0).looking_at(Vec3::Y * 0.6, Vec3::Y);
    let controls = OrbitControls::around(Vec3::Y * 0.6);
    let large = Camera::default()
        .with_viewport(Viewport::new(0.0, 0.0, 2.0 * THIRD, 2.0 * THIRD))
        .with_background(Color::srgb(0.72, 0.84, 0.95));
    commands.spawn((large, eye, controls.clone()));
    for (view, column, row) in [
        (DebugView::Depth, 2.0, 0.0),
        (DebugView::Normals, 2.0, 1.0),
        (DebugView::Entity, 2.0, 2.0),
        (DebugView::Overdraw, 1.0, 2.0),
        (DebugView::ShadowMap, 0.0, 2.0),
    ] {
        let viewport = Viewport::new(column * THIRD, row * THIRD, THIRD, THIRD);
        let small = Camera::default().with_viewport(viewport).with_debug_view(view);
        commands.spawn((small, eye, controls.clone()));
    }
}

fn label(cameras: Query<(&Camera, &View)>, mut frame: ResMut<Frame>) {
    for (camera, view) in &cameras {
        let corner = view.viewport_position().as_vec2();
        let size = view.viewport_size().as_vec2();
        let border = Stroke::new(Color::srgb(0.2, 0.22, 0.28)).with_width(4.0);
        frame.canvas().stroke(&Path2d::rect(corner, size), border);
        if let Some(debug_view) = camera.debug_view {
            frame.canvas().text(format!("{debug_view:?}"), corner + 12.0, Color::WHITE);
        }
    }
}

/// Steps that wind round a tower.
fn scene(mut commands: Commands) {
    let sun = Transform::from_xyz(-3.0, 5.0, 3.0).looking_at(Vec3::ZERO, Vec3::Y);
    commands.spawn((Light::directional(Color::srgb(1.0, 0.95, 0.85), 0.8), sun));
    commands.spawn(Light::ambient(Color::srgb(0.8, 0.85, 1.0), 0.4));
    let paint = |hue| Material::color(Color::hsl(hue, 0.7, 0.62));
    commands.spawn((Mesh::cylinder(3.4, 0.3), Transform::from_xyz(0.0, -0.15, 0.0)));
    commands.spawn((Mesh::cylinder(0.55, 2.4), Transform::from_xyz(0.0, 1.2, 0.0)));
    commands.spawn((Mesh::cone(0.8, 1.0), paint(5.0), Transform::from_xyz(0.0, 2.9, 0.0)));
    for step in (0..16_u8).map(f32::from) {
        let angle = 0.36 * step - 1.4;
        let height = 0.15 + 0.11 * step;
        let (x, z) = sin_cos(angle);
        let transform = Transform::from_xyz(2.2 * x, height / 2.0, 2.2 * z)
            .with_rotation(Quat::from_rotation_y(angle));
        commands.spawn((Mesh::cuboid(0.55, height, 1.1), paint(20.0 * step), transform));
    }
}
