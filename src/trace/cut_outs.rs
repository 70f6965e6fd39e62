//! Passing rays through the holes that the alpha test cuts.

use super::accel::intersections::Intersections;
use super::accel::query::RayQuery;
use super::accel::scene::TracedScene;
use super::interaction::InteractionStorage;
use super::ray::RayCones;
use crate::shading::material::alpha_test::alpha_test;
use crate::simd::{Mask, Simd, simd};
use crate::view::draw_list::Pass;

impl TracedScene {
    /// As [`TracedScene::intersect`], but passing through the holes in cut-outs.
    #[simd]
    pub fn intersect_alpha_tested<S: Simd>(
        &self,
        simd: S,
        query: &RayQuery<'_, S>,
        after: &Intersections<S>,
        lanes: Mask<S>,
        cones: &RayCones<S>,
        seconds: f32,
    ) -> Intersections<S> {
        let mut found = self.intersect(simd, query, after, lanes);
        let mut untested = found.lanes & Mask::splat(simd, self.has_cut_outs);
        loop {
            untested = untested.filter(found.instances, |instance| {
                self.draws.instances[instance].pass == Pass::CutOut
            });
            if !untested.any() {
                return found;
            }
            let mut storage = InteractionStorage::new(simd);
            let cut_outs = Intersections { lanes: untested, ..found };
            let hits = self.hits(simd, query.rays, &cut_outs, cones, &mut storage);
            let materials = hits.materials();
            let mut holes = Mask::splat(simd, false);
            while let Some((material, group)) = untested.take_group(materials) {
                let material = &self.draws.materials[material as usize];
                holes = holes | group & !alpha_test(simd, material, &hits, group, seconds);
            }
            if holes.any() {
                let next = self.intersect(simd, query, &found, holes);
                found.merge(holes, &next);
                untested = next.lanes;
            }
        }
    }
}
