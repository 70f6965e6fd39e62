//! Which samples lines and points cover, and in what colour.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::*;

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 48,
        rng_seed: RngSeed::Fixed(5),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn a_line_covers_what_is_within_half_its_width(
        [a, b, c, d] in [-30_f32..130.0, -30_f32..130.0, 0_f32..140.0, 0_f32..90.0],
        width in 0.5_f32..24.0,
    ) {
        let mut app = flat_app(141, 90, Msaa::Off);
        spawn(&mut app, (polyline(&[at(a, b, 5.0), at(c, d, 90.0)]), pen(Color::WHITE, width)));
        assert_lines(&draw(&mut app), &[[Vec2::new(a, b), Vec2::new(c, d)]], width / 2.0);
    }

    #[test]
    fn a_large_point_is_a_disc(x in 0_f32..141.0, y in 0_f32..90.0, size in 2.1_f32..80.0) {
        let mut app = flat_app(141, 90, Msaa::Off);
        spawn(&mut app, (Mesh::points([at(x, y, 5.0)]).unwrap(), pen(Color::WHITE, size)));
        assert_lines(&draw(&mut app), &[[Vec2::new(x, y); 2]], size / 2.0);
    }

    #[test]
    fn a_small_point_gives_the_same_light_wherever_it_is(
        [x, y] in [61_f32..67.0, 61_f32..67.0],
        size in 1_u8..3,
        msaa in prop::sample::select(&[Msaa::Off, Msaa::Sample4, Msaa::Sample9]),
    ) {
        let mut app = flat_app(70, 70, msaa);
        spawn(&mut app, (Mesh::points([at(x, y, 5.0)]).unwrap(), pen(Color::WHITE, size.into())));
        let frame = draw(&mut app);
        let total: f32 = pixels(&frame).map(|(x, y)| light(&frame, x, y).x).sum();
        prop_assert!((total - f32::from(size * size)).abs() < 0.03, "{total}");
    }
}

#[test]
fn a_line_between_two_rows_takes_one_of_them_or_half_of_each() {
    for ends in [[-5.0, 9.0], [9.0, -5.0]] {
        let line = (polyline(&ends.map(|x| at(x, 2.0, 5.0))), pen(Color::WHITE, 1.0));
        let (mut plain, mut smooth) = (flat_app(4, 4, Msaa::Off), flat_app(4, 4, Msaa::Sample4));
        spawn(&mut plain, line.clone());
        spawn(&mut smooth, line);
        assert_eq!(picture(&draw(&mut plain)), ["....", "####", "....", "...."]);
        let frame = draw(&mut smooth);
        for (y, share) in (0..).zip([0.0, 0.5, 0.5, 0.0]) {
            assert_light(&frame, 1, y, Vec3::splat(share));
        }
    }
}

#[test]
fn a_pattern_reads_as_it_is_written_and_runs_on_round_corners() {
    let mut app = flat_app(12, 4, Msaa::Off);
    let corners = [at(-2.0, 0.5, 5.0), at(3.3, 0.5, 5.0), at(10.5, 0.5, 5.0), at(10.5, 9.0, 5.0)];
    let dashed = pen(Color::WHITE, 1.0).with_line_pattern(0b0011_1001_0110_1010);
    spawn(&mut app, (polyline(&corners), dashed));
    let expected = ["###..#.##.#.", "............", "..........#.", "............"];
    assert_eq!(picture(&draw(&mut app)), expected);
}

#[test]
fn vertex_colours_are_mixed_in_perspective_and_tinted() {
    let camera = Camera::default().with_projection(Projection::perspective(90_f32.to_radians()));
    let mut app = app_with([100, 100], camera, Transform::IDENTITY);
    // It starts behind the eye.
    let line = polyline(&[Vec3::new(-2.0, 0.0, 1.0), Vec3::new(6.0, 0.0, -7.0)]);
    let line = line.with_colors([Color::RED, Color::BLUE]).unwrap();
    spawn(&mut app, (line, pen(Color::linear_rgb(1.0, 1.0, 0.5), 4.0)));
    let frame = draw(&mut app);
    for x in 0..90 {
        // Where x / depth is `slope`: −2 + 8t = slope × (8t − 1).
        let slope = (x as f32 + 0.5) / 50.0 - 1.0;
        let share = (2.0 - slope) / (8.0 - 8.0 * slope);
        assert_light(&frame, x, 50, Vec3::new(1.0 - share, 0.0, share / 2.0));
    }
}

