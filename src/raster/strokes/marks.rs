//! The entity and the depth of what shows in a pixel without being a shaded triangle: an opaque
//! stroke, or the blank surface of a hidden-line wireframe.

use std::ops::Range;

use crate::raster::draw_list::{BACKGROUND, DrawList};
use crate::raster::tiles::TILE_BLOCKS;
use crate::raster::zbuffer::ZBuffer;
use crate::simd::{Aligned, Floats, Ints, LANES, Mask, Simd, apply, kernel};

/// One tile's marks, for each pixel's first sample.
#[derive(Clone, Default)]
pub(crate) struct Marks {
    /// By block: places in the list of instances, or [`BACKGROUND`]. Empty if there are no marks.
    owners: Vec<Aligned<i32>>,
    z: Vec<Aligned<f32>>,
}

impl Marks {
    pub fn clear(&mut self) {
        self.owners.clear();
    }

    /// Becomes a copy of `other`, in the memory that it has.
    pub fn copy_from(&mut self, other: &Self) {
        self.owners.clone_from(&other.owners);
        self.z.clone_from(&other.z);
    }

    /// The instance that marked a pixel, and its z.
    #[inline]
    pub fn get(&self, block: usize, lane: usize) -> Option<(usize, f32)> {
        Some((usize::try_from(self.owners.get(block)?[lane]).ok()?, self.z[block][lane]))
    }

    /// The least and the greatest z of each mark and of `others`.
    pub fn widen(&self, others: Option<[f32; 2]>) -> Option<[f32; 2]> {
        let pixels = (0..self.owners.len() * LANES).map(|pixel| (pixel / LANES, pixel % LANES));
        let own = pixels.filter_map(|(block, lane)| self.get(block, lane)).map(|(_, z)| [z; 2]);
        own.chain(others).reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])])
    }

    pub fn erase(&mut self, block: usize, lane: usize) {
        if let Some(owners) = self.owners.get_mut(block) {
            owners[lane] = BACKGROUND;
        }
    }

    #[inline(always)]
    pub fn set<S: Simd>(&mut self, block: usize, pixels: Mask<S>, owners: Ints<S>, z: Floats<S>) {
        if self.owners.is_empty() {
            self.owners.resize(TILE_BLOCKS, Aligned([BACKGROUND; LANES]));
            self.z.resize(TILE_BLOCKS, Aligned::default());
        }
        self.owners[block].overwrite(owners, pixels);
        self.z[block].overwrite(z, pixels);
    }
}

/// The triangles that only hide what is behind them: ranges of ids, in order, and their instances.
#[derive(Clone, Default)]
pub(crate) struct Blanks(Vec<(Range<i32>, u32)>);

impl Blanks {
    /// Those of the instances for which `is_blank` is true.
    pub fn new(draws: &DrawList, is_blank: impl Fn(u32) -> bool) -> Self {
        let (mut ranges, mut place) = (Vec::new(), 0);
        for clusters in draws.clusters.chunk_by(|a, b| a.instance == b.instance) {
            let (instance, end) = (clusters[0].instance, place + clusters.len());
            if is_blank(instance) {
                ranges.push((DrawList::first_id(place)..DrawList::first_id(end), instance));
            }
            place = end;
        }
        Self(ranges)
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The ids around `id` that are alike, and their instance if they are blank.
    fn around(&self, id: i32) -> (Range<i32>, Option<u32>) {
        let next = self.0.partition_point(|(ids, _)| ids.end <= id);
        match self.0.get(next) {
            Some((ids, instance)) if ids.contains(&id) => (ids.clone(), Some(*instance)),
            above => {
                let start = self.0[..next].last().map_or(0, |(ids, _)| ids.end);
                (start..above.map_or(i32::MAX, |(ids, _)| ids.start), None)
            }
        }
    }

    /// Gives their samples the background's id, so that they keep their depth but are not shaded.
    #[apply(kernel)]
    pub fn blank_out<S: Simd>(&self, simd: S, buffer: &mut ZBuffer, marks: &mut Marks) {
        let (samples, mut alike) = (buffer.ids.len() / TILE_BLOCKS, (0..0, None));
        for (block, held) in buffer.ids.chunks_mut(samples).enumerate() {
            for (sample, held) in held.iter_mut().enumerate() {
                let ids = held.load(simd);
                let mut pending = ids.gt(BACKGROUND);
                while let Some(lane) = pending.lanes().next() {
                    if !alike.0.contains(&held[lane]) {
                        alike = self.around(held[lane]);
                    }
                    let group = ids.ge(alike.0.start) & ids.lt(alike.0.end);
                    pending = pending & !group;
                    let Some(instance) = alike.1 else { continue };
                    held.overwrite(Ints::splat(simd, BACKGROUND), group);
                    if sample == 0 {
                        let z = buffer.z[block * samples].load(simd);
                        marks.set(block, group, Ints::splat(simd, instance as i32), z);
                    }
                }
            }
        }
    }
}
