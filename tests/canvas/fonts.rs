//! Outline fonts. Most tests use a font of rectangles, whose sizes `fonts/generate.py` gives.

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};
use rastrum::prelude::*;
use rastrum::{ErrorKind, Font, Justify, Text};

const BLOCKS: &[u8] = include_bytes!("fonts/blocks.ttf");

/// At this size, 100 of the font's units are 2 pixels. A line is 25 high, with its baseline at 19.
fn blocks(text: &str) -> Text {
    Text::new(text).with_font(Font::decode(BLOCKS).unwrap()).with_size(20.0)
}

fn drawn(text: &Text) -> Image {
    let mut image = Image::new(100, 80, Color::BLACK).unwrap();
    image.canvas().write(text, (0.0, 0.0));
    image
}

/// For each block in a line, from the left: its first column, and how many white pixels that has.
fn ink(image: &Image, line: u32) -> Vec<(u32, usize)> {
    let height =
        |x| (25 * line..25 * line + 25).filter(|&y| image.pixel(x, y) == Some([255; 4])).count();
    let starts = (0..image.width()).filter(|&x| height(x) > 0 && (x == 0 || height(x - 1) == 0));
    starts.map(|x| (x, height(x))).collect()
}

#[test]
fn text_is_kerned_joined_and_put_in_the_order_of_reading() {
    for (text, expected) in [
        ("VA", &[(0, 12), (12, 14)][..]),
        ("AV", &[(0, 14), (8, 12)]),
        ("ifi", &[(0, 8), (10, 16)]),
        ("V\u{301}A", &[(0, 14), (12, 14)]),
        ("A \u{5d0}\u{5d1} V", &[(0, 14), (22, 6), (32, 4), (52, 12)]),
        ("\u{5d0}\u{5d1}A", &[(0, 14), (12, 6), (22, 4)]),
        ("\u{628}\u{628} \u{628}", &[(0, 4), (20, 6), (30, 10)]),
        ("A\u{7}\u{10ffff}\tA", &[(0, 14), (12, 2), (62, 14)]),
    ] {
        assert_eq!(ink(&drawn(&blocks(text)), 0), expected, "{text}");
    }
    let accented = drawn(&blocks("V\u{301}"));
    assert_eq!([4, 6, 7, 18, 19].map(|y| accented.pixel(0, y).unwrap()[0]), [255, 0, 255, 255, 0]);
}

#[test]
fn a_character_comes_from_the_first_font_that_has_it() {
    // Inter's own baseline is a pixel lower.
    assert_eq!(drawn(&blocks("€").with_offset((0.0, 1.0))), drawn(&Text::new("€")));
    assert_ne!(drawn(&Text::new("€")), drawn(&Text::new("\u{10ffff}")));
    let fallback = Font::default().with_fallback(Font::decode(BLOCKS).unwrap());
    assert_eq!(drawn(&Text::new("A").with_font(fallback.clone())), drawn(&Text::new("A")));
    assert_eq!(ink(&drawn(&Text::new("\u{5d1}").with_font(fallback)), 0), [(0, 6)]);
    assert_eq!(drawn(&Text::new("e\u{301}")), drawn(&Text::new("é")));
}

#[test]
fn lines_wrap_between_words_or_else_between_letters() {
    assert_eq!(blocks("AA AA\r\n\nA").measure(), vec2(58.0, 75.0));
    assert_eq!(blocks("AA AA A").with_max_width(58.0).measure(), vec2(58.0, 50.0));
    assert_eq!(blocks("AA AA A").with_max_width(57.0).measure(), vec2(46.0, 50.0));
    assert_eq!(blocks("A AAAAA").with_max_width(40.0).measure(), vec2(36.0, 75.0));
    assert_eq!(
        blocks("AA").with_max_width(0.0).with_background(Color::RED, 3.0).measure(),
        vec2(18.0, 56.0)
    );
    let wrapped = drawn(&blocks("\u{5d0} \u{5d1}").with_max_width(15.0));
    assert_eq!([ink(&wrapped, 0), ink(&wrapped, 1)], [[(0, 4)], [(0, 6)]]);
}

#[test]
fn lines_are_aligned_and_the_box_is_placed_by_its_anchor() {
    for (justify, x) in [(Justify::Left, 0), (Justify::Center, 12), (Justify::Right, 24)] {
        assert_eq!(ink(&drawn(&blocks("AAA\nV").with_justify(justify)), 1), [(x, 12)]);
    }
    let text = blocks("AAA\nV").with_anchor(Anchor::BottomRight).with_offset((90.0, 50.0));
    assert_eq!(ink(&drawn(&text), 1), [(78, 12)]);
}

