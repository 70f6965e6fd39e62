//! Which samples a stroke covers: those within its radius of it.
//!
//! That makes points round, and gives lines round ends, so they join at any angle with no gap.

use glam::{IVec2, Vec2, Vec4};

use super::bins::Strokes;
use super::{Dot, Pen, Segment};
use crate::raster::samples::{SUBPIXELS, SamplePattern};
use crate::raster::tiles::{BLOCK_SIDE, BLOCKS_ACROSS, LANE_X, LANE_Y, Tile};
use crate::simd::{Floats, Ints, LANES, Mask, Pick, Rgbas, SetBits, Simd, Vec2s};

/// Moves every sample a hair, so that one exactly on a stroke's outline is inside on its top and
/// left and outside on its bottom and right, as with triangles.
const NUDGE: Vec2 = Vec2::new(1.0 / 512.0, 1.0 / 1024.0);

/// The share of its size by which rounding may have changed a z.
pub(crate) const Z_ROUNDING: f32 = 1e-6;

/// Where a pixel's samples are tested, in pixels from its centre.
pub(super) fn sample_offsets<const SAMPLES: usize>(pattern: SamplePattern) -> [Vec2; SAMPLES] {
    std::array::from_fn(|sample| {
        IVec2::from(pattern.0[sample]).as_vec2() / SUBPIXELS as f32 + NUDGE
    })
}

/// One stroke over one block.
pub(crate) struct Cover<'a, S: Simd, const SAMPLES: usize> {
    pub block: usize,
    /// The pixels in which it covers each sample.
    pub samples: [Mask<S>; SAMPLES],
    pub z: Floats<S>,
    /// By how much another stroke that lies in the same place can seem nearer.
    pub slack: Floats<S>,
    /// The same twice, for a point.
    pub ends: [&'a Dot; 2],
    /// Each pixel's colour, unless all have the first end's.
    pub colors: Option<Rgbas<S>>,
}

/// What is done with the samples that strokes cover.
pub(crate) trait Surface<S: Simd, const SAMPLES: usize> {
    /// Called before the blocks of each stroke, with the colour of its first end.
    #[inline(always)]
    fn begin_stroke(&mut self, _pen: &Pen, _color: &[f32; 4]) {}

    /// Called for each block that the stroke may touch.
    fn cover(&mut self, pen: &Pen, cover: Cover<'_, S, SAMPLES>);
}

/// Finds strokes' samples in one tile.
pub(crate) struct Scanner<S: Simd, const SAMPLES: usize> {
    tile: Tile,
    /// The centres of the first block's pixels, from the tile's corner.
    centres: Vec2s<S>,
    offsets: [Vec2; SAMPLES],
}

impl<S: Simd, const SAMPLES: usize> Scanner<S, SAMPLES> {
    #[inline(always)]
    pub fn new(simd: S, tile: &Tile, pattern: SamplePattern) -> Self {
        let (x, y) = (Ints::load(simd, &LANE_X), Ints::load(simd, &LANE_Y));
        Self {
            tile: *tile,
            centres: Vec2s { x: x.to_floats() + 0.5, y: y.to_floats() + 0.5 },
            offsets: sample_offsets(pattern),
        }
    }

    /// Hands `surface` every block that the strokes may touch.
    #[inline(always)]
    pub fn scan(&self, strokes: &Strokes<'_>, surface: &mut impl Surface<S, SAMPLES>) {
        for dot in strokes.dots {
            surface.begin_stroke(strokes.pen, &dot.color);
            self.scan_dot(dot, strokes.pen, surface);
        }
        for segment in strokes.segments {
            surface.begin_stroke(strokes.pen, &segment.ends[0].color);
            self.scan_segment(segment, strokes.pen, surface);
        }
    }

