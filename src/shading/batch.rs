//! From fragments back to points on triangles.
//!
//! Looking a triangle up is dear, and neighbouring packets mostly show the same ones. So packets
//! are taken in *batches*: as many in a row as show no more than sixteen triangles between them.
//! Those are looked up together, and each fragment then picks its triangle's lane.

use super::corners::Corners;
use super::hit::{Hits, Place};
use super::planes::Planes;
use crate::raster::draw_list::{BACKGROUND, TriangleUse};
use crate::raster::shot::{Lens, Shot};
use crate::simd::{Aligned, Ints, LANES, Mask, Pick, Simd, Vec2s, WAVE, Wave, prefetch, simd};

const MAX_PACKETS: usize = 32;
/// How far beyond a wave [`Batches`] may read ids.
pub(crate) const LOOK_AHEAD: usize = MAX_PACKETS + WAVE;
/// A packet with more patches than this shares too little with its neighbours to be worth sorting.
const MAX_SHARED_PATCHES: usize = 10;

/// The lanes to the left of and above each lane of a block, or the lane itself.
const LEFT: [i32; LANES] = [0, 0, 1, 2, 0, 4, 5, 6, 4, 8, 9, 10, 8, 12, 13, 14];
const ABOVE: [i32; LANES] = [0, 0, 1, 2, 0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11];

/// Up to sixteen triangles, ready to be interpolated anywhere in a picture.
pub(crate) struct Triangles<S: Simd> {
    corners: Corners<S>,
    planes: Planes<S>,
}

impl<S: Simd> Triangles<S> {
    #[inline(always)]
    pub fn new(simd: S) -> Self {
        Self { corners: Corners::new(simd), planes: Planes::new(simd) }
    }

    /// Looks up one triangle for each of the first lanes.
    #[inline(never)]
    #[simd]
    pub fn fetch(&mut self, simd: S, shot: &Shot, ids: &[i32]) {
        let mut triangles = [TriangleUse::default(); LANES];
        for (triangle, &id) in triangles.iter_mut().zip(ids) {
            *triangle = shot.draws.triangle(id);
        }
        self.corners.fetch(simd, &shot.draws, &triangles[..ids.len()]);
        let (lens, positions) = (&shot.lens, self.corners.positions);
        self.corners.face_viewer(lens.towards_eye(positions.first - lens.eye));
        self.planes.fit(lens, &self.corners);
    }

    /// The points that show at these pixels, with this z, on the triangles in these `slots`.
    #[inline(always)]
    pub fn hits<'a>(
        &'a self,
        lens: &'a Lens,
        lanes: Mask<S>,
        slots: Ints<S>,
        pixels: Vec2s<S>,
        z: &'a Aligned<f32>,
    ) -> Hits<'a, S> {
        let place = Place::InPicture { planes: &self.planes, lens, pixels, z };
        Hits { lanes, corners: &self.corners, slots, place }
    }
}

/// A packet of a wave that has a surface in it.
pub(crate) struct Packet<S: Simd> {
    /// Its place in the list.
    pub index: usize,
    lanes: Mask<S>,
    /// Which of the batches holds its triangles, and in which lanes.
    batch: usize,
    slots: Ints<S>,
}

/// Goes through a list of packets a wave at a time, looking their triangles up in batches.
pub(crate) struct Batches<S: Simd> {
    /// At worst, each packet of a wave is a batch of its own.
    batches: Wave<Triangles<S>>,
    latest: usize,
    latest_ids: Aligned<i32>,
    /// The packets of the latest batch, and for each the lanes of its fragments' triangles.
    planned: std::ops::Range<usize>,
    slots: [Aligned<i32>; MAX_PACKETS],
    next: usize,
}

impl<S: Simd> Batches<S> {
    #[inline(always)]
    pub fn new() -> Self {
        Self {
            batches: Wave::new(),
            latest: 0,
            latest_ids: Aligned([BACKGROUND; LANES]),
            planned: 0..0,
            slots: [Aligned::default(); MAX_PACKETS],
            next: 0,
        }
    }

    /// Replaces `wave` with the next packets that are not all background. False if there are none.
    #[inline(never)]
    #[simd]
    pub fn next_wave(
        &mut self,
        simd: S,
        shot: &Shot,
        ids: &[Aligned<i32>],
        wave: &mut Wave<Packet<S>>,
    ) -> bool {
        let mut in_use = 0_u32;
        wave.clear();
        while self.next < ids.len() && !wave.is_full() {
            let (index, lanes) = (self.next, ids[self.next].load(simd).gt(BACKGROUND));
            self.next += 1;
            if !lanes.any() {
                prefetch(ids, index + LOOK_AHEAD..index + LOOK_AHEAD + 1);
                continue;
            }
            if !self.planned.contains(&index) {
                let (known, packets) = self.plan(simd, &ids[index..]);
                self.planned = index..index + packets;
                // Large triangles last for many batches.
                if !known.eq(self.latest_ids.load(simd)).all() {
                    (self.latest, self.latest_ids) =
                        (in_use.trailing_ones() as usize % WAVE, known.store());
                    if self.latest == self.batches.len() {
                        self.batches.push(Triangles::new(simd));
                    }
                    let count = known.gt(BACKGROUND).count();
                    self.batches[self.latest].fetch(simd, shot, &self.latest_ids[..count]);
                }
            }
            in_use |= 1 << self.latest;
            let slots = self.slots[(index - self.planned.start) % MAX_PACKETS].load(simd);
            wave.push(Packet { index, lanes, batch: self.latest, slots });
        }
        !wave.is_empty()
    }

