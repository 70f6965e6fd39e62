//! Wide and anti-aliased lines, as polygons.
//!
//! A wide segment is a rectangle, and its pixels are those whose samples fall inside. Where two
//! segments meet, their rectangles overlap on the inside of the bend and leave a notch on the
//! outside, which a *join* fills. A *cap* finishes each free end.
//!
//! ```text
//!  cap                     join
//!    .-+-----------------+---.
//!   (  o - - - - - - - - o   |
//!    `-+-------------+---:---+
//!                    |   :   |
//! ```
//!
//! Every piece is wound the same way, and all are filled together under the non-zero rule. That
//! paints their union, so a translucent line is no darker where pieces overlap.

use glam::DVec2;

use super::arc::Arc;
use super::cohen_sutherland;
use super::flatness::Flatness;
use super::geometry::Rect;
use super::scanline::EdgeTable;
use super::style::{LineCap, LineJoin, Stroke};
use super::subpath::{MeasuredSegment, Subpath};

/// A miter longer than this many half-widths becomes a bevel.
pub(super) const MITER_LIMIT: f64 = 4.0;

/// Adds the pieces of a stroke to an edge table.
pub(super) struct Stroker<'a> {
    pub edges: &'a mut EdgeTable,
    pub stroke: &'a Stroke,
    /// For round caps and joins.
    pub flatness: Flatness,
}

impl Stroker<'_> {
    pub fn add_subpath(&mut self, subpath: &Subpath) {
        let Some(first) = subpath.segments.first() else { return };
        let last = subpath.segments.last().unwrap_or(first);
        let dashes = self.stroke.dashes();
        let mut travelled = 0.0;
        for (index, segment) in subpath.segments.iter().enumerate() {
            if index > 0 && dashes.was_on(travelled) && dashes.is_on(travelled) {
                self.add_join(&subpath.segments[index - 1], segment);
            }
            self.add_segment(segment, travelled);
            travelled += segment.length;
        }
        let start_is_on = dashes.is_on(0.0);
        let end_is_on = dashes.was_on(travelled);
        if subpath.closed && start_is_on && end_is_on {
            self.add_join(last, first);
        }
        if !subpath.closed && start_is_on {
            self.add_cap(first.line.from, -first.direction);
        }
        if !subpath.closed && end_is_on {
            self.add_cap(last.line.to, last.direction);
        }
    }

    /// Adds a segment that starts `travelled` along its subpath: one rectangle, or one for each
    /// drawn cell of the dash pattern that may show.
    fn add_segment(&mut self, segment: &MeasuredSegment, travelled: f64) {
        let MeasuredSegment { line, direction, .. } = *segment;
        let window = self.edges.window();
        if cohen_sutherland::clip(line, window.grown(self.stroke.half_width())).is_none() {
            return;
        }
        if self.stroke.dashes().is_solid() {
            return self.add_rectangle(line.from, line.to, direction);
        }
        // Only the part of the line that the window projects onto can show.
        let end = travelled + segment.length;
        let distance_of = |corner: DVec2| travelled + (corner - line.from).dot(direction);
        let projected = window.corners().map(distance_of);
        let first = projected.into_iter().fold(f64::INFINITY, f64::min).max(travelled);
        let last = projected.into_iter().fold(0.0, f64::max).min(end);

        let point_at = |distance: f64| match distance < end {
            true => line.from + direction * (distance - travelled).max(0.0),
            false => line.to,
        };
        for cell in self.stroke.dashes().cells_touching(first..last) {
            self.add_rectangle(point_at(cell.start), point_at(cell.end), direction);
        }
    }

    fn add_rectangle(&mut self, from: DVec2, to: DVec2, direction: DVec2) {
        let side = direction.perp() * self.stroke.half_width();
        // The middles of the ends are corners too. Joins and caps then share whole edges with the
        // rectangle, and rounding cannot open a crack between them.
        self.edges.add_polygon(&[from, from + side, to + side, to, to - side, from - side]);
    }

    fn add_cap(&mut self, end: DVec2, outward: DVec2) {
        match self.stroke.cap {
            LineCap::Butt => {}
            LineCap::Square => {
                self.add_rectangle(end, end + outward * self.stroke.half_width(), outward);
            }
            LineCap::Round => self.add_sector(end, [outward.perp(), outward, -outward.perp()]),
        }
    }

    fn add_join(&mut self, before: &MeasuredSegment, after: &MeasuredSegment) {
        let center = after.line.from;
        let incoming = before.direction;
        let outgoing = after.direction;
        // The notch lies between these two directions, on the outside of the bend.
        let (first, last) = match incoming.perp_dot(outgoing) < 0.0 {
            true => (incoming.perp(), outgoing.perp()),
            false => (-outgoing.perp(), -incoming.perp()),
        };
        // Either term alone points to the notch's middle, but the first vanishes at a U-turn and
        // the second on a straight.
        let middle = ((first + last) + (incoming - outgoing)).normalize();
        // The outer sides, extended, meet `1 / cosine` half-widths from the centre.
        let cosine = middle.dot(first);
        let half_width = self.stroke.half_width();
        let corner = |direction: DVec2| center + direction * half_width;
        match self.stroke.join {
            // Along a tight curve the line's cross-section turns about its middle, so it sweeps a
            // sector on the inside of the bend too.
            _ if after.is_smooth => {
                self.add_sector(center, [first, middle, last]);
                self.add_sector(center, [-first, -middle, -last]);
            }
            LineJoin::Round => self.add_sector(center, [first, middle, last]),
            LineJoin::Miter if cosine * MITER_LIMIT >= 1.0 => {
                let tip = corner(middle / cosine);
                self.edges.add_polygon(&[center, corner(first), tip, corner(last)]);
            }
            LineJoin::Miter | LineJoin::Bevel => {
                self.edges.add_polygon(&[center, corner(first), corner(last)]);
            }
        }
    }

    /// Adds a slice of a disc, whose rim passes through three directions from its centre.
    fn add_sector(&mut self, center: DVec2, [first, middle, last]: [DVec2; 3]) {
        let radius = self.stroke.half_width();
        if !Rect::around(&[center]).grown(radius).touches(self.edges.window()) {
            return;
        }
        let mut polygon = vec![center, center + first * radius];
        for (from, to) in [(first, middle), (middle, last)] {
            Arc { center, radius, from, to }.flatten(self.flatness, &mut polygon);
        }
        self.edges.add_polygon(&polygon);
    }
}
