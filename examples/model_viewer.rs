//! Loads an OBJ or glTF file and fits a camera to it. Drag to orbit.
//!
//! `cargo run --release --example model_viewer -- ship.glb`, or with no path for a sample.

use rastrum::prelude::*;

const SAMPLE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/assets/demo/island.obj");

/// The box around the model.
#[derive(Resource)]
struct Bounds(Aabb3d);

fn main() -> Result {
    App::new().add_systems(Startup, setup).add_systems(Update, draw_bounds).run()
}

fn setup(mut commands: Commands, screen: Res<Screen>) -> Result {
    let model = Model::load(std::env::args_os().nth(1).unwrap_or(SAMPLE.into()))?;
    for warning in model.warnings() {
        eprintln!("{warning}");
    }
    println!("{} triangles in {} parts", model.triangle_count(), model.parts().len());
    model.spawn(&mut commands).insert(AnimationPlayer::default());

    let bounds = model.bounds();
    let size = screen.frame_size().as_vec2();
    let mut camera = Camera::default()
        .with_projection(Projection::perspective(0.4))
        .with_background(Color::srgb(0.16, 0.19, 0.25));
    let transform = camera.fit(bounds, Vec3::new(0.15, 0.25, 1.0), size.x / size.y);
    commands.spawn((camera, transform, OrbitControls::around(bounds.center())));
    commands.insert_resource(Bounds(bounds));

    let sun = Transform::from_xyz(-2.0, 3.0, 3.0).looking_at(Vec3::ZERO, Vec3::Y);
    commands.spawn((Light::directional(Color::srgb(1.0, 0.95, 0.85), 0.9), sun));
    commands.spawn(Light::hemisphere(
        Color::srgb(0.8, 0.88, 1.0),
        Color::srgb(0.8, 0.7, 0.6),
        0.45,
    ));
    Ok(())
}

fn draw_bounds(bounds: Res<Bounds>, mut gizmos: Gizmos) {
    gizmos.aabb(bounds.0, Color::srgb(0.35, 0.42, 0.55));
}
