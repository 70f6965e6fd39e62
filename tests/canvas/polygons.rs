//! The scan-line fill.

use proptest::prelude::*;
use rastrum::glam::I64Vec2;
use rastrum::prelude::*;

use crate::picture::*;

fn non_zero(color: Color) -> Fill {
    Fill::new(color).with_rule(FillRule::NonZero)
}

#[test]
fn centres_on_the_top_and_left_edges_are_inside() {
    let picture = "
        ###.
        ###.
        ....";
    assert_picture(picture, |canvas| _ = canvas.fill(&Path2d::rect(at(0, 0), (3.0, 2.0)), INK));
}

#[test]
fn a_concave_polygon_has_several_spans_in_a_row() {
    let picture = "
        #......#
        ##....##
        ###..###
        ########";
    let crown = Path2d::polygon([(0.0, -0.5), (4.0, 3.5), (8.0, -0.5), (8.0, 4.0), (0.0, 4.0)]);
    assert_picture(picture, |canvas| _ = canvas.fill(&crown, INK));
}

#[test]
fn the_rules_differ_where_a_polygon_winds_twice() {
    let corners = [(0, 0), (4, 0), (4, 3), (2, 3), (2, 1), (6, 1), (6, 4), (0, 4)];
    let curl = Path2d::polygon(corners.map(|corner| IVec2::from(corner).as_vec2()));
    let even_odd = "
        ####..
        ##..##
        ##..##
        ######";
    let wound = "
        ####..
        ######
        ######
        ######";
    assert_picture(even_odd, |canvas| _ = canvas.fill(&curl, INK));
    assert_picture(wound, |canvas| _ = canvas.fill(&curl, non_zero(INK)));
}

#[test]
fn under_the_non_zero_rule_a_hole_is_wound_the_other_way() {
    let clockwise = Path2d::rect((1.0, 1.0), (2.0, 1.0));
    let anticlockwise = Path2d::rect((6.0, 1.0), (-2.0, 1.0));
    let plate = Path2d::rect((0.0, 0.0), (7.0, 3.0)).and(clockwise).and(anticlockwise);
    assert_picture("####### #..#..# #######", |canvas| _ = canvas.fill(&plate, INK));
    assert_picture("####### ####..# #######", |canvas| _ = canvas.fill(&plate, non_zero(INK)));
}

#[test]
fn a_circle_within_another_makes_a_ring() {
    let picture = "
        ..####..
        .######.
        ###..###
        ##....##
        ##....##
        ###..###
        .######.
        ..####..";
    let ring = Path2d::circle((4.0, 4.0), 4.0).and(Path2d::circle((4.0, 4.0), 2.0));
    assert_picture(picture, |canvas| _ = canvas.fill(&ring, INK));
}

#[test]
fn an_antialiased_circle_has_the_area_of_a_circle() {
    let image = drawn(64, 64, |canvas| {
        let circle = Path2d::circle((32.2, 31.9), 30.0).with_tolerance(0.001);
        canvas.set_antialias(Antialias::grid(8)).fill(&circle, INK);
    });
    let area: f32 = opacities(&image).map(|(_, opacity)| f32::from(opacity) / 255.0).sum();
    assert!((area - std::f32::consts::PI * 900.0).abs() < 1.0, "{area}");
}

/// Counts the edges that cross a ray going left from `point`, in exact arithmetic.
fn winding_number(contour: &[I64Vec2], point: I64Vec2) -> i32 {
    let crossing = |index: usize| {
        let from = contour[index];
        let to = contour[(index + 1) % contour.len()];
        let (top, bottom, sign) = if from.y < to.y { (from, to, 1) } else { (to, from, -1) };
        let crosses =
            (top.y..bottom.y).contains(&point.y) && (bottom - top).perp_dot(point - top) <= 0;
        if crosses { sign } else { 0 }
    };
    (0..contour.len()).map(crossing).sum()
}

/// In quarters of a pixel, and reaching beyond a 16×16 image.
fn contour() -> impl Strategy<Value = Vec<I64Vec2>> {
    prop::collection::vec((-30i64..94, -30i64..94).prop_map(I64Vec2::from), 0..9)
}

proptest! {
    #![proptest_config(crate::seeded(300))]

    #[test]
    fn filling_equals_testing_every_sample(
        contours in prop::collection::vec(contour(), 1..4), side in 1i64..=8, even_odd: bool,
    ) {
        let polygon = |contour: &Vec<I64Vec2>| {
            Path2d::polygon(contour.iter().map(|corner| corner.as_vec2() / 4.0))
        };
        let path = contours.iter().map(polygon).fold(Path2d::default(), Path2d::and);
        let image = drawn(16, 16, |canvas| {
            canvas.set_antialias(Antialias::grid(side as u32));
            canvas.fill(&path, if even_odd { Fill::new(INK) } else { non_zero(INK) });
        });
        // In quarters of the spacing of the samples, everything is a whole number.
        let scaled: Vec<Vec<I64Vec2>> =
            contours.iter().map(|contour| contour.iter().map(|&p| p * side).collect()).collect();
        for (pixel, opacity) in opacities(&image) {
            let is_inside = |index: &i64| {
                let within = I64Vec2::new(index % side, index / side);
                let sample = IVec2::from(pixel).as_i64vec2() * side + within;
                let winding: i32 = scaled.iter().map(|c| winding_number(c, sample * 4 + 2)).sum();
                if even_odd { winding % 2 != 0 } else { winding != 0 }
            };
            let share = (0..side * side).filter(is_inside).count() as f32 / (side * side) as f32;
            prop_assert!((f32::from(opacity) - 255.0 * share).abs() < 0.51, "at {pixel:?}");
        }
    }

    #[test]
    fn polygons_that_share_an_edge_neither_overlap_nor_leave_a_gap(
        heights in prop::collection::vec(
            prop_oneof![-8f32..24.0, (0u8..32).prop_map(|y| f32::from(y) / 2.0)],
            7,
        ),
        side in 1u32..=4,
    ) {
        let border = || (0u8..).zip(&heights).map(|(index, &y)| (f32::from(index) * 3.0 - 0.5, y));
        let image = drawn(16, 16, |canvas| {
            canvas.set_antialias(Antialias::grid(side));
            canvas.fill(&Path2d::polygon(border().chain([(17.5, -9.0), (-0.5, -9.0)])), GLAZE);
            canvas.fill(&Path2d::polygon(border().chain([(17.5, 25.0), (-0.5, 25.0)])), GLAZE);
        });
        prop_assert!(image.pixels().iter().all(|&pixel| pixel == [255, 255, 255, 128]));
    }
}
