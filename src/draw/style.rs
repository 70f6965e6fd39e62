//! How lines and areas are painted.

use super::dash::Dashes;
use crate::scene::Color;

/// Wider strokes are drawn this wide, so that an end cut off at the guard band never shows.
const MAX_WIDTH: f32 = 1e9;

/// How to draw a line. A [`Color`] converts into a solid line one pixel wide.
///
/// A line is *thin* if it is at most one pixel wide and anti-aliasing is off. It then steps from
/// the pixel that holds its start to the pixel that holds its end, by a [`LineAlgorithm`]. Any
/// other line covers the samples in a rectangle around each segment.
#[derive(Clone, Copy, Debug, PartialEq)]
#[must_use]
pub struct Stroke {
    pub(super) color: Color,
    pub(super) end_color: Color,
    pub(super) width: f32,
    pub(super) cap: LineCap,
    pub(super) join: LineJoin,
    dashes: Dashes,
    pub(super) algorithm: LineAlgorithm,
}

impl Stroke {
    /// A solid line one pixel wide, with butt caps and miter joins.
    pub const fn new(color: Color) -> Self {
        Self {
            color,
            end_color: color,
            width: 1.0,
            cap: LineCap::Butt,
            join: LineJoin::Miter,
            dashes: Dashes::SOLID,
            algorithm: LineAlgorithm::Bresenham,
        }
    }

    /// Sets the width in pixels, up to a billion. If it is not positive and finite, nothing is
    /// drawn.
    pub const fn with_width(self, width: f32) -> Self {
        let width = if width > 0.0 && width.is_finite() { width.min(MAX_WIDTH) } else { 0.0 };
        Self { width, ..self }
    }

    /// Makes the colour change evenly along the path, in linear light, to reach `color` at its end.
    pub const fn with_end_color(self, color: Color) -> Self {
        Self { end_color: color, ..self }
    }

    /// Sets the shape of a contour's two ends.
    pub const fn with_cap(self, cap: LineCap) -> Self {
        Self { cap, ..self }
    }

    /// Sets the shape of a path's corners. A curve is smooth whatever the join.
    pub const fn with_join(self, join: LineJoin) -> Self {
        Self { join, ..self }
    }

    /// Draws only where `pattern` has a one, reading from its highest bit: `0xFF00` gives long
    /// dashes and `0xAAAA` dots. Each bit lasts `pixels_per_bit`, which is at least 1, and at
    /// least a thousandth of the width.
    ///
    /// The pattern continues round corners and starts afresh with each contour. Dashes are cut
    /// square. A thin line counts its pixels; any other measures its length.
    pub fn with_dashes(self, pattern: u16, pixels_per_bit: f32) -> Self {
        Self { dashes: Dashes::new(pattern, pixels_per_bit), ..self }
    }

    /// Sets how a thin line finds its pixels.
    pub const fn with_algorithm(self, algorithm: LineAlgorithm) -> Self {
        Self { algorithm, ..self }
    }

    pub(super) fn dashes(&self) -> Dashes {
        self.dashes.for_width(self.width)
    }

    pub(super) fn half_width(&self) -> f64 {
        f64::from(self.width) / 2.0
    }
}

impl Default for Stroke {
    fn default() -> Self {
        Self::new(Color::WHITE)
    }
}

impl From<Color> for Stroke {
    fn from(color: Color) -> Self {
        Self::new(color)
    }
}

/// How a thin line finds its pixels. The two differ only where it passes exactly between a pair.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum LineAlgorithm {
    /// Bresenham's midpoint algorithm: exact, in integers. Ties go right or down.
    #[default]
    Bresenham,
    /// The digital differential analyser: adds the slope at each step, and rounds.
    Dda,
}

/// The shape of a line's ends.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum LineCap {
    /// Stops at the end point. A thin line leaves out its last pixel; the other caps draw it.
    #[default]
    Butt,
    /// Goes on for half the width.
    Square,
    /// Ends in a half disc.
    Round,
}

/// The shape of the outside of a wide line's corners.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum LineJoin {
    /// Comes to a point, or is bevelled if the corner is sharper than about 29°.
    #[default]
    Miter,
    /// Is cut straight across.
    Bevel,
    /// Is rounded.
    Round,
}

/// How to paint the inside of a path. A [`Color`] converts into a fill by the even-odd rule.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[must_use]
pub struct Fill {
    pub(super) color: Color,
    pub(super) rule: FillRule,
}

impl Fill {
    /// One colour, by the even-odd rule.
    pub const fn new(color: Color) -> Self {
        Self { color, rule: FillRule::EvenOdd }
    }

    /// Sets what counts as inside.
    pub const fn with_rule(self, rule: FillRule) -> Self {
        Self { rule, ..self }
    }
}

impl From<Color> for Fill {
    fn from(color: Color) -> Self {
        Self::new(color)
    }
}

/// What counts as inside where a path crosses itself or its contours overlap.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum FillRule {
    /// Points that the path goes round an odd number of times. A contour within another is a hole.
    #[default]
    EvenOdd,
    /// Points that it goes round more often one way than the other. A contour within another is a
    /// hole only if it is wound the opposite way.
    NonZero,
}

impl FillRule {
    pub(super) fn is_inside(self, winding: i32) -> bool {
        match self {
            Self::EvenOdd => winding % 2 != 0,
            Self::NonZero => winding != 0,
        }
    }
}
