//! A material's values at sixteen points: what a BRDF is evaluated with.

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
