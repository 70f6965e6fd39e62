//! Any materials' values at sixteen points, as a path's BSDF takes them.

use glam::Vec3;

use super::brdf::Brdf;
use super::microfacet::MIN_ROUGHNESS;
use crate::scene::{AlphaMode, LightingModel, MaterialProperties, Shading};
use crate::shading::geometry::interaction::SurfaceInteraction;
use crate::shading::material::evaluate::{EvaluatedMaterial, MaterialGroup};
use crate::shading::material::inputs::{
    Anisotropy, BrdfParams, Clearcoat, Film, Layers, ShadingInputs, Sheen,
};
use crate::shading::material::opacity::apply_alpha_map;
use crate::simd::{Floats, Mask, Simd, Vec3s, simd};

/// Each lane may be of another material. Where one lacks a layer that others have, its strength is 0.
pub(crate) struct SurfaceParams<S: Simd> {
    pub inputs: ShadingInputs<S>,
    /// Its emission has the opacity multiplied in.
    pub params: BrdfParams<S>,
    pub layers: Layers<S>,
    /// Those that are more than opaque and Lambertian.
    pub is_complex: Mask<S>,
    pub has_lighting_fn: Mask<S>,
    /// The share of the light that meets it, and the share that goes by.
    pub coverage: Floats<S>,
    pub uncovered: Floats<S>,
    /// The share that is a mirror, and what that reflects.
    pub mirror: Floats<S>,
    pub mirror_color: Vec3s<S>,
    /// Shares of the rest.
    pub metal: Floats<S>,
    pub opaque: Floats<S>,
    pub glass: Floats<S>,
    /// What passes one face of the glass, and a factor on what that reflects.
    pub tint: Vec3s<S>,
    pub glass_reflectance: Floats<S>,
    /// Where the glass is a thin wall, and where that is also smooth.
    pub is_thin: Mask<S>,
    pub is_clear: Mask<S>,
}

/// Whether a material is [`SurfaceParams::matte`] but for its emission.
pub(crate) fn is_plain_matte(material: &MaterialProperties) -> bool {
    let extensions = material.extensions();
    let reflects_nothing = material.lighting_model == LightingModel::MetallicRoughness
        && [
            material.metallic,
            extensions.reflectance,
            extensions.clearcoat,
            extensions.iridescence,
        ] == [0.0; 4]
        && extensions.sheen == Vec3::ZERO;
    (material.is_lambertian()
        || reflects_nothing && material.surface_fn.is_none() && material.lighting_fn.is_none())
        && material.maps().next().is_none()
        && material.optics().is_none()
        && matches!(material.shading, Shading::Phong | Shading::Gouraud)
}

/// Whether it is glass that light goes straight through.
pub(crate) fn is_clear_pane(material: &MaterialProperties) -> bool {
    let is_smooth = material.lighting_model != LightingModel::MetallicRoughness
        || material.roughness <= MIN_ROUGHNESS;
    material.is_glass() && material.extensions().thickness == Some(0.0) && is_smooth
}

impl<S: Simd> SurfaceParams<S> {
    /// Opaque and Lambertian, in the colours of the points' materials.
    #[inline(always)]
    pub fn matte(simd: S, hits: &SurfaceInteraction<'_, S>) -> Self {
        let zero = Floats::splat(simd, 0.0);
        let one = Floats::splat(simd, 1.0);
        let black = Vec3s::grey(zero);
        let no = Mask::splat(simd, false);
        let mut color = hits.color();
        color.rgb = color.rgb.clamp_light(1.0);
        Self {
            inputs: ShadingInputs { color, normal: hits.normal(), to_eye: hits.to_eye() },
            params: BrdfParams {
                specular: black,
                shininess: zero,
                metallic: zero,
                roughness: one,
                emissive: black,
                occlusion: one,
            },
            layers: Layers { f0: black, f90: zero, ..Layers::plain(simd) },
            is_complex: no,
            has_lighting_fn: no,
            coverage: one,
            uncovered: zero,
            mirror: zero,
            mirror_color: black,
            metal: zero,
            opaque: one,
            glass: zero,
            tint: black,
            glass_reflectance: one,
            is_thin: no,
            is_clear: no,
        }
    }

