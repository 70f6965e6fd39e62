//! Sorting transparent fragments in each pixel, by depth peeling with a k-buffer.
//!
//! One pass over a tile's triangles keeps the [`MAX_LAYERS`] farthest fragments of each pixel, in
//! order. If any pixel had more, another pass takes the next farthest, and so on. Memory is
//! therefore fixed, the number of layers is not, and the order of drawing does not matter.

use super::bins::{Bins, PassBins};
use super::edges::{PackSetup, TriangleBlock};
use super::traversal::{RasterTarget, rasterize};
use crate::simd::{Aligned, Floats, Ints, LANES, Mask, Select, Simd, apply, kernel};
use crate::view::draw_list::BACKGROUND;
use crate::view::samples::SamplePattern;
use crate::view::tiles::{TILE_BLOCKS, Tile};

const MAX_LAYERS: usize = 16;
/// Fragments are appended as they come, and sorted only when a block has this many layers.
const MAX_UNSORTED: usize = 2 * MAX_LAYERS;

/// At most one fragment for each pixel of a block.
#[derive(Clone, Copy)]
pub(crate) struct Layer {
    pub z: Aligned<f32>,
    pub ids: Aligned<i32>,
    /// Stale if pixels have one sample.
    pub coverage: Aligned<i32>,
}

impl Layer {
    /// Sorts after every fragment.
    const EMPTY: Self = Self::at(f32::INFINITY);
    /// Sorts before every fragment.
    const FARTHEST: Self = Self::at(f32::NEG_INFINITY);

    const fn at(z: f32) -> Self {
        Self {
            z: Aligned([z; LANES]),
            ids: Aligned([BACKGROUND; LANES]),
            coverage: Aligned([0; LANES]),
        }
    }

    #[inline(always)]
    fn load<S: Simd, const ONE_SAMPLE: bool>(&self, simd: S) -> LayerLanes<S> {
        let coverage = if ONE_SAMPLE { Ints::splat(simd, 0) } else { self.coverage.load(simd) };
        LayerLanes { z: self.z.load(simd), ids: self.ids.load(simd), coverage }
    }

    #[inline(always)]
    fn store<S: Simd, const ONE_SAMPLE: bool>(&mut self, fragments: LayerLanes<S>) {
        self.z = fragments.z.store();
        self.ids = fragments.ids.store();
        if !ONE_SAMPLE {
            self.coverage = fragments.coverage.store();
        }
    }
}

/// A layer's fragments, by which they are sorted.
#[derive(Clone, Copy)]
struct LayerLanes<S: Simd> {
    z: Floats<S>,
    ids: Ints<S>,
    coverage: Ints<S>,
}

impl<S: Simd> Select<S> for LayerLanes<S> {
    #[inline(always)]
    fn select(mask: Mask<S>, yes: Self, no: Self) -> Self {
        Self {
            z: mask.select(yes.z, no.z),
            ids: mask.select(yes.ids, no.ids),
            coverage: mask.select(yes.coverage, no.coverage),
        }
    }
}

impl<S: Simd> LayerLanes<S> {
    /// Where these are blended before `other`. Ties go by id, and for two pieces of one clipped
    /// triangle by coverage.
    #[inline(always)]
    fn is_behind(self, other: Self) -> Mask<S> {
        let by_id =
            self.ids.lt(other.ids) | self.ids.eq(other.ids) & self.coverage.lt(other.coverage);
        self.z.lt(other.z) | self.z.eq(other.z) & by_id
    }
}

/// A block's last layer, and a bit for each lane of it that holds a fragment.
#[derive(Clone, Copy, Default)]
struct LastLayer {
    rank: u16,
    filled: u16,
}

/// One layer of every block, and a bit for each lane of it that holds a fragment.
#[derive(Clone)]
struct LayerPlane {
    layers: [Layer; TILE_BLOCKS],
    filled: [u16; TILE_BLOCKS],
}

