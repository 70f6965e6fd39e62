//! Text: glyphs, sizes, alignment and measuring.

use rastrum::prelude::*;

use crate::picture::*;

const SMALL: TextStyle = TextStyle::new(INK).with_size(8.0);

fn written(text: &str, style: TextStyle) -> Image {
    drawn(96, 64, |canvas| _ = canvas.text(text, (0.0, 0.0), style))
}

#[test]
fn letters_are_upright_and_a_missing_one_is_a_box() {
    let picture = "
        #######.#######.
        .##...#.#.....#.
        .##.#...#.....#.
        .####...#.....#.
        .##.#...#.....#.
        .##.....#.....#.
        ####....#######.
        ................";
    assert_picture(picture, |canvas| _ = canvas.text("F漢", (0.2, -0.3), SMALL));
}

#[test]
fn the_font_has_the_scripts_that_it_promises() {
    let missing = written("漢", SMALL);
    for character in ('!'..='~').chain('¡'..='ÿ').chain("αΩあ┼█≤’−".chars()) {
        assert_ne!(written(&character.to_string(), SMALL), missing, "{character}");
    }
    assert_eq!(written("\u{7}", SMALL), missing);
}

#[test]
fn whole_multiples_of_eight_are_crisp() {
    let small = written("R&g", SMALL);
    let large = written("R&g", SMALL.with_size(24.0));
    for ((x, y), opacity) in opacities(&large) {
        assert_eq!(opacity, small.pixel(x as u32 / 3, y as u32 / 3).unwrap()[3]);
    }
}

#[test]
fn every_size_has_ink_in_proportion_to_its_area() {
    let ink = |size: f32| {
        let image = written("Wg#", SMALL.with_size(size));
        opacities(&image).map(|(_, opacity)| f32::from(opacity)).sum::<f32>() / (size * size)
    };
    for size in [3.0, 6.5, 11.0, 12.0, 13.7, 30.0] {
        assert!((ink(size) / ink(8.0) - 1.0).abs() < 0.01, "at size {size}");
    }
}

#[test]
fn lines_are_aligned_to_match_the_anchor() {
    let picture = "
        ####........####........####
        ####........####........####
        ####........####........####
        ####........####........####
        ............................
        ########..########..########";
    assert_picture(picture, |canvas| {
        for (x, anchor) in
            [(0.0, Anchor::TopLeft), (14.0, Anchor::TopCenter), (28.0, Anchor::TopRight)]
        {
            canvas.text("█\n██", (x, 0.0), SMALL.with_size(4.0).with_anchor(anchor));
        }
    });
}

#[test]
fn text_fills_the_box_that_it_measures_wherever_it_is_anchored() {
    let text = "██\r\n█\t█\n█";
    let style = TextStyle::new(INK);
    assert_eq!(style.measure(text), Vec2::new(80.0, 56.0));
    for (anchor, left, top) in [
        (Anchor::TopLeft, 100, 100),
        (Anchor::TopCenter, 60, 100),
        (Anchor::TopRight, 20, 100),
        (Anchor::CenterLeft, 100, 72),
        (Anchor::Center, 60, 72),
        (Anchor::CenterRight, 20, 72),
        (Anchor::BottomLeft, 100, 44),
        (Anchor::BottomCenter, 60, 44),
        (Anchor::BottomRight, 20, 44),
    ] {
        let image = drawn(200, 200, |canvas| {
            _ = canvas.text(text, (100.0, 100.0), style.with_anchor(anchor))
        });
        let pixels = || painted(&image).into_iter().map(IVec2::from);
        assert_eq!(pixels().reduce(IVec2::min), Some(IVec2::new(left, top)), "{anchor:?}");
        assert_eq!(
            pixels().reduce(IVec2::max),
            Some(IVec2::new(left + 79, top + 55)),
            "{anchor:?}"
        );
    }
    assert_eq!(style.measure(""), Vec2::ZERO);
}
