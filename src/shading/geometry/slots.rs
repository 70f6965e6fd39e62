//! Splitting a list of packets into batches, and numbering each batch's triangles.
//!
//! How many new triangles a packet brings is unpredictable, and branching on it would cost more in
//! mispredictions than all the rest. So it is done in three steps with no such branch. First, each
//! connected region of equal ids in a packet elects one lane, its *leader*. Then one long loop gives
//! each leader its triangle's slot. Last, the other lanes copy their leaders' slots.

use std::ops::Range;

use crate::simd::{Aligned, Ints, LANES, Pick, Simd, simd};
use crate::view::draw_list::BACKGROUND;

/// No more packets than this are read from a batch's first on.
pub(super) const MAX_PACKETS: usize = 64;
/// How many packets elect their leaders at a time.
const GROUP: usize = 16;
const BUCKETS: usize = 128;

/// The lanes to the left of and above each lane of a block, or the lane itself.
const LEFT: [i32; LANES] = [0, 0, 1, 2, 4, 4, 5, 6, 8, 8, 9, 10, 12, 12, 13, 14];
const ABOVE: [i32; LANES] = [0, 0, 1, 2, 0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11];

/// Goes through one list of packets, a batch at a time.
pub(super) struct Slots {
    /// For the latest packets, each lane's leader in the low four bits, and a leader's slot above.
    leaders: [Aligned<i32>; MAX_PACKETS],
    /// Where in `leaders` each of those packets is. One that repeats the last shares its index.
    indices: [u8; MAX_PACKETS],
    /// The packets whose leaders are listed.
    group: Range<usize>,
    /// Their leaders, each as `packet × 16 + lane`; their ids; and where each packet's start.
    list: [i32; (GROUP + 1) * LANES],
    listed_ids: [i32; (GROUP + 1) * LANES],
    starts: [usize; GROUP + 1],
    /// A hash table of batch, id and slot. A collision only gives a triangle a second slot.
    seen: [u64; BUCKETS],
}

impl Slots {
    #[inline(always)]
    pub fn new() -> Self {
        Self {
            leaders: [Aligned::default(); MAX_PACKETS],
            indices: [0; MAX_PACKETS],
            group: 0..0,
            list: [0; (GROUP + 1) * LANES],
            listed_ids: [0; (GROUP + 1) * LANES],
            starts: [0; GROUP + 1],
            seen: [u64::MAX; BUCKETS],
        }
    }

