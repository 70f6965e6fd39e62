//! Bresenham's algorithm, the DDA, dashes and gradients, one pixel wide.

use std::collections::BTreeSet;

use proptest::prelude::*;
use rastrum::prelude::*;

use crate::picture::*;

const ALGORITHMS: [LineAlgorithm; 2] = [LineAlgorithm::Bresenham, LineAlgorithm::Dda];

/// Draws both ends.
fn whole(algorithm: LineAlgorithm) -> Stroke {
    Stroke::new(INK).with_algorithm(algorithm).with_cap(LineCap::Square)
}

#[test]
fn lines_run_into_all_eight_octants() {
    let star = "
        ...#...#...
        ...#...#...
        ....#.#....
        ##..#.#..##
        ..##.#.##..
        ....###....
        ..##.#.##..
        ##..#.#..##
        ....#.#....
        ...#...#...
        ...#...#...";
    for algorithm in ALGORITHMS {
        assert_picture(star, |canvas| {
            for (x, y) in [(10, 7), (7, 10), (3, 10), (0, 7), (0, 3), (3, 0), (7, 0), (10, 3)] {
                canvas.line(at(5, 5), at(x, y), whole(algorithm));
            }
        });
    }
}

#[test]
fn the_algorithms_part_at_a_tie() {
    // After three steps the line has risen by exactly a half. The DDA's slope is just under 1/6.
    let line = |algorithm| {
        move |canvas: &mut Canvas| _ = canvas.line(at(0, 0), at(6, 1), whole(algorithm))
    };
    let bresenham = "
        ###....
        ...####";
    let dda = "
        ####...
        ....###";
    assert_picture(bresenham, line(LineAlgorithm::Bresenham));
    assert_picture(dda, line(LineAlgorithm::Dda));
}

#[test]
fn a_segment_includes_its_start_but_not_its_end() {
    let picture = "
        ####.
        .####
        .....";
    assert_picture(picture, |canvas| {
        canvas.line(at(0, 0), at(4, 0), INK).line(at(4, 1), at(0, 1), INK);
        canvas.line(at(2, 2), at(2, 2), INK);
    });
}

#[test]
fn a_translucent_outline_paints_each_corner_once() {
    let picture = "
        55555
        5...5
        55555";
    assert_picture(picture, |canvas| {
        canvas.stroke(
            &Path2d::rect(at(0, 0), (4.0, 2.0)),
            Stroke::new(GLAZE).with_cap(LineCap::Round),
        );
    });
}

#[test]
fn dashes_continue_round_corners() {
    let picture = "
        ###.##
        .....#
        ......
        .#.###";
    assert_picture(picture, |canvas| {
        let path = Path2d::polyline([at(0, 0), at(5, 0), at(5, 3), at(0, 3)]);
        canvas.stroke(&path, Stroke::new(INK).with_dashes(0b1110_1110_1110_1110, 1.0));
    });
}

#[test]
fn each_bit_of_a_pattern_lasts_as_long_as_asked() {
    assert_picture("##..####....", |canvas| {
        canvas.line(at(0, 0), at(12, 0), Stroke::new(INK).with_dashes(0b1011 << 12, 2.0));
    });
}

#[test]
fn colour_changes_evenly_over_the_whole_path() {
    let picture = "
        #87654
        .....3
        ....12";
    assert_picture(picture, |canvas| {
        let path = Path2d::polyline([at(0, 0), at(5, 0), at(5, 2), at(3, 2)]);
        canvas.stroke(&path, Stroke::new(INK).with_end_color(Color::NONE));
    });
}

#[test]
fn a_point_paints_the_pixel_that_holds_it() {
    let picture = "
        #..
        ..#";
    assert_picture(picture, |canvas| {
        for position in [(0.99, 0.0), (2.0, 1.5), (-0.1, 1.0), (3.0, 0.0), (1.0, 2.0)] {
            canvas.point(position, INK);
        }
    });
}

#[test]
fn a_missing_value_leaves_a_gap_in_a_plot() {
    assert_picture("##...##.", |canvas| {
        canvas.stroke(&Path2d::polyline([at(0, 0), at(2, 0), Vec2::NAN, at(5, 0), at(7, 0)]), INK);
    });
}

