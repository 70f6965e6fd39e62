//! Cohen–Sutherland line clipping.
//!
//! The sides of the window, extended, cut the plane into nine regions. A point's *outcode* has one
//! bit for each side that the point is beyond:
//!
//! ```text
//!  0101 | 0100 | 0110
//! ------+------+------
//!  0001 | 0000 | 0010
//! ------+------+------
//!  1001 | 1000 | 1010
//! ```
//!
//! Most segments are settled by their ends' outcodes alone. If both are zero, the segment is
//! inside. If they share a bit, it lies wholly beyond one side. Otherwise an end that is outside
//! slides along the segment to a side that it is beyond, and the test is repeated. Each side is
//! needed at most once.

use glam::DVec2;

use super::geometry::{Rect, Segment, Side};

/// The part of a segment that is inside `window`, if any. A segment that is not finite has none.
pub(super) fn clip(segment: Segment, window: Rect) -> Option<Segment> {
    if !segment.from.is_finite() || !segment.to.is_finite() {
        return None;
    }
    let mut part = segment;
    loop {
        let from_code = outcode(part.from, window);
        let to_code = outcode(part.to, window);
        if from_code | to_code == 0 {
            return Some(part);
        } else if from_code & to_code != 0 {
            return None;
        } else if from_code != 0 {
            part.from = first_side(from_code).cut(window, segment, part);
        } else {
            part.to = first_side(to_code).cut(window, segment, part);
        }
    }
}

fn outcode(point: DVec2, window: Rect) -> u8 {
    Side::ALL.iter().map(|&side| u8::from(side.excludes(window, point)) << side as u8).sum()
}

fn first_side(outcode: u8) -> Side {
    Side::ALL[outcode.trailing_zeros() as usize]
}
