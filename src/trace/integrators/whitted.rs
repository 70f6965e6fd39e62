//! Whitted's recursive ray tracing: adding to mirrors and glass what is seen in and through them.
//!
//! The recursion is unrolled into generations. Each ray carries the weight with which its light
//! counts, adds that light straight to its fragment, and queues its own branches for the next
//! generation. So rays from different pixels fill each other's empty lanes.

use glam::Vec3;

use super::fragments::{TriangleCache, at_sample};
use super::scatter::scatter;
use super::segments::{PathSegments, RayQueue};
use super::shadow::ShadowReceivers;
use crate::framebuffer::color_tile::ColorTile;
use crate::framebuffer::packed::PackedColors;
use crate::raster::fragments::Fragments;
use crate::scene::mesh::CLUSTER_TRIANGLES;
use crate::scene::{AlphaMode, Background, Fog};
use crate::shading::background;
use crate::shading::blend::{BlendSource, MAX_LIGHT};
use crate::shading::bsdf::specular::SpecularBsdf;
use crate::shading::fog::FogSample;
use crate::shading::geometry::interaction::SurfaceInteraction;
use crate::shading::light::list::LightList;
use crate::shading::material::opacity::apply_alpha_map;
use crate::shading::radiance::Radiance;
use crate::shading::shader::Shader;
use crate::simd::{Aligned, Floats, Ints, LANES, Mask, Rgbas, SetBits, Simd, Vec3s, simd};
use crate::trace::accel::intersections::Intersections;
use crate::trace::accel::query::{QueryKind, RayQuery};
use crate::trace::interaction::InteractionStorage;
use crate::trace::ray::{MIN_WEIGHT, Rays};
use crate::trace::view::{TracedView, pixel_cones};
use crate::view::draw_list::{BACKGROUND, Pass};
use crate::view::extracted::ExtractedView;
use crate::view::tiles::Tile;

/// How many rays start together. With [`MIN_WEIGHT`], this bounds the queues.
const BURST: usize = 512;

/// Traces the rays from one camera's mirrors and glass.
pub(crate) struct WhittedIntegrator<'a> {
    pub traced: &'a TracedView,
    pub view: &'a ExtractedView,
    pub light_list: &'a LightList,
    pub background: &'a Background,
    pub fog: Option<&'a Fog>,
    /// The most light that a blended surface counts for.
    pub brightest: f32,
}

/// One thread's working memory.
#[derive(Default)]
pub(crate) struct WhittedScratch {
    /// The generation that is being traced. Reflected and transmitted rays are kept apart, since
    /// a packet is fastest when its rays go the same way.
    current: [RayQueue; 2],
    next: NextGeneration,
}

/// What tracing a generation adds to.
#[derive(Default)]
struct NextGeneration {
    queues: [RayQueue; 2],
    /// By packet of fragments: red, green and blue.
    light: Vec<[Aligned<f32>; 3]>,
    rays: usize,
}

