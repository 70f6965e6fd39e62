//! Sutherland–Hodgman polygon clipping.
//!
//! Clipping to a window is clipping to each of its four sides in turn. For one side, walk round
//! the polygon and look at each edge:
//!
//! | starts  | ends    | keep                                     |
//! | ------- | ------- | ---------------------------------------- |
//! | inside  | inside  | its start                                |
//! | inside  | outside | its start, and the point where it leaves |
//! | outside | outside | nothing                                  |
//! | outside | inside  | the point where it comes back            |
//!
//! What lay outside is pressed flat against the side. A concave polygon may so gain edges that run
//! back and forth along the border; they enclose nothing, and do no harm to a fill.
//!
//! A cut point has to be rounded, which would tilt its edge a little and could move a pixel. So
//! each clipped edge remembers the whole edge that it came from, and the fill measures on that.

use glam::DVec2;

use super::geometry::{Rect, Segment, Side};

/// A corner of a clipped polygon.
#[derive(Clone, Copy, Debug)]
pub(super) struct Corner {
    pub point: DVec2,
    /// The unclipped edge along which the polygon goes on to its next corner.
    pub edge: Segment,
}

/// The part of a polygon that is inside `window`. A polygon that is not finite has none.
pub(super) fn clip(polygon: &[DVec2], window: Rect) -> Vec<Corner> {
    if !polygon.iter().all(|point| point.is_finite()) {
        return Vec::new();
    }
    let corner = |(point, next)| Corner { point, edge: Segment::new(point, next) };
    let mut corners: Vec<Corner> = with_next(polygon).map(corner).collect();
    for side in Side::ALL {
        if corners.iter().any(|corner| side.excludes(window, corner.point)) {
            corners = clip_to_side(&corners, window, side);
        }
    }
    corners
}

fn clip_to_side(corners: &[Corner], window: Rect, side: Side) -> Vec<Corner> {
    let mut kept = Vec::new();
    for (start, end) in with_next(corners) {
        let cut = || side.cut(window, start.edge, Segment::new(start.point, end.point));
        match (side.excludes(window, start.point), side.excludes(window, end.point)) {
            (false, false) => kept.push(start),
            (false, true) => {
                kept.extend([start, Corner { point: cut(), edge: border(window, side) }])
            }
            (true, true) => {}
            (true, false) => kept.push(Corner { point: cut(), edge: start.edge }),
        }
    }
    kept
}

fn border(window: Rect, side: Side) -> Segment {
    let [top_left, top_right, bottom_right, bottom_left] = window.corners();
    match side {
        Side::Left => Segment::new(top_left, bottom_left),
        Side::Right => Segment::new(top_right, bottom_right),
        Side::Top => Segment::new(top_left, top_right),
        Side::Bottom => Segment::new(bottom_left, bottom_right),
    }
}

/// Each item with the one after it, and the last with the first.
pub(super) fn with_next<T: Copy>(ring: &[T]) -> impl Iterator<Item = (T, T)> {
    ring.iter().copied().zip(ring.iter().copied().cycle().skip(1))
}
