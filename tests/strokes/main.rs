//! Lines, points, wireframes and gizmos in the scene.

mod blending;
mod clipping;
mod coverage;
mod gizmos;
mod wireframes;

use rastrum::prelude::*;

/// An app with a black background and this camera.
fn app_with([width, height]: [u32; 2], camera: Camera, place: Transform) -> App {
    let mut app = App::headless(width, height);
    app.world_mut().spawn((camera.with_background(Color::BLACK), place));
    app
}

/// An app in which [`at`] places things by their pixels.
fn flat_app(width: u32, height: u32, msaa: Msaa) -> App {
    let camera = Camera::default().with_projection(Projection::orthographic(height as f32));
    let place = Transform::from_xyz(width as f32 / 2.0, height as f32 / -2.0, 0.0);
    app_with([width, height], camera.with_msaa(msaa), place)
}

fn at(x: f32, y: f32, depth: f32) -> Vec3 {
    Vec3::new(x, -y, -depth)
}

fn camera_of(app: &mut App) -> EntityWorldMut<'_> {
    let world = app.world_mut();
    let camera = world.query_filtered::<Entity, With<Camera>>().single(world).unwrap();
    world.entity_mut(camera)
}

fn spawn(app: &mut App, bundle: impl Bundle) -> Entity {
    app.world_mut().spawn(bundle).id()
}

fn polyline(points: &[Vec3]) -> Mesh {
    let lines: Vec<_> = (1..points.len() as u32).map(|end| [end - 1, end]).collect();
    Mesh::lines(points, lines).unwrap()
}

fn pen(color: Color, width: f32) -> Material {
    Material::color(color).with_line_width(width).with_point_size(width)
}

/// A rectangle that faces a flat app's camera, from top to bottom.
fn wall(left: f32, right: f32, depth: f32) -> Mesh {
    let corners = [(left, -9.0), (left, 999.0), (right, 999.0), (right, -9.0)];
    Mesh::triangles(corners.map(|(x, y)| at(x, y, depth)), [[0, 1, 2], [0, 2, 3]]).unwrap()
}

fn draw(app: &mut App) -> Frame {
    app.step(1).unwrap();
    app.frame().clone()
}

fn light(frame: &Frame, x: u32, y: u32) -> Vec3 {
    frame.color_at(x, y).unwrap().to_vec3()
}

fn pixels(frame: &Image) -> impl Iterator<Item = (u32, u32)> + use<> {
    let UVec2 { x: width, y: height } = frame.size();
    (0..height).flat_map(move |y| (0..width).map(move |x| (x, y)))
}

/// The frame's rows, with `#` for white, `.` for black, and initials for red, green and blue.
fn picture(frame: &Image) -> Vec<String> {
    let letter = |x, y| match frame.pixel(x, y).unwrap() {
        [0, 0, 0, _] => '.',
        [255, 255, 255, _] => '#',
        [255, 0, 0, _] => 'r',
        [0, 255, 0, _] => 'g',
        [0, 0, 255, _] => 'b',
        _ => '?',
    };
    (0..frame.height()).map(|y| (0..frame.width()).map(|x| letter(x, y)).collect()).collect()
}

#[track_caller]
fn assert_light(frame: &Frame, x: u32, y: u32, expected: Vec3) {
    let found = light(frame, x, y);
    assert!(found.abs_diff_eq(expected, 0.01), "({x}, {y}) is {found}, not {expected}");
}

fn distance_to_line(point: Vec2, [from, to]: [Vec2; 2]) -> f32 {
    let share = (point - from).dot(to - from) / (to - from).length_squared().max(1e-12);
    point.distance(from.lerp(to, share.clamp(0.0, 1.0)))
}

/// Checks that a frame without anti-aliasing is white exactly within `radius` of these lines.
#[track_caller]
fn assert_lines(frame: &Frame, lines: &[[Vec2; 2]], radius: f32) {
    for (x, y) in pixels(frame) {
        let centre = UVec2::new(x, y).as_vec2() + 0.5;
        let distances = lines.iter().map(|&line| distance_to_line(centre, line));
        let distance = distances.fold(f32::INFINITY, f32::min);
        if (distance - radius).abs() > 0.02 {
            let is_white = frame.pixel(x, y) == Some([255; 4]);
            assert_eq!(is_white, distance < radius, "({x}, {y}) is {distance} from a line");
        }
    }
}

/// Where lines in space show to the app's camera, once it has drawn.
fn on_screen(app: &mut App, lines: impl IntoIterator<Item = [Vec3; 2]>) -> Vec<[Vec2; 2]> {
    let view = *camera_of(app).get::<View>().unwrap();
    lines.into_iter().map(|ends| ends.map(|end| view.world_to_pixel(end).unwrap())).collect()
}
