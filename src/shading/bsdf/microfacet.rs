//! Physically based reflection, from a surface made of tiny mirrors.

use glam::Vec3;

use super::angles::Angles;
use super::fresnel::schlick_weight;
use crate::scene::material::DIELECTRIC_F0;
use crate::shading::material::inputs::{BrdfParams, ShadingInputs};
use crate::simd::{Floats, Simd, Vec3s};

/// A perfect mirror would show a punctual light, which has no size, nowhere.
pub(super) const MIN_ROUGHNESS: f32 = 0.06;

/// glTF 2.0's model: a Lambertian base under [`ggx`] microfacets, with Schlick's Fresnel term.
#[inline(always)]
pub(crate) fn metallic_roughness<S: Simd>(
    inputs: &ShadingInputs<S>,
    params: &BrdfParams<S>,
    angles: &Angles<S>,
) -> Vec3s<S> {
    let (n_dot_h_squared, v_dot_h_squared) = angles.halfway_squared();
    let metallic = params.metallic.clamp(0.0, 1.0);
    let microfacets = ggx(params.roughness, n_dot_h_squared, angles);
    let grazing = schlick_weight(v_dot_h_squared.sqrt());
    let color = inputs.color.rgb;
    let simd = grazing.simd();
    let f0 = Vec3s::splat(simd, Vec3::splat(DIELECTRIC_F0)).lerp(color, metallic);
    let fresnel = f0.lerp(Vec3s::splat(simd, Vec3::ONE), grazing);
    let diffuse = color * ((1.0 - metallic) * (1.0 - DIELECTRIC_F0) * (1.0 - grazing));
    (diffuse + fresnel * microfacets) * angles.n_dot_l
}

/// π times the GGX distribution `D`, times Smith's height-correlated visibility `V`.
#[inline(always)]
pub(super) fn ggx<S: Simd>(
    roughness: Floats<S>,
    n_dot_h_squared: Floats<S>,
    angles: &Angles<S>,
) -> Floats<S> {
    let roughness = roughness.clamp(MIN_ROUGHNESS, 1.0);
    let alpha_squared = (roughness * roughness) * (roughness * roughness);
    let d_denominator = n_dot_h_squared * (alpha_squared - 1.0) + 1.0;
    let n_dot_l = angles.n_dot_l;
    let n_dot_v = angles.n_dot_v.abs();
    let smooth = 1.0 - alpha_squared;
    let v_denominator = n_dot_l * (n_dot_v * n_dot_v * smooth + alpha_squared).sqrt()
        + n_dot_v * (n_dot_l * n_dot_l * smooth + alpha_squared).sqrt();
    alpha_squared * 0.5 / (d_denominator * d_denominator * v_denominator).max(1e-20)
}
