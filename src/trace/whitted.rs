//! Whitted's recursive ray tracing: adding to mirrors and glass what is seen in and through them.
//!
//! The recursion is unrolled into generations. Each ray carries the weight with which its light
//! counts, adds that light straight to its fragment, and queues its own branches for the next
//! generation. So rays from different pixels fill each other's empty lanes.

use glam::Vec3;

use super::FAINTEST;
use super::cache::{TriangleCache, at_sample};
use super::optics::Split;
use super::points::{Landing, unit};
use super::queue::{Branches, Queue};
use super::scene::lanes_where;
use super::search::{Found, Purpose, Search};
use super::shadow::Receivers;
use super::sight::{Sight, pixel_cones};
use super::walk::Rays;
use crate::raster::draw_list::{BACKGROUND, Pass};
use crate::raster::fragments::Fragments;
use crate::raster::shot::Shot;
use crate::raster::tiles::Tile;
use crate::scene::mesh::CLUSTER_TRIANGLES;
use crate::scene::{AlphaMode, Background, Fog};
use crate::shading::colors::ColorTile;
use crate::shading::hit::Hits;
use crate::shading::lamps::Lighting;
use crate::shading::shader::Shader;
use crate::shading::shine::Lit;
use crate::shading::surface::masked;
use crate::shading::{background, fog};
use crate::simd::{
    Aligned, Floats, Ints, LANES, Mask, PackedColors, SetBits, Simd, Vec3s, apply, kernel,
};

/// How many rays start together. With [`FAINTEST`], this bounds the queues.
const BURST: usize = 512;

/// All that rays can see from one camera's mirrors and glass.
pub(crate) struct Mirrors<'a> {
    pub sight: &'a Sight,
    pub shot: &'a Shot,
    pub lighting: &'a Lighting,
    pub background: &'a Background,
    pub fog: Option<&'a Fog>,
    /// The most light that a blended surface counts for.
    pub brightest: f32,
}

/// One thread's working memory.
#[derive(Default)]
pub(crate) struct Paths {
    /// The generation that is being traced. Reflected and onward rays are kept apart, since
    /// a packet is fastest when its rays go the same way.
    current: [Queue; 2],
    next: Gathered,
}

/// What tracing a generation adds to.
#[derive(Default)]
struct Gathered {
    queues: [Queue; 2],
    /// By packet of fragments: red, green and blue.
    light: Vec<[Aligned<f32>; 3]>,
    rays: usize,
}

