//! Laying out and drawing text.
//!
//! A line of text is one long bitmap, eight dots high. It starts on a whole pixel and is scaled by
//! area averaging; the share of a pixel that its dots cover becomes the paint's opacity.

use glam::{DVec2, Vec2};

use super::blend::Premultiplied;
use super::font::{self, GLYPH_SIDE, Glyph};
use super::geometry::first_center_from;
use super::resample::{CellWeight, Cells};
use super::target::Target;
use crate::scene::Color;

/// From the top of one line to the top of the next, as a multiple of the size.
const LINE_SPACING: f64 = 1.25;

/// The point of a block of text that is put at the given position. Its lines are aligned to match:
/// to the left, on their centres, or to the right.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Anchor {
    /// The top left corner.
    #[default]
    TopLeft,
    /// The middle of the top side.
    TopCenter,
    /// The top right corner.
    TopRight,
    /// The middle of the left side.
    CenterLeft,
    /// The middle.
    Center,
    /// The middle of the right side.
    CenterRight,
    /// The bottom left corner.
    BottomLeft,
    /// The middle of the bottom side.
    BottomCenter,
    /// The bottom right corner.
    BottomRight,
}

impl Anchor {
    /// Where the anchor is in a box, from (0, 0) at the top left to (1, 1) at the bottom right.
    pub(crate) fn fraction(self) -> Vec2 {
        let column = self as u8 % 3;
        let row = self as u8 / 3;
        Vec2::new(f32::from(column), f32::from(row)) / 2.0
    }
}

/// How to draw text. A [`Color`] converts into the default style in that colour.
#[derive(Clone, Copy, Debug, PartialEq)]
#[must_use]
pub struct TextStyle {
    color: Color,
    size: f32,
    anchor: Anchor,
}

impl TextStyle {
    /// Text 16 pixels high, placed by its top left corner.
    pub const fn new(color: Color) -> Self {
        Self { color, size: 16.0, anchor: Anchor::TopLeft }
    }

    /// Sets the width and height of a character, in pixels. Multiples of 8 are the sharpest. Text
    /// whose size is not positive and finite is not drawn, and measures nothing.
    pub const fn with_size(self, size: f32) -> Self {
        Self { size: if size > 0.0 && size.is_finite() { size } else { 0.0 }, ..self }
    }

    /// Sets which point of the text is put at the given position.
    pub const fn with_anchor(self, anchor: Anchor) -> Self {
        Self { anchor, ..self }
    }

    /// The width and height of `text` in pixels. Lines are 1.25 times the size apart, rounded up
    /// to a whole pixel.
    pub fn measure(&self, text: &str) -> Vec2 {
        let width = text.lines().map(|line| font::columns(line).count()).max().unwrap_or(0);
        Vec2::new(width as f32 * self.size, self.height_of(text) as f32)
    }

    fn line_pitch(&self) -> f64 {
        (f64::from(self.size) * LINE_SPACING).ceil()
    }

    fn height_of(&self, text: &str) -> f64 {
        match text.lines().count() {
            0 => 0.0,
            lines => (lines - 1) as f64 * self.line_pitch() + f64::from(self.size),
        }
    }
}

impl Default for TextStyle {
    fn default() -> Self {
        Self::new(Color::WHITE)
    }
}

impl From<Color> for TextStyle {
    fn from(color: Color) -> Self {
        Self::new(color)
    }
}

pub(super) fn draw(target: &mut Target, text: &str, position: DVec2, style: &TextStyle) {
    if style.size == 0.0 || !position.is_finite() {
        return;
    }
    let window = target.window();
    let color = Premultiplied::new(style.color);
    let anchor = style.anchor.fraction().as_dvec2();
    let size = f64::from(style.size);
    let dots = |start: f64, glyphs: usize| Cells {
        start: first_center_from(start),
        size: size / GLYPH_SIDE as f64,
        count: glyphs * GLYPH_SIDE,
    };
    let top = position.y - anchor.y * style.height_of(text);

    for (index, line) in text.lines().enumerate() {
        let rows = dots(top + index as f64 * style.line_pitch(), 1).overlaps(window.rows());
        if rows.is_empty() {
            continue;
        }
        let glyphs: Vec<Glyph> = font::columns(line).map(font::glyph).collect();
        let left = position.x - anchor.x * size * glyphs.len() as f64;
        let columns = dots(left, glyphs.len()).overlaps(window.columns());
        for (y, down) in rows.iter() {
            for (x, across) in columns.iter() {
                let covered = dot_coverage(&glyphs, across, down);
                if covered > 0.0 {
                    target.paint_pixel(x, y, color * covered.min(1.0));
                }
            }
        }
    }
}

/// The share of a pixel that is covered by dots, given the columns and rows of dots in it.
fn dot_coverage(glyphs: &[Glyph], across: &[CellWeight], down: &[CellWeight]) -> f32 {
    let mut covered = 0.0;
    for &(column, width) in across {
        let glyph = glyphs[column / GLYPH_SIDE];
        let bit = column % GLYPH_SIDE;
        for &(row, height) in down {
            covered += f32::from(glyph[row] >> bit & 1) * width * height;
        }
    }
    covered
}
