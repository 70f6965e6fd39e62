//! Scaling a grid of cells by area averaging, also called the box filter.
//!
//! Think of an image's pixels, or a glyph's dots, as square tiles laid over the canvas. Each canvas
//! pixel takes the average of the tiles in it, weighted by how much of it they cover:
//!
//! ```text
//! cells    |  a  |  b  |
//! pixels   | 0 | 1 | 2 |      0 is a, 1 is half a and half b, 2 is b
//! ```
//!
//! Enlarging by a whole number keeps every edge crisp, other sizes keep strokes equally heavy, and
//! shrinking drops nothing. An overlap's area is its width times its height, so each axis is
//! worked out by itself.

use std::ops::Range;

/// Cells of equal size along one axis.
#[derive(Clone, Copy, Debug)]
pub(super) struct Cells {
    /// Where the first cell begins, in pixels.
    pub start: f64,
    /// Pixels to a cell: positive and finite.
    pub size: f64,
    pub count: usize,
}

/// A cell, and the share of a pixel that it covers.
pub(super) type CellWeight = (usize, f32);

/// The cells in each of a range of pixels.
pub(super) struct Overlaps {
    weights: Vec<CellWeight>,
    /// Each pixel, and which of the weights are its own.
    pixels: Vec<(u32, Range<usize>)>,
}

impl Cells {
    /// How the cells overlap those of the `visible` pixels that they reach.
    pub fn overlaps(self, visible: Range<u32>) -> Overlaps {
        let border = |cell: usize| self.start + cell as f64 * self.size;
        let cell_at = |position: f64| ((position - self.start) / self.size) as usize;
        let first = visible.start.max(self.start as u32);
        let end = visible.end.min(border(self.count).ceil() as u32);

        let mut overlaps = Overlaps { weights: Vec::new(), pixels: Vec::new() };
        for pixel in first..end {
            let left = f64::from(pixel);
            let right = f64::from(pixel + 1);
            let weight =
                |cell| (cell, (border(cell + 1).min(right) - border(cell).max(left)) as f32);
            // One more cell on each side allows for rounding.
            let near =
                cell_at(left).saturating_sub(1)..cell_at(right).saturating_add(2).min(self.count);
            let before = overlaps.weights.len();
            overlaps.weights.extend(near.map(weight).filter(|&(_, weight)| weight > 0.0));
            overlaps.pixels.push((pixel, before..overlaps.weights.len()));
        }
        overlaps
    }
}

impl Overlaps {
    pub fn is_empty(&self) -> bool {
        self.pixels.is_empty()
    }

    pub fn iter(&self) -> impl Iterator<Item = (u32, &[CellWeight])> {
        self.pixels.iter().map(|(pixel, own)| (*pixel, &self.weights[own.clone()]))
    }
}
