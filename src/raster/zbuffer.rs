//! The z-buffer: at each sample, the depth and the id of the nearest triangle so far.
//!
//! Greater z is nearer. Of two triangles at exactly the same depth the greater id wins, so the
//! result does not depend on the order in which they are drawn.

use super::bins::Bins;
use super::draw_list::BACKGROUND;
use super::edges::{Block, PackSetup};
use super::samples::{MAX_SAMPLES, SamplePattern};
use super::tiles::{TILE_BLOCKS, Tile};
use super::walk::{Target, rasterize};
use crate::simd::{Aligned, Floats, Ints, LANES, Mask, Simd, apply, kernel};

/// One tile's samples. All of a block's samples lie together: `block × samples + sample`.
#[derive(Clone, Default)]
pub(crate) struct ZBuffer {
    pub z: Vec<Aligned<f32>>,
    pub ids: Vec<Aligned<i32>>,
}

/// Says where triangles have been cut out.
pub(crate) trait Holes<S: Simd> {
    /// Names the triangles that the next questions are about.
    fn begin_pack(&mut self, ids: Ints<S>, lanes: Mask<S>);

    /// The pixels of a block in which the triangle in `lane` is solid, given its coverage of each.
    fn solid(&mut self, lane: usize, block: usize, coverage: Ints<S>) -> Mask<S>;
}

impl ZBuffer {
    /// Fills it with the background at `far_z`. Nothing can be drawn outside the picture.
    #[inline(always)]
    pub fn clear<S: Simd>(&mut self, simd: S, tile: &Tile, pattern: SamplePattern, far_z: f32) {
        let length = TILE_BLOCKS * pattern.len();
        self.z.clear();
        self.z.resize(length, Aligned([far_z; LANES]));
        self.ids.clear();
        self.ids.resize(length, Aligned([BACKGROUND; LANES]));
        if !tile.is_whole() {
            for (block, samples) in self.z.chunks_mut(pattern.len()).enumerate() {
                samples.fill(
                    Floats::splat(simd, far_z)
                        .or_else(tile.holds(simd, block), f32::INFINITY)
                        .store(),
                );
            }
        }
    }

    /// Draws opaque triangles.
    #[inline(always)]
    pub fn draw<S: Simd>(&mut self, simd: S, bins: &Bins, tile: &Tile, pattern: SamplePattern) {
        match pattern.len() {
            1 => self.draw_with::<S, 1>(simd, bins, tile),
            4 => self.draw_with::<S, 4>(simd, bins, tile),
            _ => self.draw_with::<S, 9>(simd, bins, tile),
        }
    }

    #[apply(kernel)]
    fn draw_with<S: Simd, const SAMPLES: usize>(&mut self, simd: S, bins: &Bins, tile: &Tile) {
        let (z, ids) = (
            self.z.as_chunks_mut().0.first_chunk_mut(),
            self.ids.as_chunks_mut().0.first_chunk_mut(),
        );
        if let (Some(z), Some(ids)) = (z, ids) {
            rasterize(simd, bins, tile, &mut Nearest::<SAMPLES> { z, ids });
        }
    }

    /// Draws triangles that may have holes, by any [`Order`].
    #[apply(kernel)]
    pub fn draw_with_holes<S: Simd>(
        &mut self,
        simd: S,
        bins: &Bins,
        tile: &Tile,
        pattern: SamplePattern,
        order: Order,
        holes: &mut impl Holes<S>,
    ) {
        rasterize(simd, bins, tile, &mut Holed { buffer: self, pattern, order, holes });
    }
}

/// Which of two triangles at a sample is kept.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Order {
    Nearest,
    /// The one drawn last, as a painter's last stroke, if it is nearer than the far plane.
    Last {
        far_z: f32,
    },
}

/// Where a triangle is in front of what the buffer holds.
#[inline(always)]
fn is_nearer<S: Simd>(z: Floats<S>, id: i32, held_z: Floats<S>, held_ids: Ints<S>) -> Mask<S> {
    z.gt(held_z) | z.eq(held_z) & held_ids.lt(id)
}

struct Nearest<'a, const SAMPLES: usize> {
    z: &'a mut [[Aligned<f32>; SAMPLES]; TILE_BLOCKS],
    ids: &'a mut [[Aligned<i32>; SAMPLES]; TILE_BLOCKS],
}

impl<S: Simd, const SAMPLES: usize> Target<S> for Nearest<'_, SAMPLES> {
    #[inline(always)]
    fn pattern(&self) -> SamplePattern {
        match SAMPLES {
            1 => SamplePattern::CENTRE,
            4 => SamplePattern::ROTATED_GRID,
            _ => SamplePattern::NINE,
        }
    }

    #[inline(always)]
    fn cover(&mut self, block: &Block<'_, S>) {
        for sample in 0..SAMPLES {
            let (z, simd) = (block.z(sample), block.z(sample).simd());
            let (held_z, held_ids) =
                (&mut self.z[block.index][sample], &mut self.ids[block.index][sample]);
            // The same rule as `is_nearer`, but as maxima. A choice between new and old would become
            // a masked store, and the next triangle would stall on reading it back.
            let (z, old_z) =
                (z.or_else(block.covers(sample), f32::NEG_INFINITY), held_z.load(simd));
            let challenger = Ints::splat(simd, block.id).or_else(z.ge(old_z), BACKGROUND);
            *held_ids =
                challenger.max(held_ids.load(simd).or_else(!z.gt(old_z), BACKGROUND)).store();
            *held_z = z.max(old_z).store();
        }
    }
}

