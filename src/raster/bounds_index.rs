//! The world bounds of every mesh, packed so that sixteen are culled at once.
//!
//! It is kept from frame to frame and written only for entities that change, so one that stands
//! still outside the view costs about a nanosecond.

use bevy_ecs::entity::Entity;
use glam::Vec3;

use super::frustum::Frustum;
use crate::scene::Aabb3d;
use crate::simd::{Aligned, LANES, Simd, Vec3s, simd};

/// What the index holds for one entity besides its bounds.
#[derive(Clone, Copy, Debug)]
struct Entry {
    entity: Entity,
    triangles: u32,
}

/// Bounds by entity index, which gives every view the same, stable order of entities.
#[derive(Default)]
pub(crate) struct BoundsIndex {
    /// The centre's x, y and z and the half size's. NaN where there is nothing to draw.
    boxes: Vec<[Aligned<f32>; 6]>,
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
        self.entity_count = self.entity_count + new.0 - old.0;
        self.triangle_count = self.triangle_count + new.1 - old.1;
    }

    /// Lists the entities whose bounds may be in a frustum.
    #[simd]
    pub fn find<S: Simd>(&self, simd: S, frustum: &Frustum, found: &mut Vec<Entity>) {
        found.clear();
        for ([x, y, z, half_x, half_y, half_z], entries) in
            self.boxes.iter().zip(self.entries.as_chunks::<LANES>().0)
        {
            let center = Vec3s::new(x.load(simd), y.load(simd), z.load(simd));
            let half = Vec3s::new(half_x.load(simd), half_y.load(simd), half_z.load(simd));
            for lane in frustum.touches(center, half).lanes() {
                found.extend(entries[lane].map(|entry| entry.entity));
            }
        }
    }
}
