//! Bézier curves, flattened into chords by de Casteljau's subdivision.
//!
//! A cubic curve has four control points. It runs from the first to the last, pulled towards the
//! two between, and never leaves the convex hull of the four. So if the inner two are within the
//! tolerance of the chord, the whole curve is, and the chord will do. If not, the curve is split
//! in two and each half is tried. Tight bends get many chords and gentle stretches few.
//!
//! Splitting takes only midpoints. The two slopes of this pyramid are the halves' control points:
//!
//! ```text
//! a     b     c     d
//!   ab    bc    cd
//!      abc   bcd
//!        abcd
//! ```

use glam::DVec2;

use super::flatness::Flatness;
use super::geometry::{Rect, Segment};

/// The cubic curve that has the same shape as a quadratic one.
pub(super) fn cubic_from_quadratic([from, control, to]: [DVec2; 3]) -> [DVec2; 4] {
    [from, (from + 2.0 * control) / 3.0, (to + 2.0 * control) / 3.0, to]
}

/// Appends the end of each chord. The control points must be finite.
pub(super) fn flatten(curve: [DVec2; 4], flatness: Flatness, points: &mut Vec<DVec2>) {
    let [a, b, c, d] = curve;
    let chord = Segment::new(a, d);
    let error = chord.distance_to(b).max(chord.distance_to(c));
    if flatness.needs_split(error, Rect::around(&curve)) {
        let ab = a.midpoint(b);
        let bc = b.midpoint(c);
        let cd = c.midpoint(d);
        let abc = ab.midpoint(bc);
        let bcd = bc.midpoint(cd);
        let abcd = abc.midpoint(bcd);
        flatten([a, ab, abc, abcd], flatness, points);
        flatten([abcd, bcd, cd, d], flatness, points);
    } else {
        points.push(d);
    }
}
