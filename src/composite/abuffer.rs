//! An A-buffer for translucent lines and points: a sorted list of fragments for each pixel.
//!
//! A cloud can pile thousands of points on one pixel, far too many for the layers that sort
//! transparent surfaces. The two are merged as they are blended: before each layer of surfaces go
//! the fragments here that are behind it.

use crate::framebuffer::samples::{OpaqueColors, SampleColors};
use crate::raster::strokes::screen::ScreenPoint;
use crate::simd::{Aligned, Floats, Ints, LANES, Rgbas, SetBits, Simd, Vec3s, simd};
use crate::view::tiles::TILE_BLOCKS;

/// How many of a pixel's latest fragments are searched for lines that a new one joins.
const MAX_JOINED: usize = 16;

#[derive(Clone, Copy)]
struct StrokeFragment {
    z: f32,
    /// Red, green and blue with the opacity multiplied in, and the opacity.
    color: [f32; 4],
    /// Hashes of its stroke's ends, which are equal for a point.
    ends: [u32; 2],
    coverage: u16,
    /// Whether it only adds light.
    is_additive: bool,
}

/// One tile's fragments that have not been blended yet.
#[derive(Default)]
pub(crate) struct ABuffer {
    /// By block and lane. Once sorted, the farthest is last.
    pixels: Vec<[Vec<StrokeFragment>; LANES]>,
    /// By block, a bit for each pixel that has any. Empty if none has.
    waiting: Vec<u32>,
}

/// Equal for the ends of two lines that meet and have one colour there.
fn hash_of(end: &ScreenPoint) -> u32 {
    let values = [end.position.x, end.position.y, end.z].into_iter().chain(end.color);
    values.fold(0, |hash: u32, value| {
        (hash.rotate_left(13) ^ value.to_bits()).wrapping_mul(0x9E37_79B1)
    })
}

impl ABuffer {
    /// Adds one stroke's fragments in a block. Where lines join, a sample is covered only once.
    #[inline(always)]
    pub fn add<S: Simd>(
        &mut self,
        block: usize,
        coverage: Ints<S>,
        z: Floats<S>,
        color: Rgbas<S>,
        is_additive: bool,
        ends: [&ScreenPoint; 2],
    ) {
        if self.waiting.is_empty() {
            self.waiting.resize(TILE_BLOCKS, 0);
            self.pixels.resize_with(TILE_BLOCKS, Default::default);
        }
        let ends = ends.map(hash_of);
        let searched = if ends[0] == ends[1] { 0 } else { MAX_JOINED };
        for lane in coverage.gt(0).lanes() {
            let fragments = &mut self.pixels[block][lane];
            let joins = |other: &&StrokeFragment| other.ends.iter().any(|end| ends.contains(end));
            let joined = fragments.iter().rev().take(searched).filter(joins);
            let coverage =
                joined.fold(coverage.lane(lane) as u16, |left, other| left & !other.coverage);
            if coverage != 0 {
                let color = color.rgb.lane(lane).extend(color.alpha.lane(lane)).to_array();
                fragments.push(StrokeFragment {
                    z: z.lane(lane),
                    color,
                    ends,
                    coverage,
                    is_additive,
                });
                self.waiting[block] |= 1 << lane;
            }
        }
    }

    /// Gets ready to blend. Of fragments at one depth, the first to be added is the first blended.
    pub fn sort(&mut self) {
        for (pixels, &waiting) in self.pixels.iter_mut().zip(&self.waiting) {
            for lane in SetBits(waiting) {
                pixels[lane].sort_by(|a, b| a.z.total_cmp(&b.z));
                pixels[lane].reverse();
            }
        }
    }

    /// Blends those of a block's fragments that are behind `z`.
    #[inline(always)]
    pub fn blend_behind<S: Simd>(
        &mut self,
        simd: S,
        block: usize,
        z: &Aligned<f32>,
        behind: OpaqueColors<'_>,
        samples: &mut SampleColors,
    ) {
        if self.waiting.get(block).is_some_and(|&waiting| waiting != 0) {
            self.blend_block(simd, block, Some(z), behind, samples);
        }
    }

    /// Blends all that are left, which leaves it ready for another tile.
    #[simd]
    pub fn finish<S: Simd>(
        &mut self,
        simd: S,
        behind: OpaqueColors<'_>,
        samples: &mut SampleColors,
    ) {
        for block in 0..self.waiting.len() {
            self.blend_block(simd, block, None, behind, samples);
        }
        self.waiting.clear();
    }

    #[simd]
    fn blend_block<S: Simd>(
        &mut self,
        simd: S,
        block: usize,
        limits: Option<&Aligned<f32>>,
        behind: OpaqueColors<'_>,
        samples: &mut SampleColors,
    ) {
        while self.waiting[block] != 0 {
            let mut planes = [Aligned::<f32>::default(); 5];
            let mut coverage = Aligned::default();
            for lane in SetBits(self.waiting[block]) {
                let fragments = &mut self.pixels[block][lane];
                let is_due = |fragment: &mut StrokeFragment| {
                    limits.is_none_or(|limits| fragment.z < limits[lane])
                };
                let Some(fragment) = fragments.pop_if(is_due) else { continue };
                let [red, green, blue, alpha] = fragment.color;
                let keep = if fragment.is_additive { 1.0 } else { 1.0 - alpha };
                for (plane, value) in planes.iter_mut().zip([red, green, blue, alpha, keep]) {
                    plane[lane] = value;
                }
                coverage[lane] = i32::from(fragment.coverage);
                self.waiting[block] &= !(u32::from(fragments.is_empty()) << lane);
            }
            let [red, green, blue, alpha, keep] = &planes;
            let coverage = Ints::load(simd, &coverage);
            if coverage.eq(0).all() {
                return;
            }
            let rgb = Vec3s::new(red.load(simd), green.load(simd), blue.load(simd));
            let color = Rgbas { rgb, alpha: alpha.load(simd) };
            samples.blend(behind, block, coverage, color, keep.load(simd));
        }
    }
}