    /// Starts a batch at `first`: the next packet after the last batch that is not all background.
    /// Returns its triangles by slot, followed by the background, and the packet at which it ends.
    #[simd]
    pub fn plan<S: Simd>(
        &mut self,
        simd: S,
        packets: &[Aligned<i32>],
        first: usize,
    ) -> (Ints<S>, usize) {
        let mut ids = [BACKGROUND; 2 * LANES];
        let mut count = 0;
        let mut end = first;
        'groups: while end < packets.len() && end + GROUP <= first + MAX_PACKETS {
            if end >= self.group.end {
                self.elect(simd, packets, end);
            }
            let listed = self.starts[end - self.group.start]..self.starts[self.group.len()];
            for (&leader, &id) in self.list[listed.clone()].iter().zip(&self.listed_ids[listed]) {
                let packet = leader as u32 as usize / LANES;
                let lane = leader as usize % LANES;
                let key = (first as u64) << 40 | u64::from(id as u32) << 8;
                let bucket = &mut self.seen[(id ^ id >> 7) as usize % BUCKETS];
                // Any other key leaves a difference that is far greater than the count.
                let slot = bucket.wrapping_sub(key).min(count);
                *bucket = key + slot;
                ids[count as usize % (2 * LANES)] = id;
                count += u64::from(slot == count);
                if count > LANES as u64 {
                    end = packet;
                    break 'groups;
                }
                self.leaders[packet % MAX_PACKETS][lane] = (slot << 4) as i32 | lane as i32;
            }
            end = self.group.end;
        }
        let ids = Ints::load(simd, &ids.as_chunks().0[0]);
        (Ints::lane_numbers(simd).lt(count as i32).select(ids, BACKGROUND), end)
    }

    /// The slots of the triangles that a packet of the latest batch shows.
    #[inline(always)]
    pub fn of<S: Simd>(&self, simd: S, packet: usize) -> Ints<S> {
        let index = usize::from(self.indices[packet % MAX_PACKETS]);
        let leaders = self.leaders[index % MAX_PACKETS].load(simd);
        leaders.pick(leaders) >> 4
    }

    /// Lists the leaders of the group of packets from `first` on.
    #[inline(always)]
    fn elect<S: Simd>(&mut self, simd: S, packets: &[Aligned<i32>], first: usize) {
        let own = Ints::lane_numbers(simd);
        let left = Ints::load(simd, &LEFT);
        let above = Ints::load(simd, &ABOVE);
        self.group = first..packets.len().min(first + GROUP);
        let mut listed = 0;
        let mut last = Ints::splat(simd, BACKGROUND);
        let mut index = 0;
        for (packet, ids) in self.group.clone().zip(&packets[first..]) {
            let ids = ids.load(simd);
            if !ids.eq(last).all() {
                let mut leaders = ids.eq(ids.pick(left)).select(left, own);
                leaders = ids.eq(ids.pick(above)).select(above, leaders);
                let leads = leaders.eq(own) & ids.gt(BACKGROUND);
                // Pointer jumping: each turn doubles how far a lane has followed the chain of its
                // neighbours, and no chain in a block has more than six links.
                for _ in 0..3 {
                    leaders = leaders.pick(leaders);
                }
                last = ids;
                index = packet % MAX_PACKETS;
                self.leaders[index] = leaders.store();
                let entries = (own + (packet * LANES) as i32).compress(leads);
                self.list[listed..][..LANES].copy_from_slice(&entries.store().0);
                self.listed_ids[listed..][..LANES].copy_from_slice(&ids.compress(leads).store().0);
                listed += leads.count();
            }
            self.indices[packet % MAX_PACKETS] = index as u8;
            self.starts[(packet - first) % GROUP + 1] = listed;
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::collection::vec;
    use proptest::prelude::*;
    use proptest::test_runner::{Config, RngSeed};

    use super::*;
    use crate::cpu::{SimdLevel, dispatch};

    /// Runs of equal packets, which show few triangles or many, some with ids that share a bucket.
    fn packets() -> impl Strategy<Value = Vec<Aligned<i32>>> {
        let run = (any::<[u8; LANES]>(), 1..24_u8, 0..40_i32, prop_oneof![Just(1), Just(1 << 14)]);
        vec((run, prop_oneof![4 => Just(1), 1 => 1..70_usize]), 0..40).prop_map(|runs| {
            let runs = runs.into_iter().flat_map(|((lanes, kinds, least, step), length)| {
                let id = |lane: u8| ((i32::from(lane % kinds) + least - 6) * step).max(BACKGROUND);
                vec![Aligned(lanes.map(id)); length]
            });
            runs.collect()
        })
    }

    proptest! {
        #![proptest_config(Config {
            cases: 200,
            rng_seed: RngSeed::Fixed(7),
            failure_persistence: None,
            ..Config::default()
        })]

        #[test]
        fn every_fragment_finds_its_own_triangle_in_its_slot(packets in packets()) {
            for level in SimdLevel::available() {
                let (mut slots, mut triangles, mut end) = (Slots::new(), Aligned([0; LANES]), 0);
                for (index, ids) in packets.iter().enumerate() {
                    if ids.iter().all(|&id| id == BACKGROUND) {
                        continue;
                    }
                    let found = dispatch!(level, simd => {
                        if index >= end {
                            let batch = slots.plan(simd, &packets, index);
                            (triangles, end) = (batch.0.store(), batch.1);
                        }
                        slots.of(simd, index).store()
                    });
                    prop_assert!(end > index);
                    for (&id, &slot) in ids.iter().zip(found.iter()) {
                        prop_assert!(id == BACKGROUND || triangles[slot as usize] == id);
                    }
                }
            }
        }
    }
}
