//! Colour interpolated along a line.
//!
//! A point's colour depends on how far along the path it is. A thin line knows that from its step
//! number. A pixel of a wide line takes the colour of the nearest point of the path.

use glam::DVec2;

use super::blend::Premultiplied;
use super::geometry::{Rect, Segment};
use super::subpath::{MeasuredSegment, Subpath};

/// A colour that changes evenly over the length of a path.
#[derive(Clone, Copy, Debug)]
pub(super) struct Gradient {
    pub start: Premultiplied,
    pub end: Premultiplied,
    pub length: f64,
}

impl Gradient {
    /// The colour at `fraction` of the way along one of the path's segments.
    pub fn along(&self, segment: &MeasuredSegment, fraction: f64) -> Premultiplied {
        if self.start == self.end || self.length == 0.0 {
            return self.start;
        }
        let amount = ((segment.distance + fraction * segment.length) / self.length) as f32;
        self.start * (1.0 - amount) + self.end * amount
    }

    /// The colour at any point within `reach` of the subpaths. Asking row by row is quickest.
    pub fn around(self, subpaths: &[Subpath], reach: f64) -> impl FnMut(DVec2) -> Premultiplied {
        // Detail far finer than the line is wide cannot be seen, and would have to be searched.
        let detail = reach / 64.0;
        let bounds = |Segment { from, to }| Rect::around(&[from, to]).grown(reach + detail + 1.0);
        let segments = subpaths.iter().flat_map(|subpath| merge_short_segments(subpath, detail));
        let segments: Vec<(Rect, MeasuredSegment)> =
            segments.map(|segment| (bounds(segment.line), segment)).collect();

        let mut row = None;
        let mut segments_near_row: Vec<(Rect, MeasuredSegment)> = Vec::new();
        move |point| {
            let y = point.y.floor();
            if row.replace(y) != Some(y) {
                segments_near_row.clear();
                segments_near_row.extend(
                    segments
                        .iter()
                        .filter(|(bounds, _)| (bounds.min.y..=bounds.max.y).contains(&y)),
                );
            }
            let near = segments_near_row.iter().filter(|(bounds, _)| bounds.contains(point));
            let distances = near.map(|(_, segment)| (segment.line.distance_to(point), segment));
            match distances.min_by(|a, b| a.0.total_cmp(&b.0)) {
                Some((_, segment)) => self.along(segment, segment.line.nearest_fraction(point)),
                None => self.start,
            }
        }
    }
}

/// A subpath's segments, with neighbours that together are within `length` replaced by their chord.
fn merge_short_segments(subpath: &Subpath, length: f64) -> Vec<MeasuredSegment> {
    let mut merged: Vec<MeasuredSegment> = Vec::new();
    for segment in &subpath.segments {
        match merged.last_mut() {
            Some(last) if last.length + segment.length <= length => {
                last.line.to = segment.line.to;
                last.length += segment.length;
            }
            _ => merged.push(*segment),
        }
    }
    merged
}
