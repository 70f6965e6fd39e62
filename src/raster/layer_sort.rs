//! Sorting a block's layers, so that each pixel's fragments run from far to near.
//!
//! All sixteen pixels are sorted at once, one in each lane.

use smallvec::SmallVec;

use super::layer::Layer;
use crate::simd::{Aligned, Floats, Ints, Mask, Simd, simd};
use crate::view::draw_list::BACKGROUND;

/// Insertion sort, for a few layers that lie `stride` apart, each with a bit for each lane that it
/// fills. Returns how many are left in use.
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

/// In an order from [`order_many`]: the pixel has no more fragments.
pub(crate) const NO_LAYER: i32 = -1;

/// Fills `order` with the index of the layer that has each pixel's farthest fragment, then its next,
/// and so on. Lanes without a fragment must have the background's id.
///
/// Moving whole fragments would cost several times as much. So each becomes one integer, with its
/// roughly rounded z above its layer's index, and only those that then tie are compared in full.
#[simd]
pub(crate) fn order_many<S: Simd>(simd: S, layers: &[Layer], order: &mut Vec<Aligned<i32>>) {
    let mut least = Floats::splat(simd, f32::INFINITY);
    let mut greatest = -least;
    let mut counts = Ints::splat(simd, 0);
    for layer in layers {
        let filled = layer.ids.load(simd).gt(BACKGROUND);
        least = filled.select(layer.z.load(simd).min(least), least);
        greatest = filled.select(layer.z.load(simd).max(greatest), greatest);
        counts = filled.select(counts + 1, counts);
    }
    let index_bits = layers.len().next_power_of_two().ilog2();
    let steps = ((1 << (30 - index_bits).min(23)) - 1) as f32;
    let scale = steps / (greatest - least);
    order.clear();
    for (index, layer) in (0..).zip(layers) {
        let rounded = ((layer.z.load(simd) - least) * scale).clamp(0.0, steps).to_ints();
        let filled = layer.ids.load(simd).gt(BACKGROUND);
        order.push(filled.select(rounded << index_bits | index, i32::MAX).store());
    }
    merge_exchange(simd, order);
    order.truncate(counts.max_lane() as usize);

    let mut tied = Mask::splat(simd, false);
    for [first, second] in order.array_windows() {
        let second = second.load(simd);
        tied =
            tied | (first.load(simd) >> index_bits).eq(second >> index_bits) & second.lt(i32::MAX);
    }
    for lane in tied.lanes() {
        break_ties(layers, &mut order[..counts.lane(lane) as usize], lane, index_bits);
    }
    for keys in order {
        let both = keys.load(simd);
        *keys = both.lt(i32::MAX).select(both & ((1 << index_bits) - 1), NO_LAYER).store();
    }
}

/// Puts one lane's runs of equal rounded z in the order of [`LayerLanes::is_behind`](super::layer::LayerLanes).
fn break_ties(layers: &[Layer], order: &mut [Aligned<i32>], lane: usize, index_bits: u32) {
    let exact = |key: &i32| {
        let Layer { z, ids, coverage } = &layers[(key & ((1 << index_bits) - 1)) as usize];
        (z[lane], ids[lane], coverage[lane])
    };
    let runs = order.chunk_by_mut(|a, b| a[lane] >> index_bits == b[lane] >> index_bits);
    for run in runs.filter(|run| run.len() > 1) {
        let mut keys: SmallVec<[i32; 8]> = run.iter().map(|keys| keys[lane]).collect();
        // Adding zero turns −0 into 0.
        keys.sort_unstable_by(|a, b| {
            let [(a_z, a_id, a_coverage), (b_z, b_id, b_coverage)] = [a, b].map(exact);
            (a_z + 0.0).total_cmp(&(b_z + 0.0)).then((a_id, a_coverage).cmp(&(b_id, b_coverage)))
        });
        run.iter_mut().zip(keys).for_each(|(keys, key)| keys[lane] = key);
    }
}

/// Batcher's sorting network, which compares the same pairs whatever they hold.
#[inline(always)]
fn merge_exchange<S: Simd>(simd: S, keys: &mut [Aligned<i32>]) {
    let half = keys.len().next_power_of_two() / 2;
    let mut bit = half;
    while bit > 0 {
        // Each round compares those whose index has `wanted` in this bit with those `distance` on.
        let mut distance = bit;
        let mut wanted = 0;
        let mut reach = half;
        loop {
            let mut low = wanted;
            while low + distance < keys.len() {
                let a = keys[low].load(simd);
                let b = keys[low + distance].load(simd);
                keys[low] = a.min(b).store();
                keys[low + distance] = a.max(b).store();
                low += 1;
                low += (low ^ wanted) & bit;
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
