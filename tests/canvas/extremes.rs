//! Vast and meaningless numbers. A drawing that paid for what does not show would never finish.

use proptest::prelude::*;
use rastrum::prelude::*;

use crate::clipping::{KINDS, draw_kind, stroke};
use crate::picture::*;

#[test]
fn a_vast_line_has_the_pixels_of_a_short_one() {
    let thin = Stroke::new(INK);
    for stroke in [thin, thin.with_algorithm(LineAlgorithm::Dda), thin.with_width(3.0)] {
        let diagonal = |reach: f32| {
            drawn(16, 16, |canvas| _ = canvas.line(Vec2::splat(-reach), Vec2::splat(reach), stroke))
        };
        assert!(painted(&diagonal(32.0)).contains(&(9, 9)));
        for reach in [1e9, 1e20, f32::MAX] {
            assert_eq!(painted(&diagonal(reach)), painted(&diagonal(32.0)), "{reach}");
        }
    }
}

#[test]
fn a_line_a_billion_pixels_long_steps_where_it_should() {
    // Its slope is 1/3, and it passes through the first pixel's centre.
    let picture = "
        ##......
        ..###...
        .....###";
    for algorithm in [LineAlgorithm::Bresenham, LineAlgorithm::Dda] {
        assert_picture(picture, |canvas| {
            canvas.line((6e8, 2e8), (-6e8, -2e8), Stroke::new(INK).with_algorithm(algorithm));
        });
    }
}

#[test]
fn dashes_keep_their_place_over_a_billion_pixels() {
    // A billion is a multiple of 16.
    for width in [1.0, 1.5, 1000.0] {
        assert_picture("###.#...........###.", |canvas| {
            let stroke = Stroke::new(INK).with_width(width).with_dashes(0xE800, 1.0);
            canvas.line((-1e9, 0.5), (1e9, 0.5), stroke);
        });
    }
}

#[test]
fn a_vast_triangle_keeps_its_edge() {
    let picture = "
        6###
        .6##
        ..6#";
    for reach in [10.0, 1e9, f32::MAX] {
        assert_picture(picture, |canvas| {
            let corners = [(-reach, -reach), (reach, -reach), (reach, reach)];
            canvas.set_antialias(Antialias::ON).triangle(corners, [INK; 3]);
        });
    }
}

#[test]
fn the_rim_of_a_vast_circle_is_straight() {
    let horizon = Path2d::circle((2.0, 1e7 + 1.0), 1e7);
    assert_picture(".... #### ####", |canvas| _ = canvas.fill(&horizon, INK));
    assert_picture("#### #### ....", |canvas| {
        _ = canvas.stroke(&horizon, Stroke::new(INK).with_width(2.0))
    });
    assert_picture("## ##", |canvas| _ = canvas.fill(&Path2d::circle((0.0, 0.0), f32::MAX), INK));
}

#[test]
fn one_dot_of_a_vast_letter_fills_the_image() {
    assert_picture("## ##", |canvas| {
        _ = canvas.text("F", (0.0, 0.0), TextStyle::new(INK).with_size(1e30))
    });
}

#[test]
fn what_is_not_finite_is_not_drawn() {
    for bad in [f32::NAN, f32::INFINITY, f32::NEG_INFINITY] {
        assert_picture(".... .... ....", |canvas| {
            for kind in 0..KINDS {
                draw_kind(canvas, kind, [Vec2::new(bad, 1.0); 4], 2.0, Stroke::new(INK));
            }
            canvas.line(at(0, 0), at(3, 2), Stroke::new(INK).with_width(bad));
            canvas.fill(&Path2d::circle(at(1, 1), bad), INK);
            canvas.fill(&Path2d::polygon([at(0, 0), at(9, 0), at(0, 9), Vec2::splat(bad)]), INK);
            canvas.text("F", at(0, 0), TextStyle::new(INK).with_size(bad));
            canvas.point(at(0, 0), INK.with_alpha(f32::NAN));
            canvas.set_scissor((bad, 0.0), (4.0, 3.0)).clear(INK);
        });
    }
}

fn wild() -> impl Strategy<Value = f32> {
    let large = [1e-40, 1e-9, 3e4, 1e9, 4e9, 1e19, f32::MAX, f32::INFINITY, f32::NAN, 0.0];
    let signed = (prop::sample::select(large.to_vec()), any::<bool>());
    prop_oneof![
        -4f32..20.0,
        signed.prop_map(|(size, negative)| if negative { -size } else { size })
    ]
}

proptest! {
    #![proptest_config(crate::seeded(1000))]

    #[test]
    fn no_number_makes_paint_escape_the_scissor(
        kind in 0..KINDS,
        points in prop::array::uniform4((wild(), wild()).prop_map(Vec2::from)),
        size in wild(),
        stroke in stroke(wild()),
        pixels_per_bit in prop::option::of(wild()),
        side in 0u32..3,
    ) {
        let stroke = pixels_per_bit.map_or(stroke, |length| stroke.with_dashes(0xF0F1, length));
        let image = drawn(16, 16, |canvas| {
            canvas.set_antialias(Antialias::grid(side)).set_scissor((4.0, 4.0), (8.0, 8.0));
            draw_kind(canvas, kind, points, size, stroke);
        });
        let inside = 4..12;
        prop_assert!(painted(&image).iter().all(|(x, y)| inside.contains(x) && inside.contains(y)));
    }
}
