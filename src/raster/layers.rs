//! Collecting each pixel's transparent fragments, so that they can be blended from far to near.
//!
//! A block's fragments are kept in *layers* of up to one for each pixel, and then sorted. The first
//! pass over a tile's triangles has room for a few layers in every block, which is nearly always
//! enough. Blocks that have more are only counted, and later passes take a few of them at a time,
//! with just the room that each needs. So memory stays small, the number of layers has no limit, and
//! the order of drawing does not matter.

use std::ops::Range;

use glam::IVec2;

use super::bins::{Bins, PassBins};
use super::edges::{PackSetup, TriangleBlock};
use super::layer::Layer;
use super::layer_sort::sort_few;
use super::rasterizer::rasterize;
use super::traversal::RasterTarget;
use crate::simd::{Aligned, Floats, Ints, Mask, Simd, simd};
use crate::view::draw_list::BACKGROUND;
use crate::view::samples::SamplePattern;
use crate::view::tiles::{BLOCK_SIDE, TILE_BLOCKS, Tile};

/// The layers that each block has room for in the first pass.
const FIRST_PASS_LAYERS: u32 = 32;
/// The layers of all blocks in a later pass, unless one block has more. They stay in the cache.
const LATER_PASS_LAYERS: u32 = 4096;

/// Where a block's layers are, and how many it has.
#[derive(Clone, Copy, Default)]
struct BlockLayers {
    start: u32,
    /// If it has more layers than this, it is left for another pass.
    room: u32,
    /// The rank of its last layer, and a bit for each lane of that which holds a fragment.
    last: u32,
    filled: u16,
    /// How many triangles have added to it, which is the most layers that it can need.
    triangles: u32,
}

/// One tile's layers.
pub(crate) struct LayerBuffer {
    /// A block's lie `stride` apart, from far to near once they are sorted.
    layers: Vec<Layer>,
    /// Until then, a bit for each lane of each that holds a fragment.
    filled: Vec<u16>,
    stride: usize,
    blocks: [BlockLayers; TILE_BLOCKS],
    /// By block: how many layers this pass has left it with.
    counts: [u32; TILE_BLOCKS],
    /// The blocks that are left for later passes, and the room that each needs.
    deep: Vec<(usize, u32)>,
    /// In a later pass: the first and the last pixel of a rectangle around its blocks.
    region: Option<[IVec2; 2]>,
}

impl Default for LayerBuffer {
    fn default() -> Self {
        Self {
            layers: Vec::new(),
            filled: Vec::new(),
            stride: TILE_BLOCKS,
            blocks: [BlockLayers::default(); TILE_BLOCKS],
            counts: [0; TILE_BLOCKS],
            deep: Vec::new(),
            region: None,
        }
    }
}

impl LayerBuffer {
    /// Gets ready for a tile's first pass.
    pub fn start_tile(&mut self) {
        for (start, block) in (0..).zip(&mut self.blocks) {
            *block = BlockLayers { start, room: FIRST_PASS_LAYERS, ..BlockLayers::default() };
        }
        self.stride = TILE_BLOCKS;
        self.deep.clear();
        self.region = None;
    }

    /// Gets ready for another pass, if one is needed.
    pub fn next_pass(&mut self) -> bool {
        if self.deep.is_empty() {
            return false;
        }
        self.blocks.fill(BlockLayers::default());
        self.stride = 1;
        let mut region = [IVec2::MAX, IVec2::MIN];
        let mut start = 0;
        while let Some((block, room)) =
            self.deep.pop_if(|(_, room)| start == 0 || start + *room <= LATER_PASS_LAYERS)
        {
            self.blocks[block] = BlockLayers { start, room, ..BlockLayers::default() };
            start += room;
            let corner = Tile::block_offset(block).as_ivec2();
            region = [region[0].min(corner), region[1].max(corner + (BLOCK_SIDE as i32 - 1))];
        }
        self.region = Some(region);
        true
    }

    /// Adds those triangles' fragments that are in front of the opaque samples `opaque_z`, and
    /// in the first pass puts each pixel's in order.
    #[inline(always)]
    pub fn gather<S: Simd>(
        &mut self,
        simd: S,
        bins: PassBins<'_>,
        tile: &Tile,
        pattern: SamplePattern,
        opaque_z: &[Aligned<f32>],
    ) {
        if pattern.len() == 1 {
            LayerTarget::<true> { buffer: self, pattern, opaque_z }.gather(simd, bins, tile);
        } else {
            LayerTarget::<false> { buffer: self, pattern, opaque_z }.gather(simd, bins, tile);
        }
    }

    /// How many layers a block has in this pass.
    #[inline(always)]
    pub fn count(&self, block: usize) -> usize {
        self.counts[block] as usize
    }

    /// Whether this is a later pass, whose layers are left in the order of drawing.
    #[inline(always)]
    pub fn is_deep(&self) -> bool {
        self.region.is_some()
    }

    /// In a later pass: where a block's layers are among [`LayerBuffer::all`].
    #[inline(always)]
    pub fn range(&self, block: usize) -> Range<usize> {
        let start = self.blocks[block].start as usize;
        start..start + self.count(block)
    }

    #[inline(always)]
    pub fn all(&self) -> &[Layer] {
        &self.layers
    }

    /// One of a block's layers. In the first pass, they are counted from the farthest.
    #[inline(always)]
    pub fn get(&self, block: usize, rank: usize) -> &Layer {
        &self.layers[self.blocks[block].start as usize + rank * self.stride]
    }

