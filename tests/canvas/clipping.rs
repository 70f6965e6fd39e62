//! Clipping changes what a drawing costs, and never how it looks.

use proptest::prelude::*;
use rastrum::prelude::*;

use crate::picture::*;

#[test]
fn a_line_is_cut_at_the_scissor_without_changing_its_steps() {
    // Stepping between the cut ends, (1, 0) and (6, 2), would put the first bend a pixel later.
    let picture = "
        .#........
        ..###.....
        .....##...
        ..........";
    assert_picture(picture, |canvas| {
        canvas.set_scissor((1.0, 0.0), (6.0, 4.0)).line(at(0, 0), at(9, 3), INK);
    });
}

#[test]
fn a_line_that_misses_a_corner_draws_nothing() {
    assert_picture("... ... ...", |canvas| _ = canvas.line(at(-4, 2), at(2, -4), INK));
}

#[test]
fn a_polygon_is_cut_at_all_four_sides() {
    let picture = "
        .......
        ..###..
        .#####.
        .#####.
        .#####.
        ..###..
        .......";
    let diamond = Path2d::polygon([(3.5, 0.0), (7.0, 3.5), (3.5, 7.0), (0.0, 3.5)]);
    assert_picture(picture, |canvas| {
        _ = canvas.set_scissor((1.0, 1.0), (5.0, 5.0)).fill(&diamond, INK)
    });
}

#[test]
fn a_concave_polygon_may_be_cut_in_two() {
    let corners = [(0, 2), (0, -3), (6, -3), (6, 2), (4, 2), (4, -1), (2, -1), (2, 2)];
    let arch = Path2d::polygon(corners.map(|corner| IVec2::from(corner).as_vec2()));
    assert_picture("##..## ##..## ......", |canvas| _ = canvas.fill(&arch, INK));
}

const SIDE: u32 = 48;

/// Anywhere in the image, often on a half pixel, and now and then far outside.
fn coordinate() -> impl Strategy<Value = f32> {
    prop_oneof![4 => 0f32..48.0, 8 => (0u8..96).prop_map(|x| f32::from(x) / 2.0), 1 => -1e4f32..1e4]
}

prop_compose! {
    pub fn stroke(width: impl Strategy<Value = f32>)(
        width in width,
        cap in prop::sample::select(&[LineCap::Butt, LineCap::Square, LineCap::Round]),
        join in prop::sample::select(&[LineJoin::Miter, LineJoin::Bevel, LineJoin::Round]),
        algorithm in prop::sample::select(&[LineAlgorithm::Bresenham, LineAlgorithm::Dda]),
        pattern in prop_oneof![Just(u16::MAX), any::<u16>()],
        end in prop::sample::select(&[GLAZE, Color::BLUE]),
    ) -> Stroke {
        let stroke = Stroke::new(GLAZE).with_width(width).with_cap(cap).with_join(join);
        stroke.with_algorithm(algorithm).with_dashes(pattern, 1.5).with_end_color(end)
    }
}

/// The number of things that [`draw_kind`] can draw.
pub const KINDS: u8 = 11;

pub fn draw_kind(
    canvas: &mut Canvas,
    kind: u8,
    [a, b, c, d]: [Vec2; 4],
    size: f32,
    stroke: Stroke,
) {
    let polygon = Path2d::polygon([a, b, c, d]);
    let curve = Path2d::new(a).cubic_to(b, c, d).quadratic_to(b, a);
    let stripes =
        Image::from_fn(3, 2, |x, y| Color::hsl((x * 90 + y * 45) as f32, 1.0, 0.5)).unwrap();
    match kind {
        0 => canvas.point(a, GLAZE),
        1 => canvas.line(a, b, stroke),
        2 => canvas.stroke(&polygon, stroke),
        3 => canvas.stroke(&curve, stroke),
        4 => canvas.stroke(&Path2d::circle(a, size), stroke),
        5 => canvas.fill(&polygon, GLAZE),
        6 => canvas.fill(&curve, Fill::new(GLAZE).with_rule(FillRule::NonZero)),
        7 => canvas.fill(&Path2d::circle(a, size).and(Path2d::rect(b, c)), GLAZE),
        8 => canvas.triangle([a, b, c], [Color::RED, GLAZE, Color::BLUE]),
        9 => canvas.image_scaled(&stripes, a, b),
        _ => canvas.text(
            "Clip\nme",
            a,
            TextStyle::new(GLAZE).with_size(size).with_anchor(Anchor::Center),
        ),
    };
}

proptest! {
    #![proptest_config(crate::seeded(1500))]

    #[test]
    fn clipped_equals_unclipped_then_cropped(
        kind in 0..KINDS,
        points in prop::array::uniform4((coordinate(), coordinate()).prop_map(Vec2::from)),
        size in 1f32..30.0,
        stroke in stroke(prop_oneof![Just(1.0), Just(2.0), 0.2f32..9.0]),
        side in prop_oneof![Just(1u32), 2u32..=5],
        corner in (0..32, 0..32).prop_map(IVec2::from),
        extent in (1..=16, 1..=16).prop_map(IVec2::from),
    ) {
        let draw = |canvas: &mut Canvas| {
            draw_kind(canvas.set_antialias(Antialias::grid(side)), kind, points, size, stroke);
        };
        let whole = drawn(SIDE, SIDE, draw);
        let scissored = drawn(SIDE, SIDE, |canvas| {
            draw(canvas.set_scissor(corner.as_vec2(), extent.as_vec2()));
        });
        let end = corner + extent;
        let small = drawn(end.x as u32, end.y as u32, draw);
        for (x, y) in (0..SIDE).flat_map(|y| (0..SIDE).map(move |x| (x, y))) {
            let pixel = UVec2::new(x, y).as_ivec2();
            let is_inside = pixel.cmpge(corner).all() && pixel.cmplt(end).all();
            let expected = if is_inside { whole.pixel(x, y) } else { Some([0; 4]) };
            prop_assert_eq!(scissored.pixel(x, y), expected, "at {}", pixel);
            prop_assert!(small.pixel(x, y).is_none_or(|found| Some(found) == whole.pixel(x, y)));
        }
    }
}
