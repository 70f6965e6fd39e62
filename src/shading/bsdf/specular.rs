//! Perfectly specular scattering: the lobes of mirrors and glass, each in a single direction.

use glam::Vec3;

use super::fresnel::fresnel;
use crate::scene::material::Extensions;
use crate::scene::{AlphaMode, LightingModel, Material};
use crate::shading::geometry::interaction::SurfaceInteraction;
use crate::shading::material::evaluate::{EvaluatedMaterial, MaterialGroup};
use crate::shading::material::opacity::apply_alpha_map;
use crate::simd::{Floats, Mask, Simd, Vec3s, simd};
use crate::view::draw_list::flag;

/// How mirrors and glass scatter light at sixteen points.
pub(crate) struct SpecularBsdf<S: Simd> {
    /// After normal maps and the user's function.
    normal: Vec3s<S>,
    /// The weight of the mirror image, at any angle.
    mirror: Vec3s<S>,
    /// The weight that Fresnel's equations divide, and the colour of what passes.
    glass: Floats<S>,
    tint: Vec3s<S>,
    ior: Floats<S>,
    /// Where the glass is a thin wall, which bends no light.
    is_thin: Mask<S>,
    /// Less than 1 for a transparent mirror, through which the rest passes straight.
    pub opacity: Floats<S>,
}

/// Where one lobe sends sixteen rays. The light along them counts `color` times `fraction`.
pub(crate) struct SpecularSample<S: Simd> {
    pub direction: Vec3s<S>,
    pub color: Vec3s<S>,
    pub fraction: Floats<S>,
}

/// Both lobes of a [`SpecularBsdf`].
pub(crate) struct SpecularLobes<S: Simd> {
    pub reflected: SpecularSample<S>,
    pub transmitted: SpecularSample<S>,
    /// The index of refraction that the rays leave, over the one that they enter.
    pub ior_ratio: Floats<S>,
}

impl<S: Simd> SpecularBsdf<S> {
    /// Evaluates the materials in some lanes. Where one is neither mirror nor glass, both lobes
    /// are black.
    #[simd]
    pub fn new(
        simd: S,
        materials: &[Material],
        hits: &SurfaceInteraction<'_, S>,
        lanes: Mask<S>,
        seconds: f32,
    ) -> Self {
        let white = Vec3s::splat(simd, Vec3::ONE);
        let one = Floats::splat(simd, 1.0);
        let mut bsdf = Self {
            normal: hits.face_normal(),
            mirror: white * 0.0,
            glass: one * 0.0,
            tint: white,
            ior: one,
            is_thin: Mask::splat(simd, false),
            opacity: one,
        };
        let mut pending = lanes;
        while let Some((material, group)) = pending.take_group(hits.materials()) {
            let material = &materials[material as usize];
            let Some(optics) = material.optics() else { continue };
            let mut evaluated = EvaluatedMaterial::new();
            evaluated.evaluate(simd, material, &[MaterialGroup::alone(hits, group)], seconds);
            let inputs = &evaluated.inputs[0];
            let params = &evaluated.params[0];
            // A colour brighter than white would give out more light than comes in.
            let tint = inputs.color.rgb.clamp_light(1.0);
            let mut mirror = white;
            if material.lighting_model == LightingModel::MetallicRoughness {
                mirror = white.lerp(tint, params.metallic.clamp(0.0, 1.0));
            }
            if optics.glass > 0.0 {
                let mut glass = Floats::splat(simd, optics.glass);
                let mut tint = tint;
                if let Some(layers) = evaluated.layers.first() {
                    glass = glass * layers.transmission;
                    // All of it is absorbed on the way in.
                    let thickness = hits.glass_thickness() * layers.thickness;
                    tint = tint
                        * attenuation(
                            material.extensions(),
                            thickness.only(!hits.has(flag::BACK_FACING)),
                        );
                }
                if material.extensions().thickness == Some(0.0) {
                    bsdf.is_thin = bsdf.is_thin | group;
                }
                bsdf.glass = group.select(glass, bsdf.glass);
                bsdf.tint = group.select(tint, bsdf.tint);
                bsdf.ior = group.select(Floats::splat(simd, optics.ior), bsdf.ior);
            } else if matches!(material.alpha_mode, AlphaMode::Auto | AlphaMode::Blend) {
                let opacity = apply_alpha_map(material, hits, inputs.color.alpha, group);
                bsdf.opacity = group.select(opacity.clamp(0.0, 1.0), bsdf.opacity);
            }
            bsdf.normal = group.select(inputs.normal, bsdf.normal);
            bsdf.mirror = group.select(mirror * optics.mirror, bsdf.mirror);
        }
        bsdf
    }

    /// Reflects and refracts rays that arrive along unit directions.
    #[inline(always)]
    pub fn sample(&self, hits: &SurfaceInteraction<'_, S>, incoming: Vec3s<S>) -> SpecularLobes<S> {
        let face = hits.face_normal();
        // Near an outline, a smooth normal can face away although its triangle does not.
        let normal = self.normal.dot(incoming).lt(0.0).select(self.normal, face);
        let cosine = -normal.dot(incoming);
        // Glass is left through the backs of its triangles.
        let ratio = (hits.has(flag::BACK_FACING) & !self.is_thin).select(self.ior, 1.0 / self.ior);
        let boundary = fresnel(cosine, ratio);
        let off_glass = Vec3s::splat(cosine.simd(), Vec3::ONE) * (self.glass * boundary.reflected);
        let refracted = incoming * ratio + normal * (ratio * cosine - boundary.cosine);

        SpecularLobes {
            reflected: SpecularSample {
                direction: keep_on_side(face, (-incoming).reflect_about(normal)),
                color: (self.mirror + off_glass).clamp_light(1.0),
                fraction: self.opacity,
            },
            transmitted: SpecularSample {
                direction: self.is_thin.select(incoming, keep_on_side(-face, refracted)),
                color: self.tint,
                fraction: self.glass * (1.0 - boundary.reflected) + (1.0 - self.opacity),
            },
            ior_ratio: (!self.is_thin).select(ratio, 1.0),
        }
    }

    /// The fraction of light that glass passes along unit directions, for shadow rays.
    #[inline(always)]
    pub fn straight_transmittance(&self, direction: Vec3s<S>) -> Vec3s<S> {
        // The ray is not bent, so on its way out too it has the angle that it has in the air.
        let reflected = fresnel(self.normal.dot(direction).abs(), 1.0 / self.ior).reflected;
        self.tint * ((1.0 - reflected) * self.glass)
    }
}

/// Beer and Lambert's law: the share of light that goes this `distance` through a material's volume.
#[inline(always)]
pub(crate) fn attenuation<S: Simd>(extensions: &Extensions, distance: Floats<S>) -> Vec3s<S> {
    let color = extensions.attenuation_color.clamp(Vec3::splat(1e-20), Vec3::ONE);
    let stops = color.map(crate::math::log2);
    let lengths = distance * (1.0 / extensions.attenuation_distance.max(1e-20));
    let Vec3s { x, y, z } = Vec3s::grey(lengths) * stops;
    Vec3s::new(x.exp2(), y.exp2(), z.exp2())
}

/// A unit direction on the `side` of a triangle. A tilted normal can send a ray to the other.
#[inline(always)]
fn keep_on_side<S: Simd>(side: Vec3s<S>, direction: Vec3s<S>) -> Vec3s<S> {
    (direction - side * (direction.dot(side).min(0.0) * 2.0)).normalize()
}
