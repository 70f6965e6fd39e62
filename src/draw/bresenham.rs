//! Bresenham's line algorithm, also called the midpoint algorithm.
//!
//! A line that runs `run` pixels along its longer axis and rises `rise` along the other has, after
//! `k` steps, risen `k * rise / run`. The nearest pixel is that plus a half, rounded down:
//!
//! ```text
//! offset = floor((2 * k * rise + run) / (2 * run))
//! ```
//!
//! Bresenham's insight is to keep this division as a quotient and a remainder. A step adds
//! `2 * rise` to the remainder. When that spills over, the line has passed the midpoint between two
//! pixels, and the quotient moves by one. The loop needs only integer additions and is exact.
//!
//! A line that passes exactly through a midpoint takes the pixel with the greater coordinate,
//! whether it is rising or falling, so it has the same pixels when drawn from its other end.

/// The offsets along the shorter axis, from step `first` on. Needs `|rise| <= run` and `run > 0`.
pub(super) fn offsets(run: i64, rise: i64, first: i64) -> impl Iterator<Item = i64> {
    // One true division jumps over the steps that were clipped away.
    let numerator = 2 * i128::from(first) * i128::from(rise) + i128::from(run);
    let mut offset = numerator.div_euclid(i128::from(2 * run)) as i64;
    let mut remainder = numerator.rem_euclid(i128::from(2 * run)) as i64;

    std::iter::repeat_with(move || {
        let current = offset;
        remainder += 2 * rise;
        if remainder >= 2 * run {
            remainder -= 2 * run;
            offset += 1;
        } else if remainder < 0 {
            remainder += 2 * run;
            offset -= 1;
        }
        current
    })
}