/// One tile's layers.
pub(crate) struct KBuffer {
    /// From far to near, once they are sorted.
    planes: Vec<LayerPlane>,
    last_layers: [LastLayer; TILE_BLOCKS],
    /// By block, the nearest layer of the last pass. Empty on the first.
    peeled: Vec<Layer>,
    overflowed: bool,
}

impl Default for KBuffer {
    fn default() -> Self {
        let last_layers = [LastLayer::default(); TILE_BLOCKS];
        Self { planes: Vec::new(), last_layers, peeled: Vec::new(), overflowed: false }
    }
}

impl KBuffer {
    /// Gets ready for a tile's first pass.
    pub fn start_tile(&mut self) {
        self.peeled.clear();
        self.last_layers = [LastLayer::default(); TILE_BLOCKS];
        self.overflowed = false;
    }

    /// Adds those triangles' fragments that are in front of the opaque samples `opaque_z`, and
    /// puts each pixel's in order.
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
            KBufferTarget::<true> { layers: self, pattern, opaque_z }.gather(simd, bins, tile);
        } else {
            KBufferTarget::<false> { layers: self, pattern, opaque_z }.gather(simd, bins, tile);
        }
    }

    /// Insertion sort, in every lane at once. Then drops empty layers, and those beyond the limit.
    /// Returns how many fragments each pixel had.
    #[inline(always)]
    fn sort_block<S: Simd, const ONE_SAMPLE: bool>(&mut self, simd: S, block: usize) -> Ints<S> {
        let unsorted = self.count(block);
        let empty = Layer::EMPTY.load::<S, ONE_SAMPLE>(simd);
        let planes = &mut self.planes[..unsorted];
        let mut counts = Ints::splat(simd, 0);
        for rank in 0..unsorted {
            let filled = Mask::from_bits(simd, planes[rank].filled[block].into());
            counts = filled.select(counts + 1, counts);
            let mut moving =
                filled.select(planes[rank].layers[block].load::<S, ONE_SAMPLE>(simd), empty);
            for gap in (1..=rank).rev() {
                let below = planes[gap - 1].layers[block].load::<S, ONE_SAMPLE>(simd);
                let sinks = moving.is_behind(below);
                planes[gap].layers[block].store::<S, ONE_SAMPLE>(sinks.select(below, moving));
                moving = sinks.select(moving, below);
            }
            planes[0].layers[block].store::<S, ONE_SAMPLE>(moving);
        }
        let count = counts.max_lane();
        self.overflowed |= count > MAX_LAYERS as i32;
        let rank = count.clamp(1, MAX_LAYERS as i32) - 1;
        self.last_layers[block] =
            LastLayer { rank: rank as u16, filled: counts.gt(rank).bits() as u16 };
        counts
    }

    /// How many layers a block has.
    #[inline(always)]
    pub fn count(&self, block: usize) -> usize {
        let LastLayer { rank, filled } = self.last_layers[block];
        usize::from(rank) + usize::from(filled != 0)
    }

    /// One of them, counted from the farthest.
    #[inline(always)]
    pub fn get(&self, block: usize, rank: usize) -> &Layer {
        &self.planes[rank].layers[block]
    }

    /// Gets ready for another pass, if one is needed.
    pub fn next_pass(&mut self) -> bool {
        if !std::mem::take(&mut self.overflowed) {
            return false;
        }
        self.peeled.resize(TILE_BLOCKS, Layer::FARTHEST);
        for block in 0..TILE_BLOCKS {
            // A pixel that did not fill up is finished, and its empty last layer says so.
            let is_full = self.count(block) == MAX_LAYERS;
            self.peeled[block] =
                if is_full { *self.get(block, MAX_LAYERS - 1) } else { Layer::EMPTY };
        }
        self.last_layers.fill(LastLayer::default());
        true
    }
}

/// Widens `range` by about the least and the greatest z that the triangles have in a tile.
#[apply(kernel)]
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

