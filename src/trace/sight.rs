//! The scene as one camera traces it, and the link between its triangles and the shot's ids.

use std::ops::Range;
use std::sync::Arc;

use super::points::{Cones, Departure};
use super::scene::Scene;
use super::search::Found;
use crate::raster::draw_list::{BACKGROUND, DrawList};
use crate::raster::shot::{Lens, Shot};
use crate::scene::mesh::CLUSTER_TRIANGLES;
use crate::shading::hit::Hits;
use crate::simd::{Floats, Ints, Mask, Simd};

const CLUSTER_BITS: u32 = CLUSTER_TRIANGLES.ilog2();

pub(crate) struct Sight {
    pub(super) scene: Arc<Scene>,
    /// Whether rays also stand in for the z-buffer and the shadow maps.
    pub traces_everything: bool,
    pub(super) bounces: u32,
    /// By the shot's instances: the scene's, or −1.
    in_scene: Vec<i32>,
    /// By the scene's instances: their places in the shot's list of clusters.
    pub(super) in_shot: Vec<Range<u32>>,
}

impl Sight {
    pub fn new(scene: Arc<Scene>, shot: &Shot, traces_everything: bool, bounces: u32) -> Self {
        let all = &scene.draws.instances;
        let find = |index| all.binary_search_by_key(&index, |other| other.entity.index_u32());
        let in_scene: Vec<i32> = (shot.draws.instances.iter())
            .map(|instance| find(instance.entity.index_u32()).map_or(-1, |place| place as i32))
            .collect();
        let (mut in_shot, mut start) = (vec![0..0; all.len()], 0);
        for run in shot.draws.clusters.chunk_by(|a, b| a.instance == b.instance) {
            let end = start + run.len() as u32;
            if let Some(places) = in_shot.get_mut(in_scene[run[0].instance as usize] as usize) {
                *places = start..end;
            }
            start = end;
        }
        Self { scene, traces_everything, bounces, in_scene, in_shot }
    }

    /// The shot's ids for what was found; the background where it does not list the triangle.
    #[inline(always)]
    pub(super) fn ids<S: Simd>(&self, draws: &DrawList, found: &Found<S>) -> Ints<S> {
        let (mut ids, mut pending) = (Ints::splat(found.lanes.simd(), BACKGROUND), found.lanes);
        while let Some((instance, mut group)) = pending.take_group(found.instances) {
            let Range { start, end } = self.in_shot[instance as usize];
            let listed = &draws.clusters[start as usize..end as usize];
            if listed.last().is_some_and(|last| last.cluster as usize + 1 == listed.len()) {
                // None was culled, but perhaps at the end.
                let is_listed = found.triangles.lt(DrawList::first_id(listed.len()));
                ids = (found.triangles + DrawList::first_id(start as usize))
                    .or_else(group & is_listed, ids);
                continue;
            }
            while let Some((cluster, lanes)) = group.take_group(found.triangles >> CLUSTER_BITS) {
                if let Ok(place) = listed.binary_search_by_key(&cluster, |used| used.cluster as i32)
                {
                    let within = found.triangles & (CLUSTER_TRIANGLES as i32 - 1);
                    ids = (within + DrawList::first_id(start as usize + place)).or_else(lanes, ids);
                }
            }
        }
        ids
    }

    /// Where rays leave the points that fragments with these ids show.
    #[inline(always)]
    pub(super) fn departure<S: Simd>(
        &self,
        shot: &Shot,
        hits: &Hits<'_, S>,
        ids: Ints<S>,
        lanes: Mask<S>,
    ) -> Departure<S> {
        let (mut instances, mut pending) = (ids, lanes);
        while let Some((cluster, group)) = pending.take_group(ids >> CLUSTER_BITS) {
            let instance = shot.draws.clusters[cluster as usize].instance;
            instances = instances.or_else(!group, self.in_scene[instance as usize]);
        }
        let distance = (hits.position() - shot.lens.eye).largest();
        self.scene.departure(lanes.simd(), hits, instances, distance, lanes)
    }
}

/// The beams of a lens's pixels, for distances along its gaze.
#[inline(always)]
pub(super) fn pixel_cones<S: Simd>(simd: S, lens: &Lens) -> Cones<S> {
    let (pixel, thin) = (Floats::splat(simd, lens.pixel_width(1.0)), Cones::thin(simd));
    if lens.perspective { Cones { spread: pixel, ..thin } } else { Cones { width: pixel, ..thin } }
}
