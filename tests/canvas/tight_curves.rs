//! Wide strokes of curves that bend more tightly than the stroke is wide.

use proptest::prelude::*;
use rastrum::prelude::*;

use crate::picture::*;

const CENTER: Vec2 = Vec2::splat(40.0);
const JOINS: [LineJoin; 3] = [LineJoin::Miter, LineJoin::Bevel, LineJoin::Round];

fn stroked(path: &Path2d, stroke: Stroke) -> Image {
    drawn(80, 80, |canvas| _ = canvas.stroke(path, stroke))
}

/// Checks one coat of paint against a shape's signed distance, except within 0.3 of its outline.
#[track_caller]
fn assert_shape(image: &Image, case: &str, outside_by: impl Fn(Vec2) -> f32) {
    for ((x, y), opacity) in opacities(image) {
        let distance = outside_by(at(x, y));
        if distance.abs() > 0.3 {
            assert_eq!(opacity, if distance < 0.0 { 128 } else { 0 }, "{case}, at {x}, {y}");
        }
    }
}

#[test]
fn a_stroked_circle_is_round_at_any_radius() {
    for radius in [0.0, 1e-30, 1e-6, 0.02, 0.1, 0.3, 0.7, 1.0, 2.0, 5.0, 12.0] {
        for (join, width) in JOINS.into_iter().flat_map(|join| [(join, 50.0), (join, 7.0)]) {
            let stroke = Stroke::new(GLAZE).with_width(width).with_join(join);
            let image = stroked(&Path2d::circle(CENTER, radius), stroke);
            assert_shape(&image, &format!("radius {radius}, width {width}, {join:?}"), |point| {
                (point.distance(CENTER) - radius).abs() - width / 2.0
            });
        }
    }
}

#[test]
fn a_tiny_rounded_corner_is_round_and_a_sharp_one_beside_it_keeps_its_miter() {
    for radius in [0.001, 0.02, 0.3] {
        let path = Path2d::new((30.0, 30.0))
            .line_to((50.0 - radius, 30.0))
            .quadratic_to((50.0, 30.0), (50.0, 30.0 + radius))
            .line_to((50.0, 50.0))
            .line_to((30.0, 50.0))
            .close();
        let image = stroked(&path, Stroke::new(GLAZE).with_width(40.0));
        assert_shape(&image, &format!("radius {radius}"), |point| {
            let beyond_corner = (point - CENTER).abs() - 10.0;
            match point.x > 50.0 && point.y < 30.0 {
                true => beyond_corner.length() - 20.0,
                false => beyond_corner.max_element() - 20.0,
            }
        });
    }
}

#[test]
fn a_tiny_arc_with_butt_caps_paints_what_its_normals_sweep() {
    // The direction turns from right to down, so the normals sweep two opposite quarters.
    let path = Path2d::new(CENTER).quadratic_to(CENTER + Vec2::X * 0.02, CENTER + 0.02);
    for join in JOINS {
        let image = stroked(&path, Stroke::new(GLAZE).with_width(50.0).with_join(join));
        assert_shape(&image, &format!("{join:?}"), |point| {
            let offset = point - CENTER;
            let outside_quarters = offset.abs().min_element() * (offset.x * offset.y).signum();
            outside_quarters.max(offset.length() - 25.0)
        });
    }
}

#[test]
fn a_dash_on_a_small_circle_has_no_gaps_beyond_the_centre() {
    // One dash, on the quarter below and to the right of the centre.
    let quarter = 4.0 * std::f32::consts::FRAC_PI_2;
    let stroke = Stroke::new(GLAZE).with_width(50.0).with_dashes(0x8000, quarter);
    let image = stroked(&Path2d::circle(CENTER, 4.0), stroke);
    for ((x, y), opacity) in opacities(&image) {
        let offset = at(x, y) - CENTER;
        if offset.max_element() < -2.0 && offset.length() < 20.0 {
            assert_eq!(opacity, 128, "at {x}, {y}");
        }
    }
}

#[test]
fn a_cusp_is_round() {
    // The curve comes to a stop at (40, 30), its highest point, and goes back down.
    let path = Path2d::new((20.0, 60.0)).cubic_to((60.0, 20.0), (20.0, 20.0), (60.0, 60.0));
    let image = stroked(&path, Stroke::new(GLAZE).with_width(20.0));
    let top = drawn(80, 30, |canvas| _ = canvas.image(&image, Vec2::ZERO));
    assert_shape(&top, "above the cusp", |point| point.distance(Vec2::new(40.0, 30.0)) - 10.0);
}

/// Hashes of what 0.1.0 drew. Its strokes of these curves were right, so no pixel may move.
#[test]
fn strokes_of_gentle_curves_are_as_they_were() {
    let rounded_box = Path2d::new((20.0, 20.0))
        .line_to((56.0, 20.0))
        .quadratic_to((60.0, 20.0), (60.0, 24.0))
        .line_to((60.0, 60.0));
    let ease = Path2d::new((10.0, 70.0)).cubic_to((10.0001, 70.0), (40.0, 10.0), (70.0, 10.0));
    let off_image =
        Path2d::new((20.0, 60.0)).cubic_to((-900.0, -300.0), (0.0, -900.0), (60.0, 60.0));
    let cases = [
        (Path2d::circle(CENTER, 10.0), 30.0, 0x9ad1_0e7e_b1ac_7d65),
        (Path2d::circle(CENTER, 1.5), 3.0, 0x5bf1_4edc_110c_94b5),
        (rounded_box, 12.0, 0x24ee_d954_174b_48a8),
        (ease, 16.0, 0xeff1_8450_39f0_4a6c),
        (off_image, 10.0, 0xeab4_6b4a_4268_f89c),
    ];
    for (path, width, hash) in cases {
        let image = drawn(80, 80, |canvas| {
            canvas
                .set_antialias(Antialias::grid(8))
                .stroke(&path, Stroke::new(INK).with_width(width));
        });
        assert_eq!(image.stable_hash(), hash, "{path:?}");
    }
}

proptest! {
    #![proptest_config(crate::seeded(150))]

    /// With round caps, a curve's stroke is everything within half its width, whatever the join.
    #[test]
    fn a_curve_of_any_size_has_no_corners(
        offsets in prop::array::uniform4((-8..=8, -8..=8)),
        scale in prop::sample::select(vec![0.001f32, 0.01, 0.1, 0.5, 2.0]),
        join in prop::sample::select(&JOINS[..]),
        width in 2.0f32..40.0,
    ) {
        let [a, b, c, d] = offsets.map(|offset| CENTER + IVec2::from(offset).as_vec2() * scale);
        let bernstein = |t: f32| {
            let s = 1.0 - t;
            a * (s * s * s) + b * (3.0 * s * s * t) + c * (3.0 * s * t * t) + d * (t * t * t)
        };
        let curve: Vec<Vec2> = (0..=200).map(|step| bernstein(step as f32 / 200.0)).collect();
        let stroke = Stroke::new(GLAZE).with_width(width).with_cap(LineCap::Round).with_join(join);
        let image = stroked(&Path2d::new(a).cubic_to(b, c, d), stroke);
        assert_shape(&image, "a cubic", |point| {
            curve.iter().map(|on| on.distance(point)).fold(f32::MAX, f32::min) - width / 2.0
        });
    }
}
