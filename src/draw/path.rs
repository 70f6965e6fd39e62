//! Shapes made of lines and curves.

use glam::{DVec2, Vec2};

use super::curve::Curve;
use super::flatness::Flatness;
use super::geometry::{Polyline, Vertex};
use super::style::Stroke;
use super::{bezier, thin_line};

/// A shape to [fill](super::Canvas::fill) or [stroke](super::Canvas::stroke): one or more
/// *contours*, each an unbroken chain of lines and curves.
///
/// ```
/// # use rastrum::prelude::*;
/// let leaf = Path2d::new((2.0, 30.0))
///     .quadratic_to((2.0, 2.0), (30.0, 2.0))
///     .quadratic_to((30.0, 30.0), (2.0, 30.0))
///     .close();
/// let washer = Path2d::circle((16.0, 16.0), 12.0).and(Path2d::circle((16.0, 16.0), 5.0));
/// ```
///
/// A point that is NaN or infinite leaves a gap in a stroke, and its contour out of a fill.
#[derive(Clone, Debug, PartialEq)]
#[must_use]
pub struct Path2d {
    contours: Vec<Contour>,
    tolerance: f32,
}

#[derive(Clone, Debug, PartialEq)]
struct Contour {
    start: DVec2,
    pieces: Vec<Piece>,
    closed: bool,
}

/// Goes on from where the piece before it ended.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Piece {
    Line { to: DVec2 },
    Quadratic { control: DVec2, to: DVec2 },
    Cubic { controls: [DVec2; 2], to: DVec2 },
    Circle { center: DVec2, radius: f64 },
}

impl Path2d {
    /// A path that begins at `start`.
    pub fn new(start: impl Into<Vec2>) -> Self {
        Self::starting_at(widen(start))
    }

    /// Straight lines through the points.
    pub fn polyline(points: impl IntoIterator<Item = impl Into<Vec2>>) -> Self {
        points.into_iter().fold(Self::default(), Self::line_to)
    }

    /// Straight lines through the points and back to the first.
    pub fn polygon(points: impl IntoIterator<Item = impl Into<Vec2>>) -> Self {
        Self::polyline(points).close()
    }

    /// A rectangle, clockwise from its top left corner.
    pub fn rect(top_left: impl Into<Vec2>, size: impl Into<Vec2>) -> Self {
        let min = top_left.into();
        let max = min + size.into();
        Self::polygon([min, min.with_x(max.x), max, max.with_x(min.x)])
    }

    /// A circle, clockwise from its rightmost point. It is empty if the radius is negative.
    pub fn circle(center: impl Into<Vec2>, radius: f32) -> Self {
        let center = widen(center);
        let radius = f64::from(radius);
        if !(center.is_finite() && radius.is_finite() && radius >= 0.0) {
            return Self::default();
        }
        let start = center + DVec2::X * radius;
        Self::starting_at(start).push(Piece::Circle { center, radius }, start).close()
    }

    /// Goes on in a straight line.
    pub fn line_to(self, to: impl Into<Vec2>) -> Self {
        let to = widen(to);
        self.push(Piece::Line { to }, to)
    }

    /// Goes on along a quadratic Bézier curve, which bends towards `control`.
    pub fn quadratic_to(self, control: impl Into<Vec2>, to: impl Into<Vec2>) -> Self {
        let control = widen(control);
        self.push(Piece::Quadratic { control, to: widen(to) }, control)
    }

    /// Goes on along a cubic Bézier curve, which leaves towards `first` and arrives from `second`.
    pub fn cubic_to(
        self,
        first: impl Into<Vec2>,
        second: impl Into<Vec2>,
        to: impl Into<Vec2>,
    ) -> Self {
        let controls = [widen(first), widen(second)];
        self.push(Piece::Cubic { controls, to: widen(to) }, controls[0])
    }

    /// Joins the last contour back to its start. Whatever is added next begins a new contour, at
    /// the first point that it names.
    pub fn close(mut self) -> Self {
        if let Some(contour) = self.contours.last_mut() {
            contour.closed = true;
        }
        self
    }

