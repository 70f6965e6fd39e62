//! Diffuse reflection.

use super::angles::Angles;
use crate::shading::material::inputs::ShadingInputs;
use crate::simd::{Simd, Vec3s};

/// A matte surface's light, by Lambert's cosine law.
#[inline(always)]
pub(crate) fn lambert<S: Simd>(inputs: &ShadingInputs<S>, angles: &Angles<S>) -> Vec3s<S> {
    inputs.color.rgb * angles.n_dot_l
}
