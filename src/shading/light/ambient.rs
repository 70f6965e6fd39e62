//! Light that comes from all around.

use glam::Vec3;

use crate::simd::{Floats, Simd, Vec3s};

/// Ambient and hemisphere lights, added up. It varies linearly from straight down to straight up.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct AmbientLight {
    /// What a wall gets.
    pub mean: Vec3,
    /// How much more a floor gets.
    pub slope: Vec3,
}

impl AmbientLight {
    /// That of a scene with no light of this kind.
    pub const DEFAULT: Self = Self { mean: Vec3::splat(0.12), slope: Vec3::ZERO };

    /// Adds a light with one colour from above and another from below.
    #[inline(always)]
    pub fn add(&mut self, sky: Vec3, ground: Vec3) {
        self.mean += (sky + ground) * 0.5;
        self.slope += (sky - ground) * 0.5;
    }

    /// Whether it is the same from every direction.
    #[inline(always)]
    pub fn is_uniform(&self) -> bool {
        self.slope == Vec3::ZERO
    }

    /// The light from unit directions with this Y.
    #[inline(always)]
    pub fn at_elevation<S: Simd>(&self, y: Floats<S>) -> Vec3s<S> {
        Vec3s::splat(y.simd(), self.mean) + Vec3s::splat(y.simd(), self.slope) * y
    }
}
