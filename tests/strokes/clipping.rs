//! Lines that leave the view, and numbers that make no sense.

use super::*;

fn wide_view(far: f32) -> Camera {
    let projection = Projection::Perspective { fov_y: 90_f32.to_radians(), near: 2.0, far };
    Camera::default().with_projection(projection).with_msaa(Msaa::Off)
}

#[test]
fn a_line_is_cut_at_the_near_and_far_planes() {
    let mut app = app_with([80, 80], wide_view(10.0), Transform::IDENTITY);
    let line = polyline(&[Vec3::new(1.0, -1.0, 50.0), Vec3::new(1.0, -1.0, -50.0)]);
    spawn(&mut app, (line, pen(Color::WHITE, 3.0)));
    let shown = [2.0, 10.0].map(|depth| Vec2::splat(40.0 + 40.0 / depth));
    assert_lines(&draw(&mut app), &[shown], 1.5);
}

#[test]
fn a_line_a_billion_units_long_is_where_a_short_one_is() {
    let eye = Transform::from_xyz(1.0, 3.0, 8.0).looking_at(Vec3::ZERO, Vec3::Y);
    let mut app = app_with([90, 70], wide_view(f32::INFINITY), eye);
    let direction = Vec3::new(8.0, 0.0, -1.0);
    spawn(&mut app, (polyline(&[direction * -1e9, direction * 1e9]), pen(Color::WHITE, 3.0)));
    let frame = draw(&mut app);
    assert_lines(&frame, &on_screen(&mut app, [[direction * -9.0, direction * 9.0]]), 1.5);
}

#[test]
fn a_wide_line_just_outside_the_viewport_reaches_into_it() {
    let mut app = flat_app(6, 3, Msaa::Off);
    let corners = [at(-1.0, -20.0, 5.0), at(-1.0, 20.0, 5.0), at(50.0, 20.0, 5.0)];
    spawn(&mut app, (polyline(&corners), pen(Color::WHITE, 6.0)));
    assert_eq!(picture(&draw(&mut app)), ["##...."; 3]);
}

#[test]
fn wild_numbers_leave_the_rest_of_the_picture_alone() {
    const WILD: [f32; 8] =
        [f32::NAN, f32::INFINITY, f32::NEG_INFINITY, f32::MAX, 1e29, -1e20, 1e-40, 0.0];
    for (value, alpha) in WILD.into_iter().flat_map(|value| [(value, 1.0), (value, 0.5)]) {
        let mut app = app_with([70, 40], wide_view(f32::INFINITY), Transform::IDENTITY);
        let color = Color::linear_rgba(value, 1.0, value, alpha);
        let corners = [Vec3::new(0.0, 1.0, -9.0), Vec3::new(1.0, 0.0, -9.0), Vec3::NEG_Z * 9.0];
        let shapes = [polyline(&corners), Mesh::points(corners).unwrap(), Mesh::cube(1.0)];
        for (mut mesh, axis) in shapes.into_iter().flat_map(|mesh| [(mesh.clone(), 0), (mesh, 1)]) {
            let (place, wires) = (Transform::from_xyz(0.0, 0.0, -9.0), Wireframe::all_edges(color));
            spawn(&mut app, (mesh.clone(), pen(color, value), wires.with_width(value), place));
            mesh.positions_mut()[1][axis] = value;
            spawn(&mut app, (mesh, pen(color, 2.0).with_line_pattern(0xF0F0), wires, place));
        }
        app.add_systems(Update, move |mut gizmos: Gizmos| {
            let wild = Vec3::new(value, -value, -20.0);
            gizmos.arrow(wild, Vec3::NEG_Z * 9.0, color).sphere(wild, value, color);
            gizmos.line(wild, wild * -1.0 - Vec3::Z * 40.0, color).text("", wild, color);
        });
        let dot = Mesh::points([Vec3::NEG_Z * 3.0]).unwrap();
        let dot = spawn(&mut app, (dot, pen(Color::RED, 4.0)));
        let frame = draw(&mut app);
        assert_eq!(frame.pixel(35, 20), Some([255, 0, 0, 255]), "{value}");
        assert_eq!(frame.entity_at(35, 20), Some(dot));
    }
}

#[test]
fn a_width_of_nothing_draws_nothing_and_says_so() {
    let mut app = flat_app(3, 1, Msaa::Off);
    spawn(&mut app, (polyline(&[at(0.0, 0.5, 5.0), at(3.0, 0.5, 5.0)]), pen(Color::WHITE, -1.0)));
    assert_eq!(picture(&draw(&mut app)), ["..."]);
    assert!(app.world().resource::<Warnings>().messages()[0].contains("width"));
}
