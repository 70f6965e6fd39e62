//! Circles, flattened into chords by halving their arcs.
//!
//! An arc bulges furthest from its chord at its middle, by a distance called the *sagitta*. If
//! that is within the tolerance, the chord will do. If not, each half of the arc is tried, and
//! bulges about a quarter as much. The direction to an arc's middle is the average of the
//! directions to its ends, so no sine or cosine is needed.

use glam::DVec2;

use super::flatness::Flatness;
use super::geometry::Rect;

/// After this many halvings, an `f64` can hardly tell an arc from its chord.
const MAX_HALVINGS: u32 = 24;

/// Up to a quarter of a circle.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Arc {
    pub center: DVec2,
    pub radius: f64,
    /// The unit direction from the centre to the arc's start.
    pub from: DVec2,
    /// The same for its end.
    pub to: DVec2,
}

impl Arc {
    /// Appends the end of each chord.
    pub fn flatten(self, flatness: Flatness, points: &mut Vec<DVec2>) {
        self.halve(MAX_HALVINGS, flatness, points);
    }

    fn halve(self, halvings_left: u32, flatness: Flatness, points: &mut Vec<DVec2>) {
        let ends = [self.from, self.to].map(|direction| self.center + direction * self.radius);
        let average = (self.from + self.to) / 2.0;
        let sagitta = self.radius * (1.0 - average.length());
        if halvings_left > 0 && flatness.needs_split(sagitta, Rect::around(&ends).grown(sagitta)) {
            let middle = average.normalize();
            Self { to: middle, ..self }.halve(halvings_left - 1, flatness, points);
            Self { from: middle, ..self }.halve(halvings_left - 1, flatness, points);
        } else {
            points.push(ends[1]);
        }
    }
}
