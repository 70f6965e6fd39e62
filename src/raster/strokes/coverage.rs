//! Which samples a stroke covers: those within its radius of it.
//!
//! That makes points round, and gives lines round ends, so they join at any angle with no gap.

use glam::{IVec2, Vec2, Vec4};

use super::bins::BinnedStrokes;
use super::screen::{ScreenLine, ScreenPoint};
use super::style::StrokeStyle;
use crate::simd::{Floats, Ints, LANES, Mask, Pick, Rgbas, SetBits, Simd, Vec2s};
use crate::view::samples::{SUBPIXELS, SamplePattern};
use crate::view::tiles::{BLOCK_SIDE, BLOCKS_ACROSS, LANE_X, LANE_Y, Tile};

/// Moves every sample slightly, so that one exactly on a stroke's outline is inside on its top and
/// left and outside on its bottom and right, as with triangles.
const NUDGE: Vec2 = Vec2::new(1.0 / 512.0, 1.0 / 1024.0);

/// The fraction of its size by which rounding may have changed a z.
pub(crate) const Z_ROUNDING: f32 = 1e-6;

/// Where a pixel's samples are tested, in pixels from its centre.
pub(super) fn sample_offsets<const SAMPLES: usize>(pattern: SamplePattern) -> [Vec2; SAMPLES] {
    std::array::from_fn(|sample| {
        IVec2::from(pattern.0[sample]).as_vec2() / SUBPIXELS as f32 + NUDGE
    })
}

/// One stroke over one block.
pub(crate) struct StrokeCoverage<'a, S: Simd, const SAMPLES: usize> {
    pub block: usize,
    /// The pixels in which it covers each sample.
    pub samples: [Mask<S>; SAMPLES],
    pub z: Floats<S>,
    /// By how much another stroke that lies in the same spot can seem nearer.
    pub slack: Floats<S>,
    /// The same twice, for a point.
    pub ends: [&'a ScreenPoint; 2],
    /// Each pixel's colour, unless all have the first end's.
    pub varying_colors: Option<Rgbas<S>>,
}

impl<S: Simd, const SAMPLES: usize> StrokeCoverage<'_, S, SAMPLES> {
    /// Each pixel's colour.
    #[inline(always)]
    pub fn colors(&self) -> Rgbas<S> {
        self.varying_colors.unwrap_or(Rgbas::splat(self.z.simd(), Vec4::from(self.ends[0].color)))
    }
}

/// What is done with the samples that strokes cover.
pub(crate) trait StrokeTarget<S: Simd, const SAMPLES: usize> {
    /// Called before the blocks of each stroke, with the colour of its first end.
    #[inline(always)]
    fn begin_stroke(&mut self, _style: &StrokeStyle, _color: &[f32; 4]) {}

    /// Called for each block that the stroke may touch.
    fn draw_block(&mut self, style: &StrokeStyle, coverage: StrokeCoverage<'_, S, SAMPLES>);
}

/// Finds strokes' samples in one tile.
pub(crate) struct StrokeRasterizer<S: Simd, const SAMPLES: usize> {
    tile: Tile,
    /// The centres of the first block's pixels, from the tile's corner.
    centres: Vec2s<S>,
    offsets: [Vec2; SAMPLES],
}

impl<S: Simd, const SAMPLES: usize> StrokeRasterizer<S, SAMPLES> {
    #[inline(always)]
    pub fn new(simd: S, tile: &Tile, pattern: SamplePattern) -> Self {
        let x = Ints::load(simd, &LANE_X);
        let y = Ints::load(simd, &LANE_Y);
        Self {
            tile: *tile,
            centres: Vec2s { x: x.to_floats() + 0.5, y: y.to_floats() + 0.5 },
            offsets: sample_offsets(pattern),
        }
    }

    /// Hands `target` every block that the strokes may touch.
    #[inline(always)]
    pub fn scan(&self, strokes: &BinnedStrokes<'_>, target: &mut impl StrokeTarget<S, SAMPLES>) {
        for point in strokes.points {
            target.begin_stroke(strokes.style, &point.color);
            self.scan_point(point, strokes.style, target);
        }
        for segment in strokes.segments {
            target.begin_stroke(strokes.style, &segment.ends[0].color);
            self.scan_segment(segment, strokes.style, target);
        }
    }

    /// The columns and the rows of the blocks that a box touches, a bit for each.
    #[inline(always)]
    fn blocks_around(&self, min: Vec2, max: Vec2) -> (u32, u32) {
        let last = self.tile.size.as_ivec2() - 1;
        let side = BLOCK_SIDE as i32;
        let span = |min: f32, max: f32, last: i32| {
            let [first, last] = [min, max].map(|edge| (edge as i32).max(0).min(last) / side);
            (2_u32 << last).wrapping_sub(1 << first)
        };
        (span(min.x, max.x, last.x), span(min.y, max.y, last.y))
    }

    /// From a point in the tile to the centres of a block's pixels.
    #[inline(always)]
    fn offsets_from(&self, point: Vec2, column: usize, row: usize) -> Vec2s<S> {
        let corner = Vec2::new(column as i32 as f32, row as i32 as f32) * BLOCK_SIDE as f32 - point;
        Vec2s { x: self.centres.x + corner.x, y: self.centres.y + corner.y }
    }

