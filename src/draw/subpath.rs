//! The segments that a stroke follows, measured and made safe to draw.

use glam::DVec2;

use super::cohen_sutherland;
use super::geometry::{Polyline, Rect, Segment};

/// Segments are cut off this far out, where no stroke can reach back to an image. Within it,
/// pixel numbers fit integers and an `f64` is precise to a millionth of a pixel.
const GUARD_BAND: Rect = Rect { min: DVec2::splat(-4e9), max: DVec2::splat(4e9) };

/// One straight part of a subpath.
#[derive(Clone, Copy, Debug)]
pub(super) struct MeasuredSegment {
    pub line: Segment,
    /// Of unit length.
    pub direction: DVec2,
    /// How far along the whole path the segment starts.
    pub distance: f64,
    pub length: f64,
}

/// Segments that follow one from another.
#[derive(Clone, Debug)]
pub(super) struct Subpath {
    pub segments: Vec<MeasuredSegment>,
    /// Whether the last segment ends where the first begins, with a join in place of two caps.
    pub closed: bool,
}

/// The subpaths along a flattened path, and their total length. A point that is not finite leaves a
/// gap, as a missing value does in a plot.
pub(super) fn measure(polylines: Vec<Polyline>) -> (Vec<Subpath>, f64) {
    let mut subpaths = Vec::new();
    let mut distance = 0.0;
    for Polyline { mut points, closed } in polylines {
        if closed {
            points.extend(points.first().copied());
        }
        let unbroken = points.iter().all(|point| point.is_finite());
        for stretch in points.split(|point| !point.is_finite()) {
            let segments = segments_through(stretch, &mut distance);
            subpaths.push(Subpath { closed: closed && unbroken && segments.len() > 1, segments });
        }
    }
    (subpaths, distance)
}

fn segments_through(points: &[DVec2], distance: &mut f64) -> Vec<MeasuredSegment> {
    let mut segments = Vec::new();
    for pair in points.windows(2) {
        let whole = Segment::new(pair[0], pair[1]);
        let Some(direction) = (whole.to - whole.from).try_normalize() else { continue };
        if let Some(line) = cohen_sutherland::clip(whole, GUARD_BAND) {
            let distance = *distance + whole.from.distance(line.from);
            segments.push(MeasuredSegment { line, direction, distance, length: line.length() });
        }
        *distance += whole.length();
    }
    // A line of no length still has its caps, which make a dot.
    if let [first, rest @ ..] = points
        && rest.iter().all(|point| point == first)
        && GUARD_BAND.contains(*first)
    {
        let line = Segment::new(*first, *first);
        segments.push(MeasuredSegment {
            line,
            direction: DVec2::X,
            distance: *distance,
            length: 0.0,
        });
    }
    segments
}
