//! Sorting transparent fragments in each pixel, by depth peeling with a k-buffer.
//!
//! One pass over a tile's triangles keeps the [`MAX_LAYERS`] farthest fragments of each pixel, in
//! order. If any pixel had more, another pass takes the next farthest, and so on. Memory is
//! therefore fixed, the number of layers is not, and the order of drawing does not matter.

use super::bins::Bins;
use super::draw_list::BACKGROUND;
use super::edges::{Block, PackSetup};
use super::samples::SamplePattern;
use super::tiles::{TILE_BLOCKS, Tile};
use super::walk::{Target, rasterize};
use crate::simd::{Aligned, Floats, Ints, LANES, Mask, Simd, apply, kernel};

const MAX_LAYERS: usize = 16;
/// Fragments are piled up as they come, and sorted only when a block has this many layers.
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
    fn load<S: Simd, const ONE_SAMPLE: bool>(&self, simd: S) -> Keys<S> {
        let coverage = if ONE_SAMPLE { Ints::splat(simd, 0) } else { self.coverage.load(simd) };
        Keys { z: self.z.load(simd), ids: self.ids.load(simd), coverage }
    }

    #[inline(always)]
    fn store<S: Simd, const ONE_SAMPLE: bool>(&mut self, keys: Keys<S>) {
        (self.z, self.ids) = (keys.z.store(), keys.ids.store());
        if !ONE_SAMPLE {
            self.coverage = keys.coverage.store();
        }
    }
}

/// A layer's fragments, by which they are sorted.
#[derive(Clone, Copy)]
struct Keys<S: Simd> {
    z: Floats<S>,
    ids: Ints<S>,
    coverage: Ints<S>,
}

impl<S: Simd> Keys<S> {
    /// These where `mask` says yes, and `other` elsewhere.
    #[inline(always)]
    fn or_else(self, mask: Mask<S>, other: Self) -> Self {
        Self {
            z: self.z.or_else(mask, other.z),
            ids: self.ids.or_else(mask, other.ids),
            coverage: self.coverage.or_else(mask, other.coverage),
        }
    }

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
struct Top {
    depth: u16,
    filled: u16,
}

/// One layer of every block, and a bit for each lane of it that holds a fragment.
#[derive(Clone)]
struct Sheet {
    layers: [Layer; TILE_BLOCKS],
    filled: [u16; TILE_BLOCKS],
}

/// One tile's layers.
pub(crate) struct Layers {
    /// From far to near, once they are sorted.
    sheets: Vec<Sheet>,
    tops: [Top; TILE_BLOCKS],
    /// By block, the nearest layer of the last pass. Empty on the first.
    peeled: Vec<Layer>,
    overflowed: bool,
}

impl Default for Layers {
    fn default() -> Self {
        let tops = [Top::default(); TILE_BLOCKS];
        Self { sheets: Vec::new(), tops, peeled: Vec::new(), overflowed: false }
    }
}

impl Layers {
    /// Gets ready for a tile's first pass.
    pub fn start_tile(&mut self) {
        self.peeled.clear();
        (self.tops, self.overflowed) = ([Top::default(); TILE_BLOCKS], false);
    }

    /// Adds those triangles' fragments that are in front of the opaque samples `opaque_z`, and
    /// puts each pixel's in order.
    #[inline(always)]
    pub fn gather<'b, S: Simd>(
        &mut self,
        simd: S,
        bins: impl Iterator<Item = &'b Bins>,
        tile: &Tile,
        pattern: SamplePattern,
        opaque_z: &[Aligned<f32>],
    ) {
        if pattern.len() == 1 {
            Sorter::<true> { layers: self, pattern, opaque_z }.gather(simd, bins, tile);
        } else {
            Sorter::<false> { layers: self, pattern, opaque_z }.gather(simd, bins, tile);
        }
    }

    /// Insertion sort, in every lane at once. Then drops empty layers, and those beyond the limit.
    /// Returns how many fragments each pixel had.
    #[inline(always)]
    fn sort_block<S: Simd, const ONE_SAMPLE: bool>(&mut self, simd: S, block: usize) -> Ints<S> {
        let (piled, empty) = (self.count(block), Layer::EMPTY.load::<S, ONE_SAMPLE>(simd));
        let (sheets, mut counts) = (&mut self.sheets[..piled], Ints::splat(simd, 0));
        for depth in 0..piled {
            let filled = Mask::from_bits(simd, sheets[depth].filled[block].into());
            counts = (counts + 1).or_else(filled, counts);
            let mut moving =
                sheets[depth].layers[block].load::<S, ONE_SAMPLE>(simd).or_else(filled, empty);
            for gap in (1..=depth).rev() {
                let below = sheets[gap - 1].layers[block].load::<S, ONE_SAMPLE>(simd);
                let sinks = moving.is_behind(below);
                sheets[gap].layers[block].store::<S, ONE_SAMPLE>(below.or_else(sinks, moving));
                moving = moving.or_else(sinks, below);
            }
            sheets[0].layers[block].store::<S, ONE_SAMPLE>(moving);
        }
        let count = counts.max_lane();
        self.overflowed |= count > MAX_LAYERS as i32;
        let depth = count.clamp(1, MAX_LAYERS as i32) - 1;
        self.tops[block] = Top { depth: depth as u16, filled: counts.gt(depth).bits() as u16 };
        counts
    }

