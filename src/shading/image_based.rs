//! Image-based lighting: what surfaces reflect of the environment.
//!
//! Each lobe's integral is split into the environment's mean over the lobe, which has been
//! [prefiltered](crate::scene::texture::prefilter), times the lobe's [albedo](super::bsdf::albedo).

use super::accumulate::LitPoints;
use super::bsdf::albedo::sheen_albedo;
use super::bsdf::brdf::Brdf;
use super::bsdf::layered::BaseAlbedo;
use super::light::environment::{Environment, antialiasing_roughness};
use super::material::evaluate::MaterialGroup;
use super::material::inputs::{Anisotropy, BrdfParams, Layers, ShadingInputs};
use super::radiance::Radiance;
use crate::simd::{Floats, Simd, Vec3s, apply, kernel};

/// Below this roughness, a reflection may have detail that is finer than a pixel.
const POLISHED: f32 = 0.2;

/// Adds to each packet's `radiance` what its points reflect of the environment. `specular_weight` is
/// less than 1 where traced rays find the reflection instead.
#[apply(kernel)]
pub(super) fn add_environment<S: Simd>(
    simd: S,
    environment: &Environment,
    points: &LitPoints<'_, S>,
    brdf: Brdf<'_>,
    specular_weight: f32,
    radiance: &mut [Radiance<S>],
) {
    let plain = Layers::plain(simd);
    for (index, (group, inputs)) in points.groups.iter().zip(points.inputs).enumerate() {
        let params = points.params(index);
        let irradiance = environment.irradiance(simd, &inputs.normal);
        let lit = EnvironmentLit { environment, group, inputs, irradiance, specular_weight };
        let reflected = match brdf {
            Brdf::Lambert | Brdf::Custom(_) => inputs.color.rgb * irradiance,
            Brdf::Blinn(_) | Brdf::Phong => {
                let (params, layers) = brdf.as_dielectric(params);
                lit.reflect(simd, &params, &layers)
            }
            Brdf::MetallicRoughness => lit.reflect(simd, params, &plain),
            Brdf::Layered => lit.reflect(simd, params, &points.layers[index]),
        };
        radiance[group.packet].color.rgb += (reflected * params.occlusion).only(group.lanes);
    }
}

/// Sixteen points under an environment.
struct EnvironmentLit<'a, S: Simd> {
    environment: &'a Environment,
    group: &'a MaterialGroup<'a, S>,
    inputs: &'a ShadingInputs<S>,
    irradiance: Vec3s<S>,
    specular_weight: f32,
}

impl<S: Simd> EnvironmentLit<'_, S> {
    #[apply(kernel)]
    fn reflect(&self, simd: S, params: &BrdfParams<S>, layers: &Layers<S>) -> Vec3s<S> {
        let ShadingInputs { color, normal, to_eye } = *self.inputs;
        let BaseAlbedo { specular, entering } = BaseAlbedo::new(self.inputs, params, layers);
        let mirror = match &layers.anisotropy {
            Some(anisotropy) => bent_normal(anisotropy, self.inputs, params.roughness),
            None => normal,
        };
        // Light that has bounced several times leaves in all directions, as diffuse light does.
        let glossy = specular.once * self.mirrored(simd, &mirror, &params.roughness)
            + specular.often * self.irradiance;
        let mut light = glossy * self.specular_weight + color.rgb * self.irradiance * entering;
        if let Some(sheen) = &layers.sheen {
            let albedo = sheen_albedo(normal.dot(to_eye).abs(), sheen.roughness).min(1.0);
            light = light * (1.0 - sheen.color.max_abs() * albedo)
                + sheen.color * self.irradiance * albedo;
        }
        if let Some(coat) = &layers.clearcoat {
            let mirrored = self.mirrored(simd, &coat.normal, &coat.roughness);
            light = mirrored.lerp(light, coat.transmittance(to_eye));
        }
        light
    }

    /// The mean light in the lobe of a surface with some normal and roughness.
    #[apply(kernel)]
    fn mirrored(&self, simd: S, normal: &Vec3s<S>, roughness: &Floats<S>) -> Vec3s<S> {
        let mut roughness = roughness.clamp(0.0, 1.0);
        if (self.group.lanes & roughness.lt(POLISHED)).any() {
            let angle = self.group.hits.reflected_pixel_angle(simd);
            let widened = roughness.max(antialiasing_roughness(&self.environment.panorama, angle));
            roughness = roughness.max(widened.min(POLISHED));
        }
        // The rougher the surface, the more its lobe leans from the mirror's direction to the normal.
        let alpha = roughness * roughness;
        let direction = self.inputs.to_eye.reflect_about(*normal).lerp(*normal, alpha * alpha);
        self.environment.radiance(simd, &direction, &roughness)
    }
}

/// A stretched lobe cannot be prefiltered. So, as glTF suggests, the normal is bent towards that of a
/// cylinder whose axis lies across the stretch.
#[inline(always)]
fn bent_normal<S: Simd>(
    anisotropy: &Anisotropy<S>,
    inputs: &ShadingInputs<S>,
    roughness: Floats<S>,
) -> Vec3s<S> {
    let axis = inputs.normal.cross(anisotropy.direction);
    let facing_eye = axis.cross(inputs.to_eye).cross(axis);
    let straight = 1.0 - anisotropy.strength * (1.0 - roughness.clamp(0.0, 1.0));
    facing_eye.lerp(inputs.normal, (straight * straight) * (straight * straight)).normalize()
}
