//! Ink outlines as a post-process, from each pixel's entity, depth and normal. Drag to orbit.

use rastrum::prelude::*;

const INK: Color = Color::linear_rgb(0.01, 0.01, 0.03);

fn main() -> Result {
    App::new()
        .add_systems(Startup, setup)
        .add_systems(Render, outline.in_set(Stage::PostProcess))
        .run()
}

/// Darkens each pixel by how many of the lines through it cross an edge, which keeps ink smooth.
fn outline(mut post: PostProcess) {
    post.map(|pixel| {
        let crosses =
            |&(x, y): &(i32, i32)| is_edge(pixel.offset(-x, -y), pixel, pixel.offset(x, y));
        let edges = [(1, 0), (0, 1), (1, 1), (1, -1)].into_iter().filter(crosses).count();
        pixel.color().mix(INK, (edges as f32 / 3.0).min(1.0))
    });
}

/// Whether three pixels in a row span two entities, a crease, or a step in depth.
fn is_edge(before: Pixel, middle: Pixel, after: Pixel) -> bool {
    let is_crease = || Some(before.normal()?.dot(after.normal()?) < 0.6);
    // Across a flat surface, however steep, 1 / depth changes evenly.
    let is_step = || {
        let expected = (1.0 / before.depth()? + 1.0 / after.depth()?) / 2.0;
        Some((expected * middle.depth()? - 1.0).abs() > 0.01)
    };
    before.entity() != after.entity() || is_crease() == Some(true) || is_step() == Some(true)
}

fn setup(mut commands: Commands) {
    let paper = Color::srgb(0.96, 0.94, 0.88);
    let eye = Transform::from_xyz(4.5, 4.0, 6.0).looking_at(Vec3::Y * 0.2, Vec3::Y);
    commands.spawn((Camera::default().with_background(paper), OrbitControls::default(), eye));
    commands.spawn(Light::ambient(Color::srgb(0.85, 0.9, 1.0), 0.55));
    let sun = Transform::from_xyz(-2.0, 4.0, 3.0).looking_at(Vec3::ZERO, Vec3::Y);
    commands.spawn((Light::directional(Color::srgb(1.0, 0.95, 0.85), 0.7), sun));

    let mut spawn = |mesh, hue, [x, y, z]: [f32; 3]| {
        let pastel = Material::color(Color::hsl(hue, 0.6, 0.75));
        commands.spawn((mesh, pastel, Transform::from_xyz(x, y, z)));
    };
    spawn(Mesh::cuboid(5.0, 0.3, 5.0), 90.0, [0.0, -0.15, 0.0]);
    spawn(Mesh::cylinder(0.7, 1.6), 40.0, [-1.3, 0.8, -1.2]);
    spawn(Mesh::cone(0.95, 1.1), 5.0, [-1.3, 2.15, -1.2]);
    spawn(Mesh::torus(0.65, 0.25), 320.0, [-1.0, 0.25, 1.3]);
    spawn(Mesh::sphere(0.55), 200.0, [1.3, 0.55, 1.2]);
    for step in 0..4 {
        let along = 0.5 * step as f32;
        let height = 1.4 - 0.35 * step as f32;
        spawn(Mesh::cuboid(0.5, height, 1.2), 250.0, [0.2 + along, height / 2.0, -1.2]);
    }
}