    /// The columns and the rows of the blocks that a box touches, a bit for each.
    #[inline(always)]
    fn blocks_around(&self, min: Vec2, max: Vec2) -> (u32, u32) {
        let (last, side) = (self.tile.size.as_ivec2() - 1, BLOCK_SIDE as i32);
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
    fn scan_dot(&self, dot: &Dot, pen: &Pen, surface: &mut impl Surface<S, SAMPLES>) {
        let (simd, centre) = (self.centres.x.simd(), dot.place - self.tile.origin.as_vec2());
        let (columns, rows) = self.blocks_around(centre - pen.radius, centre + pen.radius);
        let z = Floats::splat(simd, dot.z);
        for row in SetBits(rows) {
            for column in SetBits(columns) {
                let pixels = self.offsets_from(centre, column, row);
                let mut samples = [Mask::splat(simd, false); SAMPLES];
                for (covered, offset) in samples.iter_mut().zip(&self.offsets) {
                    let (x, y) = (pixels.x + offset.x, pixels.y + offset.y);
                    *covered = if pen.draws_squares() {
                        x.abs().max(y.abs()).lt(pen.radius)
                    } else {
                        (x * x + y * y).lt(pen.radius * pen.radius)
                    };
                }
                let (block, slack) = (row * BLOCKS_ACROSS + column, z * Z_ROUNDING);
                surface
                    .cover(pen, Cover { block, samples, z, slack, ends: [dot; 2], colors: None });
            }
        }
    }

    #[inline(always)]
    fn scan_segment(&self, segment: &Segment, pen: &Pen, surface: &mut impl Surface<S, SAMPLES>) {
        let Segment { ends: [first, last], direction, length, .. } = segment;
        let (simd, origin) = (self.centres.x.simd(), self.tile.origin.as_vec2());
        let (from, to, normal) = (first.place - origin, last.place - origin, direction.perp());
        let (columns, rows) =
            self.blocks_around(from.min(to) - pen.radius, from.max(to) + pen.radius);
        // How far the line is from the middle of each block in a row, and how far is too far.
        let middle = |blocks| (blocks + 0.5) * BLOCK_SIDE as f32;
        let middles = (Ints::lane_numbers(simd).to_floats() + 0.5) * BLOCK_SIDE as f32;
        let in_row = (middles - from.x) * normal.x;
        let too_far = pen.radius + normal.abs().element_sum() * (BLOCK_SIDE / 2) as f32;
        let (per_pixel, climb) = (1.0 / length.max(1e-6), last.z - first.z);
        // Where the round end of a line overlaps this one, its z is that of a point within reach.
        let drift = climb.abs() * (per_pixel * pen.reach()).min(1.0);
        let is_plain = first.color == last.color;
        for row in SetBits(rows) {
            let distances = in_row + (middle(row as i32 as f32) - from.y) * normal.y;
            for column in SetBits(distances.abs().le(too_far).bits() & columns) {
                let pixels = self.offsets_from(from, column, row);
                let along = pixels.x * direction.x + pixels.y * direction.y;
                let across = pixels.x * normal.x + pixels.y * normal.y;
                let mut samples = [Mask::splat(simd, false); SAMPLES];
                for (covered, offset) in samples.iter_mut().zip(&self.offsets) {
                    let (along, across) =
                        (along + offset.dot(*direction), across + offset.dot(normal));
                    let nearest = along.clamp(0.0, *length);
                    let beyond = along - nearest;
                    *covered = (beyond * beyond + across * across).lt(pen.radius * pen.radius);
                    if pen.pattern != u16::MAX {
                        *covered = *covered & is_dash(pen, nearest + segment.phase);
                    }
                }
                let share = (along * per_pixel).clamp(0.0, 1.0);
                let z = share * climb + first.z;
                let colors = if is_plain { None } else { Some(mix(segment, share)) };
                let (block, slack) = (row * BLOCKS_ACROSS + column, z * Z_ROUNDING + drift);
                surface.cover(pen, Cover { block, samples, z, slack, ends: [first, last], colors });
            }
        }
    }
}

/// Whether the pattern is drawn at these distances along it. It has as many bits as there are lanes.
#[inline(always)]
fn is_dash<S: Simd>(pen: &Pen, distance: Floats<S>) -> Mask<S> {
    const BITS: [i32; LANES] = {
        let (mut bits, mut step) = ([0; LANES], 0);
        while step < LANES {
            bits[step] = 0x8000 >> step;
            step += 1;
        }
        bits
    };
    let steps = (distance / pen.step()).clamp(0.0, 1e9).to_ints();
    Ints::load(distance.simd(), &BITS).pick(steps).has(pen.pattern.into())
}

/// The colours at these shares of the way along a segment on the screen.
#[inline(always)]
fn mix<S: Simd>(segment: &Segment, share: Floats<S>) -> Rgbas<S> {
    let [first, last] = &segment.ends;
    let weight = share * segment.foreshortening;
    Rgbas::splat(share.simd(), Vec4::from(first.color))
        .lerp(Rgbas::splat(share.simd(), last.color.into()), weight / (1.0 - share + weight))
}
