//! Fog: fading surfaces towards a colour with their distance from the camera.

use std::f32::consts::LOG2_E;

use glam::Vec3;

use crate::scene::{Fog, FogFalloff};
use crate::simd::{Floats, Simd, Vec3s};
use crate::view::projection::PixelProjection;

/// The fog between the eye and sixteen points.
#[derive(Clone, Copy)]
pub(crate) struct FogSample<S: Simd> {
    /// How much of a point's own light gets through.
    pub transmittance: Floats<S>,
    pub color: Vec3,
}

impl<S: Simd> FogSample<S> {
    /// `offset` goes from the eye to the points.
    #[inline(always)]
    pub fn new(fog: &Fog, projection: &PixelProjection, offset: Vec3s<S>) -> Self {
        let distance = match projection.perspective {
            true => offset.dot(offset).sqrt(),
            false => offset.along(projection.gaze),
        };
        let transmittance = match fog.falloff {
            FogFalloff::Linear { start, end } => {
                (end - distance) * (1.0 / (end - start).max(1e-30))
            }
            FogFalloff::Exponential { density } => (distance * (-density * LOG2_E)).exp2(),
        };
        // `min` comes first, so that a NaN gives 1: no fog.
        Self { transmittance: transmittance.min(1.0).max(0.0), color: fog.color.to_vec3() }
    }

    /// What reaches the eye from points with this light.
    #[inline(always)]
    pub fn apply(&self, light: Vec3s<S>) -> Vec3s<S> {
        Vec3s::splat(light.x.simd(), self.color).lerp(light, self.transmittance)
    }
}
