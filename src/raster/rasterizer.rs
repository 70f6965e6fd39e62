//! Taking the packs of triangles in a tile's bins to a target, each by the shortest way.

use smallvec::SmallVec;

use super::bins::{Bins, PassBins};
use super::early_z::{EarlyZ, FarthestZ};
use super::edges::{PackSetup, SampleSetup};
use super::screen::ScreenPack;
use super::small_triangles::{are_small, for_each_pixel};
use super::traversal::{BlockList, BlockTraversal, RasterTarget};
use crate::simd::{LANES, Simd, prefetch};
use crate::view::tiles::Tile;

/// Fewer small triangles in a pack are drawn by blocks, like the others.
const MIN_SMALL_TRIANGLES: usize = 6;

/// Hands `target` every block of the tile that a triangle in `bins` may touch.
#[inline(always)]
pub(crate) fn rasterize<S: Simd, T: RasterTarget<S>>(
    simd: S,
    bins: &Bins,
    tile: &Tile,
    target: &mut T,
) {
    let mut rasterizer = PackRasterizer::new(simd, tile, EarlyZ::Never);
    for (pack, lanes) in bins.in_tile(tile.index) {
        rasterizer.draw(simd, pack, lanes, bins.reach, target);
    }
}

/// The same for all threads' bins and a target that [keeps the nearest](RasterTarget::EARLY_Z). From the
/// first refresh of the farthest z on, packs are drawn from near to far, so that most can be skipped.
#[inline(always)]
pub(crate) fn rasterize_nearest<S: Simd, T: RasterTarget<S>>(
    simd: S,
    all: PassBins<'_>,
    tile: &Tile,
    target: &mut T,
) {
    let mut packs = SmallVec::<[BinnedPack<'_>; 256]>::new();
    let mut reach = 0;
    for bins in all.touching(tile.index) {
        packs.extend(bins.entries(tile.index).map(|(pack, lanes)| BinnedPack {
            pack,
            lanes,
            order: 0,
        }));
        reach = bins.reach;
    }
    let mut rasterizer = PackRasterizer::new(simd, tile, T::EARLY_Z);
    for index in 0..packs.len() {
        if rasterizer.farthest.is_due() {
            if !rasterizer.farthest.is_known {
                sort_near_to_far(&mut packs[index..]);
            }
            rasterizer.farthest.refresh(
                simd,
                T::EARLY_Z,
                #[inline(always)]
                |block| target.farthest(simd, block),
            );
        }
        if let Some(coming) = packs.get(index + 2) {
            prefetch(std::slice::from_ref(coming.pack), 0..1);
        }
        let BinnedPack { pack, lanes, .. } = packs[index];
        rasterizer.draw(simd, pack, lanes, reach, target);
    }
}

struct BinnedPack<'a> {
    pack: &'a ScreenPack,
    lanes: u32,
    order: u32,
}

/// By one corner of each. Any order gives the same picture.
#[inline(never)]
fn sort_near_to_far(packs: &mut [BinnedPack<'_>]) {
    for binned in &mut *packs {
        // The bits of a positive float are in its order.
        binned.order = !binned.pack.z[0][binned.lanes.trailing_zeros() as usize % LANES].to_bits();
    }
    packs.sort_unstable_by_key(|binned| binned.order);
}

/// Working memory for one tile.
struct PackRasterizer<'a, S: Simd> {
    tile: &'a Tile,
    list: BlockList,
    samples: SampleSetup<S>,
    farthest: FarthestZ,
}

impl<'a, S: Simd> PackRasterizer<'a, S> {
    #[inline(always)]
    fn new(simd: S, tile: &'a Tile, early_z: EarlyZ) -> Self {
        Self {
            tile,
            list: BlockList::new(),
            samples: SampleSetup::new(simd),
            farthest: FarthestZ::new(early_z),
        }
    }

    /// Draws some lanes of a pack that was binned for samples of some `reach`.
    #[inline(always)]
    fn draw<T: RasterTarget<S>>(
        &mut self,
        simd: S,
        pack: &ScreenPack,
        mut lanes: u32,
        reach: i32,
        target: &mut T,
    ) {
        let Self { tile, list, samples, farthest } = self;
        let pattern = target.pattern();
        let mut pack = PackSetup::new(&pack.load(simd), tile, pattern);
        let mut ceiling = None;
        if T::EARLY_Z != EarlyZ::Never && farthest.is_known {
            let z = pack.z_ceiling(pattern);
            lanes &= !z.lt(farthest.tile).bits();
            if lanes == 0 {
                return;
            }
            ceiling = (T::EARLY_Z == EarlyZ::Blocks).then_some(z.store());
        }
        let mut touching = pack.touching(lanes, pattern);
        // Bins that were filled for four samples also have triangles that reach no pixel's centre.
        if pattern.len() == 1 && reach > 0 {
            touching = touching & !pack.bounds.is_empty();
        }
        let mut lanes = target.begin_pack(&mut pack, touching);
        if T::EARLY_Z != EarlyZ::Never && pattern.len() == 1 {
            let small = lanes & are_small(&pack);
            if small.count() >= MIN_SMALL_TRIANGLES {
                for_each_pixel(
                    &pack,
                    small,
                    #[inline(always)]
                    |place, z, id| target.draw_pixel(place, z, id),
                );
                lanes = lanes ^ small;
            }
        }
        if !lanes.any() {
            return;
        }
        samples.prepare(&pack, pattern);
        BlockTraversal::new(&pack, samples, pattern).draw(
            lanes,
            list,
            farthest,
            ceiling.as_ref(),
            target,
        );
    }
}
