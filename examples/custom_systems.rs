//! Your own systems inside the renderer. One cuts a hole in a planet between two stages, and
//! another outlines the triangles that it took. Move the cursor to move the hole.

use rastrum::math::sin;
use rastrum::prelude::*;

#[derive(Component)]
struct Crust;

/// The corners, in pixels, of the triangles that were cut from this frame.
#[derive(Resource, Default)]
struct Cut(Vec<[Vec2; 3]>);

fn main() -> Result {
    App::new()
        .init_resource::<Cut>()
        .add_systems(Startup, setup)
        .add_systems(Update, turn)
        .add_systems(Render, cut.after(Stage::Clip).before(Stage::Rasterize))
        .add_systems(Render, outline.in_set(Stage::Overlay))
        .run()
}

fn turn(time: Res<Time>, mut crust: Single<&mut Transform, With<Crust>>) {
    crust.rotate_local(Quat::from_rotation_y(0.15 * time.delta_secs()));
}

/// By now triangles are in pixels, but none is drawn yet.
fn cut(
    (mouse, screen): (Res<Mouse>, Res<Screen>),
    crust: Single<Entity, With<Crust>>,
    mut triangles: Single<&mut ScreenTriangles>,
    mut cut: ResMut<Cut>,
) {
    let size = screen.frame_size().as_vec2();
    let hole = mouse.position().unwrap_or(size * Vec2::new(0.53, 0.42));
    let is_cut = |triangle: &ScreenTriangle| {
        let middle = triangle.corners.iter().sum::<Vec3>().truncate() / 3.0;
        triangle.entity == *crust && middle.distance(hole) < 0.2 * size.y
    };
    cut.0 = triangles.iter().filter(is_cut).map(|it| it.corners.map(Vec3::truncate)).collect();
    triangles.retain(|triangle| !is_cut(triangle));
}

fn outline(cut: Res<Cut>, mut frame: ResMut<Frame>) {
    let mut canvas = frame.canvas();
    canvas.set_antialias(Antialias::ON);
    for &corners in &cut.0 {
        canvas.stroke(&Path2d::polygon(corners), Color::srgba(1.0, 0.95, 0.8, 0.4));
    }
    canvas.text(format!("{} triangles cut", cut.0.len()), (24.0, 24.0), Color::WHITE);
}

fn setup(mut commands: Commands) -> Result {
    let space = Camera::default().with_background(Color::srgb(0.03, 0.04, 0.09));
    commands.spawn((space, Transform::from_xyz(0.0, 0.0, 5.2)));
    let sun = Transform::from_xyz(-4.0, 0.8, 2.5).looking_at(Vec3::ZERO, Vec3::Y);
    commands.spawn((Light::directional(Color::srgb(1.0, 0.96, 0.9), 1.1), sun));
    commands.spawn(Light::ambient(Color::srgb(0.5, 0.6, 1.0), 0.08));

    let bands = Texture::from_fn(1, 256, |uv| {
        let band = 0.5 + 0.5 * sin(40.0 * uv.y + 3.0 * sin(17.0 * uv.y));
        Color::srgb(0.1, 0.35, 0.7).mix(Color::srgb(0.45, 0.8, 0.85), band * band)
    })?;
    let tilt = Transform::from_euler(EulerRot::ZXY, 0.3, 0.3, 0.0);
    let ring = |radius, width: f32| {
        let dust = Material::color(Color::srgb(0.95, 0.85, 0.7));
        (Mesh::torus(radius, width), dust, Transform::from_scale(Vec3::new(1.0, 0.1, 1.0)))
    };
    let rings = children![ring(2.0, 0.14), ring(2.3, 0.1), ring(2.5, 0.03)];
    commands.spawn((Crust, Mesh::sphere(1.5), Material::texture(bands), tilt, rings));
    let magma = Material::color(Color::BLACK).with_surface(|point, surface| {
        let heat = point.normal.dot(point.to_eye);
        surface.emissive = Color::linear_rgb(heat, 0.4 * heat * heat * heat * heat, 0.02);
    });
    commands.spawn((Mesh::sphere(1.25), magma));
    Ok(())
}
