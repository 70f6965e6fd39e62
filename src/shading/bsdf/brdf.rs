//! A material's reflection model, and what it makes of each kind of light.

use super::angles::Angles;
use super::blinn_phong::{WholePower, blinn, phong};
use super::custom::run_lighting_fn;
use super::lambert::lambert;
use super::layered::layered;
use super::microfacet::metallic_roughness;
use crate::scene::material::LightingFn;
use crate::scene::{LightingModel, MaterialProperties};
use crate::shading::light::ambient::AmbientLight;
use crate::shading::light::punctual::LightSample;
use crate::shading::material::inputs::{BrdfParams, Layers, ShadingInputs};
use crate::simd::{Floats, Simd, Vec3s};

/// A bidirectional reflectance distribution function.
#[derive(Clone, Copy)]
pub(crate) enum Brdf<'a> {
    Lambert,
    /// With the power of `(N·H)²`, if it is a whole number and the same all over.
    Blinn(Option<WholePower>),
    Phong,
    MetallicRoughness,
    /// The same, with glTF's extensions.
    Layered,
    Custom(&'a LightingFn),
}

/// Sixteen points at which a BRDF is evaluated.
#[derive(Clone, Copy)]
pub(crate) struct BrdfPoints<'a, S: Simd> {
    pub inputs: &'a ShadingInputs<S>,
    pub params: &'a BrdfParams<S>,
    /// May be `None` except for [`Brdf::Layered`].
    pub layers: Option<&'a Layers<S>>,
    /// May be `None` unless [`Brdf::needs_positions`].
    pub position: Option<&'a Vec3s<S>>,
}

impl<'a> Brdf<'a> {
    #[inline(always)]
    pub fn of(material: &'a MaterialProperties) -> Self {
        let is_fixed = material.surface_fn.is_none();
        match (&material.lighting_fn, material.lighting_model) {
            _ if material.is_lambertian() => Self::Lambert,
            (Some(function), _) => Self::Custom(function),
            (None, LightingModel::MetallicRoughness) if material.extensions.is_some() => {
                Self::Layered
            }
            (None, LightingModel::MetallicRoughness) => Self::MetallicRoughness,
            (None, LightingModel::Blinn) => {
                Self::Blinn(WholePower::new(material.shininess * 0.5).filter(|_| is_fixed))
            }
            (None, LightingModel::Phong) => Self::Phong,
        }
    }

    #[inline(always)]
    pub fn needs_positions(self) -> bool {
        matches!(self, Self::Custom(_))
    }

    /// Whether light from behind the surface can count, as a user's function may want.
    #[inline(always)]
    pub fn is_lit_from_behind(self) -> bool {
        matches!(self, Self::Custom(_))
    }

    /// What it reflects towards the eye of one punctual light.
    #[inline(always)]
    pub fn reflect_punctual<S: Simd>(
        self,
        BrdfPoints { inputs, params, layers, position }: BrdfPoints<'_, S>,
        light: LightSample<S>,
        angles: &Angles<S>,
    ) -> Vec3s<S> {
        let reflectance = match self {
            Self::Lambert => lambert(inputs, angles),
            Self::Blinn(power) => blinn(inputs, params, angles, power, light.lanes),
            Self::Phong => phong(inputs, params, angles),
            Self::MetallicRoughness => metallic_roughness(inputs, params, angles),
            Self::Layered => {
                let layers = layers.expect("the material has extensions");
                // Copies, so that the other models keep these in registers.
                layered(light.lanes.simd(), inputs, params, layers, &{ *angles })
            }
            Self::Custom(function) => {
                let position = position.expect("`needs_positions` is true");
                return run_lighting_fn(
                    light.lanes.simd(),
                    function,
                    inputs,
                    params,
                    position,
                    light,
                );
            }
        };
        light.color * reflectance
    }

    /// The roughness of the microfacets that have much the same highlights.
    #[inline(always)]
    pub fn roughness<S: Simd>(self, params: &BrdfParams<S>) -> Floats<S> {
        let power = match self {
            Self::Blinn(_) => params.shininess,
            // Phong's angle is twice Blinn's.
            Self::Phong => params.shininess * 4.0,
            _ => return params.roughness,
        };
        (2.0 / (power.max(0.0) + 2.0)).sqrt().sqrt()
    }

    /// For Blinn's and Phong's models under an environment: the non-metal that has much the same
    /// highlights. A specular colour of a half stands for plastic, as Blender writes it.
    #[inline(always)]
    pub fn as_dielectric<S: Simd>(self, params: &BrdfParams<S>) -> (BrdfParams<S>, Layers<S>) {
        let roughness = self.roughness(params);
        let simd = roughness.simd();
        let f0 = (params.specular * 0.08).clamp_light(1.0);
        (
            BrdfParams { roughness, metallic: Floats::splat(simd, 0.0), ..*params },
            Layers { f0, f90: (f0.max_abs() * 50.0).min(1.0), ..Layers::plain(simd) },
        )
    }

    /// What it reflects towards the eye of the ambient light.
    #[inline(always)]
    pub fn reflect_ambient<S: Simd>(
        self,
        inputs: &ShadingInputs<S>,
        params: &BrdfParams<S>,
        ambient: &AmbientLight,
    ) -> Vec3s<S> {
        if ambient.is_uniform() {
            return inputs.color.rgb * ambient.mean;
        }
        let mut elevation = inputs.normal.y;
        if matches!(self, Self::MetallicRoughness | Self::Layered) {
            // Polished metal shows the sky and the ground as a mirror does.
            let polish = (params.metallic * (1.0 - params.roughness)).clamp(0.0, 1.0);
            elevation += (inputs.to_eye.reflect_about(inputs.normal).y - elevation) * polish;
        }
        inputs.color.rgb * ambient.at_elevation(elevation)
    }
}
