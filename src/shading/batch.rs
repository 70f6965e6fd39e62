//! From fragments back to points on triangles.
//!
//! Looking a triangle up is dear, and neighbouring packets mostly show the same ones. So packets
//! are taken in *batches*: as many in a row as show no more than sixteen triangles between them.
//! Those are looked up together, and each fragment then picks its triangle's lane.

use super::corners::Corners;
use super::hit::{Hits, Place};
use super::planes::Planes;
use super::slots::{MAX_PACKETS, Slots};
use crate::raster::draw_list::{BACKGROUND, TriangleUse};
use crate::raster::shot::{Lens, Shot};
use crate::simd::{Aligned, Ints, LANES, Mask, Simd, Vec2s, WAVE, Wave, apply, kernel, prefetch};

/// How far beyond a wave [`Batches`] may read ids.
pub(crate) const LOOK_AHEAD: usize = MAX_PACKETS + WAVE;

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
    #[apply(kernel)]
    pub fn fetch(&mut self, simd: S, shot: &Shot, ids: &[i32]) {
        let mut triangles = [TriangleUse::default(); LANES];
        for (triangle, &id) in triangles.iter_mut().zip(ids) {
            *triangle = shot.draws.triangle(id);
            let instance = triangle.instance as usize;
            prefetch(&shot.draws.instances, instance..instance + 1);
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
    /// The packet at which the latest batch ends.
    latest_end: usize,
    slots: Slots,
    next: usize,
}

impl<S: Simd> Batches<S> {
    #[inline(always)]
    pub fn new() -> Self {
        Self {
            batches: Wave::new(),
            latest: 0,
            latest_ids: Aligned([BACKGROUND; LANES]),
            latest_end: 0,
            slots: Slots::new(),
            next: 0,
        }
    }

    /// Replaces `wave` with the next packets that are not all background. False if there are none.
    #[apply(kernel)]
    pub fn next_wave(
        &mut self,
        simd: S,
        shot: &Shot,
        ids: &[Aligned<i32>],
        wave: &mut Wave<Packet<S>>,
    ) -> bool {
        let (mut in_use, mut next) = (0_u32, self.next);
        wave.clear();
        while next < ids.len() && !wave.is_full() {
            let (index, lanes) = (next, ids[next].load(simd).gt(BACKGROUND));
            next += 1;
            if !lanes.any() {
                prefetch(ids, index + LOOK_AHEAD..index + LOOK_AHEAD + 1);
                continue;
            }
            if index >= self.latest_end {
                self.start_batch(simd, shot, ids, index, in_use.trailing_ones() as usize % WAVE);
            }
            in_use |= 1 << self.latest;
            let slots = self.slots.of(simd, index);
            wave.push(Packet { index, lanes, batch: self.latest, slots });
        }
        self.next = next;
        !wave.is_empty()
    }

    /// Looks up the triangles of the packets from `first` on, into a batch that is `free`.
    #[apply(kernel)]
    fn start_batch(
        &mut self,
        simd: S,
        shot: &Shot,
        ids: &[Aligned<i32>],
        first: usize,
        free: usize,
    ) {
        let triangles;
        (triangles, self.latest_end) = self.slots.plan(simd, ids, first);
        // Large triangles last for many batches.
        if triangles.eq(self.latest_ids.load(simd)).all() {
            return;
        }
        (self.latest, self.latest_ids) = (free, triangles.store());
        if free == self.batches.len() {
            self.batches.push(Triangles::new(simd));
        }
        let count = triangles.gt(BACKGROUND).count();
        self.batches[free].fetch(simd, shot, &self.latest_ids[..count]);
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
}
