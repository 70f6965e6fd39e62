//! The segments that a stroke follows, measured and made safe to draw.

use glam::DVec2;

use super::cohen_sutherland;
use super::geometry::{Polyline, Rect, Segment};

/// Segments are cut off this far out, where no stroke can reach back to an image. Within it,
/// pixel numbers fit integers and an `f64` is precise to a millionth of a pixel.
const GUARD_BAND: Rect = Rect { min: DVec2::splat(-4e9), max: DVec2::splat(4e9) };

/// One straight part of a route.
#[derive(Clone, Copy, Debug)]
pub(super) struct Leg {
    pub segment: Segment,
    /// Of unit length.
    pub direction: DVec2,
    /// How far along the whole path the segment starts.
    pub distance: f64,
    pub length: f64,
}

/// Legs that follow one from another.
#[derive(Clone, Debug)]
pub(super) struct Route {
    pub legs: Vec<Leg>,
    /// Whether the last leg ends where the first begins, with a join in place of two caps.
    pub closed: bool,
}

/// The routes along a flattened path, and their total length. A point that is not finite leaves a
/// gap, as a missing value does in a plot.
pub(super) fn measure(polylines: Vec<Polyline>) -> (Vec<Route>, f64) {
    let mut routes = Vec::new();
    let mut distance = 0.0;
    for Polyline { mut points, closed } in polylines {
        if closed {
            points.extend(points.first().copied());
        }
        let unbroken = points.iter().all(|point| point.is_finite());
        for stretch in points.split(|point| !point.is_finite()) {
            let legs = legs_through(stretch, &mut distance);
            routes.push(Route { closed: closed && unbroken && legs.len() > 1, legs });
        }
    }
    (routes, distance)
}

fn legs_through(points: &[DVec2], distance: &mut f64) -> Vec<Leg> {
    let mut legs = Vec::new();
    for pair in points.windows(2) {
        let whole = Segment::new(pair[0], pair[1]);
        let Some(direction) = (whole.to - whole.from).try_normalize() else { continue };
        if let Some(segment) = cohen_sutherland::clip(whole, GUARD_BAND) {
            let distance = *distance + whole.from.distance(segment.from);
            legs.push(Leg { segment, direction, distance, length: segment.length() });
        }
        *distance += whole.length();
    }
    // A line that goes nowhere still has its caps, which make a dot.
    if let [first, rest @ ..] = points
        && rest.iter().all(|point| point == first)
        && GUARD_BAND.contains(*first)
    {
        let segment = Segment::new(*first, *first);
        legs.push(Leg { segment, direction: DVec2::X, distance: *distance, length: 0.0 });
    }
    legs
}
