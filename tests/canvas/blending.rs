//! The over operator, in linear light.

use proptest::prelude::*;
use rastrum::prelude::*;

use crate::picture::*;

#[test]
fn half_white_over_black_is_half_the_light() {
    let mut image = Image::new(1, 1, Color::BLACK).unwrap();
    image.canvas().point(at(0, 0), GLAZE);
    assert_eq!(image.pixels(), [[188, 188, 188, 255]]);
}

#[test]
fn paint_on_a_transparent_image_keeps_its_own_colour() {
    let mut image = Image::new(1, 1, Color::RED.with_alpha(0.0)).unwrap();
    image.canvas().point(at(0, 0), Color::srgba_u8(10, 200, 90, 40));
    assert_eq!(image.pixels(), [[10, 200, 90, 40]]);
}

#[test]
fn clearing_replaces_what_is_within_the_scissor() {
    assert_picture("#..5#", |canvas| {
        canvas.clear(INK).set_scissor((1.0, 0.0), (3.0, 1.0)).clear(Color::NONE);
        canvas.reset_scissor().point(at(3, 0), GLAZE);
    });
}

#[test]
fn later_paint_reaches_the_samples_of_an_edge() {
    let third = |index: f32| Path2d::rect((0.0, index / 3.0), (4.0, 1.0 / 3.0));
    assert_picture("3##6", |canvas| {
        canvas.set_antialias(Antialias::ON).fill(&third(0.0), INK);
        canvas.point(at(1, 0), INK).fill(&Path2d::rect((2.0, 0.0), (1.0, 1.0)), INK);
        canvas.set_scissor((0.0, 0.0), (1.0, 1.0)).clear(Color::NONE).reset_scissor();
        canvas.fill(&third(1.0), INK);
    });
}

proptest! {
    #![proptest_config(crate::seeded(200))]

    #[test]
    fn blending_follows_porter_and_duff(above: [u8; 4], mut below: [u8; 4], opaque: bool) {
        below[3] = if opaque { 255 } else { below[3].max(1) };
        let [top, bottom] = [above, below].map(|[r, g, b, a]| Color::srgba_u8(r, g, b, a));
        let showing = bottom.a * (1.0 - top.a);
        let light = (top.to_vec3() * top.a + bottom.to_vec3() * showing) / (top.a + showing);
        let expected = Color::from(light).with_alpha(top.a + showing).to_srgba_u8();

        // Large enough that the fill changes over to its table.
        let mut image = Image::new(32, 32, bottom).unwrap();
        image.canvas().fill(&Path2d::rect((0.0, 0.0), (32.0, 32.0)), top);
        let first = image.pixels()[0];
        prop_assert!(image.pixels().iter().all(|&pixel| pixel == first));
        prop_assert!((0..4).all(|channel| first[channel].abs_diff(expected[channel]) <= 1));
    }
}
