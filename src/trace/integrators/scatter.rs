//! Continuing paths from mirrors and glass.

use super::segments::{PathSegments, RayQueue};
use crate::shading::bsdf::specular::{SpecularBsdf, SpecularLobes};
use crate::shading::geometry::interaction::SurfaceInteraction;
use crate::simd::{Floats, Mask, Simd, simd};
use crate::trace::ray::{MIN_WEIGHT, RayCones, Rays};
use crate::trace::spawn::SpawnPoints;

/// Queues the reflected and the transmitted continuations of segments that have `arrived` at `hits`.
#[simd]
pub(crate) fn scatter<S: Simd>(
    simd: S,
    bsdf: &SpecularBsdf<S>,
    hits: &SurfaceInteraction<'_, S>,
    spawn_points: &SpawnPoints<S>,
    arrived: &PathSegments<S>,
    lanes: Mask<S>,
    queues: &mut [RayQueue; 2],
) {
    let SpecularLobes { reflected, transmitted, ior_ratio } =
        bsdf.sample(hits, arrived.rays.direction);
    let cones = arrived.cones;
    // A curved surface spreads the cones.
    let turn = turn_across_cone(hits);
    let lobes = [
        (reflected, spawn_points.above, cones.spread + turn * 2.0),
        (
            transmitted,
            spawn_points.below,
            cones.spread * ior_ratio + turn * (1.0 - ior_ratio).abs(),
        ),
    ];
    for (queue, (lobe, origin, spread)) in queues.iter_mut().zip(&lobes) {
        let weight = arrived.weight * lobe.color * lobe.fraction;
        let rays = Rays { origin: *origin, direction: lobe.direction };
        let cones = RayCones { spread: spread.min(1.0), ..cones };
        let segments = PathSegments { rays, cones, weight, ..*arrived };
        queue.push(simd, &segments, lanes & weight.max_abs().ge(MIN_WEIGHT));
    }
}

/// The angle by which the mesh's normal turns from one side of a pixel's cone to the other.
#[inline(always)]
fn turn_across_cone<S: Simd>(hits: &SurfaceInteraction<'_, S>) -> Floats<S> {
    let normals = hits.normals();
    let points = hits.points(hits.slots.simd());
    let [first, second] = points.weight_steps;
    let normal = normals.at(points.weights);
    let first = normals.change(first);
    let second = normals.change(second);
    (first.dot(first).min(second.dot(second)) / normal.dot(normal)).sqrt().clamp(0.0, 1.0)
}