#[test]
fn the_nearest_of_lines_points_and_surfaces_shows_and_is_reported() {
    for method in [RenderMethod::ZBuffer, RenderMethod::Painter, RenderMethod::Bsp] {
        let mut app = flat_app(12, 1, Msaa::Sample4);
        camera_of(&mut app).get_mut::<Camera>().unwrap().method = method;
        let points = Mesh::points([at(1.5, 0.5, 1.0), at(3.5, 0.5, 90.0)]).unwrap();
        let points = spawn(&mut app, (points, pen(Color::GREEN, 1.0)));
        let line = polyline(&[at(0.0, 0.5, 10.0), at(12.0, 0.5, 130.0)]);
        let line = spawn(&mut app, (line, pen(Color::WHITE, 3.0)));
        let wall = spawn(&mut app, (wall(5.0, 10.0, 80.0), Material::unlit(Color::RED)));
        let frame = draw(&mut app);
        assert_eq!(picture(&frame), ["#g#####rrr##"]);
        for (x, entity, depth) in [(1, points, 1.0), (6, line, 75.0), (8, wall, 80.0)] {
            assert_eq!(frame.entity_at(x, 0), Some(entity));
            assert!((frame.depth_at(x, 0).unwrap() - depth).abs() < 0.01);
            assert_eq!(frame.normal_at(x, 0).is_some(), entity == wall);
        }
        app.world_mut().despawn(line);
        app.world_mut().despawn(points);
        assert_eq!(picture(&draw(&mut app)), [".....rrrrr.."]);
        assert_eq!(app.frame().entity_at(1, 0), None);
    }
}

#[test]
fn a_line_shows_through_the_holes_of_a_cut_out() {
    let mut app = flat_app(6, 1, Msaa::Sample4);
    spawn(&mut app, (polyline(&[at(0.0, 0.5, 9.0), at(6.0, 0.5, 9.0)]), pen(Color::WHITE, 3.0)));
    let holed = Material::unlit(Color::RED).with_alpha_mode(AlphaMode::Mask(0.5));
    let holed = holed.with_surface(|point, surface| {
        surface.color.a = f32::from(point.position.x < 3.0);
    });
    spawn(&mut app, (wall(-9.0, 99.0, 5.0), holed));
    assert_eq!(picture(&draw(&mut app)), ["rrr###"]);
}

#[test]
fn each_sample_of_a_cloud_shows_its_nearest_point() {
    // The rotated grid, in eighths of a pixel from the pixel's corner.
    const SAMPLES: [[f32; 2]; 4] = [[5.0, 1.0], [7.0, 5.0], [3.0, 7.0], [1.0, 3.0]];
    // No outline is on a sample, and no two depths are equal.
    let place = |index: u32| {
        let quarters = UVec2::new(index * 7919 % 293, index * 4801 % 283).as_vec2();
        (quarters / 4.0 - 1.5, 1.0 + (index * 389 % 1009) as f32 / 4.0)
    };
    let color = |index: u32| Color::hsl(index as f32 * 47.0, 1.0, 0.5);
    let mut app = flat_app(70, 67, Msaa::Sample4);
    let cloud = (0..1001).map(place).map(|(pixel, depth)| at(pixel.x, pixel.y, depth));
    let cloud = Mesh::points(Vec::from_iter(cloud)).unwrap();
    let cloud = cloud.with_colors(Vec::from_iter((0..1001).map(color))).unwrap();
    spawn(&mut app, (cloud, pen(Color::WHITE, 2.0)));
    let frame = draw(&mut app);
    for (x, y) in pixels(&frame) {
        let shown = SAMPLES.iter().filter_map(|&offset| {
            let sample = UVec2::new(x, y).as_vec2() + Vec2::from(offset) / 8.0;
            let covering =
                (0..1001).filter(|&index| (place(index).0 - sample).abs().max_element() < 1.0);
            covering.min_by(|&a, &b| place(a).1.total_cmp(&place(b).1))
        });
        assert_light(&frame, x, y, shown.map(|index| color(index).to_vec3() / 4.0).sum());
    }
}

#[test]
fn of_a_small_point_and_a_line_at_one_depth_the_later_shows() -> Result {
    for msaa in [Msaa::Off, Msaa::Sample4, Msaa::Sample9] {
        // Many points are drawn by another way than a few.
        for (copies, is_line_later) in [(1, true), (1, false), (500, true), (500, false)] {
            let points = (Mesh::points(vec![at(4.0, 4.0, 5.0); copies])?, pen(Color::RED, 2.0));
            let line = (polyline(&[at(0.0, 4.0, 5.0), at(8.0, 4.0, 5.0)]), pen(Color::GREEN, 4.0));
            let mut app = flat_app(8, 8, msaa);
            let [_, later] = if is_line_later { [points, line] } else { [line, points] }
                .map(|it| spawn(&mut app, it));
            let frame = draw(&mut app);
            assert_light(&frame, 4, 4, if is_line_later { Vec3::Y } else { Vec3::X });
            assert_eq!(frame.entity_at(4, 4), Some(later));
        }
    }
    Ok(())
}
