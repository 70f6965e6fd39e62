//! Barycentric colours and sub-sampled edges.

use proptest::prelude::*;
use rastrum::prelude::*;

use crate::picture::*;

#[test]
fn a_corners_weight_falls_evenly_to_the_far_edge() {
    let picture = "
        #87654321.
        87654321..
        7654321...
        654321....";
    assert_picture(picture, |canvas| {
        canvas.triangle([at(0, 0), at(9, 0), at(0, 9)], [INK, Color::NONE, Color::NONE]);
    });
}

#[test]
fn the_centroid_has_a_third_of_each_corners_light() {
    for corners in [[at(0, 0), at(9, 0), at(0, 9)], [at(0, 0), at(0, 9), at(9, 0)]] {
        let colors = [Color::RED, Color::GREEN, Color::BLUE];
        let image = drawn(10, 10, |canvas| _ = canvas.triangle(corners, colors));
        assert_eq!(image.pixel(0, 0), Some([255, 0, 0, 255]));
        // 255 × (1.055 × (1/3)^(1/2.4) − 0.055) = 156.2
        assert_eq!(image.pixel(3, 3), Some([156, 156, 156, 255]));
    }
}

#[test]
fn edges_count_three_by_three_samples() {
    let picture = "
        ####72
        ##72..
        72....";
    assert_picture(picture, |canvas| {
        canvas.set_antialias(Antialias::ON);
        canvas.triangle([(0.0, 0.0), (6.0, 0.0), (0.0, 3.0)], [INK; 3]);
    });
}

#[test]
fn a_triangle_with_no_area_draws_nothing() {
    assert_picture("... ... ...", |canvas| {
        _ = canvas.triangle([at(0, 0), at(1, 1), at(2, 2)], [INK; 3])
    });
}

#[test]
fn a_shape_hides_the_edge_of_the_same_shape_beneath_it() {
    let corners = [(0.3, 0.2), (7.6, 2.1), (3.3, 7.7)];
    let draw = |colors: &[Color]| {
        drawn(8, 8, |canvas| {
            for &color in colors {
                canvas.set_antialias(Antialias::ON).triangle(corners, [color; 3]);
            }
        })
    };
    assert_eq!(draw(&[Color::RED, Color::BLUE]).pixels(), draw(&[Color::BLUE]).pixels());
}

proptest! {
    #![proptest_config(crate::seeded(200))]

    #[test]
    fn a_fan_of_triangles_has_no_seams(
        x in 0f32..16.0, y in 0f32..16.0, side in 1u32..=8, opaque: bool,
    ) {
        let color = Color::GREEN.with_alpha(if opaque { 1.0 } else { 0.25 });
        let rim =
            [(-1.3, -2.0), (7.7, -4.0), (18.0, -3.1), (17.2, 19.0), (-2.0, 16.6), (-1.3, -2.0)];
        let mut fan = Image::new(16, 16, Color::RED).unwrap();
        let mut canvas = fan.canvas();
        canvas.set_antialias(Antialias::grid(side));
        for ends in rim.windows(2) {
            canvas.triangle([(x, y), ends[0], ends[1]], [color; 3]);
        }
        // Three quarters and a quarter of full light are 224.6 and 137.0 in sRGB.
        let expected = if opaque { [0, 255, 0, 255] } else { [225, 137, 0, 255] };
        prop_assert!(fan.pixels().iter().all(|&pixel| pixel == expected));
    }
}
