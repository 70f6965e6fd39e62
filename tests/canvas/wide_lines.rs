//! Lines drawn as rectangles: widths, caps, joins and anti-aliasing.

use proptest::prelude::*;
use rastrum::prelude::*;

use crate::picture::*;

#[test]
fn a_wide_line_covers_the_centres_in_its_rectangle() {
    let picture = "
        ..#....
        .###...
        #####..
        .#####.
        ..#####
        ...###.
        ....#..";
    assert_picture(picture, |canvas| {
        canvas.line((1.25, 1.25), (5.75, 5.75), Stroke::new(INK).with_width(3.0));
    });
}

#[test]
fn caps_finish_the_ends() {
    let picture = "
        ...##.....########....######.
        ...##.....########...########
        ...##.....########...########
        ...##.....########...########
        ...##.....########...########
        ...##.....########....######.";
    assert_picture(picture, |canvas| {
        for (x, cap) in [(3.0, LineCap::Butt), (13.0, LineCap::Square), (24.0, LineCap::Round)] {
            canvas.line((x, 3.0), (x + 2.0, 3.0), Stroke::new(INK).with_width(6.0).with_cap(cap));
        }
    });
}

#[test]
fn joins_fill_the_outside_of_a_corner() {
    let picture = "
        ######..###.....####..
        ######..####....#####.
        ######..#####...######
        ######..######..######
        ######..######..######";
    assert_picture(picture, |canvas| {
        for (x, join) in [(0.0, LineJoin::Miter), (8.0, LineJoin::Bevel), (16.0, LineJoin::Round)] {
            let corner = Path2d::polyline([(x, 4.0), (x + 2.1, 4.0), (x + 2.1, 9.0)]);
            canvas.set_scissor((x, 0.0), (6.0, 5.0));
            canvas.stroke(&corner, Stroke::new(INK).with_width(8.0).with_join(join));
        }
    });
}

#[test]
fn a_very_sharp_miter_is_bevelled() {
    let hairpin = Path2d::polyline([(0.0, 8.0), (30.0, 10.0), (0.0, 12.0)]);
    let image =
        drawn(64, 20, |canvas| _ = canvas.stroke(&hairpin, Stroke::new(INK).with_width(4.0)));
    assert_eq!(painted(&image).iter().map(|&(x, _)| x).max(), Some(29));
}

#[test]
fn a_line_of_no_length_is_its_caps() {
    let picture = "
        .....####..##.
        .....####.####
        .....####.####
        .....####..##.";
    assert_picture(picture, |canvas| {
        for (x, cap) in [(2.0, LineCap::Butt), (7.0, LineCap::Square), (12.0, LineCap::Round)] {
            canvas.line((x, 2.0), (x, 2.0), Stroke::new(INK).with_width(4.0).with_cap(cap));
        }
    });
}

#[test]
fn an_antialiased_line_counts_its_samples() {
    let picture = "
        2331.
        4662.";
    assert_picture(picture, |canvas| {
        canvas.set_antialias(Antialias::ON).line((0.3, 1.2), (3.3, 1.2), INK);
    });
}

#[test]
fn a_finer_grid_measures_coverage_more_finely() {
    // The line covers the top 0.4 of the pixel.
    for (side, rows_covered) in [(2, 1), (3, 1), (4, 2), (5, 2), (8, 3)] {
        let image = drawn(1, 1, |canvas| {
            canvas.set_antialias(Antialias::grid(side)).line((-1.0, -0.1), (2.0, -0.1), INK);
        });
        assert_eq!(u32::from(image.pixels()[0][3]), (255 * rows_covered + side / 2) / side);
    }
}

#[test]
fn wide_dashes_continue_round_corners() {
    let picture = "
        ###.###
        ###.###
        .......
        .....##
        .....##
        .....##
        .......";
    assert_picture(picture, |canvas| {
        let path = Path2d::polyline([(0.0, 1.0), (6.0, 1.0), (6.0, 7.0)]);
        canvas.stroke(&path, Stroke::new(INK).with_width(2.0).with_dashes(0xEEEE, 1.0));
    });
}

