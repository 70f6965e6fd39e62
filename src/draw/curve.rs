//! The curved pieces of a path, and what a stroke needs to know of them.
//!
//! A stroke follows a curve's chords, and joins them as it joins corners. That is accurate while
//! the curve is gentle. But a chord that is close to the curve may still point another way, and
//! the stroke's width magnifies the angle: a tiny circle has four chords, so a wide stroke of it
//! would be a square.
//!
//! A curve that bends too sharply for its stroke is called *tight*. It is cut more finely, starts
//! and ends along its true tangents, and has its chords joined smoothly.

use glam::DVec2;

use super::arc::Arc;
use super::bezier;
use super::flatness::Flatness;
use super::geometry::{Rect, Vertex};
use super::style::{LineCap, LineJoin, Stroke};

/// A curve is tight if its stroke's outline would be off by more than this many tolerances. A
/// round join may itself be off by two.
const MAX_OUTLINE_ERROR: f64 = 4.0;
/// The smallest detail of a tight curve that is followed, as a share of the curve's size.
const RELATIVE_DETAIL: f64 = 1e-3;

#[derive(Clone, Copy, Debug)]
pub(super) enum Curve {
    Cubic([DVec2; 4]),
    /// Clockwise from its rightmost point.
    Circle {
        center: DVec2,
        radius: f64,
    },
}

impl Curve {
    /// Appends the end of each chord.
    pub fn flatten(self, flatness: Flatness, points: &mut Vec<DVec2>) {
        match self {
            Self::Cubic(controls) if controls.iter().all(|point| point.is_finite()) => {
                bezier::flatten(controls, flatness, points);
            }
            Self::Cubic([.., end]) => points.extend([DVec2::NAN, end]),
            Self::Circle { center, radius } => {
                quarters(center, radius).for_each(|arc| arc.flatten(flatness, points));
            }
        }
    }

    /// Whether the chords through `points`, which begin at the curve's start, would give `stroke` a
    /// wrong outline. `is_capped` says whether the curve's start, and its end, get the stroke's cap.
    pub fn is_tight(
        self,
        points: &[DVec2],
        is_capped: [bool; 2],
        stroke: &Stroke,
        flatness: Flatness,
    ) -> bool {
        let Some([start_tangent, end_tangent]) = self.end_tangents() else { return false };
        let half_width = stroke.half_width();
        let max_error = MAX_OUTLINE_ERROR * flatness.tolerance();
        // A miter reaches `half_width / cosine`, and a bevel falls short by a little less.
        let join_is_wrong = |before: DVec2, after: DVec2| {
            let cosine = before.midpoint(after).length();
            stroke.join != LineJoin::Round && half_width > cosine * (half_width + max_error)
        };
        // A flat cap is tilted as much as its chord is. That is put right where the radius of
        // the curve, about `length / (2 * tilt)`, is less than the half-width.
        let cap_is_wrong = |tangent: DVec2, chord: DVec2| {
            let shift = half_width * tangent.distance(chord.normalize());
            stroke.cap != LineCap::Round && shift > max_error.max(chord.length() / 2.0)
        };
        // Where the radius is less than the half-width, the chords' rectangles fan out on the
        // inside of the bend. A solid stroke hides the gaps between them, but dashes do not.
        let dash_has_gaps = |before: DVec2, after: DVec2| {
            let shift = half_width * before.normalize().distance(after.normalize());
            !stroke.dashes().is_solid() && shift > max_error + before.length().max(after.length())
        };
        let end_is_wrong = |point: DVec2, tangent: DVec2, chord: DVec2, is_capped: bool| {
            flatness.covers(point)
                && match is_capped {
                    true => cap_is_wrong(tangent, chord),
                    false => join_is_wrong(tangent, chord.normalize()),
                }
        };

        let chords = points.windows(2).map(|ends| (ends[0], ends[1] - ends[0]));
        let chords: Vec<_> = chords.filter(|(_, chord)| chord.try_normalize().is_some()).collect();
        let Some(&(start, first)) = chords.first() else {
            // The whole curve has been flattened into one point.
            return true;
        };
        let (last_start, last) = chords[chords.len() - 1];
        end_is_wrong(start, start_tangent, first, is_capped[0])
            || end_is_wrong(last_start + last, end_tangent, last, is_capped[1])
            || chords.iter().zip(&chords[1..]).any(|(&(_, before), &(point, after))| {
                flatness.covers(point)
                    && (join_is_wrong(before.normalize(), after.normalize())
                        || dash_has_gaps(before, after))
            })
    }

    /// Appends the vertices that a stroke follows along a tight curve.
    pub fn flatten_tight(self, flatness: Flatness, vertices: &mut Vec<Vertex>) {
        let Some([start_tangent, end_tangent]) = self.end_tangents() else { return };
        let Some(&Vertex { point: start, .. }) = vertices.last() else { return };
        vertices.push(Vertex { point: start, tangent: Some(start_tangent), is_smooth: false });

        let flatness = flatness.at_most(self.detail());
        let mut append = |points: Vec<DVec2>, tangent: DVec2| {
            let smooth = |&point: &DVec2| Vertex { point, tangent: None, is_smooth: true };
            vertices.extend(points.iter().map(smooth));
            vertices
                .extend(points.last().map(|end| Vertex { tangent: Some(tangent), ..smooth(end) }));
        };
        match self {
            Self::Cubic(controls) => {
                let mut points = Vec::new();
                bezier::flatten(controls, flatness, &mut points);
                append(points, end_tangent);
            }
            // With a tangent after each quarter, even a circle of no radius turns all the way.
            Self::Circle { center, radius } => {
                for arc in quarters(center, radius) {
                    let mut points = Vec::new();
                    arc.flatten(flatness, &mut points);
                    append(points, arc.to.perp());
                }
            }
        }
    }

    /// The unit directions in which it starts and ends. `None` if it has none, or is not finite.
    fn end_tangents(self) -> Option<[DVec2; 2]> {
        let Self::Cubic(controls @ [a, b, c, d]) = self else { return Some([DVec2::Y; 2]) };
        if !controls.iter().all(|point| point.is_finite()) {
            return None;
        }
        // A control point that is on an end, or off it only by rounding, gives no direction.
        let detail = self.detail();
        let first_clear = |offsets: [DVec2; 3]| {
            offsets.into_iter().find(|offset| offset.length() > detail)?.try_normalize()
        };
        Some([first_clear([b - a, c - a, d - a])?, first_clear([d - c, d - b, d - a])?])
    }

    /// The length below which a feature of the curve is ignored.
    fn detail(self) -> f64 {
        let Rect { min, max } = match self {
            Self::Cubic(controls) => Rect::around(&controls),
            Self::Circle { center, radius } => Rect::around(&[center]).grown(radius),
        };
        // Subdivision must stop well before it reaches the precision of the coordinates.
        let precision = min.abs().max(max.abs()).max_element() * 1e-12;
        ((max - min).max_element() * RELATIVE_DETAIL).max(precision)
    }
}

fn quarters(center: DVec2, radius: f64) -> impl Iterator<Item = Arc> {
    let starts = [DVec2::X, DVec2::Y, DVec2::NEG_X, DVec2::NEG_Y];
    starts.into_iter().map(move |from| Arc { center, radius, from, to: from.perp() })
}