impl Mirrors<'_> {
    /// Finishes the mirrors and glass in a tile. Returns the number of rays.
    #[apply(kernel)]
    pub fn trace_tile<S: Simd>(
        &self,
        simd: S,
        tile: &Tile,
        fragments: &Fragments,
        colors: &mut ColorTile,
        paths: &mut Paths,
    ) -> usize {
        let (shot, draws, ids) = (self.shot, &self.shot.draws, &fragments.packets.ids);
        let mut triangles = TriangleCache::new(simd);
        paths.next.light.clear();
        paths.next.rays = 0;
        for (packet, color) in colors.packets.iter_mut().enumerate().take(ids.len()) {
            let own_ids = ids[packet].load(simd);
            let clusters = own_ids >> CLUSTER_TRIANGLES.ilog2();
            let lanes = lanes_where(clusters, own_ids.gt(BACKGROUND), |cluster| {
                let instance = &draws.instances[draws.clusters[cluster].instance as usize];
                draws.materials[instance.material as usize].optics().is_some()
            });
            if !lanes.any() {
                continue;
            }
            let (pixels, z) = (
                fragments.positions(simd, tile, shot.pattern, packet),
                &fragments.packets.z[packet],
            );
            let shaded = triangles.hits(shot, own_ids, lanes, pixels, z);
            let coverage = fragments.coverage(simd, shot.pattern, packet);
            let mut opacity = Floats::splat(simd, 0.0);
            for sample in 0..shot.pattern.len() {
                let lanes = lanes & coverage.has(1 << sample);
                if !lanes.any() {
                    continue;
                }
                let points = at_sample(shot, &shaded, coverage, sample);
                let (hits, depth) = (&shaded.moved_to(&points), shot.lens.depth(z.load(simd)));
                let direction = unit(-points.to_eye);
                let arrived = Branches {
                    rays: Rays { origin: points.position, direction },
                    cones: pixel_cones(simd, &shot.lens).at(depth),
                    weight: Vec3s::splat(simd, Vec3::ONE),
                    travelled: depth / direction.along(shot.lens.gaze),
                    fragment: Ints::lane_numbers(simd) + (packet * LANES) as i32,
                };
                let split = Split::new(&draws.materials, hits, lanes, shot.seconds);
                let departure = self.sight.departure(shot, hits, own_ids, lanes);
                split.scatter(simd, hits, &departure, &arrived, lanes, &mut paths.next.queues);
                opacity += split.opacity.only(lanes);
            }
            let opacity = (opacity / shot.pattern.count(coverage)).or_else(lanes, 1.0);
            *color = PackedColors::with_extra(color.rgb(simd) * opacity, color.extra(simd));
            paths.next.light.resize(ids.len(), Default::default());
            if paths.next.queues.iter().any(|queue| queue.len >= BURST) {
                self.trace_generations(simd, paths);
            }
        }
        self.trace_generations(simd, paths);
        for (packet, [red, green, blue]) in paths.next.light.iter().enumerate() {
            let samples = shot.pattern.count(fragments.coverage(simd, shot.pattern, packet));
            let sum = Vec3s::new(red.load(simd), green.load(simd), blue.load(simd));
            let (light, color) = (sum * (1.0 / samples.max(1.0)), &mut colors.packets[packet]);
            *color = PackedColors::with_extra(color.rgb(simd) + light, color.extra(simd));
        }
        paths.next.rays
    }

    /// Traces the queued rays and their descendants, up to the limit.
    #[apply(kernel)]
    fn trace_generations<S: Simd>(&self, simd: S, paths: &mut Paths) {
        let Paths { current, next } = paths;
        for _ in 0..self.sight.bounces {
            std::mem::swap(current, &mut next.queues);
            for queue in current.iter_mut() {
                for packet in 0..queue.packet_count() {
                    let (branches, lanes) = queue.packet(simd, packet);
                    let light = self.light_along(simd, &branches, lanes, next);
                    for lane in lanes.lanes() {
                        let (fragment, light) =
                            (branches.fragment.lane(lane) as usize, light.lane(lane));
                        for (sums, value) in
                            next.light[fragment / LANES].iter_mut().zip(light.to_array())
                        {
                            sums[fragment % LANES] += value;
                        }
                    }
                }
                next.rays += std::mem::take(&mut queue.len);
            }
        }
        next.queues.iter_mut().for_each(|queue| queue.len = 0);
    }

    /// The weighted light of each surface along some branches, as far as the first that is not
    /// transparent. If that is a mirror or glass, its own branches are queued.
    #[apply(kernel)]
    fn light_along<S: Simd>(
        &self,
        simd: S,
        branches: &Branches<S>,
        lanes: Mask<S>,
        next: &mut Gathered,
    ) -> Vec3s<S> {
        let mut lanes = lanes;
        let (scene, lighting, seconds) = (&*self.sight.scene, self.lighting, self.shot.seconds);
        let Branches { rays, cones, .. } = branches;
        let materials = &scene.draws.materials;
        let shader = Shader { materials, lighting, lamps: &lighting.lamps, seconds, traces: true };
        let far = Floats::splat(simd, f32::INFINITY);
        let wanted = &|instance: usize| scene.has_surface[instance];
        let search = Search { rays, far, wanted, purpose: Purpose::Seeing };
        let (mut landing, mut lit) = (Landing::new(simd), Lit::new(simd));
        let (mut weight, mut sum) = (branches.weight, Vec3s::splat(simd, Vec3::ZERO));
        let mut found = Found::nothing(Floats::splat(simd, 0.0));
        while lanes.any() {
            found = scene.find_solid(simd, &search, &found, lanes, cones, seconds);
            sum += (self.sky(branches, lanes & !found.lanes) * weight).only(!found.lanes & lanes);
            lanes = found.lanes;
            if !lanes.any() {
                break;
            }
            let hits = &scene.hits(simd, rays, &found, cones, &mut landing);
            shader.shade(simd, std::slice::from_ref(hits), std::slice::from_mut(&mut lit));
            let departure = &scene.departure(simd, hits, found.instances, found.distance, lanes);
            let receivers = Receivers { hits, departure, has_maps: false, seconds };
            next.rays += scene.dim_shares(lighting, &receivers, lanes, &mut lit);
            let mut light = lit.color.rgb;
            for slot in SetBits(lit.used_shares) {
                light += lit.shares[slot];
            }

            let travelled = branches.travelled + found.distance;
            let (clearness, haze) = self.fog_between(branches.travelled, travelled);
            let optical = lanes_where(found.instances, lanes, |instance| {
                scene.material(instance).optics().is_some()
            });
            if optical.any() {
                let split = Split::new(materials, hits, optical, seconds);
                let (cones, weight) = (cones.at(found.distance), weight * clearness);
                let arrived = Branches { cones, weight, travelled, ..*branches };
                split.scatter(simd, hits, departure, &arrived, optical, &mut next.queues);
                light = light * split.opacity;
            }
            let (alpha, glows) = self.blending(hits, &found, lit.color.alpha);
            // What is behind a glow brings its own haze. Clamping keeps a NaN from spreading.
            let light = haze.only(!glows).lerp(light, clearness);
            let most =
                Floats::splat(simd, self.brightest).or_else(alpha.lt(1.0) & !glows, 1e6).min(1e6);
            let light = light.clamp_light(most);
            sum += (light * weight * alpha).only(lanes);
            weight = weight * (1.0 - alpha.only(!glows));
            lanes = lanes & weight.largest().ge(FAINTEST);
        }
        sum
    }

    /// The opacity with which each point is blended, and where it adds light without hiding any.
    #[inline(always)]
    fn blending<S: Simd>(
        &self,
        hits: &Hits<'_, S>,
        found: &Found<S>,
        alpha: Floats<S>,
    ) -> (Floats<S>, Mask<S>) {
        let (scene, simd, mut pending) = (&self.sight.scene, alpha.simd(), found.lanes);
        let (mut opacity, mut glows) = (Floats::splat(simd, 1.0), Mask::splat(simd, false));
        while let Some((instance, group)) = pending.take_group(found.instances) {
            if scene.draws.instances[instance as usize].pass == Pass::Blended {
                let material = scene.material(instance as usize);
                opacity =
                    masked(material, hits, alpha, group).clamp(0.0, 1.0).or_else(group, opacity);
                glows = glows | group & Mask::splat(simd, material.alpha_mode == AlphaMode::Add);
            }
        }
        (opacity, glows)
    }

    /// How much light gets through the fog between two lengths of a path, and the fog's colour.
    /// The fog before the first is added by the surfaces there.
    #[inline(always)]
    fn fog_between<S: Simd>(&self, start: Floats<S>, end: Floats<S>) -> (Floats<S>, Vec3s<S>) {
        let (simd, lens) = (start.simd(), &self.shot.lens);
        let Some(fog) = self.fog else {
            return (Floats::splat(simd, 1.0), Vec3s::splat(simd, Vec3::ZERO));
        };
        let gaze = Vec3s::splat(simd, lens.gaze);
        let (before, haze) = fog::clearness(fog, lens, gaze * start);
        ((fog::clearness(fog, lens, gaze * end).0 / before).clamp(0.0, 1.0), haze)
    }

    /// The background in some lanes, read as coarsely as their beams are wide.
    #[inline(always)]
    fn sky<S: Simd>(&self, branches: &Branches<S>, mut lanes: Mask<S>) -> Vec3s<S> {
        let (simd, direction) = (lanes.simd(), &branches.rays.direction);
        // To within half an octave, so that few differ. Only a panorama has any use for them.
        let is_picture = matches!(self.background, Background::Panorama(_));
        let angles =
            branches.cones.spread.max(1e-6).to_bits() & if is_picture { !0 << 22 } else { 0 };
        let mut sky = Vec3s::splat(simd, Vec3::ZERO);
        while let Some((angle, group)) = lanes.take_group(angles) {
            let angle = f32::from_bits(angle as u32);
            sky = background::towards(simd, self.background, direction, angle, group)
                .rgb
                .or_else(group, sky);
        }
        sky
    }
}
