//! Shadow rays for paths. They are stopped and dimmed by just what would stop and dim a path that went straight
//! on, so that finding a light by either gives the same picture.

use std::cell::Cell;

use glam::Vec3;

use super::setup::PathSetup;
use crate::shading::bsdf::sampled::{Bsdf, BsdfContext, MIRROR_ALPHA};
use crate::shading::bsdf::surface::SurfaceParams;
use crate::shading::light::punctual::PunctualLight;
use crate::simd::{Floats, Mask, Simd, Vec2s, Vec3s, simd};
use crate::trace::accel::intersections::Intersections;
use crate::trace::accel::query::{QueryKind, RayQuery};
use crate::trace::interaction::InteractionStorage;
use crate::trace::ray::{RayCones, Rays};

/// Light that has been dimmed to less than this counts as none.
const DIMMEST: f32 = 1e-5;

impl PathSetup<'_> {
    /// The share of light that gets along some rays, whose directions are of about unit length. Only a punctual
    /// `light` chooses what casts its shadows.
    #[simd]
    #[inline(never)]
    pub(super) fn transmittance<S: Simd>(
        &self,
        simd: S,
        rays: &Rays<S>,
        far: &Floats<S>,
        light: Option<&PunctualLight>,
        lanes: Mask<S>,
    ) -> Vec3s<S> {
        let scene = self.scene;
        let casts = |instance: usize| {
            self.roles[instance].is_met
                && light.is_none_or(|light| {
                    !scene.casts_no_shadow[instance]
                        && scene.draws.render_layers_of(instance).intersects(&light.render_layers)
                })
        };
        // Solids can be met in any order, so they come first.
        let may_be_filtered = Cell::new(false);
        let is_solid = |instance: usize| {
            let is_see_through = self.roles[instance].is_see_through;
            may_be_filtered.set(may_be_filtered.get() | is_see_through);
            !is_see_through && casts(instance)
        };
        let start = Intersections::nothing(Floats::splat(simd, 0.0));
        let query = RayQuery { rays, far: *far, wanted: &is_solid, kind: QueryKind::Any };
        let lanes = lanes & !scene.intersect(simd, &query, &start, lanes).lanes;
        if !(may_be_filtered.get() && lanes.any()) {
            return Vec3s::splat(simd, Vec3::ONE).only(lanes);
        }
        let is_filter = |instance: usize| self.roles[instance].is_see_through && casts(instance);
        self.filter(
            simd,
            &RayQuery { wanted: &is_filter, kind: QueryKind::Nearest, ..query },
            lanes,
        )
    }

    /// The share of light that gets through all that a query finds.
    #[simd]
    #[inline(never)]
    fn filter<S: Simd>(&self, simd: S, query: &RayQuery<'_, S>, lanes: Mask<S>) -> Vec3s<S> {
        let mut lanes = lanes;
        let mut share = Vec3s::splat(simd, Vec3::ONE).only(lanes);
        let mut found = Intersections::nothing(Floats::splat(simd, 0.0));
        let thin = RayCones::thin(simd);
        while lanes.any() {
            found = self.scene.intersect_alpha_tested(
                simd,
                query,
                &found,
                lanes,
                &thin,
                self.view.seconds,
            );
            lanes =
                found.lanes.filter(found.instances, |instance| !self.roles[instance].is_cut_out);
            if lanes.any() {
                let mut storage = InteractionStorage::new(simd);
                let hits = self.scene.hits(
                    simd,
                    query.rays,
                    &Intersections { lanes, ..found },
                    &thin,
                    &mut storage,
                );
                let mut surface = SurfaceParams::matte(simd, &hits);
                self.apply_materials(simd, &hits, &found.instances, &mut surface);
                let mut passing = Vec3s::grey(surface.uncovered);
                if surface.is_clear.any() {
                    let mut eta = Floats::splat(simd, 1.0);
                    for lane in surface.is_clear.lanes() {
                        let optics =
                            self.scene.material(found.instances.lane(lane) as usize).optics();
                        eta.set_lane(lane, optics.map_or(1.0, |optics| 1.0 / optics.ior));
                    }
                    let context = BsdfContext {
                        eta,
                        least_alpha: Floats::splat(simd, MIRROR_ALPHA),
                        shift: Vec2s::splat(simd, 0.125, 0.125),
                    };
                    let mut bsdf = Bsdf::new(simd, &surface);
                    bsdf.finish(simd, &surface, Some(&context));
                    passing = bsdf.passing;
                }
                share = lanes.select(share * passing, share);
                lanes = lanes & share.max_abs().ge(DIMMEST);
            }
            share = share.only(lanes | !found.lanes);
        }
        share
    }
}
