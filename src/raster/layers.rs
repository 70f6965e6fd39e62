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
use crate::simd::{Aligned, Floats, Ints, LANES, Mask, Simd, simd};

const MAX_LAYERS: usize = 16;
/// Fragments are piled up as they come, and sorted only when a block has this many layers.
const MAX_UNSORTED: usize = 2 * MAX_LAYERS;

/// At most one fragment for each pixel of a block.
#[derive(Clone, Copy)]
pub(crate) struct Layer {
    pub z: Aligned<f32>,
    pub ids: Aligned<i32>,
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

    /// This where `mask` says yes, and `other` elsewhere.
    #[inline(always)]
    fn or_else<S: Simd>(&self, mask: Mask<S>, other: &Self) -> Self {
        let simd = mask.simd();
        Self {
            z: self.z.load(simd).or_else(mask, other.z.load(simd)).store(),
            ids: self.ids.load(simd).or_else(mask, other.ids.load(simd)).store(),
            coverage: self.coverage.load(simd).or_else(mask, other.coverage.load(simd)).store(),
        }
    }

    /// Where this layer's fragment is blended before the given one. Ties go by id, and for two
    /// pieces of one clipped triangle by coverage.
    #[inline(always)]
    fn is_behind<S: Simd>(&self, z: Floats<S>, ids: Ints<S>, coverage: Ints<S>) -> Mask<S> {
        let (simd, own_z, own_ids) = (z.simd(), self.z.load(z.simd()), self.ids.load(z.simd()));
        let by_id = own_ids.lt(ids) | own_ids.eq(ids) & self.coverage.load(simd).lt(coverage);
        own_z.lt(z) | own_z.eq(z) & by_id
    }
}

/// One tile's layers.
#[derive(Default)]
pub(crate) struct Layers {
    /// `layer × TILE_BLOCKS + block`, and a bit for each lane of it that holds a fragment.
    layers: Vec<Layer>,
    filled: Vec<u16>,
    /// By block: its last layer, and which lanes of that are filled.
    tops: Vec<(u8, u16)>,
    /// By block, the nearest layer of the last pass. Empty on the first.
    peeled: Vec<Layer>,
    overflowed: bool,
}

impl Layers {
    /// Gets ready for a tile's first pass.
    pub fn start_tile(&mut self) {
        self.peeled.clear();
        self.tops.clear();
        self.tops.resize(TILE_BLOCKS, (0, 0));
        self.overflowed = false;
    }

    /// Adds those triangles' fragments that are in front of the opaque samples `opaque_z`.
    #[inline(never)]
    #[simd]
    pub fn gather<S: Simd>(
        &mut self,
        simd: S,
        bins: &Bins,
        tile: &Tile,
        pattern: SamplePattern,
        opaque_z: &[Aligned<f32>],
    ) {
        if pattern.len() == 1 {
            rasterize(simd, bins, tile, &mut Sorter::<true> { layers: self, pattern, opaque_z });
        } else {
            rasterize(simd, bins, tile, &mut Sorter::<false> { layers: self, pattern, opaque_z });
        }
    }

    /// Puts each pixel's fragments in order, once all have been gathered.
    #[inline(always)]
    pub fn sort<S: Simd>(&mut self, simd: S) {
        for block in 0..TILE_BLOCKS {
            if self.count(block) > 0 {
                self.sort_block(simd, block);
            }
        }
    }

