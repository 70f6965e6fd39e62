//! Drawings as text, to compare with pictures in the tests.

use std::collections::BTreeSet;

use rastrum::prelude::*;

pub const INK: Color = Color::WHITE;
/// Shows where paint lands twice: one coat has an opacity of 128, and two of 192.
pub const GLAZE: Color = Color::WHITE.with_alpha(0.5);

/// A transparent image with a drawing on it.
pub fn drawn(width: u32, height: u32, draw: impl FnOnce(&mut Canvas)) -> Image {
    let mut image = Image::new(width, height, Color::NONE).unwrap();
    draw(&mut image.canvas());
    image
}

/// The centre of a pixel.
pub fn at(x: i32, y: i32) -> Vec2 {
    IVec2::new(x, y).as_vec2() + 0.5
}

/// Every pixel's position and opacity.
pub fn opacities(image: &Image) -> impl Iterator<Item = ((i32, i32), u8)> {
    let width = image.width() as i32;
    (0..).zip(image.pixels()).map(move |(index, pixel)| ((index % width, index / width), pixel[3]))
}

/// The pixels that have any paint on them.
pub fn painted(image: &Image) -> BTreeSet<(i32, i32)> {
    opacities(image).filter(|&(_, opacity)| opacity > 0).map(|(pixel, _)| pixel).collect()
}

/// Checks a drawing against a picture of its opacity: `.` for none, `#` for full, and a digit for
/// that many ninths. So with 3×3 anti-aliasing, a digit counts the covered samples.
#[track_caller]
pub fn assert_picture(expected: &str, draw: impl FnOnce(&mut Canvas)) {
    let rows: Vec<&str> = expected.split_whitespace().collect();
    let image = drawn(rows[0].len() as u32, rows.len() as u32, draw);
    let symbol = |pixel: &[u8; 4]| match pixel[3] {
        0 => '.',
        255 => '#',
        opacity => char::from(b'0' + (f32::from(opacity) * 9.0 / 255.0).round() as u8),
    };
    let found: Vec<String> =
        image.pixels().chunks(rows[0].len()).map(|row| row.iter().map(symbol).collect()).collect();
    assert!(found == rows, "expected\n{}\nbut drew\n{}", rows.join("\n"), found.join("\n"));
}