    /// Gives some `lanes` a material's values. Its opacity counts in those that are `blended`.
    #[simd]
    #[inline(never)]
    pub fn evaluate(
        &mut self,
        simd: S,
        material: &MaterialProperties,
        hits: &SurfaceInteraction<'_, S>,
        [lanes, blended]: [Mask<S>; 2],
        seconds: f32,
    ) {
        let mut evaluated = EvaluatedMaterial::new();
        evaluated.evaluate(simd, material, &[MaterialGroup::alone(hits, lanes)], seconds);
        let inputs = &evaluated.inputs[0];
        let mut params = evaluated.params[0];
        let color = inputs.color.rgb.clamp_light(1.0);
        let is_unlit = material.shading == Shading::Unlit;
        if is_unlit {
            params.emissive += inputs.color.rgb * material.diffuse_weight();
        }

        let blended = blended & lanes;
        if blended.any() {
            let mut alpha = apply_alpha_map(material, hits, inputs.color.alpha, blended);
            if material.is_glass() {
                // Glass's opacity is for cameras that blend it, unless a file gave it coverage too.
                alpha = match material.extensions().fallback_opacity {
                    Some(opacity) => alpha * (1.0 / opacity),
                    None => Floats::splat(simd, 1.0),
                };
            }
            let alpha = blended.select(alpha.clamp(0.0, 1.0), 1.0);
            let hidden = if material.alpha_mode == AlphaMode::Add { alpha * 0.0 } else { alpha };
            self.coverage = blended.select(alpha, self.coverage);
            self.uncovered = blended.select(1.0 - hidden, self.uncovered);
            params.emissive = params.emissive * alpha;
        }
        self.inputs.color.rgb = lanes.select(color, self.inputs.color.rgb);
        self.inputs.color.alpha = lanes.select(inputs.color.alpha, self.inputs.color.alpha);
        self.inputs.normal = lanes.select(inputs.normal, self.inputs.normal);
        self.params.emissive = lanes.select(params.emissive, self.params.emissive);
        if is_unlit {
            self.opaque = self.opaque.only(!lanes);
        }
        let brdf = Brdf::of(material);
        if material.optics().is_some() || !(is_unlit || matches!(brdf, Brdf::Lambert)) {
            self.add_gloss(simd, material, &params, evaluated.layers.first(), lanes);
        }
    }

    /// The same for all that a Lambertian surface lacks.
    #[simd]
    #[inline(never)]
    fn add_gloss(
        &mut self,
        simd: S,
        material: &MaterialProperties,
        given: &BrdfParams<S>,
        extended: Option<&Layers<S>>,
        lanes: Mask<S>,
    ) {
        let zero = Floats::splat(simd, 0.0);
        let plain = Layers::plain(simd);
        let brdf = Brdf::of(material);
        let is_physical = matches!(brdf, Brdf::MetallicRoughness | Brdf::Layered);
        let (mut params, layers) = match brdf {
            Brdf::MetallicRoughness | Brdf::Layered => (*given, *extended.unwrap_or(&plain)),
            Brdf::Blinn(_) | Brdf::Phong => brdf.as_dielectric(given),
            Brdf::Lambert | Brdf::Custom(_) => {
                (*given, Layers { f0: Vec3s::grey(zero), f90: zero, ..plain })
            }
        };
        let metallic = if is_physical { params.metallic.clamp(0.0, 1.0) } else { zero };
        let mut glass = zero;
        if let Some(optics) = material.optics() {
            let color = self.inputs.color.rgb;
            let mirror_color = Vec3s::splat(simd, Vec3::ONE).lerp(color, metallic) * optics.mirror;
            self.mirror = lanes.select(Floats::splat(simd, optics.mirror), self.mirror);
            self.mirror_color = lanes.select(mirror_color, self.mirror_color);
            if optics.glass > 0.0 {
                glass = extended
                    .map_or(1.0 - metallic, |layers| layers.transmission)
                    .min(1.0 - metallic)
                    * (optics.glass / (1.0 - optics.mirror));
                // A solid has its colour once light has gone both in and out.
                let mut tint = Vec3s::new(color.x.sqrt(), color.y.sqrt(), color.z.sqrt());
                if material.extensions().thickness == Some(0.0) {
                    tint = color;
                    self.is_thin = self.is_thin | lanes;
                    self.is_clear =
                        self.is_clear | lanes & Mask::splat(simd, is_clear_pane(material));
                }
                self.tint = lanes.select(tint, self.tint);
                if is_physical {
                    self.glass_reflectance = lanes.select(layers.f90, self.glass_reflectance);
                } else {
                    params.roughness = zero;
                }
            }
        }
        self.is_complex = self.is_complex | lanes;
        self.has_lighting_fn =
            self.has_lighting_fn | lanes & Mask::splat(simd, material.lighting_fn.is_some());
        self.glass = lanes.select(glass, self.glass);
        if material.shading != Shading::Unlit {
            self.metal = lanes.select(metallic, self.metal);
            self.opaque = lanes.select((1.0 - metallic - glass).max(0.0), self.opaque);
        }
        let own = &mut self.params;
        own.specular = lanes.select(params.specular, own.specular);
        own.shininess = lanes.select(params.shininess, own.shininess);
        own.metallic = lanes.select(params.metallic, own.metallic);
        own.roughness = lanes.select(params.roughness.clamp(0.0, 1.0), own.roughness);
        self.layers.take_lanes(lanes, &layers);
    }
}

impl<S: Simd> Layers<S> {
    #[inline(always)]
    fn take_lanes(&mut self, lanes: Mask<S>, other: &Self) {
        self.f0 = lanes.select(other.f0, self.f0);
        self.f90 = lanes.select(other.f90, self.f90);
        macro_rules! take {
            ($layer:ident, $type:ident: $strength:ident, $($field:ident),*) => {
                if let Some(new) = &other.$layer {
                    let old = self.$layer.unwrap_or($type { $strength: new.$strength.only(lanes), ..*new });
                    self.$layer = Some($type {
                        $strength: lanes.select(new.$strength, old.$strength),
                        $($field: lanes.select(new.$field, old.$field)),*
                    });
                }
            };
        }
        take!(clearcoat, Clearcoat: strength, roughness, normal);
        take!(sheen, Sheen: color, roughness);
        take!(anisotropy, Anisotropy: strength, direction);
        take!(film, Film: strength, ior, nanometres);
    }
}
