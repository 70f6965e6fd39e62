//! Drawing for one frame.

use rastrum::{Cpu, SimdLevel};

use super::*;

/// Draws a dot in the next column at each step.
fn march(mut gizmos: Gizmos, mut column: Local<f32>) {
    let place = at(*column + 0.5, 0.5, 5.0);
    gizmos.line(place, place, Color::WHITE);
    *column += 1.0;
}

fn narrow_app(width: u32) -> App {
    let mut app = flat_app(width, 1, Msaa::Off);
    app.world_mut().resource_mut::<GizmoConfig>().line_width = 1.0;
    app
}

#[test]
fn gizmos_last_one_frame_and_do_not_pile_up_over_undrawn_steps() {
    for place in 0..3 {
        let mut app = narrow_app(5);
        match place {
            0 => app.add_systems(Update, march),
            1 => app.add_systems(Render, march.in_set(Stage::CameraTransform)),
            _ => app.add_systems(Render, march.after(Stage::Shadow).before(Stage::Blend)),
        };
        assert_eq!(picture(&draw(&mut app)), ["#...."]);
        app.step_without_drawing(2).unwrap();
        // Systems late in `Render` do not run at all on steps that draw nothing.
        assert_eq!(picture(&draw(&mut app)), [if place < 2 { "...#." } else { ".#..." }]);
    }
}

#[test]
fn what_is_drawn_after_blending_shows_in_the_next_frame() {
    let mut app = narrow_app(3);
    app.add_systems(Render, march.in_set(Stage::Overlay));
    for expected in ["...", "#..", ".#."] {
        assert_eq!(picture(&draw(&mut app)), [expected]);
    }
}

#[test]
fn the_later_of_two_lines_in_one_place_shows_on_any_number_of_threads() {
    for threads in [1, 3] {
        let eye = Transform::from_xyz(2.0, 1.0, 3.0).looking_at(Vec3::ZERO, Vec3::Y);
        let mut app = app_with([64, 48], Camera::default().with_msaa(Msaa::Off), eye);
        app.insert_resource(Cpu::new(threads).unwrap().with_max_simd(SimdLevel::Baseline));
        app.add_systems(Update, |mut gizmos: Gizmos| {
            gizmos.curve(|share| Vec3::X * (share * 9.0 - 5.0), 20_000, Color::RED);
            gizmos.line(Vec3::NEG_X, Vec3::X, Color::WHITE);
        });
        let frame = draw(&mut app);
        let ends = on_screen(&mut app, [[Vec3::NEG_X, Vec3::X]])[0];
        for share in 1..20 {
            let pixel = ends[0].lerp(ends[1], share as f32 / 20.0).as_uvec2();
            assert_light(&frame, pixel.x, pixel.y, Vec3::ONE);
        }
    }
}

#[test]
fn the_configuration_turns_off_the_depth_test_or_all_gizmos() {
    let mut app = narrow_app(3);
    app.add_systems(Update, march);
    spawn(&mut app, (wall(-9.0, 99.0, 2.0), Material::unlit(Color::RED)));
    assert_eq!(picture(&draw(&mut app)), ["rrr"]);
    app.world_mut().resource_mut::<GizmoConfig>().depth_test = false;
    assert_eq!(picture(&draw(&mut app)), ["r#r"]);
    app.world_mut().resource_mut::<GizmoConfig>().enabled = false;
    assert_eq!(picture(&draw(&mut app)), ["rrr"]);
}

fn sketch(side: u32, shapes: impl Fn(&mut Gizmos) + Send + Sync + 'static) -> Frame {
    let mut app = flat_app(side, side, Msaa::Off);
    app.world_mut().resource_mut::<GizmoConfig>().line_width = 1.0;
    draw(app.add_systems(Update, move |mut gizmos: Gizmos| shapes(&mut gizmos)))
}

