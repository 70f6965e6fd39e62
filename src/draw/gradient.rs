//! Colour interpolated along a line.
//!
//! A point's colour depends on how far along the path it is. A thin line knows that from its step
//! number. A pixel of a wide line takes the colour of the nearest point of the path.

use glam::DVec2;

use super::blend::Premultiplied;
use super::geometry::{Rect, Segment};
use super::route::{Leg, Route};

/// A colour that changes evenly over the length of a path.
#[derive(Clone, Copy, Debug)]
pub(super) struct Gradient {
    pub start: Premultiplied,
    pub end: Premultiplied,
    pub length: f64,
}

impl Gradient {
    /// The colour at `fraction` of the way along one of the path's legs.
    pub fn along(&self, leg: &Leg, fraction: f64) -> Premultiplied {
        if self.start == self.end || self.length == 0.0 {
            return self.start;
        }
        let amount = ((leg.distance + fraction * leg.length) / self.length) as f32;
        self.start * (1.0 - amount) + self.end * amount
    }

    /// The colour at any point within `reach` of the routes. It is quickest asked row by row.
    pub fn around(self, routes: &[Route], reach: f64) -> impl FnMut(DVec2) -> Premultiplied {
        // Detail far finer than the line is wide cannot be seen, and would have to be searched.
        let detail = reach / 64.0;
        let bounds = |Segment { from, to }| Rect::around(&[from, to]).grown(reach + detail + 1.0);
        let legs = routes.iter().flat_map(|route| merge_short_legs(route, detail));
        let legs: Vec<(Rect, Leg)> = legs.map(|leg| (bounds(leg.segment), leg)).collect();

        let mut row = None;
        let mut legs_near_row: Vec<(Rect, Leg)> = Vec::new();
        move |point| {
            let y = point.y.floor();
            if row.replace(y) != Some(y) {
                legs_near_row.clear();
                legs_near_row.extend(
                    legs.iter().filter(|(bounds, _)| (bounds.min.y..=bounds.max.y).contains(&y)),
                );
            }
            let near = legs_near_row.iter().filter(|(bounds, _)| bounds.contains(point));
            let distances = near.map(|(_, leg)| (leg.segment.distance_to(point), leg));
            match distances.min_by(|a, b| a.0.total_cmp(&b.0)) {
                Some((_, leg)) => self.along(leg, leg.segment.nearest_fraction(point)),
                None => self.start,
            }
        }
    }
}

/// A route's legs, with neighbours that together are within `length` replaced by their chord.
fn merge_short_legs(route: &Route, length: f64) -> Vec<Leg> {
    let mut merged: Vec<Leg> = Vec::new();
    for leg in &route.legs {
        match merged.last_mut() {
            Some(last) if last.length + leg.length <= length => {
                last.segment.to = leg.segment.to;
                last.length += leg.length;
            }
            _ => merged.push(*leg),
        }
    }
    merged
}