#[test]
fn colour_changes_along_a_wide_line_and_not_across_it() {
    let picture = "
        .12345678#
        .12345678#";
    assert_picture(picture, |canvas| {
        let stroke = Stroke::new(Color::NONE).with_end_color(INK).with_cap(LineCap::Square);
        canvas.line((0.5, 1.0), (9.5, 1.0), stroke.with_width(2.0));
    });
}

#[test]
fn colour_follows_a_wide_curve() {
    let image = drawn(200, 200, |canvas| {
        let stroke = Stroke::new(Color::NONE).with_end_color(INK).with_width(120.0);
        canvas.stroke(&Path2d::circle((100.0, 100.0), 40.0).with_tolerance(0.001), stroke);
    });
    for ((x, y), opacity) in opacities(&image) {
        let offset = at(x, y) - 100.0;
        let turns = (offset.to_angle() / std::f32::consts::TAU).rem_euclid(1.0);
        if (20.0..99.0).contains(&offset.length()) && (0.02..0.98).contains(&turns) {
            assert!((f32::from(opacity) / 255.0 - turns).abs() < 0.01, "at {x}, {y}");
        }
    }
}

fn distance_to_segment(point: Vec2, from: Vec2, to: Vec2) -> f32 {
    let direction = (to - from).normalize_or_zero();
    point.distance(from + direction * (point - from).dot(direction).clamp(0.0, from.distance(to)))
}

/// On half pixels, where edges often pass exactly through samples.
fn points(count: std::ops::Range<usize>) -> impl Strategy<Value = Vec<Vec2>> {
    prop::collection::vec((0..64, 0..64).prop_map(|p| IVec2::from(p).as_vec2() / 2.0), count)
}

proptest! {
    #![proptest_config(crate::seeded(200))]

    #[test]
    fn a_round_stroke_paints_once_what_is_within_half_its_width(
        points in points(2..7), width in 1.5f32..12.0,
    ) {
        let stroke = Stroke::new(GLAZE).with_cap(LineCap::Round).with_join(LineJoin::Round);
        let path = Path2d::polyline(points.clone());
        let image = drawn(32, 32, |canvas| _ = canvas.stroke(&path, stroke.with_width(width)));
        for ((x, y), opacity) in opacities(&image) {
            let distances =
                points.windows(2).map(|ends| distance_to_segment(at(x, y), ends[0], ends[1]));
            let outside_by = distances.fold(f32::MAX, f32::min) - width / 2.0;
            if outside_by.abs() > 0.06 {
                prop_assert_eq!(opacity, if outside_by < 0.0 { 128 } else { 0 }, "at {}, {}", x, y);
            }
        }
    }

    #[test]
    fn a_curve_stays_within_its_tolerance(controls in points(4..5), tolerance in 0.01f32..2.0) {
        let [a, b, c, d] = controls[..] else { unreachable!() };
        let bernstein = |t: f32| {
            let s = 1.0 - t;
            a * (s * s * s) + b * (3.0 * s * s * t) + c * (3.0 * s * t * t) + d * (t * t * t)
        };
        let curve: Vec<Vec2> = (0..=400).map(|step| bernstein(step as f32 / 400.0)).collect();
        let path = Path2d::new(a).cubic_to(b, c, d).with_tolerance(tolerance);
        let stroke = Stroke::new(INK).with_cap(LineCap::Round).with_join(LineJoin::Round);
        let image = drawn(32, 32, |canvas| _ = canvas.stroke(&path, stroke.with_width(10.0)));
        for ((x, y), opacity) in opacities(&image) {
            let distance = curve.iter().map(|p| p.distance(at(x, y))).fold(f32::MAX, f32::min);
            // The round caps and joins are flattened too, and fall short.
            if opacity > 0 {
                prop_assert!(distance < 5.01 + tolerance);
            } else {
                prop_assert!(distance > 4.99 - 2.0 * tolerance);
            }
        }
    }
}
