//! What mirrors and glass do to a ray: reflection, Snell's refraction and Fresnel's weights.

use glam::Vec3;

use super::FAINTEST;
use super::points::{Cones, Departure};
use super::queue::{Branches, Queue};
use super::walk::Rays;
use crate::raster::draw_list::flag;
use crate::scene::{AlphaMode, LightingModel, Material};
use crate::shading::hit::Hits;
use crate::shading::surface::{masked, surfaces_of};
use crate::simd::{Floats, Mask, Simd, Vec3s, apply, kernel};

/// What becomes of light at the boundary between two clear media.
pub(super) struct Boundary<S: Simd> {
    /// The fraction that is reflected: all of it, past the critical angle.
    pub reflected: Floats<S>,
    /// The cosine of the angle between the refracted ray and the normal.
    cosine: Floats<S>,
}

/// Fresnel's equations for unpolarised light that comes in at this `cosine` to the normal.
/// `ratio` is the index that it leaves over the index that it enters.
#[inline(always)]
pub(super) fn fresnel<S: Simd>(cosine: Floats<S>, ratio: Floats<S>) -> Boundary<S> {
    let (before, ratio_squared) = (cosine.clamp(1e-4, 1.0), ratio * ratio);
    // Snell's law: the sines are in that ratio.
    let after = (1.0 - ratio_squared + ratio_squared * before * before).max(0.0).sqrt();
    let perpendicular = (ratio * before - after) / (ratio * before + after);
    let parallel = (before - ratio * after) / (before + ratio * after);
    Boundary {
        reflected: (perpendicular * perpendicular + parallel * parallel) * 0.5,
        cosine: after,
    }
}

/// How sixteen points divide the light that they send to the eye.
pub(super) struct Split<S: Simd> {
    /// After normal maps and the user's function.
    normal: Vec3s<S>,
    /// The weight of the mirror image, at any angle.
    mirror: Vec3s<S>,
    /// The weight that Fresnel's equations divide, and the colour of what passes.
    glass: Floats<S>,
    tint: Vec3s<S>,
    ior: Floats<S>,
    /// Less than 1 for a transparent mirror, through which the rest passes straight.
    pub opacity: Floats<S>,
}

impl<S: Simd> Split<S> {
    #[inline(always)]
    pub fn new(
        materials: &[Material],
        hits: &Hits<'_, S>,
        mut lanes: Mask<S>,
        seconds: f32,
    ) -> Self {
        let simd = lanes.simd();
        let (white, one) = (Vec3s::splat(simd, Vec3::ONE), Floats::splat(simd, 1.0));
        let mut split = Self {
            normal: hits.face_normal(),
            mirror: white * 0.0,
            glass: one * 0.0,
            tint: white,
            ior: one,
            opacity: one,
        };
        while let Some((material, group)) = lanes.take_group(hits.materials()) {
            let material = &materials[material as usize];
            let Some(optics) = material.optics() else { continue };
            let (surface, finish) = surfaces_of(simd, material, hits, group, seconds);
            let mut mirror = white;
            if material.lighting_model == LightingModel::MetallicRoughness {
                mirror = white.lerp(surface.color.rgb, finish.metallic.clamp(0.0, 1.0));
            }
            if optics.glass > 0.0 {
                split.glass = split.glass.or_else(!group, optics.glass);
                split.tint = surface.color.rgb.or_else(group, split.tint);
                split.ior = split.ior.or_else(!group, optics.ior);
            } else if matches!(material.alpha_mode, AlphaMode::Auto | AlphaMode::Blend) {
                let opacity = masked(material, hits, surface.color.alpha, group).clamp(0.0, 1.0);
                split.opacity = opacity.or_else(group, split.opacity);
            }
            split.normal = surface.normal.or_else(group, split.normal);
            split.mirror = (mirror * optics.mirror).or_else(group, split.mirror);
        }
        split
    }

    /// Queues the reflected and the onward rays of branches that have `arrived` at `hits`.
    #[apply(kernel)]
    pub fn scatter(
        &self,
        simd: S,
        hits: &Hits<'_, S>,
        departure: &Departure<S>,
        arrived: &Branches<S>,
        lanes: Mask<S>,
        queues: &mut [Queue; 2],
    ) {
        let [reflected, onward] = queues;
        let (incoming, face, cones) = (arrived.rays.direction, hits.face_normal(), arrived.cones);
        // Near an outline, a smooth normal can face away although its triangle does not.
        let normal = self.normal.or_else(self.normal.dot(incoming).lt(0.0), face);
        let cosine = -normal.dot(incoming);
        // Glass is left through the backs of its triangles.
        let ratio = self.ior.or_else(hits.has(flag::TURNED), 1.0 / self.ior);
        let (boundary, turn) = (fresnel(cosine, ratio), turn_across_beam(hits));

        let glint = Vec3s::splat(simd, Vec3::ONE) * (self.glass * boundary.reflected);
        let weight = arrived.weight * limited(self.mirror + glint) * self.opacity;
        let direction = clear_of(face, (-incoming).mirrored(normal));
        let rays = Rays { origin: departure.above, direction };
        let widened = Cones { spread: (cones.spread + turn * 2.0).min(1.0), ..cones };
        let branches = Branches { rays, cones: widened, weight, ..*arrived };
        reflected.push(simd, &branches, lanes & weight.largest().ge(FAINTEST));

        let passing = self.glass * (1.0 - boundary.reflected) + (1.0 - self.opacity);
        let weight = arrived.weight * limited(self.tint) * passing;
        let direction =
            clear_of(-face, incoming * ratio + normal * (ratio * cosine - boundary.cosine));
        let rays = Rays { origin: departure.below, direction };
        let spread = (cones.spread * ratio + turn * (1.0 - ratio).abs()).min(1.0);
        let branches = Branches { rays, cones: Cones { spread, ..cones }, weight, ..*arrived };
        onward.push(simd, &branches, lanes & weight.largest().ge(FAINTEST));
    }
}

/// A colour brighter than white would make weights grow with every bounce.
#[inline(always)]
fn limited<S: Simd>(color: Vec3s<S>) -> Vec3s<S> {
    Vec3s::new(color.x.clamp(0.0, 1.0), color.y.clamp(0.0, 1.0), color.z.clamp(0.0, 1.0))
}

/// A unit direction on the `side` of a triangle. A tilted normal can send a ray to the other.
#[inline(always)]
fn clear_of<S: Simd>(side: Vec3s<S>, direction: Vec3s<S>) -> Vec3s<S> {
    (direction - side * (direction.dot(side).min(0.0) * 2.0)).normalize()
}

/// The angle by which the mesh's normal turns from one side of a pixel's beam to the other.
#[inline(always)]
fn turn_across_beam<S: Simd>(hits: &Hits<'_, S>) -> Floats<S> {
    let (normals, points) = (hits.normals(), hits.points(hits.slots.simd()));
    let [first, second] = points.weight_steps;
    let (normal, first, second) =
        (normals.at(points.weights), normals.change(first), normals.change(second));
    (first.dot(first).min(second.dot(second)) / normal.dot(normal)).sqrt().clamp(0.0, 1.0)
}
