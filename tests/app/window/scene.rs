//! The scene that the window's tests show.

use rastrum::prelude::*;

/// A cube to orbit. It is red while R is held, T changes the window, and Escape quits.
pub fn scene(app: &mut App) {
    let facing_origin = |x, y, z| Transform::from_xyz(x, y, z).looking_at(Vec3::ZERO, Vec3::Y);
    app.world_mut().spawn((
        Camera::default(),
        OrbitControls::default(),
        facing_origin(2.0, 2.0, 3.0),
    ));
    app.world_mut().spawn((Light::directional(Color::WHITE, 1.0), facing_origin(1.0, 4.0, 2.0)));
    app.world_mut().spawn((Mesh::cube(1.0), Material::default()));
    app.add_systems(Update, respond_to_keys);
}

fn respond_to_keys(
    keys: Res<ButtonInput<KeyCode>>,
    mut cube: Single<&mut Material>,
    mut window: ResMut<Window>,
    mut exit: MessageWriter<AppExit>,
) -> Result {
    cube.color = if keys.pressed(KeyCode::KeyR) { Color::RED } else { Color::GREEN };
    if keys.just_pressed(KeyCode::KeyT) {
        *window = Window::new("retitled").with_size(120, 100).with_render_scale(0.25);
    }
    if keys.just_pressed(KeyCode::Escape) {
        exit.write(AppExit::Success);
    }
    if keys.just_pressed(KeyCode::KeyF) { Err("F is for failure".into()) } else { Ok(()) }
}
