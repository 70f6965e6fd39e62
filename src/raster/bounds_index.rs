//! The world bounds of every mesh, packed so that sixteen are culled at once.
//!
//! It is kept from frame to frame and written only for entities that change, so one that stands
//! still outside the view costs about a nanosecond. Entities that were spawned together tend to
//! stand together, so each run of them also has one box, which spares most views even that.

use bevy_ecs::entity::Entity;
use glam::Vec3;

use super::frustum::{Containment, Frustum};
use crate::scene::Aabb3d;
use crate::simd::{Aligned, Floats, LANES, Simd, Vec3s, apply, kernel};

/// How many packs of sixteen entities make a run.
const RUN: usize = 16;

/// Sixteen centres' x, y and z, and their half sizes'. NaN where there is nothing to draw.
type Boxes = [Aligned<f32>; 6];

/// What the index holds for one entity besides its bounds.
#[derive(Clone, Copy, Debug)]
struct Entry {
    entity: Entity,
    triangles: u32,
}

/// Bounds by entity index, which gives every view the same, stable order of entities.
#[derive(Default)]
pub(crate) struct BoundsIndex {
    boxes: Vec<Boxes>,
    /// Around each run's boxes. `None` from a change until [`BoundsIndex::measure_runs`].
    runs: Vec<Option<Aabb3d>>,
    entries: Vec<Option<Entry>>,
    /// Of all entries, hidden ones included.
    pub entity_count: usize,
    pub triangle_count: usize,
}

impl BoundsIndex {
    /// Records an entity's mesh. With empty `bounds` it is counted, but never found.
    #[inline]
    pub fn set(&mut self, entity: Entity, triangles: usize, bounds: &Aabb3d) {
        let place = entity.index_u32() as usize;
        if place >= self.entries.len() {
            self.boxes.resize(place / LANES + 1, [Aligned([f32::NAN; LANES]); 6]);
            self.entries.resize(self.boxes.len() * LANES, None);
            self.runs.resize(self.boxes.len().div_ceil(RUN), None);
        }
        self.replace(place, Some(Entry { entity, triangles: triangles as u32 }));
        let (center, half) =
            if bounds.is_empty() { (Vec3::NAN, Vec3::NAN) } else { Frustum::padded(bounds) };
        for (values, value) in self.boxes[place / LANES]
            .iter_mut()
            .zip([center.x, center.y, center.z, half.x, half.y, half.z])
        {
            values[place % LANES] = value;
        }
    }

    pub fn remove(&mut self, entity: Entity) {
        let place = entity.index_u32() as usize;
        if self
            .entries
            .get(place)
            .is_some_and(|entry| entry.is_some_and(|entry| entry.entity == entity))
        {
            self.replace(place, None);
            self.boxes[place / LANES][0][place % LANES] = f32::NAN;
        }
    }

    #[inline]
    fn replace(&mut self, place: usize, entry: Option<Entry>) {
        let tally =
            |entry: Option<Entry>| entry.map_or((0, 0), |entry| (1, entry.triangles as usize));
        let (old, new) = (tally(std::mem::replace(&mut self.entries[place], entry)), tally(entry));
        self.runs[place / (RUN * LANES)] = None;
        self.entity_count = self.entity_count + new.0 - old.0;
        self.triangle_count = self.triangle_count + new.1 - old.1;
    }

    /// Brings the boxes of the runs that have changed up to date.
    #[apply(kernel)]
    pub fn measure_runs<S: Simd>(&mut self, simd: S) {
        for (run, boxes) in self.runs.iter_mut().zip(self.boxes.chunks(RUN)) {
            if run.is_none() {
                *run = Some(around(simd, boxes));
            }
        }
    }

    /// Lists the entities whose bounds may be in a frustum.
    #[apply(kernel)]
    pub fn find<S: Simd>(&self, simd: S, frustum: &Frustum, found: &mut Vec<Entity>) {
        found.clear();
        let entries = self.entries.as_chunks::<LANES>().0.chunks(RUN);
        for (run, (boxes, entries)) in self.runs.iter().zip(self.boxes.chunks(RUN).zip(entries)) {
            if run.is_some_and(|run| run.is_empty() || frustum.test(&run) == Containment::Outside) {
                continue;
            }
            for ([x, y, z, half_x, half_y, half_z], entries) in boxes.iter().zip(entries) {
                let center = Vec3s::new(x.load(simd), y.load(simd), z.load(simd));
                let half = Vec3s::new(half_x.load(simd), half_y.load(simd), half_z.load(simd));
                for lane in frustum.touches(center, half).lanes() {
                    found.extend(entries[lane].map(|entry| entry.entity));
                }
            }
        }
    }
}

/// The box that holds all of some others.
#[inline(always)]
fn around<S: Simd>(simd: S, packs: &[Boxes]) -> Aabb3d {
    let mut all = Aabb3d::EMPTY;
    for axis in 0..3 {
        let mut least = Floats::splat(simd, all.min[axis]);
        let mut greatest = Floats::splat(simd, all.max[axis]);
        for pack in packs {
            let (center, half) = (pack[axis].load(simd), pack[3 + axis].load(simd));
            // This way round, they pass over a NaN.
            (least, greatest) = ((center - half).min(least), (center + half).max(greatest));
        }
        (all.min[axis], all.max[axis]) = (least.min_lane(), greatest.max_lane());
    }
    all
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeMap;

    use glam::Affine3;
    use proptest::collection::vec;
    use proptest::prelude::*;
    use proptest::test_runner::{Config, RngSeed};

    use super::*;
    use crate::scene::{Camera, GlobalTransform, View};
    use crate::simd::{SimdLevel, dispatch};

    proptest! {
        #![proptest_config(Config {
            cases: 64,
            rng_seed: RngSeed::Fixed(7),
            failure_persistence: None,
            ..Config::default()
        })]

        /// Each edit puts an entity before or behind the camera, hides it or removes it.
        #[test]
        fn entities_are_found_where_they_were_last_put(
            steps in vec(vec((0..12_u32, 0..4_u8), 0..4), 1..30),
            measuring in prop::sample::select(SimdLevel::available()),
        ) {
            let place = GlobalTransform(Affine3::IDENTITY);
            let view = View::new(&Camera::default(), &place, [64, 64].into()).unwrap();
            let frustum = Frustum::new(&view);
            let at = |z| Aabb3d { min: Vec3::new(0.0, 0.0, z), max: Vec3::new(1.0, 1.0, z + 1.0) };
            let (mut index, mut is_ahead) = (BoundsIndex::default(), BTreeMap::new());
            for edits in steps {
                for (number, edit) in edits {
                    // A few to each run.
                    let entity = Entity::from_raw_u32(number * 85).unwrap();
                    match edit {
                        0 => index.set(entity, 1, &at(-9.0)),
                        1 => index.set(entity, 1, &at(9.0)),
                        2 => index.set(entity, 1, &Aabb3d::EMPTY),
                        _ => index.remove(entity),
                    }
                    is_ahead.insert(number, (entity, edit == 0));
                }
                dispatch!(measuring, simd => index.measure_runs(simd));
                let expected: Vec<_> =
                    is_ahead.values().filter_map(|&(entity, is)| is.then_some(entity)).collect();
                for level in SimdLevel::available() {
                    let mut found = Vec::new();
                    dispatch!(level, simd => index.find(simd, &frustum, &mut found));
                    prop_assert_eq!(&found, &expected);
                }
            }
        }
    }
}