impl WhittedIntegrator<'_> {
    /// Finishes the mirrors and glass in a tile. Returns the number of rays.
    #[simd]
    pub fn trace_tile<S: Simd>(
        &self,
        simd: S,
        tile: &Tile,
        fragments: &Fragments,
        colors: &mut ColorTile,
        scratch: &mut WhittedScratch,
    ) -> usize {
        let view = self.view;
        let draws = &self.view.draws;
        let ids = &fragments.packets.ids;
        let mut triangles = TriangleCache::new(simd);
        scratch.next.light.clear();
        scratch.next.rays = 0;
        for (packet, color) in colors.packets.iter_mut().enumerate().take(ids.len()) {
            let own_ids = ids[packet].load(simd);
            let clusters = own_ids >> CLUSTER_TRIANGLES.ilog2();
            let lanes = own_ids.gt(BACKGROUND).filter(clusters, |cluster| {
                let instance = &draws.instances[draws.clusters[cluster].instance as usize];
                draws.materials[instance.material as usize].optics().is_some()
            });
            if !lanes.any() {
                continue;
            }
            let pixels = fragments.positions(simd, tile, view.pattern, packet);
            let z = &fragments.packets.z[packet];
            let shaded = triangles.hits(view, own_ids, lanes, pixels, z);
            let coverage = fragments.coverage(simd, view.pattern, packet);
            let mut opacity = Floats::splat(simd, 0.0);
            for sample in 0..view.pattern.len() {
                let lanes = lanes & coverage.has(1 << sample);
                if !lanes.any() {
                    continue;
                }
                let points = at_sample(view, &shaded, coverage, sample);
                let hits = &shaded.moved_to(&points);
                let depth = view.projection.depth(z.load(simd));
                let direction = (-points.to_eye).normalize_any_length();
                let arrived = PathSegments {
                    rays: Rays { origin: points.position, direction },
                    cones: pixel_cones(simd, &view.projection).at(depth),
                    weight: Vec3s::splat(simd, Vec3::ONE),
                    travelled: depth / direction.along(view.projection.gaze),
                    fragment: Ints::lane_numbers(simd) + (packet * LANES) as i32,
                };
                let bsdf = SpecularBsdf::new(simd, &draws.materials, hits, lanes, view.seconds);
                let spawn_points = self.traced.spawn_points(view, hits, own_ids, lanes);
                scatter(
                    simd,
                    &bsdf,
                    hits,
                    &spawn_points,
                    &arrived,
                    lanes,
                    &mut scratch.next.queues,
                );
                opacity += bsdf.opacity.only(lanes);
            }
            let opacity = lanes.select(opacity / view.pattern.count(coverage), 1.0);
            *color = PackedColors::with_extra(color.rgb(simd) * opacity, color.extra(simd));
            scratch.next.light.resize(ids.len(), Default::default());
            if scratch.next.queues.iter().any(|queue| queue.0.len >= BURST) {
                self.trace_generations(simd, scratch);
            }
        }
        self.trace_generations(simd, scratch);
        for (packet, [red, green, blue]) in scratch.next.light.iter().enumerate() {
            let samples = view.pattern.count(fragments.coverage(simd, view.pattern, packet));
            let sum = Vec3s::new(red.load(simd), green.load(simd), blue.load(simd));
            colors.packets[packet].add(sum * (1.0 / samples.max(1.0)));
        }
        scratch.next.rays
    }

    /// Traces the queued rays and their descendants, up to the limit.
    #[simd]
    fn trace_generations<S: Simd>(&self, simd: S, scratch: &mut WhittedScratch) {
        let WhittedScratch { current, next } = scratch;
        for _ in 0..self.traced.bounces {
            std::mem::swap(current, &mut next.queues);
            for queue in current.iter_mut() {
                for packet in 0..queue.0.packet_count() {
                    let (segments, lanes) = queue.packet(simd, packet);
                    let light = self.light_along(simd, &segments, lanes, next);
                    for lane in lanes.lanes() {
                        let fragment = segments.fragment.lane(lane) as usize;
                        let light = light.lane(lane);
                        for (sums, value) in
                            next.light[fragment / LANES].iter_mut().zip(light.to_array())
                        {
                            sums[fragment % LANES] += value;
                        }
                    }
                }
                next.rays += std::mem::take(&mut queue.0.len);
            }
        }
        next.queues.iter_mut().for_each(|queue| queue.0.len = 0);
    }

    /// The weighted light of each surface along some segments, as far as the first that is not
    /// transparent. If that is a mirror or glass, its own segments are queued.
    #[simd]
    fn light_along<S: Simd>(
        &self,
        simd: S,
        segments: &PathSegments<S>,
        lanes: Mask<S>,
        next: &mut NextGeneration,
    ) -> Vec3s<S> {
        let mut lanes = lanes;
        let scene = &*self.traced.scene;
        let light_list = self.light_list;
        let seconds = self.view.seconds;
        let PathSegments { rays, cones, .. } = segments;
        let materials = &scene.draws.materials;
        let shader = Shader {
            draws: &scene.draws,
            light_list,
            lights: &light_list.punctual,
            seconds,
            light_scale: self.view.light_scale,
            traces: true,
            backdrop: None,
            ambient_occlusion: None,
        };
        let far = Floats::splat(simd, f32::INFINITY);
        let wanted = &|instance: usize| {
            scene.has_surface[instance]
                && scene.draws.render_layers_of(instance).intersects(&self.view.render_layers)
        };
        let query = RayQuery { rays, far, wanted, kind: QueryKind::NearestVisible };
        let mut storage = InteractionStorage::new(simd);
        let mut radiance = Radiance::new(simd);
        let mut weight = segments.weight;
        let mut sum = Vec3s::splat(simd, Vec3::ZERO);
        let mut found = Intersections::nothing(Floats::splat(simd, 0.0));
        while lanes.any() {
            found = scene.intersect_alpha_tested(simd, &query, &found, lanes, cones, seconds);
            sum += (self.background_light(segments, lanes & !found.lanes) * weight)
                .only(!found.lanes & lanes);
            lanes = found.lanes;
            if !lanes.any() {
                break;
            }
            let hits = &scene.hits(simd, rays, &found, cones, &mut storage);
            shader.shade(simd, std::slice::from_ref(hits), std::slice::from_mut(&mut radiance));
            let spawn_points =
                &scene.spawn_points(simd, hits, found.instances, found.distance, lanes);
            let receivers = ShadowReceivers { hits, spawn_points, has_maps: false, seconds };
            next.rays += scene.dim_unshadowed(light_list, &receivers, lanes, &mut radiance);
            // The rays have dimmed these already.
            for shadow_index in SetBits(radiance.unshadowed_bits) {
                radiance.apply_shadow(shadow_index, Floats::splat(simd, 1.0));
            }
            let mut light = radiance.color.rgb;

            let travelled = segments.travelled + found.distance;
            let fog = self.fog_between(segments.travelled, travelled);
            let specular = lanes
                .filter(found.instances, |instance| scene.material(instance).optics().is_some());
            if specular.any() {
                let bsdf = SpecularBsdf::new(simd, materials, hits, specular, seconds);
                let cones = cones.at(found.distance);
                let mut weight = weight;
                if let Some(fog) = &fog {
                    weight = weight * fog.transmittance;
                }
                let arrived = PathSegments { cones, weight, travelled, ..*segments };
                scatter(simd, &bsdf, hits, spawn_points, &arrived, specular, &mut next.queues);
                light = light * bsdf.opacity;
            }
            let (alpha, additive) = self.blending(hits, &found, radiance.color.alpha);
            let brightest = alpha.lt(1.0).select(Floats::splat(simd, self.brightest), MAX_LIGHT);
            let source = BlendSource::new(
                Rgbas { rgb: light, alpha },
                Some(additive),
                fog.as_ref(),
                brightest,
            );
            sum += (source.light * weight * source.alpha).only(lanes);
            weight = weight * source.transmittance();
            lanes = lanes & weight.max_abs().ge(MIN_WEIGHT);
        }
        sum
    }

    /// The opacity with which each point is blended, and where it adds light without hiding any.
    #[inline(always)]
    fn blending<S: Simd>(
        &self,
        hits: &SurfaceInteraction<'_, S>,
        found: &Intersections<S>,
        alpha: Floats<S>,
    ) -> (Floats<S>, Mask<S>) {
        let scene = &self.traced.scene;
        let simd = alpha.simd();
        let mut pending = found.lanes;
        let mut opacity = Floats::splat(simd, 1.0);
        let mut additive = Mask::splat(simd, false);
        while let Some((instance, group)) = pending.take_group(found.instances) {
            if scene.draws.instances[instance as usize].pass == Pass::Blended {
                let material = scene.material(instance as usize);
                opacity = group
                    .select(apply_alpha_map(material, hits, alpha, group).clamp(0.0, 1.0), opacity);
                additive =
                    additive | group & Mask::splat(simd, material.alpha_mode == AlphaMode::Add);
            }
        }
        (opacity, additive)
    }

    /// The fog between two lengths of a path. That before the first is added by the surfaces there.
    #[inline(always)]
    fn fog_between<S: Simd>(&self, start: Floats<S>, end: Floats<S>) -> Option<FogSample<S>> {
        let projection = &self.view.projection;
        let gaze = Vec3s::splat(start.simd(), projection.gaze);
        let before = FogSample::new(self.fog?, projection, gaze * start);
        let whole = FogSample::new(self.fog?, projection, gaze * end);
        let transmittance = (whole.transmittance / before.transmittance).clamp(0.0, 1.0);
        Some(FogSample { transmittance, ..whole })
    }

    /// The background in some lanes, read as coarsely as their cones are wide.
    #[inline(always)]
    fn background_light<S: Simd>(
        &self,
        segments: &PathSegments<S>,
        mut lanes: Mask<S>,
    ) -> Vec3s<S> {
        let simd = lanes.simd();
        let direction = &segments.rays.direction;
        // To within half an octave, so that few differ. Only a panorama has any use for them.
        let is_picture =
            matches!(self.background, Background::Panorama(_) | Background::Environment { .. });
        let angles =
            segments.cones.spread.max(1e-6).to_bits() & if is_picture { !0 << 22 } else { 0 };
        let mut light = Vec3s::splat(simd, Vec3::ZERO);
        while let Some((angle, group)) = lanes.take_group(angles) {
            let angle = f32::from_bits(angle as u32);
            let environment = self.light_list.environment.as_ref();
            let color =
                background::towards(simd, self.background, environment, direction, angle, group);
            light = group.select(color.rgb, light);
        }
        light * self.view.light_scale
    }
}
