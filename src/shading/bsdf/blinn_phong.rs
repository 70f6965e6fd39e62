//! The classic highlights of Blinn and Phong, over a diffuse base.

use std::f32::consts::LN_2;

use super::angles::Angles;
use super::lambert::lambert;
use crate::shading::material::inputs::{BrdfParams, ShadingInputs};
use crate::simd::{Floats, Mask, Simd, Vec3s};

/// Highlights fainter than 2 to this power are left out, which saves working most of them out.
const FAINTEST: f32 = -16.0;

/// A power that repeated squaring reaches sooner than logarithms do.
#[derive(Clone, Copy)]
pub(crate) struct WholePower {
    power: u32,
    /// A base no greater than this gives a highlight below [`FAINTEST`].
    least_base: f32,
}

impl WholePower {
    #[inline(always)]
    pub fn new(power: f32) -> Option<Self> {
        // `xⁿ` is at most `exp(−n (1 − x))`. The floor keeps low powers clear of subnormals.
        let floor = if power <= 3.0 { 1e-6 } else { 0.02 };
        let least_base = (1.0 + FAINTEST * LN_2 / power).max(floor);
        let is_whole = (1.0..=1024.0).contains(&power) && (power as u32) as f32 == power;
        is_whole.then_some(Self { power: power as u32, least_base })
    }
}

/// Lambert's term plus Blinn's highlight, `(N·H)^shininess`, which is where the normal is halfway
/// between the light and the eye. `power`, if given, is half the shininess.
#[inline(always)]
pub(crate) fn blinn<S: Simd>(
    inputs: &ShadingInputs<S>,
    params: &BrdfParams<S>,
    angles: &Angles<S>,
    power: Option<WholePower>,
    lanes: Mask<S>,
) -> Vec3s<S> {
    let diffuse = lambert(inputs, angles);
    match blinn_highlight(params.shininess, angles, power, lanes) {
        Some(highlight) => diffuse + params.specular * highlight,
        None => diffuse,
    }
}

/// The highlight alone, unless it is too faint in all of `lanes`.
#[inline(always)]
pub(crate) fn blinn_highlight<S: Simd>(
    shininess: Floats<S>,
    angles: &Angles<S>,
    power: Option<WholePower>,
    lanes: Mask<S>,
) -> Option<Floats<S>> {
    let squared = angles.halfway_squared().0;
    let exponent = shininess * 0.5;
    let shows = match power {
        Some(whole) => lanes & squared.gt(whole.least_base),
        None => lanes & ((squared - 1.0) * exponent).gt(FAINTEST * LN_2),
    };
    if !shows.any() {
        return None;
    }
    // Faint lanes are zeroed here too, or a pixel would depend on its neighbours' highlights.
    Some(match power {
        Some(whole) => squared.only(shows).powi(whole.power),
        None => (squared.max(1e-30).log2() * exponent).exp2().only(shows),
    })
}

/// Lambert's term plus Phong's highlight, `(R·V)^shininess`, which is where the light's mirror image,
/// `R = 2 (N·L) N − L`, points at the eye.
#[inline(always)]
pub(crate) fn phong<S: Simd>(
    inputs: &ShadingInputs<S>,
    params: &BrdfParams<S>,
    angles: &Angles<S>,
) -> Vec3s<S> {
    let aim = angles.n_dot_l * angles.n_dot_v * 2.0 - angles.to_light.dot(angles.to_eye);
    let highlight = (aim.clamp(1e-30, 1.0).log2() * params.shininess).exp2().only(aim.gt(0.0));
    lambert(inputs, angles) + params.specular * highlight
}
