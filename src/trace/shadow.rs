//! Shadow rays: how much of a lamp's light gets to a point.
//!
//! Glass bends light, and no ray from the point can know which bent paths end at the lamp. So a
//! shadow ray goes straight through, and loses at each face what the glass tints away or reflects.
//! A glass ball casts a pale shadow with a dark rim.

use std::cell::Cell;

use glam::Vec3;

use super::FAINTEST;
use super::cache::{TriangleCache, at_sample};
use super::optics::fresnel;
use super::points::{Cones, Departure, Landing, unit};
use super::scene::{Caster, Scene, lanes_where};
use super::search::{Found, Purpose, Search};
use super::sight::Sight;
use super::walk::{Rays, Slabs};
use crate::raster::draw_list::BACKGROUND;
use crate::raster::fragments::Fragments;
use crate::raster::shot::Shot;
use crate::raster::tiles::Tile;
use crate::shading::blend::transparent::ShadowRays;
use crate::shading::colors::{ColorTile, Shares};
use crate::shading::hit::Hits;
use crate::shading::lamps::{Lamp, Lighting};
use crate::shading::shine::Lit;
use crate::shading::surface::surfaces_of;
use crate::simd::{Floats, Ints, Mask, PackedColors, SetBits, Simd, Vec2s, Vec3s, apply, kernel};

/// Light too dim to be worth a ray, such as the skirts of a highlight on glass.
const DIMMEST: f32 = 1e-7;

/// Points that want to know their shadows.
pub(super) struct Receivers<'a, S: Simd> {
    pub hits: &'a Hits<'a, S>,
    pub departure: &'a Departure<S>,
    /// Whether shadow maps take care of all but glass.
    pub has_maps: bool,
    pub seconds: f32,
}

/// The rays from points to a lamp, and where they end.
#[inline(always)]
fn towards<S: Simd>(lamp: &Lamp, origin: Vec3s<S>) -> (Rays<S>, Floats<S>) {
    let simd = origin.x.simd();
    let (direction, far) = match lamp.position {
        // Stopping short keeps a ceiling from hiding a lamp that is exactly on it.
        Some(position) => (Vec3s::splat(simd, position) - origin, 0.9999),
        None => (Vec3s::splat(simd, -lamp.forward), f32::INFINITY),
    };
    (Rays { origin, direction }, Floats::splat(simd, far))
}

/// From points on flat triangles up to the curved surface that their normals stand for, as in
/// Hanika's "Hacking the Shadow Terminator".
#[inline(always)]
fn bulge<S: Simd>(hits: &Hits<'_, S>) -> Vec3s<S> {
    let simd = hits.slots.simd();
    let weights @ Vec2s { x: second, y: third } = hits.points(simd).weights;
    let (positions, normals, mut sum) =
        (hits.positions(), hits.normals(), Vec3s::splat(simd, Vec3::ZERO));
    for (x, y, weight) in [(0.0, 0.0, 1.0 - second - third), (1.0, 0.0, second), (0.0, 1.0, third)]
    {
        let corner = Vec2s::splat(simd, x, y);
        let normal = normals.at(corner).normalize();
        sum += normal * (positions.change(corner - weights).dot(normal).max(0.0) * weight);
    }
    sum
}

impl Scene {
    /// The fraction of a lamp's light that reaches some lanes.
    #[apply(kernel)]
    fn light_reaching<S: Simd>(
        &self,
        simd: S,
        lamp: &Lamp,
        receivers: &Receivers<'_, S>,
        lanes: Mask<S>,
    ) -> Vec3s<S> {
        let mut lanes = lanes;
        let Receivers { hits, departure, has_maps, seconds } = *receivers;
        let (mut rays, far) = towards(lamp, departure.above);
        // Where light grazes a smooth mesh, its facets would shadow each other in steps.
        let grazing = (1.0 - hits.face_normal().dot(unit(rays.direction)) * 4.0).min(1.0);
        if (lanes & grazing.gt(0.0)).any() {
            rays = towards(lamp, departure.above + bulge(hits) * grazing.max(0.0)).0;
        }

        // Solids can be met in any order, so they come first.
        let (start, needs_a_look) = (Found::nothing(Floats::splat(simd, 0.0)), Cell::new(has_maps));
        let filters = |instance: usize| match self.casters[instance] {
            Caster::Glass => true,
            Caster::CutOut => !has_maps,
            Caster::Solid | Caster::Nothing => false,
        };
        if !has_maps {
            let wanted = |instance: usize| {
                needs_a_look.set(needs_a_look.get() || filters(instance));
                self.casters[instance] == Caster::Solid
            };
            let search = Search { rays: &rays, far, wanted: &wanted, purpose: Purpose::Blocking };
            lanes = lanes & !self.find(simd, &search, &start, lanes).lanes;
        }
        let mut light = Vec3s::splat(simd, Vec3::ONE).only(lanes);
        if !needs_a_look.get() {
            return light;
        }
        let search = Search { rays: &rays, far, wanted: &filters, purpose: Purpose::Crossing };
        let mut found = start;
        while lanes.any() {
            found = self.find_solid(simd, &search, &found, lanes, &Cones::thin(simd), seconds);
            lanes = lanes_where(found.instances, found.lanes, |instance| {
                self.casters[instance] == Caster::Glass
            });
            if lanes.any() {
                let passing = self.passing(simd, &rays, &Found { lanes, ..found }, seconds);
                light = (light * passing).or_else(lanes, light);
                lanes = lanes & light.largest().ge(FAINTEST);
            }
            light = light.only(lanes | !found.lanes);
        }
        light
    }

