//! Fog: fading surfaces towards a colour with their distance from the camera.

use std::f32::consts::LOG2_E;

use crate::raster::shot::Lens;
use crate::scene::{Fog, FogFalloff};
use crate::simd::{Floats, Simd, Vec3s};

/// How much of a surface's own light gets through the fog to the eye, and the fog's colour.
/// `offset` goes from the eye to the surface.
#[inline(always)]
pub(crate) fn clearness<S: Simd>(
    fog: &Fog,
    lens: &Lens,
    offset: Vec3s<S>,
) -> (Floats<S>, Vec3s<S>) {
    let distance =
        if lens.perspective { offset.dot(offset).sqrt() } else { offset.along(lens.gaze) };
    let clearness = match fog.falloff {
        FogFalloff::Linear { start, end } => (end - distance) * (1.0 / (end - start).max(1e-30)),
        FogFalloff::Exponential { density } => (distance * (-density * LOG2_E)).exp2(),
    };
    // In this order, a fog whose numbers are NaN is no fog.
    (clearness.min(1.0).max(0.0), Vec3s::splat(distance.simd(), fog.color.to_vec3()))
}
