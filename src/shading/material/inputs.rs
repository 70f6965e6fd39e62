//! A material's values at sixteen points: what a BRDF is evaluated with.

use glam::Vec3;

use crate::scene::material::DIELECTRIC_F0;
use crate::scene::{Color, Surface};
use crate::simd::{Floats, Rgbas, Simd, Vec3s};

/// What varies over most surfaces, at sixteen points.
#[derive(Clone, Copy)]
pub(crate) struct ShadingInputs<S: Simd> {
    /// The base colour and the opacity.
    pub color: Rgbas<S>,
    /// Of unit length.
    pub normal: Vec3s<S>,
    /// Of unit length. It is not computed for matte surfaces, which look alike from every side.
    pub to_eye: Vec3s<S>,
}

/// The rest of a material's values. Most materials have the same all over, so these are kept apart
/// from [`ShadingInputs`], and one set can serve a whole wave.
#[derive(Clone, Copy)]
pub(crate) struct BrdfParams<S: Simd> {
    pub specular: Vec3s<S>,
    pub shininess: Floats<S>,
    pub metallic: Floats<S>,
    pub roughness: Floats<S>,
    pub emissive: Vec3s<S>,
    /// The share of ambient and environment light that arrives.
    pub occlusion: Floats<S>,
}

/// The values that only materials with extensions have.
#[derive(Clone, Copy)]
pub(crate) struct Layers<S: Simd> {
    /// What a non-metal reflects head on, and edge on.
    pub f0: Vec3s<S>,
    pub f90: Floats<S>,
    pub clearcoat: Option<Clearcoat<S>>,
    pub sheen: Option<Sheen<S>>,
    pub anisotropy: Option<Anisotropy<S>>,
    pub film: Option<Film<S>>,
    /// These two multiply the material's own.
    pub transmission: Floats<S>,
    pub thickness: Floats<S>,
}

#[derive(Clone, Copy)]
pub(crate) struct Clearcoat<S: Simd> {
    pub strength: Floats<S>,
    pub roughness: Floats<S>,
    pub normal: Vec3s<S>,
}

#[derive(Clone, Copy)]
pub(crate) struct Sheen<S: Simd> {
    pub color: Vec3s<S>,
    pub roughness: Floats<S>,
}

#[derive(Clone, Copy)]
pub(crate) struct Anisotropy<S: Simd> {
    pub strength: Floats<S>,
    /// Along which the surface is rougher. Of unit length, and perpendicular to the normal.
    pub direction: Vec3s<S>,
}

/// An iridescent film.
#[derive(Clone, Copy)]
pub(crate) struct Film<S: Simd> {
    pub strength: Floats<S>,
    pub ior: Floats<S>,
    pub nanometres: Floats<S>,
}

impl<S: Simd> Layers<S> {
    /// Those of a material without extensions.
    #[inline(always)]
    pub fn plain(simd: S) -> Self {
        let one = Floats::splat(simd, 1.0);
        Self {
            f0: Vec3s::splat(simd, Vec3::splat(DIELECTRIC_F0)),
            f90: one,
            clearcoat: None,
            sheen: None,
            anisotropy: None,
            film: None,
            transmission: one,
            thickness: one,
        }
    }
}

impl<S: Simd> ShadingInputs<S> {
    /// One lane, as users' functions get it.
    #[inline(always)]
    pub fn surface(&self, params: &BrdfParams<S>, lane: usize) -> Surface {
        Surface {
            color: Color::from(self.color.rgb.lane(lane)).with_alpha(self.color.alpha.lane(lane)),
            normal: self.normal.lane(lane),
            specular: params.specular.lane(lane).into(),
            shininess: params.shininess.lane(lane),
            metallic: params.metallic.lane(lane),
            roughness: params.roughness.lane(lane),
            emissive: params.emissive.lane(lane).into(),
        }
    }
}