#[test]
fn a_circle_takes_the_nearest_pixels() {
    let picture = "
        ...#####...
        ..#.....#..
        .#.......#.
        #.........#
        #.........#
        #.........#
        #.........#
        #.........#
        .#.......#.
        ..#.....#..
        ...#####...";
    assert_picture(picture, |canvas| _ = canvas.stroke(&Path2d::circle(at(5, 5), 5.0), INK));
}

#[test]
fn a_quadratic_curve_is_a_parabola() {
    // y = (x - 4)² / 4, in pixels from the first centre.
    let picture = "
        ...###...
        ..#...#..
        .#.....#.
        .#.....#.
        #.......#";
    assert_picture(picture, |canvas| {
        let arch = Path2d::new(at(0, 4)).quadratic_to(at(4, -4), at(8, 4)).with_tolerance(0.01);
        canvas.stroke(&arch, whole(LineAlgorithm::Bresenham));
    });
}

const SIDE: i32 = 40;

fn pixel() -> impl Strategy<Value = (i32, i32)> {
    (0..SIDE, 0..SIDE)
}

fn pixels_of(from: (i32, i32), to: (i32, i32), algorithm: LineAlgorithm) -> BTreeSet<(i32, i32)> {
    painted(&drawn(SIDE as u32, SIDE as u32, |canvas| {
        canvas.line(at(from.0, from.1), at(to.0, to.1), whole(algorithm));
    }))
}

/// How far a pixel is from a line along the line's shorter axis, as a numerator and a denominator.
fn error(pixel: (i32, i32), from: (i32, i32), to: (i32, i32)) -> (i32, i32) {
    let along = IVec2::from(to) - IVec2::from(from);
    (along.perp_dot(IVec2::from(pixel) - IVec2::from(from)).abs(), along.abs().max_element())
}

proptest! {
    #![proptest_config(crate::seeded(500))]

    #[test]
    fn bresenham_picks_the_nearest_pixel_at_every_step(from in pixel(), to in pixel()) {
        let pixels = pixels_of(from, to, LineAlgorithm::Bresenham);
        for &pixel in &pixels {
            let (error, unit) = error(pixel, from, to);
            prop_assert!(2 * error <= unit, "{pixel:?} is {error}/{unit} from the line");
        }
        let steep = (to.1 - from.1).abs() > (to.0 - from.0).abs();
        let major = |(x, y): (i32, i32)| if steep { y } else { x };
        let mut steps: Vec<i32> = pixels.into_iter().map(major).collect();
        steps.sort();
        let expected = major(from).min(major(to))..=major(from).max(major(to));
        prop_assert_eq!(steps, expected.collect::<Vec<_>>());
    }

    #[test]
    fn dda_agrees_with_bresenham_except_at_ties(from in pixel(), to in pixel()) {
        let [bresenham, dda] = ALGORITHMS.map(|algorithm| pixels_of(from, to, algorithm));
        prop_assert_eq!(dda.len(), bresenham.len());
        for &pixel in dda.symmetric_difference(&bresenham) {
            let (error, unit) = error(pixel, from, to);
            prop_assert_eq!(2 * error, unit);
        }
    }

    #[test]
    fn ties_break_the_same_way_in_both_directions(from in pixel(), to in pixel()) {
        for algorithm in ALGORITHMS {
            prop_assert_eq!(pixels_of(from, to, algorithm), pixels_of(to, from, algorithm));
        }
    }

    #[test]
    fn a_thin_circle_is_unbroken_and_paints_each_pixel_once(
        x in 19.0f32..21.0, y in 19.0f32..21.0, radius in 2.0f32..18.0,
    ) {
        let circle = Path2d::circle((x, y), radius);
        let image = drawn(40, 40, |canvas| _ = canvas.stroke(&circle, GLAZE));
        let pixels = painted(&image);
        prop_assert!(pixels.len() as f32 > 5.0 * (radius - 0.5));
        prop_assert!(opacities(&image).all(|(_, opacity)| opacity == 0 || opacity == 128));
        for &(column, row) in &pixels {
            prop_assert!((at(column, row).distance(Vec2::new(x, y)) - radius).abs() < 0.75);
            let touching = |&&(x, y): &&(i32, i32)| (x - column).abs().max((y - row).abs()) == 1;
            prop_assert!(pixels.iter().filter(touching).count() >= 2);
        }
    }
}