    /// Insertion sort, in every lane at once. Then drops empty layers, and those beyond the limit.
    #[inline(never)]
    #[simd]
    fn sort_block<S: Simd>(&mut self, simd: S, block: usize) {
        let (place, mut count) = (|depth: usize| depth * TILE_BLOCKS + block, self.count(block));
        for depth in 0..count {
            let mut moving = self.layers[place(depth)];
            moving = moving
                .or_else(Mask::from_bits(simd, self.filled[place(depth)].into()), &Layer::EMPTY);
            let mut gap = depth;
            while gap > 0 {
                let below = self.layers[place(gap - 1)];
                let sinks = moving.is_behind(
                    below.z.load(simd),
                    below.ids.load(simd),
                    below.coverage.load(simd),
                );
                if !sinks.any() {
                    break;
                }
                (self.layers[place(gap)], moving) =
                    (below.or_else(sinks, &moving), moving.or_else(sinks, &below));
                gap -= 1;
            }
            self.layers[place(gap)] = moving;
        }
        for depth in (0..count).rev() {
            self.filled[place(depth)] =
                self.layers[place(depth)].ids.load(simd).gt(BACKGROUND).bits() as u16;
            count -= usize::from(self.filled[place(depth)] == 0);
        }
        self.overflowed |= count > MAX_LAYERS;
        let top = count.clamp(1, MAX_LAYERS) - 1;
        self.tops[block] = (top as u8, self.filled[place(top)]);
    }

    /// Makes room for the first `count` layers of every block.
    #[cold]
    fn grow(&mut self, count: usize) {
        self.layers.resize(count * TILE_BLOCKS, Layer::EMPTY);
        self.filled.resize(count * TILE_BLOCKS, 0);
    }

    /// How many layers a block has.
    #[inline(always)]
    pub fn count(&self, block: usize) -> usize {
        let (top, filled) = self.tops[block];
        usize::from(top) + usize::from(filled != 0)
    }

    /// One of them, counted from the farthest.
    #[inline(always)]
    pub fn get(&self, block: usize, depth: usize) -> &Layer {
        &self.layers[depth * TILE_BLOCKS + block]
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
        self.tops.fill((0, 0));
        true
    }
}

/// Widens `range` by about the least and the greatest z that the triangles have in a tile.
#[simd]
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

impl<S: Simd, const ONE_SAMPLE: bool> Target<S> for Sorter<'_, ONE_SAMPLE> {
    #[inline(always)]
    fn pattern(&self) -> SamplePattern {
        if ONE_SAMPLE { SamplePattern::CENTRE } else { self.pattern }
    }

    #[inline(always)]
    fn cover(&mut self, block: &Block<'_, S>) {
        let (simd, samples) = (block.z(0).simd(), Target::<S>::pattern(self).len());
        let (mut coverage, mut z) = (Ints::splat(simd, 0), Floats::splat(simd, 0.0));
        for (sample, opaque) in self.opaque_z[block.index * samples..][..samples].iter().enumerate()
        {
            let shows = block.covers(sample) & block.z(sample).ge(opaque.load(simd));
            coverage = coverage | Ints::splat(simd, 1 << sample).only(shows);
            z += block.z(sample).only(shows);
        }
        if samples > 1 {
            z = z / self.pattern.count(coverage);
        }
        let (ids, mut lanes, layers) =
            (Ints::splat(simd, block.id), !coverage.eq(0), &mut *self.layers);
        if let Some(peeled) = layers.peeled.get(block.index) {
            lanes = lanes & peeled.is_behind(z, ids, coverage);
        }
        // Neighbouring triangles do not overlap, and share a layer. One that does starts the next.
        let ((top, filled), new) = (layers.tops[block.index], lanes.bits() as u16);
        let overlaps = filled & new != 0;
        let (top, filled) = (top + u8::from(overlaps), new | if overlaps { 0 } else { filled });
        let place = usize::from(top) * TILE_BLOCKS + block.index;
        if place >= layers.layers.len() {
            layers.grow(usize::from(top) + 1);
        }
        (layers.tops[block.index], layers.filled[place]) = ((top, filled), filled);
        let layer = &mut layers.layers[place];
        layer.z.overwrite(z, lanes);
        layer.ids.overwrite(ids, lanes);
        layer.coverage.overwrite(coverage, lanes);
        if usize::from(top) + 1 == MAX_UNSORTED {
            layers.sort_block(simd, block.index);
        }
    }
}
