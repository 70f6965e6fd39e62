//! The directions that a BRDF depends on.

use crate::shading::material::inputs::ShadingInputs;
use crate::simd::{Floats, Simd, Vec3s};

/// Unit vectors and cosines at sixteen points.
#[derive(Clone, Copy)]
pub(crate) struct Angles<S: Simd> {
    pub to_light: Vec3s<S>,
    pub to_eye: Vec3s<S>,
    /// `N·L` and `N·V`.
    pub n_dot_l: Floats<S>,
    pub n_dot_v: Floats<S>,
}

impl<S: Simd> Angles<S> {
    #[inline(always)]
    pub fn new(inputs: &ShadingInputs<S>, to_light: Vec3s<S>) -> Self {
        let ShadingInputs { normal, to_eye, .. } = *inputs;
        Self { to_light, to_eye, n_dot_l: normal.dot(to_light), n_dot_v: normal.dot(to_eye) }
    }

    /// `(N·H)²` and `(V·H)²`. Since `H = (L + V) / |L + V|`, squaring saves its square root.
    #[inline(always)]
    pub fn halfway_squared(&self) -> (Floats<S>, Floats<S>) {
        let length_squared = (self.to_light.dot(self.to_eye) * 2.0 + 2.0).max(1e-12);
        let along_normal = (self.n_dot_l + self.n_dot_v).max(0.0);
        ((along_normal * along_normal / length_squared).min(1.0), length_squared * 0.25)
    }
}
