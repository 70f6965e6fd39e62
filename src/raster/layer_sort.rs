//! Sorting a block's layers, so that each pixel's fragments run from far to near.
//!
//! All sixteen pixels are sorted at once, one in each lane. Each layer comes with a bit for each lane
//! that it fills. Both sorts return how many layers are left in use.

use super::layer::Layer;
use crate::simd::{Floats, Ints, Mask, Simd, simd};
use crate::view::draw_list::BACKGROUND;

/// Insertion sort, for a few layers that lie `stride` apart.
#[inline(always)]
pub(super) fn sort_few<S: Simd, const ONE_SAMPLE: bool>(
    simd: S,
    layers: &mut [Layer],
    filled: &[u16],
    stride: usize,
    count: usize,
) -> usize {
    let empty = Layer::EMPTY.load::<S, ONE_SAMPLE>(simd);
    let mut counts = Ints::splat(simd, 0);
    for rank in 0..count {
        let filled = Mask::from_bits(simd, filled[rank * stride].into());
        counts = filled.select(counts + 1, counts);
        let mut moving = filled.select(layers[rank * stride].load::<S, ONE_SAMPLE>(simd), empty);
        for gap in (1..=rank).rev() {
            let below = layers[(gap - 1) * stride].load::<S, ONE_SAMPLE>(simd);
            let sinks = moving.is_behind(below);
            layers[gap * stride].store::<S, ONE_SAMPLE>(sinks.select(below, moving));
            moving = sinks.select(moving, below);
        }
        layers[0].store::<S, ONE_SAMPLE>(moving);
    }
    counts.max_lane() as usize
}

/// Sorts any number of layers, in about `n log n` steps if they are sheets that do not cross, and
/// otherwise in `n log² n`.
#[simd]
pub(super) fn sort_many<S: Simd, const ONE_SAMPLE: bool>(
    simd: S,
    layers: &mut [Layer],
    filled: &[u16],
) -> usize {
    let mut counts = Ints::splat(simd, 0);
    for (layer, &filled) in layers.iter_mut().zip(filled) {
        let filled = Mask::from_bits(simd, filled.into());
        counts = filled.select(counts + 1, counts);
        let fragments = layer.load::<S, ONE_SAMPLE>(simd);
        layer.store::<S, ONE_SAMPLE>(
            filled.select(fragments, Layer::FARTHEST.load::<S, ONE_SAMPLE>(simd)),
        );
    }
    let deepest = counts.max_lane() as usize;
    // Sorting whole layers leaves their gaps in them, which is worth it only if there are few.
    if layers.len() <= deepest + deepest / 2 {
        layers.sort_by_cached_key(first_fragment);
        if is_sorted::<S, ONE_SAMPLE>(simd, layers) {
            return layers.len();
        }
    }
    for layer in layers.iter_mut() {
        layer.z.overwrite(Floats::splat(simd, f32::INFINITY), layer.ids.load(simd).eq(BACKGROUND));
    }
    merge_exchange::<S, ONE_SAMPLE>(simd, layers);
    deepest
}

/// The z of a layer's first fragment, as an integer of the same order, and its id.
fn first_fragment(layer: &Layer) -> (i32, i32) {
    let lane = layer.ids.iter().position(|&id| id != BACKGROUND).unwrap_or(0);
    let bits = layer.z[lane].to_bits() as i32;
    (if bits < 0 { bits ^ i32::MAX } else { bits }, layer.ids[lane])
}

#[inline(always)]
fn is_sorted<S: Simd, const ONE_SAMPLE: bool>(simd: S, layers: &[Layer]) -> bool {
    let mut last = Layer::FARTHEST.load::<S, ONE_SAMPLE>(simd);
    for layer in layers {
        let next = layer.load::<S, ONE_SAMPLE>(simd);
        let filled = next.ids.gt(BACKGROUND);
        if (filled & next.is_behind(last)).any() {
            return false;
        }
        last = filled.select(next, last);
    }
    true
}

/// Batcher's sorting network, which compares the same pairs of layers whatever they hold.
#[inline(always)]
fn merge_exchange<S: Simd, const ONE_SAMPLE: bool>(simd: S, layers: &mut [Layer]) {
    let half = layers.len().next_power_of_two() / 2;
    let mut bit = half;
    while bit > 0 {
        // Each round compares the layers that have `wanted` in this bit with those `distance` on.
        let mut distance = bit;
        let mut wanted = 0;
        let mut reach = half;
        loop {
            for low in (0..layers.len() - distance).filter(|low| low & bit == wanted) {
                let a = layers[low].load::<S, ONE_SAMPLE>(simd);
                let b = layers[low + distance].load::<S, ONE_SAMPLE>(simd);
                let swaps = b.is_behind(a);
                layers[low].store::<S, ONE_SAMPLE>(swaps.select(b, a));
                layers[low + distance].store::<S, ONE_SAMPLE>(swaps.select(a, b));
            }
            if reach == bit {
                break;
            }
            distance = reach - bit;
            wanted = bit;
            reach /= 2;
        }
        bit /= 2;
    }
}
