//! Light from a panorama of the surroundings.

use std::f32::consts::{PI, TAU};

use glam::Mat3;

use crate::scene::Texture;
use crate::scene::texture::prefilter::{IRRADIANCE_LEVEL, ROUGHNESS_STEPS};
use crate::shading::texture::radiance::RadianceSampler;
use crate::simd::{Floats, Simd, Vec2s, Vec3s, apply, kernel};

/// An [`EnvironmentLight`](crate::scene::EnvironmentLight), in its place in the world.
#[derive(Clone, Debug)]
pub(crate) struct Environment {
    pub panorama: Texture,
    pub local_from_world: Mat3,
    pub intensity: f32,
}

impl Environment {
    /// The mean light in GGX lobes around some directions, which need not be of unit length.
    #[apply(kernel)]
    pub fn radiance<S: Simd>(
        &self,
        simd: S,
        direction: &Vec3s<S>,
        roughness: &Floats<S>,
    ) -> Vec3s<S> {
        let uv = equirectangular(direction.transformed(&self.local_from_world));
        let steps = roughness.clamp(0.0, 1.0) * ROUGHNESS_STEPS as f32;
        // The first step has an extra level in its middle.
        let level = steps + steps.min(1.0);
        self.sampler().trilinear(simd, &uv, &level) * self.intensity
    }

    /// What white, matte surfaces with these normals reflect.
    #[apply(kernel)]
    pub fn irradiance<S: Simd>(&self, simd: S, normal: &Vec3s<S>) -> Vec3s<S> {
        let uv = equirectangular(normal.transformed(&self.local_from_world));
        self.sampler().bilinear(simd, &uv, IRRADIANCE_LEVEL) * self.intensity
    }

    /// Raises a roughness until its lobe covers a pixel that spans this `angle` of the panorama, so
    /// that small details do not flicker.
    #[inline(always)]
    pub fn antialiased<S: Simd>(&self, roughness: Floats<S>, angle: Floats<S>) -> Floats<S> {
        let texel = TAU / self.panorama.image().width() as f32;
        // A lobe is about 2.5 α wide, and bilinear filtering covers a texel or two already.
        let alpha = (angle - 1.5 * texel).max(0.0) * 0.4;
        roughness.max(alpha.sqrt())
    }

    #[inline(always)]
    fn sampler(&self) -> RadianceSampler<'_> {
        RadianceSampler { map: self.panorama.prefiltered(), wraps: true }
    }
}

/// Where directions lie in a panorama whose middle is towards −Z.
#[inline(always)]
pub(crate) fn equirectangular<S: Simd>(direction: Vec3s<S>) -> Vec2s<S> {
    let horizontal = (direction.x * direction.x + direction.z * direction.z).sqrt();
    Vec2s {
        x: direction.x.atan2(-direction.z) * (1.0 / TAU) + 0.5,
        y: horizontal.atan2(direction.y) * (1.0 / PI),
    }
}
