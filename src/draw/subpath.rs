//! The segments that a stroke follows, measured and made safe to draw.

use glam::DVec2;

use super::cohen_sutherland;
use super::geometry::{Polyline, Rect, Segment, Vertex};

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
    /// As [`Vertex::is_smooth`].
    pub is_smooth: bool,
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
    for Polyline { mut vertices, closed } in polylines {
        if closed {
            vertices.extend(vertices.first().copied());
        }
        let unbroken = vertices.iter().all(|vertex| vertex.point.is_finite());
        for stretch in vertices.split(|vertex| !vertex.point.is_finite()) {
            let segments = segments_through(stretch, &mut distance);
            subpaths.push(Subpath { closed: closed && unbroken && segments.len() > 1, segments });
        }
    }
    (subpaths, distance)
}

fn segments_through(vertices: &[Vertex], distance: &mut f64) -> Vec<MeasuredSegment> {
    let mut segments = Vec::new();
    for pair in vertices.windows(2) {
        let Vertex { point, tangent, is_smooth } = pair[1];
        let whole = Segment::new(pair[0].point, point);
        let Some(direction) = tangent.or((whole.to - whole.from).try_normalize()) else { continue };
        if let Some(line) = cohen_sutherland::clip(whole, GUARD_BAND) {
            let distance = *distance + whole.from.distance(line.from);
            segments.push(MeasuredSegment {
                line,
                direction,
                distance,
                length: line.length(),
                is_smooth,
            });
        }
        *distance += whole.length();
    }
    // A line of no length still has its caps, which make a dot.
    if let [first, rest @ ..] = vertices
        && segments.is_empty()
        && rest.iter().all(|vertex| vertex.point == first.point)
        && GUARD_BAND.contains(first.point)
    {
        let line = Segment::new(first.point, first.point);
        segments.push(MeasuredSegment {
            line,
            direction: DVec2::X,
            distance: *distance,
            length: 0.0,
            is_smooth: false,
        });
    }
    segments
}
