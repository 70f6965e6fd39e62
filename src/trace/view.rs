//! The scene as one camera traces it, and the link between its triangles and the view's ids.

use std::ops::Range;
use std::sync::Arc;

use super::accel::intersections::Intersections;
use super::accel::scene::TracedScene;
use super::ray::RayCones;
use super::spawn::SpawnPoints;
use crate::scene::mesh::CLUSTER_TRIANGLES;
use crate::shading::geometry::interaction::SurfaceInteraction;
use crate::simd::{Floats, Ints, Mask, Simd};
use crate::view::draw_list::{BACKGROUND, DrawList};
use crate::view::extracted::ExtractedView;
use crate::view::projection::PixelProjection;

const CLUSTER_BITS: u32 = CLUSTER_TRIANGLES.ilog2();

/// What a camera that traces rays keeps besides its [`ExtractedView`].
pub(crate) struct TracedView {
    pub scene: Arc<TracedScene>,
    /// Whether rays also stand in for the z-buffer and the shadow maps.
    pub traces_everything: bool,
    pub bounces: u32,
    /// By the view's instances: the scene's, or −1.
    pub(super) in_scene: Vec<i32>,
    /// By the scene's instances: their indices in the view's list of clusters.
    pub in_view: Vec<Range<u32>>,
}

impl TracedView {
    pub fn new(
        scene: Arc<TracedScene>,
        view: &ExtractedView,
        traces_everything: bool,
        bounces: u32,
    ) -> Self {
        let all = &scene.draws.instances;
        let find = |index| all.binary_search_by_key(&index, |other| other.entity.index_u32());
        let in_scene: Vec<i32> = (view.draws.instances.iter())
            .map(|instance| find(instance.entity.index_u32()).map_or(-1, |index| index as i32))
            .collect();
        let mut in_view = vec![0..0; all.len()];
        let mut start = 0;
        for run in view.draws.clusters.chunk_by(|a, b| a.instance == b.instance) {
            let end = start + run.len() as u32;
            if let Some(indices) = in_view.get_mut(in_scene[run[0].instance as usize] as usize) {
                *indices = start..end;
            }
            start = end;
        }
        Self { scene, traces_everything, bounces, in_scene, in_view }
    }

    /// The view's ids for what was found; the background where it does not list the triangle.
    #[inline(always)]
    pub fn ids<S: Simd>(&self, draws: &DrawList, found: &Intersections<S>) -> Ints<S> {
        let mut ids = Ints::splat(found.lanes.simd(), BACKGROUND);
        let mut pending = found.lanes;
        while let Some((instance, mut group)) = pending.take_group(found.instances) {
            let Range { start, end } = self.in_view[instance as usize];
            let listed = &draws.clusters[start as usize..end as usize];
            if listed.last().is_some_and(|last| last.cluster as usize + 1 == listed.len()) {
                // The listed clusters are the mesh's first ones, so ids differ only by an offset.
                let is_listed = found.triangles.lt(DrawList::first_id(listed.len()));
                ids = (group & is_listed)
                    .select(found.triangles + DrawList::first_id(start as usize), ids);
                continue;
            }
            while let Some((cluster, lanes)) = group.take_group(found.triangles >> CLUSTER_BITS) {
                if let Ok(index) = listed.binary_search_by_key(&cluster, |used| used.cluster as i32)
                {
                    let within = found.triangles & (CLUSTER_TRIANGLES as i32 - 1);
                    ids = lanes.select(within + DrawList::first_id(start as usize + index), ids);
                }
            }
        }
        ids
    }

    /// Where rays leave the points that fragments with these ids show.
    #[inline(always)]
    pub fn spawn_points<S: Simd>(
        &self,
        view: &ExtractedView,
        hits: &SurfaceInteraction<'_, S>,
        ids: Ints<S>,
        lanes: Mask<S>,
    ) -> SpawnPoints<S> {
        let mut instances = ids;
        let mut pending = lanes;
        while let Some((cluster, group)) = pending.take_group(ids >> CLUSTER_BITS) {
            let instance = view.draws.clusters[cluster as usize].instance;
            instances = group
                .select(Ints::splat(lanes.simd(), self.in_scene[instance as usize]), instances);
        }
        let distance = (hits.position() - view.projection.eye).max_abs();
        self.scene.spawn_points(lanes.simd(), hits, instances, distance, lanes)
    }
}

/// The cones of a projection's pixels, for distances along its gaze.
#[inline(always)]
pub(crate) fn pixel_cones<S: Simd>(simd: S, projection: &PixelProjection) -> RayCones<S> {
    let pixel = Floats::splat(simd, projection.pixel_width(1.0));
    let thin = RayCones::thin(simd);
    if projection.perspective {
        RayCones { spread: pixel, ..thin }
    } else {
        RayCones { width: pixel, ..thin }
    }
}