    /// The fraction of light that gets through the faces of glass that were found.
    #[apply(kernel)]
    fn passing<S: Simd>(
        &self,
        simd: S,
        rays: &Rays<S>,
        found: &Found<S>,
        seconds: f32,
    ) -> Vec3s<S> {
        let mut landing = Landing::new(simd);
        let hits = self.hits(simd, rays, found, &Cones::thin(simd), &mut landing);
        let (materials, mut pending) = (hits.materials(), found.lanes);
        let (along, mut passing) = (unit(rays.direction), Vec3s::splat(simd, Vec3::ZERO));
        while let Some((material, group)) = pending.take_group(materials) {
            let material = &self.draws.materials[material as usize];
            let Some(optics) = material.optics() else { continue };
            let (surface, _) = surfaces_of(simd, material, &hits, group, seconds);
            // The ray is not bent, so on its way out too it has the angle that it has in the air.
            let ratio = Floats::splat(simd, 1.0 / optics.ior);
            let reflected = fresnel(surface.normal.dot(along).abs(), ratio).reflected;
            passing =
                (surface.color.rgb * ((1.0 - reflected) * optics.glass)).or_else(group, passing);
        }
        passing
    }

    /// Dims each lamp's share by what is in its way. Returns the number of rays.
    #[inline(always)]
    pub(super) fn dim_shares<S: Simd>(
        &self,
        lighting: &Lighting,
        receivers: &Receivers<'_, S>,
        lanes: Mask<S>,
        lit: &mut Lit<S>,
    ) -> usize {
        let mut rays = 0;
        for slot in SetBits(lit.used_shares) {
            let (lamp, share) =
                (&lighting.lamps[lighting.shadow_casters[slot]], &mut lit.shares[slot]);
            let lanes = lanes & share.largest().gt(DIMMEST);
            if lanes.any() {
                *share = *share * self.light_reaching(lanes.simd(), lamp, receivers, lanes);
                rays += lanes.count();
            }
        }
        rays
    }
}

impl Sight {
    fn has_shadows_to_trace(&self) -> bool {
        self.traces_everything || self.scene.glass_bounds.is_some()
    }

    /// Adds to a tile what gets through of the light that it holds back. If shadow maps are still
    /// to come, only dims that light by glass. Returns the number of rays.
    #[apply(kernel)]
    pub fn shadow_tile<S: Simd>(
        &self,
        simd: S,
        shot: &Shot,
        lighting: &Lighting,
        tile: &Tile,
        fragments: &Fragments,
        colors: &mut ColorTile,
    ) -> usize {
        if !self.has_shadows_to_trace() {
            return 0;
        }
        let (has_maps, ids, mut rays) = (!self.traces_everything, &fragments.packets.ids, 0);
        let mut triangles = TriangleCache::new(simd);
        for (&lamp, Shares { packets, light }) in
            lighting.shadow_casters.iter().zip(&mut colors.shares)
        {
            let lamp = &lighting.lamps[lamp];
            for (&packet, held) in packets.iter().zip(light) {
                let (packet, share) = (packet as usize, held.rgb(simd));
                let (own_ids, z) = (ids[packet].load(simd), &fragments.packets.z[packet]);
                let pixels = fragments.positions(simd, tile, shot.pattern, packet);
                let mut lanes = share.largest().gt(0.0) & own_ids.gt(BACKGROUND);
                if has_maps && let Some(glass) = &self.scene.glass_bounds {
                    let points =
                        shot.lens.offset(pixels, shot.lens.depth(z.load(simd))) + shot.lens.eye;
                    let (rays, far) = towards(lamp, points);
                    let span = Slabs::new(&rays).span(glass);
                    lanes = lanes & span.overlaps(Floats::splat(simd, 0.0), far);
                }
                if !lanes.any() {
                    continue;
                }
                let shaded = triangles.hits(shot, own_ids, lanes, pixels, z);
                let coverage = fragments.coverage(simd, shot.pattern, packet);
                let mut reaching = Vec3s::splat(simd, Vec3::ZERO);
                for sample in 0..shot.pattern.len() {
                    let lanes = lanes & coverage.has(1 << sample);
                    if lanes.any() {
                        let points = at_sample(shot, &shaded, coverage, sample);
                        let hits = &shaded.moved_to(&points);
                        let departure = &self.departure(shot, hits, own_ids, lanes);
                        let receivers =
                            Receivers { hits, departure, has_maps, seconds: shot.seconds };
                        reaching += self.scene.light_reaching(simd, lamp, &receivers, lanes);
                        rays += lanes.count();
                    }
                }
                let left = share * reaching * (1.0 / shot.pattern.count(coverage).max(1.0));
                if has_maps {
                    *held = PackedColors::with_extra(left.or_else(lanes, share), held.extra(simd));
                } else {
                    let color = &mut colors.packets[packet];
                    *color = PackedColors::with_extra(color.rgb(simd) + left, color.extra(simd));
                }
            }
        }
        if !has_maps {
            colors.drop_shares();
        }
        rays
    }
}

impl ShadowRays for Sight {
    #[apply(kernel)]
    fn shadow_layer<S: Simd>(
        &self,
        simd: S,
        shot: &Shot,
        lighting: &Lighting,
        hits: &Hits<'_, S>,
        ids: Ints<S>,
        lit: &mut Lit<S>,
    ) {
        if lit.used_shares != 0 && self.has_shadows_to_trace() {
            let lanes = ids.gt(Ints::splat(simd, BACKGROUND));
            let (departure, has_maps) =
                (&self.departure(shot, hits, ids, lanes), !self.traces_everything);
            let receivers = Receivers { hits, departure, has_maps, seconds: shot.seconds };
            self.scene.dim_shares(lighting, &receivers, lanes, lit);
        }
    }
}
