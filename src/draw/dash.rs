//! Dash patterns from a bit mask.
//!
//! The line is divided into cells of equal length, and each cell takes the next bit of the mask:
//! drawn for a one, skipped for a zero. The count goes on from one segment to the next, so the
//! pattern flows round corners and along curves.

use std::ops::Range;

/// A pattern of 16 cells that repeats along a line.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Dashes {
    /// The highest bit comes first, so that the pattern reads as its binary literal does.
    mask: u16,
    cell_length: f64,
}

impl Dashes {
    pub const SOLID: Self = Self { mask: u16::MAX, cell_length: 1.0 };

    /// Cells are at least one pixel long.
    pub fn new(mask: u16, cell_length: f32) -> Self {
        let cell_length = if cell_length >= 1.0 { cell_length.min(f32::MAX) } else { 1.0 };
        Self { mask, cell_length: f64::from(cell_length) }
    }

    /// The pattern for a line of some width. A vastly wide curve sweeps its whole length across
    /// the image, so its cells are lengthened to keep their number within bounds.
    pub fn for_width(self, width: f32) -> Self {
        Self { cell_length: self.cell_length.max(f64::from(width) / 1000.0), ..self }
    }

    pub fn is_solid(self) -> bool {
        self.mask == u16::MAX
    }

    /// Whether the line is drawn just after `distance`.
    pub fn is_on(self, distance: f64) -> bool {
        self.is_solid() || self.is_cell_on(self.cell_at(distance))
    }

    /// Whether the line is drawn just before `distance`.
    pub fn was_on(self, distance: f64) -> bool {
        self.is_cell_on(((distance / self.cell_length).ceil() as i64 - 1).max(0))
    }

    /// The drawn cells that touch a range of distances, each in full.
    pub fn cells_touching(self, distances: Range<f64>) -> impl Iterator<Item = Range<f64>> {
        let start_of = move |cell: i64| cell as f64 * self.cell_length;
        (self.cell_at(distances.start)..=self.cell_at(distances.end))
            .filter(move |&cell| self.is_cell_on(cell))
            .map(move |cell| start_of(cell)..start_of(cell + 1))
    }

    fn cell_at(self, distance: f64) -> i64 {
        (distance / self.cell_length).floor() as i64
    }

    fn is_cell_on(self, cell: i64) -> bool {
        self.mask & (0x8000 >> cell.rem_euclid(16)) != 0
    }
}