    /// Adds the contours of another path, as holes or as separate parts. The finer of the two
    /// tolerances holds.
    pub fn and(mut self, other: Self) -> Self {
        self.contours.extend(other.contours);
        Self { tolerance: self.tolerance.min(other.tolerance), ..self }
    }

    /// Sets how far, in pixels, the straight pieces that stand for a curve may stray from it. The
    /// default is 0.05, and the least is 0.001.
    pub fn with_tolerance(self, pixels: f32) -> Self {
        Self { tolerance: pixels.max(0.001), ..self }
    }

    fn starting_at(start: DVec2) -> Self {
        let contour = Contour { start, pieces: Vec::new(), closed: false };
        Self { contours: vec![contour], ..Self::default() }
    }

    /// Extends the open contour, or begins one at `start` if there is none.
    fn push(mut self, piece: Piece, start: DVec2) -> Self {
        match self.contours.last_mut() {
            Some(contour) if !contour.closed => contour.pieces.push(piece),
            _ => self.contours.push(Contour { start, pieces: vec![piece], closed: false }),
        }
        self
    }

    /// How finely to flatten this path when paint spreads up to `reach` from it.
    pub(super) fn flatness(&self, reach: f64) -> Flatness {
        Flatness::new(self.tolerance, reach)
    }

    /// The contours to fill, with their curves replaced by chords.
    pub(super) fn polygons(&self, flatness: Flatness) -> impl Iterator<Item = Vec<DVec2>> {
        self.contours.iter().map(move |contour| contour.polygon(flatness))
    }

    /// The contours for `stroke` to follow, with their curves replaced by chords.
    pub(super) fn polylines(&self, stroke: &Stroke, flatness: Flatness) -> Vec<Polyline> {
        self.contours.iter().map(|contour| contour.polyline(stroke, flatness)).collect()
    }
}

/// An empty path, which begins at the first point that is added to it.
impl Default for Path2d {
    fn default() -> Self {
        Self { contours: Vec::new(), tolerance: 0.05 }
    }
}

impl Contour {
    fn polygon(&self, flatness: Flatness) -> Vec<DVec2> {
        let mut points = vec![self.start];
        for piece in &self.pieces {
            piece.flatten(flatness, &mut points);
        }
        points
    }

    fn polyline(&self, stroke: &Stroke, flatness: Flatness) -> Polyline {
        let mut vertices = vec![Vertex::corner(self.start)];
        let mut points = Vec::new();
        for (index, piece) in self.pieces.iter().enumerate() {
            let from = vertices[vertices.len() - 1].point;
            points.clear();
            points.push(from);
            piece.flatten(flatness, &mut points);
            let is_capped = [0, self.pieces.len() - 1].map(|end| !self.closed && index == end);
            match piece.curve(from) {
                Some(_) if flatness.by_pixel => {
                    vertices
                        .extend(thin_line::trace_curve(&points).into_iter().map(Vertex::corner));
                }
                Some(curve) if curve.is_tight(&points, is_capped, stroke, flatness) => {
                    curve.flatten_tight(flatness, &mut vertices);
                }
                _ => vertices.extend(points[1..].iter().copied().map(Vertex::corner)),
            }
        }
        Polyline { vertices, closed: self.closed }
    }
}

impl Piece {
    /// Goes on from the last of `points`, appending the end of each chord.
    fn flatten(self, flatness: Flatness, points: &mut Vec<DVec2>) {
        if let Self::Line { to } = self {
            points.push(to);
        } else if let Some(curve) = self.curve(points[points.len() - 1]) {
            curve.flatten(flatness, points);
        }
    }

    /// `None` for a straight line.
    fn curve(self, from: DVec2) -> Option<Curve> {
        Some(match self {
            Self::Line { .. } => return None,
            Self::Quadratic { control, to } => {
                Curve::Cubic(bezier::cubic_from_quadratic([from, control, to]))
            }
            Self::Cubic { controls: [first, second], to } => {
                Curve::Cubic([from, first, second, to])
            }
            Self::Circle { center, radius } => Curve::Circle { center, radius },
        })
    }
}

/// A user's point, in the precision that the algorithms work in.
pub(super) fn widen(point: impl Into<Vec2>) -> DVec2 {
    point.into().as_dvec2()
}
