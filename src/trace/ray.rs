//! Rays, and the cones around them.

use crate::simd::{Floats, Simd, Vec3s};

/// A ray that would carry less than this fraction of its light to the eye is not traced.
///
/// The branches of one ray share its weight, so this also bounds how many there can be at each
/// bounce, where glass would otherwise double them.
pub(crate) const MIN_WEIGHT: f32 = 1.0 / 512.0;

/// Sixteen half-lines. Distances along one are in multiples of its direction, which need not be
/// of unit length, so they stay the same in any entity's own coordinates.
#[derive(Clone, Copy)]
pub(crate) struct Rays<S: Simd> {
    pub origin: Vec3s<S>,
    pub direction: Vec3s<S>,
}

/// The cone of one pixel around each ray, which decides how finely textures are read.
#[derive(Clone, Copy)]
pub(crate) struct RayCones<S: Simd> {
    /// At the ray's origin.
    pub width: Floats<S>,
    /// How the width grows with distance.
    pub spread: Floats<S>,
}

impl<S: Simd> RayCones<S> {
    /// Of no width, so that textures are read at their finest.
    #[inline(always)]
    pub fn thin(simd: S) -> Self {
        Self { width: Floats::splat(simd, 0.0), spread: Floats::splat(simd, 0.0) }
    }

    /// What they have grown to at some distance.
    #[inline(always)]
    pub fn at(&self, distance: Floats<S>) -> Self {
        Self { width: self.width + self.spread * distance, spread: self.spread }
    }
}