struct KBufferTarget<'a, const ONE_SAMPLE: bool> {
    layers: &'a mut KBuffer,
    pattern: SamplePattern,
    opaque_z: &'a [Aligned<f32>],
}

impl<const ONE_SAMPLE: bool> KBufferTarget<'_, ONE_SAMPLE> {
    #[apply(kernel)]
    fn gather<S: Simd>(mut self, simd: S, bins: PassBins<'_>, tile: &Tile) {
        for bins in bins.touching(tile.index) {
            rasterize(simd, bins, tile, &mut self);
        }
        for block in 0..TILE_BLOCKS {
            if self.layers.count(block) > 0 {
                self.layers.sort_block::<S, ONE_SAMPLE>(simd, block);
            }
        }
    }

    /// Makes room for a block's next layer: by adding a plane, or else by sorting.
    #[cold]
    #[apply(kernel)]
    fn make_room<S: Simd>(simd: S, layers: &mut KBuffer, block: usize) {
        if layers.planes.len() < MAX_UNSORTED {
            let plane =
                LayerPlane { layers: [Layer::EMPTY; TILE_BLOCKS], filled: [0; TILE_BLOCKS] };
            layers.planes.push(plane);
        } else {
            let counts = layers.sort_block::<S, ONE_SAMPLE>(simd, block);
            for (rank, plane) in (0..).zip(&mut layers.planes) {
                plane.filled[block] = counts.gt(rank).bits() as u16;
            }
        }
    }
}

impl<S: Simd, const ONE_SAMPLE: bool> RasterTarget<S> for KBufferTarget<'_, ONE_SAMPLE> {
    #[inline(always)]
    fn pattern(&self) -> SamplePattern {
        if ONE_SAMPLE { SamplePattern::CENTRE } else { self.pattern }
    }

    #[inline(always)]
    fn draw_block(&mut self, block: &TriangleBlock<'_, S>) {
        let simd = block.z(0).simd();
        let index = block.index;
        let layers = &mut *self.layers;
        if usize::from(layers.last_layers[index].rank) + 1 >= layers.planes.len() {
            Self::make_room(simd, layers, index);
        }
        let none = Ints::splat(simd, 0);
        let mut fragments =
            LayerLanes { z: block.z(0), ids: Ints::splat(simd, block.id), coverage: none };
        let mut lanes;
        if ONE_SAMPLE {
            lanes = block.covers(0) & fragments.z.ge(self.opaque_z[index].load(simd));
        } else {
            let samples = self.pattern.len();
            let mut sum = Floats::splat(simd, 0.0);
            for (sample, opaque) in self.opaque_z[index * samples..][..samples].iter().enumerate() {
                let shows = block.covers(sample) & block.z(sample).ge(opaque.load(simd));
                fragments.coverage =
                    fragments.coverage | Ints::splat(simd, 1 << sample).only(shows);
                sum += block.z(sample).only(shows);
            }
            fragments.z = sum / self.pattern.count(fragments.coverage);
            lanes = !fragments.coverage.eq(0);
        }
        if let Some(peeled) = layers.peeled.get(index) {
            lanes = lanes & peeled.load::<S, ONE_SAMPLE>(simd).is_behind(fragments);
        }
        // Neighbouring triangles do not overlap, and share a layer. One that does starts the next.
        let LastLayer { rank, filled } = layers.last_layers[index];
        let new = lanes.bits() as u16;
        let overlaps = filled & new != 0;
        let rank = rank + u16::from(overlaps);
        let filled = new | if overlaps { 0 } else { filled };
        layers.last_layers[index] = LastLayer { rank, filled };
        let plane = &mut layers.planes[usize::from(rank)];
        plane.filled[index] = filled;
        let layer = &mut plane.layers[index];
        layer.z.overwrite(fragments.z, lanes);
        layer.ids.overwrite(fragments.ids, lanes);
        if !ONE_SAMPLE {
            layer.coverage.overwrite(fragments.coverage, lanes);
        }
    }
}
