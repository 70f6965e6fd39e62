//! How much of a lamp's light a surface sends to the eye.
//!
//! All are scaled so that a white, matte surface that faces a light of 1 gives 1. They hold only
//! where `facing`, which is `N·L`, is positive.

use std::f32::consts::LN_2;

use glam::Vec3;

use super::surface::{Finish, Surfaces};
use crate::simd::{Floats, Mask, Simd, Vec3s};

/// Unit vectors and cosines at sixteen points.
#[derive(Clone, Copy)]
pub(super) struct Angles<S: Simd> {
    pub to_light: Vec3s<S>,
    pub to_eye: Vec3s<S>,
    /// `N·L` and `N·V`.
    pub facing: Floats<S>,
    pub facing_eye: Floats<S>,
}

impl<S: Simd> Angles<S> {
    /// `(N·H)²` and `(V·H)²`. Since `H = (L + V) / |L + V|`, squaring saves its square root.
    #[inline(always)]
    fn halfway_squared(&self) -> (Floats<S>, Floats<S>) {
        let length_squared = (self.to_light.dot(self.to_eye) * 2.0 + 2.0).max(1e-12);
        let along_normal = (self.facing + self.facing_eye).max(0.0);
        ((along_normal * along_normal / length_squared).min(1.0), length_squared * 0.25)
    }
}

/// Highlights fainter than 2 to this power are left out, which saves working most of them out.
const FAINTEST: f32 = -16.0;

/// A power that repeated squaring reaches sooner than logarithms do.
#[derive(Clone, Copy)]
pub(super) struct WholePower {
    power: u32,
    /// What is no greater than this is too faint once it is raised.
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

/// A matte surface's light, by Lambert's cosine law.
#[inline(always)]
pub(super) fn lambert<S: Simd>(surface: &Surfaces<S>, angles: &Angles<S>) -> Vec3s<S> {
    surface.color.rgb * angles.facing
}

/// The same plus Blinn's highlight, `(N·H)^shininess`, which is where the normal is halfway between
/// the light and the eye. `power`, if given, is half the shininess.
#[inline(always)]
pub(super) fn blinn<S: Simd>(
    surface: &Surfaces<S>,
    finish: &Finish<S>,
    angles: &Angles<S>,
    power: Option<WholePower>,
    lanes: Mask<S>,
) -> Vec3s<S> {
    let (diffuse, squared) = (lambert(surface, angles), angles.halfway_squared().0);
    let exponent = finish.shininess * 0.5;
    let shows = match power {
        Some(whole) => lanes & squared.gt(whole.least_base),
        None => lanes & ((squared - 1.0) * exponent).gt(FAINTEST * LN_2),
    };
    if !shows.any() {
        return diffuse;
    }
    // Each lane gets the same whether or not its neighbours have a highlight.
    let highlight = match power {
        Some(whole) => squared.only(shows).powi(whole.power),
        None => (squared.max(1e-30).log2() * exponent).exp2().only(shows),
    };
    diffuse + finish.specular * highlight
}

/// The same with Phong's highlight, `(R·V)^shininess`, which is where the light's mirror image,
/// `R = 2 (N·L) N − L`, points at the eye.
#[inline(always)]
pub(super) fn phong<S: Simd>(
    surface: &Surfaces<S>,
    finish: &Finish<S>,
    angles: &Angles<S>,
) -> Vec3s<S> {
    let aim = angles.facing * angles.facing_eye * 2.0 - angles.to_light.dot(angles.to_eye);
    let highlight = (aim.clamp(1e-30, 1.0).log2() * finish.shininess).exp2().only(aim.gt(0.0));
    lambert(surface, angles) + finish.specular * highlight
}

/// glTF 2.0's model: a Lambertian base under microfacets with a GGX distribution, Smith's
/// height-correlated masking and Schlick's Fresnel term.
#[inline(always)]
pub(super) fn metallic_roughness<S: Simd>(
    surface: &Surfaces<S>,
    finish: &Finish<S>,
    angles: &Angles<S>,
) -> Vec3s<S> {
    /// What paint and plastic reflect when seen head on.
    const DIELECTRIC: f32 = 0.04;
    let (normal_half_squared, eye_half_squared) = angles.halfway_squared();
    // A perfect mirror would show a lamp, which has no size, nowhere.
    let (roughness, metallic) =
        (finish.roughness.clamp(0.06, 1.0), finish.metallic.clamp(0.0, 1.0));
    let alpha_squared = (roughness * roughness) * (roughness * roughness);
    let spread = normal_half_squared * (alpha_squared - 1.0) + 1.0;
    let (light, eye, smooth) = (angles.facing, angles.facing_eye.abs(), 1.0 - alpha_squared);
    let masking = light * (eye * eye * smooth + alpha_squared).sqrt()
        + eye * (light * light * smooth + alpha_squared).sqrt();
    let microfacets = alpha_squared * 0.5 / (spread * spread * masking).max(1e-20);

    let grazing = (1.0 - eye_half_squared.sqrt()).max(0.0);
    let grazing = (grazing * grazing) * (grazing * grazing) * grazing;
    let (color, simd) = (surface.color.rgb, grazing.simd());
    let head_on = Vec3s::splat(simd, Vec3::splat(DIELECTRIC)).lerp(color, metallic);
    let fresnel = head_on.lerp(Vec3s::splat(simd, Vec3::ONE), grazing);
    let diffuse = color * ((1.0 - metallic) * (1.0 - DIELECTRIC) * (1.0 - grazing));
    (diffuse + fresnel * microfacets) * light
}