    /// How many layers a block has.
    #[inline(always)]
    pub fn count(&self, block: usize) -> usize {
        let Top { depth, filled } = self.tops[block];
        usize::from(depth) + usize::from(filled != 0)
    }

    /// One of them, counted from the farthest.
    #[inline(always)]
    pub fn get(&self, block: usize, depth: usize) -> &Layer {
        &self.sheets[depth].layers[block]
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
        self.tops.fill(Top::default());
        true
    }
}

/// Widens `range` by about the least and the greatest z that the triangles have in a tile.
#[apply(kernel)]
pub(crate) fn measure<S: Simd>(
    simd: S,
    bins: &Bins,
    tile: &Tile,
    pattern: SamplePattern,
    range: &mut Option<[f32; 2]>,
) {
    let [least, greatest] = range.unwrap_or([f32::INFINITY, f32::NEG_INFINITY]);
    let (mut least, mut greatest) = (Floats::splat(simd, least), Floats::splat(simd, greatest));
    for (pack, lanes) in bins.in_tile(tile.index) {
        let pack = PackSetup::new(&pack.load(simd), tile, pattern);
        let (lanes, [low, high]) = (pack.touching(lanes, pattern), pack.z_range());
        (least, greatest) =
            (low.min(least).or_else(lanes, least), high.max(greatest).or_else(lanes, greatest));
    }
    *range =
        Some([least.min_lane(), greatest.max_lane()]).filter(|[least, greatest]| least <= greatest);
}

struct Sorter<'a, const ONE_SAMPLE: bool> {
    layers: &'a mut Layers,
    pattern: SamplePattern,
    opaque_z: &'a [Aligned<f32>],
}

impl<const ONE_SAMPLE: bool> Sorter<'_, ONE_SAMPLE> {
    #[apply(kernel)]
    fn gather<'b, S: Simd>(mut self, simd: S, bins: impl Iterator<Item = &'b Bins>, tile: &Tile) {
        for bins in bins {
            rasterize(simd, bins, tile, &mut self);
        }
        for block in 0..TILE_BLOCKS {
            if self.layers.count(block) > 0 {
                self.layers.sort_block::<S, ONE_SAMPLE>(simd, block);
            }
        }
    }

    /// Makes room for a block's next layer: by adding a sheet, or else by sorting.
    #[cold]
    #[apply(kernel)]
    fn make_room<S: Simd>(simd: S, layers: &mut Layers, block: usize) {
        if layers.sheets.len() < MAX_UNSORTED {
            let sheet = Sheet { layers: [Layer::EMPTY; TILE_BLOCKS], filled: [0; TILE_BLOCKS] };
            layers.sheets.push(sheet);
        } else {
            let counts = layers.sort_block::<S, ONE_SAMPLE>(simd, block);
            for (depth, sheet) in (0..).zip(&mut layers.sheets) {
                sheet.filled[block] = counts.gt(depth).bits() as u16;
            }
        }
    }
}

impl<S: Simd, const ONE_SAMPLE: bool> Target<S> for Sorter<'_, ONE_SAMPLE> {
    #[inline(always)]
    fn pattern(&self) -> SamplePattern {
        if ONE_SAMPLE { SamplePattern::CENTRE } else { self.pattern }
    }

    #[inline(always)]
    fn cover(&mut self, block: &Block<'_, S>) {
        let (simd, index, layers) = (block.z(0).simd(), block.index, &mut *self.layers);
        if usize::from(layers.tops[index].depth) + 1 >= layers.sheets.len() {
            Self::make_room(simd, layers, index);
        }
        let none = Ints::splat(simd, 0);
        let mut keys = Keys { z: block.z(0), ids: Ints::splat(simd, block.id), coverage: none };
        let mut lanes;
        if ONE_SAMPLE {
            lanes = block.covers(0) & keys.z.ge(self.opaque_z[index].load(simd));
        } else {
            let (samples, mut sum) = (self.pattern.len(), Floats::splat(simd, 0.0));
            for (sample, opaque) in self.opaque_z[index * samples..][..samples].iter().enumerate() {
                let shows = block.covers(sample) & block.z(sample).ge(opaque.load(simd));
                keys.coverage = keys.coverage | Ints::splat(simd, 1 << sample).only(shows);
                sum += block.z(sample).only(shows);
            }
            (keys.z, lanes) = (sum / self.pattern.count(keys.coverage), !keys.coverage.eq(0));
        }
        if let Some(peeled) = layers.peeled.get(index) {
            lanes = lanes & peeled.load::<S, ONE_SAMPLE>(simd).is_behind(keys);
        }
        // Neighbouring triangles do not overlap, and share a layer. One that does starts the next.
        let (Top { depth, filled }, new) = (layers.tops[index], lanes.bits() as u16);
        let overlaps = filled & new != 0;
        let (depth, filled) =
            (depth + u16::from(overlaps), new | if overlaps { 0 } else { filled });
        layers.tops[index] = Top { depth, filled };
        let sheet = &mut layers.sheets[usize::from(depth)];
        sheet.filled[index] = filled;
        let layer = &mut sheet.layers[index];
        layer.z.overwrite(keys.z, lanes);
        layer.ids.overwrite(keys.ids, lanes);
        if !ONE_SAMPLE {
            layer.coverage.overwrite(keys.coverage, lanes);
        }
    }
}
