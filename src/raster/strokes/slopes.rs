//! How steep the surface at each sample is, so that strokes can lie on surfaces.
//!
//! A stroke has one depth across its whole width, so on a slope half of it is under the surface
//! that it lies on. No fixed bias mends that for every slope and size of scene. Instead a stroke is
//! lifted, at each sample, by just as much as the surface there climbs within the stroke's reach.

use super::coverage::Z_ROUNDING;
use crate::raster::bins::Bins;
use crate::raster::edges::TriangleBlock;
use crate::raster::rasterizer::rasterize;
use crate::raster::traversal::RasterTarget;
use crate::simd::{Aligned, Floats, Simd, simd};
use crate::view::samples::SamplePattern;
use crate::view::tiles::{BLOCK_SIDE, Tile};

/// Which triangles' slopes count at a sample.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum SlopeSource {
    /// That of the nearest triangle. Its z is recorded too.
    Nearest,
    /// Those of triangles at exactly the recorded z.
    Recorded,
    /// Those of triangles at or in front of the recorded z.
    InFront,
}

/// Records in `slopes` how much z changes in a pixel. It and `z` are laid out as in a z-buffer.
#[simd]
pub(crate) fn measure<S: Simd>(
    simd: S,
    bins: &Bins,
    tile: &Tile,
    pattern: SamplePattern,
    source: SlopeSource,
    z: &mut [Aligned<f32>],
    slopes: &mut [Aligned<f32>],
) {
    rasterize(simd, bins, tile, &mut SlopeTarget { pattern, source, z, slopes });
}

/// A stroke's `z`, raised clear of a surface with this `slope` if it lies on it.
#[inline(always)]
pub(crate) fn biased_z<S: Simd>(z: Floats<S>, slope: Floats<S>, reach: Floats<S>) -> Floats<S> {
    // A slope is a difference of rounded values, and its error grows with the reach.
    z + (slope + z.abs() * f32::EPSILON) * reach + z.abs() * Z_ROUNDING
}

struct SlopeTarget<'a> {
    pattern: SamplePattern,
    source: SlopeSource,
    z: &'a mut [Aligned<f32>],
    slopes: &'a mut [Aligned<f32>],
}

impl<S: Simd> RasterTarget<S> for SlopeTarget<'_> {
    #[inline(always)]
    fn pattern(&self) -> SamplePattern {
        self.pattern
    }

    #[inline(always)]
    fn draw_block(&mut self, block: &TriangleBlock<'_, S>) {
        const SIDE: usize = BLOCK_SIDE as usize;
        let plane = block.z(0);
        let samples = self.pattern.len();
        let across = plane.lane(SIDE - 1);
        let down = plane.lane(SIDE * (SIDE - 1));
        let climb = (across - plane.lane(0)).abs() + (down - plane.lane(0)).abs();
        let simd = plane.simd();
        let first = block.index * samples;
        let slope = Floats::splat(simd, climb * (1.0 / (SIDE - 1) as f32));
        let held = self.z[first..][..samples].iter_mut().zip(&mut self.slopes[first..]);
        for (sample, (held_z, held_slope)) in held.enumerate() {
            let z = block.z(sample);
            let covered = block.covers(sample);
            let old_z = held_z.load(simd);
            // Of several, the steepest counts, whichever came first.
            let counts =
                if self.source == SlopeSource::InFront { z.ge(old_z) } else { z.eq(old_z) };
            let mut new_slope = slope.only(covered & counts).max(held_slope.load(simd));
            if self.source == SlopeSource::Nearest {
                let is_nearer = covered & z.gt(old_z);
                held_z.overwrite(z, is_nearer);
                new_slope = is_nearer.select(slope, new_slope);
            }
            *held_slope = new_slope.store();
        }
    }
}
