//! Light from a panorama of the surroundings.

use std::f32::consts::{PI, TAU};

use glam::Mat3;

use crate::scene::texture::prefilter::{IRRADIANCE_LEVEL, ROUGHNESS_STEPS};
use crate::scene::{RenderLayers, Texture};
use crate::shading::texture::radiance::{Edges, RadianceLookup, RadianceSampler};
use crate::simd::{Floats, Simd, Vec2s, Vec3s, Wave, simd};

/// An [`EnvironmentLight`](crate::scene::EnvironmentLight), in its place in the world.
#[derive(Clone, Debug)]
pub(crate) struct Environment {
    pub panorama: Texture,
    pub local_from_world: Mat3,
    pub intensity: f32,
    /// Those of what it lights.
    pub render_layers: RenderLayers,
}

impl PartialEq for Environment {
    /// Panoramas are equal if they share their pixels.
    fn eq(&self, other: &Self) -> bool {
        let Self { ref panorama, local_from_world, intensity, render_layers } = *self;
        panorama.is_same_as(&other.panorama)
            && local_from_world == other.local_from_world
            && intensity == other.intensity
            && render_layers == other.render_layers
    }
}

/// A request for a panorama's mean light in lobes around some directions.
#[derive(Clone, Copy)]
pub(crate) struct Lobe<S: Simd> {
    /// Of any length.
    axis: Vec3s<S>,
    /// Of the prefiltered map.
    level: Floats<S>,
}

impl<S: Simd> Lobe<S> {
    #[inline(always)]
    pub fn ggx(axis: Vec3s<S>, roughness: Floats<S>) -> Self {
        let steps = roughness.clamp(0.0, 1.0) * ROUGHNESS_STEPS as f32;
        // The first step has an extra level in its middle.
        Self { axis, level: steps + steps.min(1.0) }
    }

    /// That of white, matte surfaces with these normals.
    #[inline(always)]
    pub fn cosine(normal: Vec3s<S>) -> Self {
        Self { axis: normal, level: Floats::splat(normal.x.simd(), IRRADIANCE_LEVEL as f32) }
    }
}

/// A prefiltered panorama, ready to be read.
#[derive(Clone, Copy)]
pub(crate) struct PanoramaSampler<'a> {
    map: RadianceSampler<'a>,
    local_from_world: Option<&'a Mat3>,
}

impl Environment {
    #[inline(always)]
    pub fn sampler(&self) -> PanoramaSampler<'_> {
        let mut sampler = PanoramaSampler::new(&self.panorama);
        sampler.map.intensity = self.intensity;
        sampler.local_from_world = Some(&self.local_from_world).filter(|&it| *it != Mat3::IDENTITY);
        sampler
    }
}

impl<'a> PanoramaSampler<'a> {
    #[inline(always)]
    pub fn new(panorama: &'a Texture) -> Self {
        let map =
            RadianceSampler { map: panorama.prefiltered(), edges: Edges::Centred, intensity: 1.0 };
        Self { map, local_from_world: None }
    }

    /// The light in one lobe. Where there are many, [`PanoramaSampler::sample_all`] is faster.
    #[inline(always)]
    pub fn sample<S: Simd>(self, lobe: Lobe<S>) -> Vec3s<S> {
        let mut light = Wave::new();
        self.sample_all(lobe.level.simd(), &mut [lobe], &mut light);
        light[0]
    }

    /// Fills an empty `light` from up to a wave of lobes, which it turns into the panorama's coordinates.
    #[simd]
    pub fn sample_all<S: Simd>(self, simd: S, lobes: &mut [Lobe<S>], light: &mut Wave<Vec3s<S>>) {
        if let Some(local_from_world) = self.local_from_world {
            for lobe in &mut *lobes {
                lobe.axis = lobe.axis.transformed(local_from_world);
            }
        }
        let mut lookups = Wave::new();
        for &Lobe { axis, level } in &*lobes {
            lookups.push(RadianceLookup { uv: octahedral(axis), level: level.max(1.0) });
        }
        self.map.sample_all(simd, &lookups, light);
        for (lobe, light) in lobes.iter().zip(light) {
            if lobe.level.lt(1.0).any() {
                self.sharpen(simd, lobe, light);
            }
        }
    }

    /// Blends in the panorama itself, for lobes that are narrower than the first blurred level.
    #[simd]
    #[inline(never)]
    fn sharpen<S: Simd>(self, simd: S, lobe: &Lobe<S>, light: &mut Vec3s<S>) {
        let lookup =
            RadianceLookup { uv: equirectangular(lobe.axis), level: Floats::splat(simd, 0.0) };
        let sharp = RadianceSampler { edges: Edges::Wrapped, ..self.map }.sample(lookup);
        *light = lobe.level.lt(1.0).select(sharp.lerp(*light, lobe.level), *light);
    }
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

/// Where directions lie in a panorama whose middle is towards −Z.
#[inline(always)]
pub(crate) fn equirectangular<S: Simd>(direction: Vec3s<S>) -> Vec2s<S> {
    let horizontal = (direction.x * direction.x + direction.z * direction.z).sqrt();
    Vec2s {
        x: direction.x.atan2(-direction.z) * (1.0 / TAU) + 0.5,
        y: horizontal.atan2(direction.y) * (1.0 / PI),
    }
}

/// Where directions lie in an [octahedral map](crate::scene::texture::prefilter).
#[inline(always)]
fn octahedral<S: Simd>(direction: Vec3s<S>) -> Vec2s<S> {
    let Vec3s { x, y, z } = direction;
    let below = (-y).max(0.0);
    let unfolded =
        Vec2s { x: x + x.lt(0.0).select(-below, below), y: z + z.lt(0.0).select(-below, below) };
    unfolded * (0.5 / (x.abs() + y.abs() + z.abs())) + Vec2s::splat(y.simd(), 0.5, 0.5)
}
