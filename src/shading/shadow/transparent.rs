//! Drawing transparent casters: how much they dim the light at each texel, and from what depth on.
//!
//! Only the nearest one's depth is kept, so whatever is behind it is dimmed by them all.

use crate::raster::edges::TriangleBlock;
use crate::raster::zbuffer::AlphaTest;
use crate::shading::material::alpha_test::TileAlphaTest;
use crate::simd::{Aligned, Floats, Ints, Mask, Simd};
use crate::view::tiles::TILE_BLOCKS;

/// Whole numbers add up to the same in any order, so optical depths are counted in these parts of a stop.
const STEPS_PER_STOP: f32 = 1024.0;
const MAX_STOPS: f32 = 20.0;

/// Takes the place of the alpha test in one tile. It records what is in front of the solid casters, and
/// lets none of it into their z-buffer.
pub(super) struct TransparentCasters<'a, S: Simd> {
    materials: TileAlphaTest<'a, S>,
    /// By block.
    pub z: [Aligned<f32>; TILE_BLOCKS],
    optical_depths: [Aligned<i32>; TILE_BLOCKS],
}

impl<'a, S: Simd> TransparentCasters<'a, S> {
    #[inline(always)]
    pub fn new(materials: TileAlphaTest<'a, S>) -> Self {
        Self {
            materials,
            z: [Aligned::default(); TILE_BLOCKS],
            optical_depths: [Aligned::default(); TILE_BLOCKS],
        }
    }

    /// The share of the light that they stop in a block.
    #[inline(always)]
    pub fn opacity(&self, simd: S, block: usize) -> Floats<S> {
        1.0 - (self.optical_depths[block].load(simd).to_floats() * (-1.0 / STEPS_PER_STOP)).exp2()
    }
}

impl<S: Simd> AlphaTest<S> for TransparentCasters<'_, S> {
    #[inline(always)]
    fn begin_pack(&mut self, ids: Ints<S>, lanes: Mask<S>) {
        self.materials.begin_pack(ids, lanes);
    }

    #[inline(always)]
    fn passes(&mut self, block: &TriangleBlock<'_, S>, _: Ints<S>, winning: Ints<S>) -> Ints<S> {
        let simd = winning.simd();
        let opacity = self.materials.opacity(simd, block.lane, block.index, winning, None);
        let stops = -(1.0 - opacity.clamp(0.0, 1.0)).max(1e-9).log2();
        let steps = (stops * STEPS_PER_STOP).round_to_ints().only(winning.gt(0));
        let sum = &mut self.optical_depths[block.index];
        *sum = (sum.load(simd) + steps).min((MAX_STOPS * STEPS_PER_STOP) as i32).store();
        let nearest = &mut self.z[block.index];
        *nearest = block.z(0).only(steps.gt(0)).max(nearest.load(simd)).store();
        Ints::splat(simd, 0)
    }
}