    #[inline(always)]
    fn sort_block<S: Simd, const ONE_SAMPLE: bool>(&mut self, simd: S, block: usize) -> usize {
        let BlockLayers { start, room, last, filled, triangles } = self.blocks[block];
        if last >= room && self.region.is_none() {
            self.deep.push((block, triangles));
        }
        if last >= room || filled == 0 {
            return 0;
        }
        let count = last as usize + 1;
        let layers = &mut self.layers[start as usize..];
        let filled = &self.filled[start as usize..];
        match self.region {
            None => sort_few::<S, ONE_SAMPLE>(simd, layers, filled, TILE_BLOCKS, count),
            Some(_) => {
                for (layer, &filled) in layers[..count].iter_mut().zip(filled) {
                    let gaps = !Mask::from_bits(simd, filled.into());
                    layer.ids.overwrite(Ints::splat(simd, BACKGROUND), gaps);
                    layer.coverage.overwrite(Ints::splat(simd, 0), gaps);
                }
                count
            }
        }
    }

    #[cold]
    #[inline(never)]
    fn grow_to_hold(&mut self, index: usize) {
        let length = (index + 1).next_multiple_of(TILE_BLOCKS);
        self.layers.resize(length, Layer::EMPTY);
        self.filled.resize(length, 0);
    }
}

/// Widens `range` by about the least and the greatest z that the triangles have in a tile.
#[simd]
pub(crate) fn widen_z_range<S: Simd>(
    simd: S,
    bins: &Bins,
    tile: &Tile,
    pattern: SamplePattern,
    range: &mut Option<[f32; 2]>,
) {
    let [least, greatest] = range.unwrap_or([f32::INFINITY, f32::NEG_INFINITY]);
    let mut least = Floats::splat(simd, least);
    let mut greatest = Floats::splat(simd, greatest);
    for (pack, lanes) in bins.in_tile(tile.index) {
        let pack = PackSetup::new(&pack.load(simd), tile, pattern);
        let lanes = pack.touching(lanes, pattern);
        let [low, high] = pack.z_range();
        least = lanes.select(low.min(least), least);
        greatest = lanes.select(high.max(greatest), greatest);
    }
    *range =
        Some([least.min_lane(), greatest.max_lane()]).filter(|[least, greatest]| least <= greatest);
}

struct LayerTarget<'a, const ONE_SAMPLE: bool> {
    buffer: &'a mut LayerBuffer,
    pattern: SamplePattern,
    opaque_z: &'a [Aligned<f32>],
}

impl<const ONE_SAMPLE: bool> LayerTarget<'_, ONE_SAMPLE> {
    #[simd]
    fn gather<S: Simd>(mut self, simd: S, bins: PassBins<'_>, tile: &Tile) {
        for bins in bins.touching(tile.index) {
            rasterize(simd, bins, tile, &mut self);
        }
        for block in 0..TILE_BLOCKS {
            self.buffer.counts[block] = self.buffer.sort_block::<S, ONE_SAMPLE>(simd, block) as u32;
        }
    }
}

impl<S: Simd, const ONE_SAMPLE: bool> RasterTarget<S> for LayerTarget<'_, ONE_SAMPLE> {
    #[inline(always)]
    fn pattern(&self) -> SamplePattern {
        if ONE_SAMPLE { SamplePattern::CENTRE } else { self.pattern }
    }

    #[inline(always)]
    fn begin_pack(&mut self, pack: &mut PackSetup<S>, lanes: Mask<S>) -> Mask<S> {
        let Some([first, last]) = self.buffer.region else { return lanes };
        for axis in 0..2 {
            pack.bounds.first[axis] = pack.bounds.first[axis].max(first[axis]);
            pack.bounds.last[axis] = pack.bounds.last[axis].min(last[axis]);
        }
        lanes & !pack.bounds.is_empty()
    }

    #[inline(always)]
    fn draw_block(&mut self, block: &TriangleBlock<'_, S>) {
        let simd = block.z(0).simd();
        let mut z = block.z(0);
        let mut coverage = Ints::splat(simd, 0);
        let lanes;
        if ONE_SAMPLE {
            lanes = block.covers(0) & z.ge(self.opaque_z[block.index].load(simd));
        } else {
            let samples = self.pattern.len();
            let mut sum = Floats::splat(simd, 0.0);
            for (sample, opaque) in
                self.opaque_z[block.index * samples..][..samples].iter().enumerate()
            {
                let shows = block.covers(sample) & block.z(sample).ge(opaque.load(simd));
                coverage = coverage | Ints::splat(simd, 1 << sample).only(shows);
                sum += block.z(sample).only(shows);
            }
            z = sum / self.pattern.count(coverage);
            lanes = !coverage.eq(0);
        }
        // Neighbouring triangles do not overlap, and share a layer. One that does starts the next.
        let buffer = &mut *self.buffer;
        let own = &mut buffer.blocks[block.index];
        let new = lanes.bits() as u16;
        let overlaps = own.filled & new != 0;
        own.last += u32::from(overlaps);
        own.filled = new | if overlaps { 0 } else { own.filled };
        own.triangles += u32::from(new != 0);
        let BlockLayers { start, room, last, filled, .. } = *own;
        if last >= room {
            return;
        }
        let index = start as usize + last as usize * buffer.stride;
        if index >= buffer.layers.len() {
            buffer.grow_to_hold(index);
        }
        buffer.filled[index] = filled;
        let layer = &mut buffer.layers[index];
        layer.z.overwrite(z, lanes);
        layer.ids.overwrite(Ints::splat(simd, block.id), lanes);
        if !ONE_SAMPLE {
            layer.coverage.overwrite(coverage, lanes);
        }
    }
}
