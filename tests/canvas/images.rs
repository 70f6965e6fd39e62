//! Images drawn on images.

use rastrum::prelude::*;

use crate::picture::*;

fn checker(side: u32, even: Color, odd: Color) -> Image {
    Image::from_fn(side, side, |x, y| if (x + y) % 2 == 0 { even } else { odd }).unwrap()
}

#[test]
fn an_image_at_its_own_size_is_copied_exactly() {
    let color =
        |x: u32, y: u32| Color::srgba_u8((x * 16 + y) as u8, 7, 200, (y * 16 + x).max(1) as u8);
    let source = Image::from_fn(16, 16, color).unwrap();
    assert_eq!(
        drawn(16, 16, |canvas| _ = canvas.image(&source, (0.3, -0.4))).pixels(),
        source.pixels()
    );
}

#[test]
fn an_image_may_hang_over_the_edge() {
    let picture = "
        5#..
        #5..
        ...#";
    assert_picture(picture, |canvas| {
        let image = checker(3, INK, GLAZE);
        canvas.image(&image, (-1.0, 0.0)).set_scissor((0.0, 2.0), (4.0, 1.0));
        canvas.clear(Color::NONE).image(&image, (3.0, 2.0));
    });
}

#[test]
fn enlarging_keeps_pixels_square_and_averages_where_they_meet() {
    let picture = "
        ##...#5.
        ##...555
        ..##..5#
        ..##....";
    assert_picture(picture, |canvas| {
        let image = checker(2, INK, Color::NONE);
        canvas.image_scaled(&image, (0.0, 0.0), (4.0, 4.0));
        canvas.image_scaled(&image, (5.0, 0.0), (3.0, 3.0));
    });
}

#[test]
fn shrinking_averages_light_and_ignores_the_colour_of_what_is_transparent() {
    let shrunk =
        |image| drawn(1, 1, |canvas| _ = canvas.image_scaled(&image, (0.0, 0.0), (1.0, 1.0)));
    assert_eq!(shrunk(checker(8, Color::WHITE, Color::BLACK)).pixels(), [[188, 188, 188, 255]]);
    assert_eq!(
        shrunk(checker(8, Color::RED, Color::GREEN.with_alpha(0.0))).pixels(),
        [[255, 0, 0, 128]]
    );
}