struct Holed<'a, H> {
    buffer: &'a mut ZBuffer,
    pattern: SamplePattern,
    order: Order,
    holes: &'a mut H,
}

impl<S: Simd, H: Holes<S>> Target<S> for Holed<'_, H> {
    const IN_ORDER: bool = true;
    #[inline(always)]
    fn pattern(&self) -> SamplePattern {
        self.pattern
    }

    #[inline(always)]
    fn begin_pack(&mut self, pack: &PackSetup<S>, lanes: Mask<S>) -> Mask<S> {
        self.holes.begin_pack(pack.ids, lanes);
        lanes
    }

    #[inline(always)]
    fn cover(&mut self, block: &Block<'_, S>) {
        let (simd, samples) = (block.z(0).simd(), self.pattern.len().min(MAX_SAMPLES));
        let held_z = &mut self.buffer.z[block.index * samples..][..samples];
        let held_ids = &mut self.buffer.ids[block.index * samples..][..samples];
        let (mut coverage, mut winning) = (Ints::splat(simd, 0), Ints::splat(simd, 0));
        for sample in 0..samples {
            let (z, held) = (block.z(sample), held_z[sample].load(simd));
            let wins = match self.order {
                Order::Nearest => is_nearer(z, block.id, held, held_ids[sample].load(simd)),
                Order::Last { far_z } => z.gt(far_z) & held.lt(f32::INFINITY),
            };
            let bit = Ints::splat(simd, 1 << sample).only(block.covers(sample));
            (coverage, winning) = (coverage | bit, winning | bit.only(wins));
        }
        // Reading the texture is dear, so it comes after the depth test.
        if winning.eq(0).all() {
            return;
        }
        let winning = winning.only(self.holes.solid(block.lane, block.index, coverage));
        for sample in 0..samples {
            held_z[sample].overwrite(block.z(sample), winning.has(1 << sample));
            held_ids[sample].overwrite(Ints::splat(simd, block.id), winning.has(1 << sample));
        }
    }
}

/// Draws opaque triangles into a buffer of depths alone, as a shadow map needs.
#[apply(kernel)]
pub(crate) fn draw_depths<S: Simd>(simd: S, bins: &Bins, tile: &Tile, z: &mut [Aligned<f32>]) {
    if let Some(z) = z.first_chunk_mut() {
        rasterize(simd, bins, tile, &mut Depths { z, floor: 0.0, blocks_since: TILE_BLOCKS });
    }
}

struct Depths<'a> {
    z: &'a mut [Aligned<f32>; TILE_BLOCKS],
    /// The farthest z in the tile as of some blocks ago. What is farther still is skipped: a lamp
    /// sees the backs of things too, and through every storey of a building.
    floor: f32,
    blocks_since: usize,
}

impl<S: Simd> Target<S> for Depths<'_> {
    #[inline(always)]
    fn pattern(&self) -> SamplePattern {
        SamplePattern::CENTRE
    }

    #[inline(always)]
    fn begin_pack(&mut self, pack: &PackSetup<S>, lanes: Mask<S>) -> Mask<S> {
        if self.blocks_since >= TILE_BLOCKS {
            let mut least = [Floats::splat(lanes.simd(), f32::INFINITY); 4];
            for blocks in self.z.as_chunks::<4>().0 {
                for (least, z) in least.iter_mut().zip(blocks) {
                    *least = z.load(lanes.simd()).min(*least);
                }
            }
            let least = least[0].min(least[1]).min(least[2].min(least[3]));
            (self.floor, self.blocks_since) = (least.min_lane(), 0);
        }
        lanes & !pack.z_ceiling().lt(self.floor)
    }

    #[inline(always)]
    fn cover(&mut self, block: &Block<'_, S>) {
        let (z, held) = (block.z(0), &mut self.z[block.index]);
        *held = z.only(block.covers(0)).max(held.load(z.simd())).store();
        self.blocks_since += 1;
    }
}

/// Adds to each pixel the number of triangles that cover its centre.
#[apply(kernel)]
pub(crate) fn count_overdraw<S: Simd>(
    simd: S,
    bins: &Bins,
    tile: &Tile,
    counts: &mut [Aligned<i32>; TILE_BLOCKS],
) {
    struct Counts<'a>(&'a mut [Aligned<i32>; TILE_BLOCKS]);
    impl<S: Simd> Target<S> for Counts<'_> {
        // Speed does not matter here, and this is less code.
        const IN_ORDER: bool = true;
        #[inline(always)]
        fn pattern(&self) -> SamplePattern {
            SamplePattern::CENTRE
        }

        /// The bins were filled for the camera's samples, which reach further than the centres.
        #[inline(always)]
        fn begin_pack(&mut self, pack: &PackSetup<S>, lanes: Mask<S>) -> Mask<S> {
            lanes & !pack.bounds.is_empty()
        }

        #[inline(always)]
        fn cover(&mut self, block: &Block<'_, S>) {
            let (covered, count) = (block.covers(0), &mut self.0[block.index]);
            count.overwrite(count.load(covered.simd()) + 1, covered);
        }
    }
    rasterize(simd, bins, tile, &mut Counts(counts));
}
