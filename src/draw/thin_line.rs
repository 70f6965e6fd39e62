//! Lines one pixel wide, in all eight octants.
//!
//! A line steps one pixel at a time along its longer, *major*, axis, and asks `bresenham` or `dda`
//! how far it has moved along the *minor* one. Naming the axes so folds the octants into one case.
//!
//! Segments are *half-open*: they draw their first pixel and leave their last to the next segment,
//! so a translucent polyline has no dark spot at its joints.

use std::ops::Range;

use glam::{DVec2, I64Vec2};

use super::geometry::{Rect, Segment};
use super::gradient::Gradient;
use super::style::{LineAlgorithm, LineCap, Stroke};
use super::subpath::Subpath;
use super::target::Target;
use super::{bresenham, cohen_sutherland, dda};

/// A line from the centre of one pixel to the centre of another.
#[derive(Clone, Copy, Debug)]
pub(super) struct PixelLine {
    start: I64Vec2,
    delta: I64Vec2,
    /// The index of the longer axis.
    major: usize,
}

impl PixelLine {
    /// Joins the pixels that hold the segment's ends, which must be within 2³² of the origin.
    pub fn new(segment: Segment) -> Self {
        let start = segment.from.floor().as_i64vec2();
        let delta = segment.to.floor().as_i64vec2() - start;
        Self { start, delta, major: usize::from(delta.y.abs() > delta.x.abs()) }
    }

    /// The number of pixels in the line, not counting the one that it ends in.
    pub fn steps(self) -> i64 {
        self.delta[self.major].abs()
    }

    /// Calls `visit` with the step number and position of each pixel in `window`, in order.
    pub fn for_each_pixel(
        self,
        algorithm: LineAlgorithm,
        window: Rect,
        mut visit: impl FnMut(i64, I64Vec2),
    ) {
        let Some(steps) = self.steps_near(window) else { return };
        let major = self.major;
        let minor = 1 - self.major;
        let run = self.delta[major];
        let rise = self.delta[minor];
        let first = steps.start;
        let plot = |(step, offset): (i64, i64)| {
            let mut pixel = self.start;
            pixel[major] += step * run.signum();
            pixel[minor] += offset;
            if window.contains(pixel.as_dvec2()) {
                visit(step, pixel);
            }
        };
        match algorithm {
            LineAlgorithm::Bresenham => {
                steps.zip(bresenham::offsets(run.abs(), rise, first)).for_each(plot)
            }
            LineAlgorithm::Dda => steps.zip(dda::offsets(run, rise, first)).for_each(plot),
        }
    }

    /// The steps that may land in `window`, if there are any.
    ///
    /// Drawing between the clipped ends would change the slope, for they would be rounded to
    /// pixels. So clipping only chooses which steps of the whole line to take.
    fn steps_near(self, window: Rect) -> Option<Range<i64>> {
        let [from, to] = [self.start, self.start + self.delta].map(|end| end.as_dvec2() + 0.5);
        // A pixel can be inside while the true line passes just outside.
        let part = cohen_sutherland::clip(Segment::new(from, to), window.grown(1.0))?;
        let step_at = |point: DVec2| (point - from)[self.major].abs() as i64;
        let steps = step_at(part.from)..(step_at(part.to) + 1).min(self.steps());
        (!steps.is_empty()).then_some(steps)
    }
}

/// Draws a subpath one pixel wide. Dashes are counted in pixels.
pub(super) fn draw(target: &mut Target, subpath: &Subpath, stroke: &Stroke, gradient: &Gradient) {
    let mut pixels_before = 0;
    let is_drawn = |pixel: i64| stroke.dashes().is_on(pixel as f64);
    for segment in &subpath.segments {
        let line = PixelLine::new(segment.line);
        line.for_each_pixel(stroke.algorithm, target.window(), |step, pixel| {
            if is_drawn(pixels_before + step) {
                let color = gradient.along(segment, step as f64 / line.steps() as f64);
                target.paint_pixel(pixel.x as u32, pixel.y as u32, color);
            }
        });
        pixels_before += line.steps();
    }
    // At this width, all that a cap can add is the last pixel.
    let capped = stroke.cap != LineCap::Butt && !subpath.closed && is_drawn(pixels_before);
    if let Some(last) = subpath.segments.last().filter(|_| capped) {
        target.paint_point(last.line.to, gradient.along(last, 1.0));
    }
}

/// Replaces the inner corners of a flattened curve by one point for each pixel along it.
///
/// Thin lines join whole pixels. Moving a curve's corners, which fall anywhere, to their pixels'
/// centres would leave it lumpy. The places where it crosses the middle of a column (or, where it
/// is steep, of a row) lie in the pixels nearest to it.
pub(super) fn trace_curve(corners: &[DVec2]) -> Vec<DVec2> {
    let mut traced = Vec::new();
    for pair in corners.windows(2) {
        let chord = Segment::new(pair[0], pair[1]);
        let Some(part) = cohen_sutherland::clip(chord, Rect::LARGEST_IMAGE.grown(4.0)) else {
            traced.extend(pair);
            continue;
        };
        let extent = (chord.to - chord.from).abs();
        let major = usize::from(extent.y > extent.x);
        let crossing = |middle: f64| match major {
            0 => DVec2::new(middle, chord.y_at(middle)),
            _ => DVec2::new(chord.x_at(middle), middle),
        };
        let Rect { min, max } = Rect::around(&[part.from, part.to]).snapped();
        let cells = min[major] as i64..max[major] as i64;
        let crossings = cells.map(|cell| crossing(cell as f64 + 0.5));
        traced.extend((part.from != chord.from).then_some(chord.from));
        if part.from[major] < part.to[major] {
            traced.extend(crossings);
        } else {
            traced.extend(crossings.rev());
        }
        traced.extend((part.to != chord.to).then_some(chord.to));
    }
    traced.extend(corners.last());
    traced
}
