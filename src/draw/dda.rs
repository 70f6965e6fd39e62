//! The digital differential analyser (DDA): the plainest way to draw a line.
//!
//! Work out the slope once. Then, at each step along the longer axis, add the slope to the height
//! and round to the nearest pixel.
//!
//! The height is a fixed-point number. Sums of floats would round differently according to where
//! the stepping began, so clipping could move a pixel; sums of integers cannot. Only the slope is
//! rounded, and that shows only where the line passes exactly between two pixels: there the DDA
//! may choose the other one than Bresenham's algorithm does.

/// Enough that the slope's error, summed over the longest line, matters only at ties.
const FRACTION_BITS: u32 = 80;
const ONE: i128 = 1 << FRACTION_BITS;

/// The offsets along the shorter axis, from step `first` on. Needs `|rise| <= |run|` and
/// `run != 0`; `run` is negative for a line that is drawn leftwards or upwards.
pub(super) fn offsets(run: i64, rise: i64, first: i64) -> impl Iterator<Item = i64> {
    let [run, rise, first] = [run, rise, first].map(i128::from);
    let slope = rise * ONE / run.abs();
    // A line drawn backwards retraces the heights of one drawn forwards: it starts with the error
    // that the other ends with. Both then break their ties alike.
    let start = if run > 0 { 0 } else { rise * ONE - slope * run.abs() };
    let mut height = start + first * slope;

    std::iter::repeat_with(move || {
        let nearest = (height + ONE / 2) >> FRACTION_BITS;
        height += slope;
        nearest as i64
    })
}
