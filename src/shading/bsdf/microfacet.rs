//! Physically based reflection, from a surface made of tiny mirrors.

use glam::Vec3;

use super::angles::Angles;
use crate::shading::material::inputs::{BrdfParams, ShadingInputs};
use crate::simd::{Simd, Vec3s};

/// glTF 2.0's model: a Lambertian base under microfacets with a GGX distribution, Smith's
/// height-correlated masking and Schlick's Fresnel term.
#[inline(always)]
pub(crate) fn metallic_roughness<S: Simd>(
    inputs: &ShadingInputs<S>,
    params: &BrdfParams<S>,
    angles: &Angles<S>,
) -> Vec3s<S> {
    /// What paint and plastic reflect when seen head on.
    const DIELECTRIC: f32 = 0.04;
    let (n_dot_h_squared, v_dot_h_squared) = angles.halfway_squared();
    // A perfect mirror would show a punctual light, which has no size, nowhere.
    let roughness = params.roughness.clamp(0.06, 1.0);
    let metallic = params.metallic.clamp(0.0, 1.0);
    let alpha_squared = (roughness * roughness) * (roughness * roughness);
    let d_denominator = n_dot_h_squared * (alpha_squared - 1.0) + 1.0;
    let n_dot_l = angles.n_dot_l;
    let n_dot_v = angles.n_dot_v.abs();
    let smooth = 1.0 - alpha_squared;
    let v_denominator = n_dot_l * (n_dot_v * n_dot_v * smooth + alpha_squared).sqrt()
        + n_dot_v * (n_dot_l * n_dot_l * smooth + alpha_squared).sqrt();
    let d_times_v =
        alpha_squared * 0.5 / (d_denominator * d_denominator * v_denominator).max(1e-20);

    let grazing = (1.0 - v_dot_h_squared.sqrt()).max(0.0);
    let grazing = (grazing * grazing) * (grazing * grazing) * grazing;
    let color = inputs.color.rgb;
    let simd = grazing.simd();
    let f0 = Vec3s::splat(simd, Vec3::splat(DIELECTRIC)).lerp(color, metallic);
    let fresnel = f0.lerp(Vec3s::splat(simd, Vec3::ONE), grazing);
    let diffuse = color * ((1.0 - metallic) * (1.0 - DIELECTRIC) * (1.0 - grazing));
    (diffuse + fresnel * d_times_v) * n_dot_l
}
