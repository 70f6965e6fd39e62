//! Shapes made of lines and curves.

use glam::{DVec2, Vec2};

use super::arc::Arc;
use super::flatness::Flatness;
use super::geometry::Polyline;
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

    /// The contours, with their curves replaced by chords.
    pub(super) fn flatten(&self, flatness: Flatness) -> Vec<Polyline> {
        self.contours.iter().map(|contour| contour.flatten(flatness)).collect()
    }
}

/// An empty path, which begins at the first point that is added to it.
impl Default for Path2d {
    fn default() -> Self {
        Self { contours: Vec::new(), tolerance: 0.05 }
    }
}

impl Contour {
    fn flatten(&self, flatness: Flatness) -> Polyline {
        let mut points = vec![self.start];
        for piece in &self.pieces {
            let last = points.len() - 1;
            piece.flatten(points[last], flatness, &mut points);
            if flatness.by_pixel && !matches!(piece, Piece::Line { .. }) {
                let traced = thin_line::trace_curve(&points[last..]);
                points.splice(last + 1.., traced);
            }
        }
        Polyline { points, closed: self.closed }
    }
}

impl Piece {
    fn flatten(self, from: DVec2, flatness: Flatness, points: &mut Vec<DVec2>) {
        let mut cubic = |curve: [DVec2; 4]| match curve.iter().all(|point| point.is_finite()) {
            true => bezier::flatten(curve, flatness, points),
            false => points.extend([DVec2::NAN, curve[3]]),
        };
        match self {
            Self::Line { to } => points.push(to),
            Self::Quadratic { control, to } => {
                cubic(bezier::cubic_from_quadratic([from, control, to]));
            }
            Self::Cubic { controls: [first, second], to } => cubic([from, first, second, to]),
            Self::Circle { center, radius } => {
                for from in [DVec2::X, DVec2::Y, DVec2::NEG_X, DVec2::NEG_Y] {
                    Arc { center, radius, from, to: from.perp() }.flatten(flatness, points);
                }
            }
        }
    }
}

/// A user's point, in the precision that the algorithms work in.
pub(super) fn widen(point: impl Into<Vec2>) -> DVec2 {
    point.into().as_dvec2()
}