#[test]
fn grids_and_boxes_have_their_sizes() {
    let middle = Transform::from_translation(at(2.5, 2.5, 9.0));
    let upright = middle.with_rotation(Quat::from_rotation_x(90_f32.to_radians()));
    let grid = sketch(5, move |gizmos| _ = gizmos.grid(upright, [2, 1], 2.0, Color::WHITE));
    assert_eq!(picture(&grid), [".....", "#####", "#.#.#", "#####", "....."]);
    let stretched = middle.with_scale(Vec3::new(2.0, 4.0, 1.0));
    let cube = sketch(5, move |gizmos| _ = gizmos.cube(stretched, Color::WHITE));
    assert_eq!(picture(&cube), [".###.", ".#.#.", ".#.#.", ".#.#.", ".###."]);
    let bounds = Aabb3d::from_points([at(0.5, 0.5, 1.0), at(3.5, 2.5, 2.0)]);
    let aabb = sketch(5, move |gizmos| _ = gizmos.aabb(bounds, Color::WHITE));
    assert_eq!(picture(&aabb), ["####.", "#..#.", "####.", ".....", "....."]);
}

#[test]
fn a_sphere_seen_along_an_axis_is_a_crossed_circle() {
    let frame = sketch(31, |gizmos| _ = gizmos.sphere(at(15.5, 15.5, 50.0), 12.0, Color::WHITE));
    for (x, y) in pixels(&frame) {
        let radius = (UVec2::new(x, y).as_vec2() - 15.0).length();
        let off_line = if (x == 15 || y == 15) && radius < 12.0 { 0.0 } else { radius - 12.0 };
        if (off_line.abs() - 0.5).abs() > 0.03 {
            assert_light(&frame, x, y, Vec3::splat(f32::from(off_line.abs() < 0.5)));
        }
    }
}

#[test]
fn axes_are_coloured_arrows_with_heads_at_their_tips() {
    let origin = Transform::from_translation(at(10.5, 70.5, 99.0));
    let frame = sketch(80, move |gizmos| _ = gizmos.axes(origin, 60.0));
    let column = |x| (60..80).filter(|&y| light(&frame, x, y) == Vec3::X).count();
    assert_eq!([column(40), column(63), column(72)], [1, 3, 0]);
    assert_light(&frame, 10, 40, Vec3::Y);
    assert_light(&frame, 10, 70, Vec3::Z);
}

#[test]
fn a_label_is_text_where_its_point_shows_and_absent_behind_the_camera() {
    let style = TextStyle::new(Color::WHITE).with_size(8.0).with_anchor(Anchor::Center);
    let frame = sketch(32, move |gizmos| {
        gizmos.text("Hi", at(16.0, 10.0, 5.0), style).text("No", at(16.0, 24.0, -5.0), style);
    });
    let mut expected = Image::new(32, 32, Color::BLACK).unwrap();
    expected.canvas().text("Hi", Vec2::new(16.0, 10.0), style);
    assert_eq!(picture(&frame), picture(&expected));
}

#[test]
fn entity_and_depth_look_through_a_gizmo_to_points_and_lines() -> Result {
    for (msaa, size) in [(Msaa::Off, 6.0), (Msaa::Sample4, 6.0), (Msaa::Sample4, 2.0)] {
        let mut app = flat_app(16, 8, msaa);
        let point = spawn(&mut app, (Mesh::points([at(4.0, 4.0, 5.0)])?, pen(Color::WHITE, size)));
        let line = spawn(
            &mut app,
            (polyline(&[at(12.0, 0.0, 6.0), at(12.0, 8.0, 6.0)]), pen(Color::WHITE, 2.0)),
        );
        app.add_systems(Update, |mut gizmos: Gizmos| {
            gizmos.line(at(0.0, 4.0, 1.0), at(16.0, 4.0, 1.0), Color::RED);
        });
        let frame = draw(&mut app);
        for (x, entity, depth) in [(4, point, 5.0), (12, line, 6.0)] {
            assert_light(&frame, x, 4, Vec3::X);
            assert_eq!(frame.entity_at(x, 4), Some(entity));
            assert!((frame.depth_at(x, 4).unwrap() - depth).abs() < 1e-3);
        }
        assert_eq!(frame.entity_at(9, 4), None);
    }
    Ok(())
}