    #[inline(always)]
    fn scan_point(
        &self,
        point: &ScreenPoint,
        style: &StrokeStyle,
        target: &mut impl StrokeTarget<S, SAMPLES>,
    ) {
        let simd = self.centres.x.simd();
        let centre = point.position - self.tile.origin.as_vec2();
        let (columns, rows) = self.blocks_around(centre - style.radius, centre + style.radius);
        let z = Floats::splat(simd, point.z);
        for row in SetBits(rows) {
            for column in SetBits(columns) {
                let pixels = self.offsets_from(centre, column, row);
                let mut samples = [Mask::splat(simd, false); SAMPLES];
                for (covered, offset) in samples.iter_mut().zip(&self.offsets) {
                    let x = pixels.x + offset.x;
                    let y = pixels.y + offset.y;
                    *covered = if style.draws_squares() {
                        x.abs().max(y.abs()).lt(style.radius)
                    } else {
                        (x * x + y * y).lt(style.radius * style.radius)
                    };
                }
                let block = row * BLOCKS_ACROSS + column;
                let slack = z.abs() * Z_ROUNDING;
                target.draw_block(
                    style,
                    StrokeCoverage {
                        block,
                        samples,
                        z,
                        slack,
                        ends: [point; 2],
                        varying_colors: None,
                    },
                );
            }
        }
    }

    #[inline(always)]
    fn scan_segment(
        &self,
        segment: &ScreenLine,
        style: &StrokeStyle,
        target: &mut impl StrokeTarget<S, SAMPLES>,
    ) {
        let ScreenLine { ends: [first, last], direction, length, .. } = segment;
        let simd = self.centres.x.simd();
        let origin = self.tile.origin.as_vec2();
        let from = first.position - origin;
        let to = last.position - origin;
        let normal = direction.perp();
        let (columns, rows) =
            self.blocks_around(from.min(to) - style.radius, from.max(to) + style.radius);
        // How far the line is from the middle of each block in a row, and how far is too far.
        let middle = |blocks| (blocks + 0.5) * BLOCK_SIDE as f32;
        let middles = (Ints::lane_numbers(simd).to_floats() + 0.5) * BLOCK_SIDE as f32;
        let in_row = (middles - from.x) * normal.x;
        let too_far = style.radius + normal.abs().element_sum() * (BLOCK_SIDE / 2) as f32;
        let per_pixel = 1.0 / length.max(1e-6);
        let climb = last.z - first.z;
        // Where the round end of a line overlaps this one, its z is that of a point within reach.
        let drift = climb.abs() * (per_pixel * style.reach()).min(1.0);
        let is_plain = first.color == last.color;
        for row in SetBits(rows) {
            let distances = in_row + (middle(row as i32 as f32) - from.y) * normal.y;
            for column in SetBits(distances.abs().le(too_far).bits() & columns) {
                let pixels = self.offsets_from(from, column, row);
                let along = pixels.x * direction.x + pixels.y * direction.y;
                let across = pixels.x * normal.x + pixels.y * normal.y;
                let mut samples = [Mask::splat(simd, false); SAMPLES];
                for (covered, offset) in samples.iter_mut().zip(&self.offsets) {
                    let along = along + offset.dot(*direction);
                    let across = across + offset.dot(normal);
                    let nearest = along.clamp(0.0, *length);
                    let beyond = along - nearest;
                    *covered = (beyond * beyond + across * across).lt(style.radius * style.radius);
                    if style.pattern != u16::MAX {
                        *covered = *covered & is_dash(style, nearest + segment.phase);
                    }
                }
                let fraction = (along * per_pixel).clamp(0.0, 1.0);
                let z = fraction * climb + first.z;
                let varying_colors = if is_plain { None } else { Some(mix(segment, fraction)) };
                let block = row * BLOCKS_ACROSS + column;
                let slack = z.abs() * Z_ROUNDING + drift;
                target.draw_block(
                    style,
                    StrokeCoverage {
                        block,
                        samples,
                        z,
                        slack,
                        ends: [first, last],
                        varying_colors,
                    },
                );
            }
        }
    }
}

/// Whether the pattern is drawn at these distances along it. It has as many bits as there are lanes.
#[inline(always)]
fn is_dash<S: Simd>(style: &StrokeStyle, distance: Floats<S>) -> Mask<S> {
    const BITS: [i32; LANES] = {
        let mut bits = [0; LANES];
        let mut step = 0;
        while step < LANES {
            bits[step] = 0x8000 >> step;
            step += 1;
        }
        bits
    };
    let steps = (distance / style.step()).clamp(0.0, 1e9).to_ints();
    Ints::load(distance.simd(), &BITS).pick(steps).has(style.pattern.into())
}

/// The colours at these fractions of the way along a segment on the screen.
#[inline(always)]
fn mix<S: Simd>(segment: &ScreenLine, fraction: Floats<S>) -> Rgbas<S> {
    let [first, last] = &segment.ends;
    let weight = fraction * segment.foreshortening;
    Rgbas::splat(fraction.simd(), Vec4::from(first.color))
        .lerp(Rgbas::splat(fraction.simd(), last.color.into()), weight / (1.0 - fraction + weight))
}
