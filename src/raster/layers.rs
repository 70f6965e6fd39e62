//! Sorting transparent fragments in each pixel, by depth peeling with a k-buffer.
//!
//! One pass over a tile's triangles keeps the [`MAX_LAYERS`] farthest fragments of each pixel, in
//! order. If any pixel had more, another pass takes the next farthest, and so on. Memory is
//! therefore fixed, the number of layers is not, and the order of drawing does not matter.

use super::bins::Bins;
use super::draw_list::BACKGROUND;
use super::edges::{Block, PackSetup, Target, rasterize};
use super::samples::SamplePattern;
use super::tiles::{TILE_BLOCKS, Tile};
use crate::simd::{Aligned, Floats, Ints, LANES, Mask, Simd, simd};

const MAX_LAYERS: usize = 16;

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

    /// Where this layer's fragment is blended before the given one. Ties go by id, and for two
    /// pieces of one clipped triangle by coverage.
    #[inline(always)]
    fn is_behind<S: Simd>(&self, z: Floats<S>, ids: Ints<S>, coverage: Ints<S>) -> Mask<S> {
        let (simd, own_z, own_ids) = (z.simd(), self.z.load(z.simd()), self.ids.load(z.simd()));
        let by_id = own_ids.lt(ids) | own_ids.eq(ids) & self.coverage.load(simd).lt(coverage);
        own_z.lt(z) | own_z.eq(z) & by_id
    }
}

/// One tile's sorted layers.
#[derive(Default)]
pub(crate) struct Layers {
    /// `layer × TILE_BLOCKS + block`, from far to near.
    layers: Vec<Layer>,
    counts: Vec<u8>,
    /// By block, the nearest layer of the last pass. Empty on the first.
    peeled: Vec<Layer>,
    overflowed: bool,
}

impl Layers {
    /// Gets ready for a tile's first pass.
    pub fn start_tile(&mut self) {
        self.peeled.clear();
        self.counts.clear();
        self.counts.resize(TILE_BLOCKS, 0);
        self.overflowed = false;
    }

    /// Sorts in those triangles' fragments that are in front of the opaque samples `opaque_z`.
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
        rasterize(simd, bins, tile, &mut Sorter { layers: self, pattern, opaque_z });
    }

    /// A block's layers from this pass, from far to near.
    #[inline(always)]
    pub fn of_block(&self, block: usize) -> impl Iterator<Item = &Layer> {
        (0..usize::from(self.counts[block]))
            .map(move |layer| &self.layers[layer * TILE_BLOCKS + block])
    }

    /// Gets ready for another pass, if one is needed.
    pub fn next_pass(&mut self) -> bool {
        if !std::mem::take(&mut self.overflowed) {
            return false;
        }
        self.peeled.resize(TILE_BLOCKS, Layer::FARTHEST);
        for (block, count) in self.counts.iter_mut().enumerate() {
            // A pixel that did not fill up is finished, and its empty last layer says so.
            let is_full = usize::from(std::mem::take(count)) == MAX_LAYERS;
            self.peeled[block] = if is_full {
                self.layers[(MAX_LAYERS - 1) * TILE_BLOCKS + block]
            } else {
                Layer::EMPTY
            };
        }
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

struct Sorter<'a> {
    layers: &'a mut Layers,
    pattern: SamplePattern,
    opaque_z: &'a [Aligned<f32>],
}

impl<S: Simd> Target<S> for Sorter<'_> {
    #[inline(always)]
    fn pattern(&self) -> SamplePattern {
        self.pattern
    }

    #[inline(always)]
    fn cover(&mut self, block: &Block<'_, S>) {
        let (simd, samples) = (block.z(0).simd(), self.pattern.len());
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
        let (mut ids, mut carrying) = (Ints::splat(simd, block.id), !coverage.eq(0));
        let Layers { layers, counts, peeled, overflowed } = &mut *self.layers;
        if let Some(peeled) = peeled.get(block.index) {
            carrying = carrying & peeled.is_behind(z, ids, coverage);
        }
        // Insertion sort: at each layer keep the farther fragment, and carry the nearer one on.
        let (count, mut depth) = (&mut counts[block.index], 0);
        while carrying.any() {
            if depth == MAX_LAYERS {
                *overflowed = true;
                return;
            }
            if depth == usize::from(*count) {
                if layers.len() <= depth * TILE_BLOCKS {
                    layers.resize((depth + 1) * TILE_BLOCKS, Layer::EMPTY);
                }
                layers[depth * TILE_BLOCKS + block.index] = Layer::EMPTY;
                *count += 1;
            }
            let layer = &mut layers[depth * TILE_BLOCKS + block.index];
            let swaps = carrying & !layer.is_behind(z, ids, coverage);
            let held = (layer.z.load(simd), layer.ids.load(simd), layer.coverage.load(simd));
            layer.z.overwrite(z, swaps);
            layer.ids.overwrite(ids, swaps);
            layer.coverage.overwrite(coverage, swaps);
            (z, ids, coverage) = (
                held.0.or_else(swaps, z),
                held.1.or_else(swaps, ids),
                held.2.or_else(swaps, coverage),
            );
            carrying = carrying & ids.gt(BACKGROUND);
            depth += 1;
        }
    }
}
