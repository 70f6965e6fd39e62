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
    /// [`prefiltered_radiance`], for directions in the world.
    #[apply(kernel)]
    pub fn radiance<S: Simd>(
        &self,
        simd: S,
        direction: &Vec3s<S>,
        roughness: &Floats<S>,
    ) -> Vec3s<S> {
        let direction = direction.transformed(&self.local_from_world);
        prefiltered_radiance(simd, &self.panorama, direction, *roughness) * self.intensity
    }

    /// What white, matte surfaces with these normals reflect.
    #[apply(kernel)]
    pub fn irradiance<S: Simd>(&self, simd: S, normal: &Vec3s<S>) -> Vec3s<S> {
        let uv = equirectangular(normal.transformed(&self.local_from_world));
        sampler(&self.panorama).bilinear(simd, &uv, IRRADIANCE_LEVEL) * self.intensity
    }
}

/// A panorama's mean light in GGX lobes around some directions, which need not be of unit length.
#[inline(always)]
pub(crate) fn prefiltered_radiance<S: Simd>(
    simd: S,
    panorama: &Texture,
    direction: Vec3s<S>,
    roughness: Floats<S>,
) -> Vec3s<S> {
    let steps = roughness.clamp(0.0, 1.0) * ROUGHNESS_STEPS as f32;
    // The first step has an extra level in its middle.
    let level = steps + steps.min(1.0);
    sampler(panorama).trilinear(simd, &equirectangular(direction), &level)
}

/// The least roughness whose lobe covers a pixel that spans this `angle` of a panorama. With less,
/// small details flicker.
#[inline(always)]
pub(crate) fn antialiasing_roughness<S: Simd>(panorama: &Texture, angle: Floats<S>) -> Floats<S> {
    let texel = TAU / panorama.image().width() as f32;
    // A lobe is about 2.5 α wide, and bilinear filtering covers a texel or two already.
    let alpha = (angle - 1.5 * texel).max(0.0) * 0.4;
    alpha.sqrt()
}

#[inline(always)]
fn sampler(panorama: &Texture) -> RadianceSampler<'_> {
    RadianceSampler { map: panorama.prefiltered(), wraps: true }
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