    /// The points that a packet of the current wave shows at these pixels, with this z.
    #[inline(always)]
    pub fn hits<'a>(
        &'a self,
        lens: &'a Lens,
        packet: &Packet<S>,
        pixels: Vec2s<S>,
        z: &'a Aligned<f32>,
    ) -> Hits<'a, S> {
        self.batches[packet.batch].hits(lens, packet.lanes, packet.slots, pixels, z)
    }

    /// Starts a batch with the first of `packets`. Returns its triangles, followed by the
    /// background, and how many packets it holds.
    #[inline(always)]
    fn plan(&mut self, simd: S, packets: &[Aligned<i32>]) -> (Ints<S>, usize) {
        let (mut known, mut planned) = (Known::new(simd), 0);
        // Among small triangles, it pays to look before sorting.
        let may_be_crowded = self.planned.len() <= 2;
        let (mut ids, mut slots) = (Ints::splat(simd, BACKGROUND), Ints::splat(simd, 0));
        for (packet, slots_out) in packets.iter().zip(&mut self.slots) {
            if packet.load(simd).eq(ids).all() {
                (*slots_out, planned) = (slots.store(), planned + 1);
                continue;
            }
            let (before, found);
            (ids, before) = (packet.load(simd), known.count);
            (slots, found) = known.find(ids);
            let mut missing = ids.gt(BACKGROUND) & !found;
            if may_be_crowded && count_patches(ids, missing) > MAX_SHARED_PATCHES {
                if planned == 0 {
                    (known.ids, known.count) = (ids.or_else(missing, ids.max_lane()), LANES);
                    (*slots_out, planned) = (Ints::lane_numbers(simd).store(), 1);
                }
                break;
            }
            while let Some(lane) = missing.lanes().next() {
                let same = ids.eq(packet[lane]);
                (slots, missing) = (slots.or_else(!same, known.count as i32), missing & !same);
                known.add(packet[lane]);
            }
            if known.count > LANES {
                known.count = before;
                break;
            }
            *slots_out = slots.store();
            planned += 1;
        }
        (known.ids.or_else(Ints::lane_numbers(simd).lt(known.count as i32), BACKGROUND), planned)
    }
}

/// At least as many as there are triangles in some lanes: each shows in some lane whose neighbours
/// to the left and above differ.
#[inline(always)]
fn count_patches<S: Simd>(ids: Ints<S>, lanes: Mask<S>) -> usize {
    let simd = ids.simd();
    let repeats =
        ids.eq(ids.pick(Ints::load(simd, &LEFT))) | ids.eq(ids.pick(Ints::load(simd, &ABOVE)));
    (lanes & (!repeats | Ints::lane_numbers(simd).eq(0))).count()
}

/// A batch's ids by slot, with a hash table that finds sixteen of them at once.
struct Known<S: Simd> {
    ids: Ints<S>,
    count: usize,
    /// Eight slots of four bits in each lane. An id that loses its place only wastes a slot.
    table: Ints<S>,
}

impl<S: Simd> Known<S> {
    #[inline(always)]
    fn new(simd: S) -> Self {
        Self { ids: Ints::splat(simd, BACKGROUND), count: 0, table: Ints::splat(simd, 0) }
    }

    /// The slot of each id, and where that is right.
    #[inline(always)]
    fn find(&self, ids: Ints<S>) -> (Ints<S>, Mask<S>) {
        let slots = self.table.pick(ids).shift_each_right((ids >> 2 ^ ids >> 5) & 28) & 15;
        (slots, self.ids.pick(slots).eq(ids))
    }

    /// Gives an id the next slot. Once there are none left, only counts it.
    #[inline(always)]
    fn add(&mut self, id: i32) {
        let (numbers, shift) = (Ints::lane_numbers(self.ids.simd()), (id >> 2 ^ id >> 5) & 28);
        let entry = (self.table & !(15 << shift)) | (self.count as i32 & 15) << shift;
        self.table = entry.or_else(numbers.eq(id & 15), self.table);
        self.ids = self.ids.or_else(!numbers.eq(self.count as i32), id);
        self.count += 1;
    }
}
