//! A lit, shadowed cube that spins. Drag to orbit it, and turn the wheel to zoom.

use rastrum::prelude::*;

#[derive(Component)]
struct Spin;

fn main() -> Result {
    App::new().add_systems(Startup, setup).add_systems(Update, spin).run()
}

fn setup(mut commands: Commands) {
    let facing_origin = |x, y, z| Transform::from_xyz(x, y, z).looking_at(Vec3::ZERO, Vec3::Y);
    commands.spawn((Camera::default(), OrbitControls::default(), facing_origin(3.0, 2.5, 4.0)));
    commands.spawn((Light::directional(Color::WHITE, 1.0), facing_origin(2.0, 4.0, 1.0)));
    commands.spawn(Mesh::plane(8.0));
    let orange = Material::color(Color::srgb(0.9, 0.4, 0.1));
    commands.spawn((Mesh::cube(1.0), orange, Transform::from_xyz(0.0, 0.5, 0.0), Spin));
}

fn spin(time: Res<Time>, mut spinning: Query<&mut Transform, With<Spin>>) {
    for mut transform in &mut spinning {
        transform.rotate_y(time.delta_secs());
    }
}

#[test]
fn the_cube_turns() -> Result {
    let mut app = App::headless(320, 240);
    app.add_systems(Startup, setup).add_systems(Update, spin);
    app.step(30)?;
    let centre = app.frame().entity_at(160, 120).expect("the cube covers the centre");
    assert!(app.world().entity(centre).contains::<Spin>());
    assert_frame!(app.frame(), "cube_after_half_a_second");
    Ok(())
}
