//! Image-based lighting: what surfaces reflect of the environment.
//!
//! Each lobe's integral is split into the environment's mean over the lobe, which has been
//! [prefiltered](crate::scene::texture::prefilter), times the lobe's [albedo](super::bsdf::albedo).

use super::accumulate::LitPoints;
use super::bsdf::albedo::{GgxAlbedo, sheen_albedo};
use super::bsdf::brdf::Brdf;
use super::bsdf::layered::BaseAlbedo;
use super::light::environment::{Environment, Lobe, antialiasing_roughness};
use super::material::evaluate::MaterialGroup;
use super::material::inputs::{Anisotropy, BrdfParams, Layers, ShadingInputs};
use super::radiance::Radiance;
use crate::simd::{Floats, Simd, Vec3s, Wave, simd};

/// Below this roughness, a reflection may have detail that is finer than a pixel.
const POLISHED: f32 = 0.2;

/// Adds to each packet's `radiance` what its points reflect of the environment. `specular_weight` is
/// less than 1 where traced rays find the reflection instead.
#[simd]
#[inline(never)]
pub(super) fn add_environment<S: Simd>(
    simd: S,
    environment: &Environment,
    points: &LitPoints<'_, S>,
    brdf: Brdf<'_>,
    specular_weight: f32,
    radiance: &mut [Radiance<S>],
) {
    let mut irradiance = Wave::new();
    let irradiance_of = read_irradiance(simd, environment, points, &mut irradiance);
    let mut mirrored = Wave::new();
    let mut albedos = Wave::new();
    if !matches!(brdf, Brdf::Lambert | Brdf::Custom(_)) {
        let mut lobes = Wave::new();
        for (index, (group, inputs)) in points.groups.iter().zip(points.inputs).enumerate() {
            let roughness = brdf.roughness(points.params(index));
            let normal = match points.layers.get(index).and_then(|it| it.anisotropy.as_ref()) {
                Some(anisotropy) => bent_normal(anisotropy, inputs, roughness),
                None => inputs.normal,
            };
            lobes.push(specular_lobe(environment, group, inputs.to_eye, normal, roughness));
        }
        environment.sampler().sample_all(simd, &mut lobes, &mut mirrored);
        for (index, inputs) in points.inputs.iter().enumerate() {
            albedos.push(GgxAlbedo::new(inputs, brdf.roughness(points.params(index))));
        }
    }
    for (index, (group, inputs)) in points.groups.iter().zip(points.inputs).enumerate() {
        let params = points.params(index);
        let irradiance = &irradiance[irradiance_of[index]];
        let lit = mirrored.get(index).map(|mirrored| EnvironmentLit {
            environment,
            group,
            inputs,
            irradiance,
            mirrored,
            albedo: &albedos[index],
            specular_weight,
        });
        let reflected = match (lit, brdf) {
            (None, _) => inputs.color.rgb * *irradiance,
            (Some(lit), Brdf::MetallicRoughness) => lit.reflect_base(params, &Layers::plain(simd)),
            (Some(lit), Brdf::Layered) => lit.reflect_layers(simd, params, &points.layers[index]),
            (Some(lit), _) => {
                let (params, layers) = brdf.as_dielectric(params);
                lit.reflect_layers(simd, &params, &layers)
            }
        };
        radiance[group.packet].color.rgb +=
            (reflected * points.unoccluded(index)).only(group.lanes);
    }
}

/// Fills `irradiance` with what white, matte surfaces would reflect, and returns each group's index in it.
#[simd]
fn read_irradiance<S: Simd>(
    simd: S,
    environment: &Environment,
    points: &LitPoints<'_, S>,
    irradiance: &mut Wave<Vec3s<S>>,
) -> Wave<usize> {
    let mut lobes = Wave::new();
    let mut lobe_of = Wave::new();
    let mut last: Option<&Vec3s<S>> = None;
    for (group, ShadingInputs { normal, .. }) in points.groups.iter().zip(points.inputs) {
        // On a flat surface, each packet has the normals of the one before.
        let repeats = match last {
            Some(last) => (normal.x.eq(last.x) & normal.y.eq(last.y) & normal.z.eq(last.z)
                | !group.lanes)
                .all(),
            None => false,
        };
        if !repeats {
            lobes.push(Lobe::cosine(*normal));
            last = Some(normal);
        }
        lobe_of.push(lobes.len() - 1);
    }
    environment.sampler().sample_all(simd, &mut lobes, irradiance);
    lobe_of
}

/// The lobe of a surface with some normal and roughness.
#[inline(always)]
fn specular_lobe<S: Simd>(
    environment: &Environment,
    group: &MaterialGroup<'_, S>,
    to_eye: Vec3s<S>,
    normal: Vec3s<S>,
    roughness: Floats<S>,
) -> Lobe<S> {
    let mut roughness = roughness.clamp(0.0, 1.0);
    if (group.lanes & roughness.lt(POLISHED)).any() {
        let angle = group.hits.reflected_pixel_angle(roughness.simd());
        let widened = roughness.max(antialiasing_roughness(&environment.panorama, angle));
        roughness = roughness.max(widened.min(POLISHED));
    }
    // The rougher the surface, the more its lobe leans from the mirror's direction to the normal.
    let alpha = roughness * roughness;
    Lobe::ggx(to_eye.reflect_about(normal).lerp(normal, alpha * alpha), roughness)
}

/// Sixteen points under an environment.
#[derive(Clone, Copy)]
struct EnvironmentLit<'a, S: Simd> {
    environment: &'a Environment,
    group: &'a MaterialGroup<'a, S>,
    inputs: &'a ShadingInputs<S>,
    irradiance: &'a Vec3s<S>,
    /// The mean light in the base's specular lobe.
    mirrored: &'a Vec3s<S>,
    albedo: &'a GgxAlbedo<S>,
    specular_weight: f32,
}

impl<S: Simd> EnvironmentLit<'_, S> {
    /// What the metal or non-metal under any sheen and coat reflects.
    #[inline(always)]
    fn reflect_base(self, params: &BrdfParams<S>, layers: &Layers<S>) -> Vec3s<S> {
        let BaseAlbedo { specular, entering } =
            BaseAlbedo::new(*self.albedo, self.inputs, params, layers);
        // Light that has bounced several times leaves in all directions, as diffuse light does.
        let glossy = specular.once * *self.mirrored + specular.often * *self.irradiance;
        glossy * self.specular_weight + self.inputs.color.rgb * *self.irradiance * entering
    }

    #[simd]
    fn reflect_layers(self, simd: S, params: &BrdfParams<S>, layers: &Layers<S>) -> Vec3s<S> {
        let ShadingInputs { normal, to_eye, .. } = *self.inputs;
        let mut light = self.reflect_base(params, layers);
        if let Some(sheen) = &layers.sheen {
            let albedo = sheen_albedo(normal.dot(to_eye).abs(), sheen.roughness).min(1.0);
            light = light * (1.0 - sheen.color.max_abs() * albedo)
                + sheen.color * *self.irradiance * albedo;
        }
        if let Some(coat) = &layers.clearcoat {
            let lobe =
                specular_lobe(self.environment, self.group, to_eye, coat.normal, coat.roughness);
            let mirrored = self.environment.sampler().sample(lobe);
            light = mirrored.lerp(light, coat.transmittance(to_eye));
        }
        light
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