#[test]
fn edges_are_as_bright_as_they_are_covered_at_any_size() {
    // The block is 0.3 by 0.7 of the size.
    for (size, area) in [(15.0, 4.5 * 10.5), (55.0, 16.5 * 38.5)] {
        let image = drawn(&blocks("A").with_size(size));
        let found: f32 = image.pixels().iter().map(|pixel| f32::from(pixel[0]) / 255.0).sum();
        assert!((found - area).abs() < 0.2, "{found} is not {area}");
    }
    // Only its top right corner shows.
    let vast = drawn(&blocks("A").with_size(20_000.0).with_offset((-5950.5, -4470.0)));
    assert_eq!(vast.pixels().iter().filter(|pixel| pixel[0] == 255).count(), 50 * 50);
}

#[test]
fn round_letters_are_round() {
    // fontTools gives Inter's `o` an area of 0.11523 square ems.
    for size in [40.0, 400.0] {
        let mut image = Image::new(500, 500, Color::BLACK).unwrap();
        image.canvas().write(&Text::new("o").with_size(size), (0.0, 0.0));
        let found: f32 = image.pixels().iter().map(|pixel| f32::from(pixel[0]) / 255.0).sum();
        assert!((found / (size * size * 0.11523) - 1.0).abs() < 0.01, "{found} at {size}");
    }
}

#[test]
fn a_text_component_is_anchored_to_the_frame_or_follows_its_entity() -> Result {
    let mut app = App::headless(100, 50);
    let camera = Camera::default().with_projection(Projection::orthographic(50.0));
    app.world_mut()
        .spawn((camera.with_background(Color::BLACK), Transform::from_xyz(0.0, 0.0, 9.0)));
    let score = blocks("A").with_anchor(Anchor::BottomRight).with_offset((-8.0, 0.0));
    let score = app.world_mut().spawn(score).id();
    let label = Text::label("V").with_font(Font::decode(BLOCKS)?);
    let owner =
        app.world_mut().spawn((Transform::from_xyz(-20.0, 0.0, 0.0), children![label])).id();
    app.step(1)?;
    assert_eq!([ink(app.frame(), 0), ink(app.frame(), 1)], [[(24, 12)], [(80, 14)]]);

    app.world_mut().get_mut::<Text>(score).unwrap().push('A');
    app.world_mut().entity_mut(owner).insert(Transform::from_xyz(0.0, 0.0, 20.0));
    app.step(1)?;
    assert_eq!([ink(app.frame(), 0), ink(app.frame(), 1)], [vec![], vec![(68, 14), (80, 14)]]);
    assert_eq!(app.world().get::<Text>(score).unwrap().as_str(), "AA");
    app.world_mut().entity_mut(score).insert(Visibility::Hidden);
    app.step(1)?;
    assert_eq!(ink(app.frame(), 1), []);
    Ok(())
}

#[test]
fn a_damaged_font_is_an_error_that_names_the_file_and_the_cause() -> Result {
    let folder = tempfile::tempdir()?;
    let path = folder.path().join("letters.ttf");
    let glyf = BLOCKS.windows(4).position(|tag| tag == b"glyf").unwrap();
    let start = u32::from_be_bytes(BLOCKS[glyf + 8..][..4].try_into()?) as usize;
    let mut scribbled = BLOCKS.to_vec();
    scribbled[start..start + 40].fill(0x7f);
    for (file, reason) in [
        (&b"<html>"[..], "not a TrueType"),
        (b"wOF2....", "WOFF"),
        (&BLOCKS[..BLOCKS.len() - 20], "cut short"),
        (&scribbled, "glyph 0 is damaged"),
    ] {
        std::fs::write(&path, file)?;
        let error = Font::load(&path).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Format);
        assert!(
            error.to_string().contains("letters.ttf") && error.to_string().contains(reason),
            "{error}"
        );
    }
    Ok(())
}

proptest! {
    #![proptest_config(Config { cases: 200, rng_seed: RngSeed::Fixed(7), failure_persistence: None, ..Config::default() })]

    #[test]
    fn any_text_in_a_font_with_any_damage_draws_or_is_refused(
        damage in prop::collection::vec((0..BLOCKS.len(), any::<u8>()), 0..4),
        text in "[AVfi \n\u{301}\u{5d0}\u{628}\u{200f}\u{202e}\u{2029}é]{0,12}",
        numbers in prop::array::uniform3(prop_oneof![4 => 0.0..60.0_f32, 1 => any::<f32>()]),
    ) {
        let mut file = BLOCKS.to_vec();
        damage.into_iter().for_each(|(at, byte)| file[at] = byte);
        if let Ok(font) = Font::decode(&file) {
            let text = Text::new(text).with_font(font).with_size(numbers[0]).with_max_width(numbers[1]);
            prop_assert!(text.measure().is_finite());
            prop_assert!(drawn(&text.with_offset(Vec2::splat(numbers[2]))).pixels().iter().all(|it| it[3] == 255));
        }
    }
}
