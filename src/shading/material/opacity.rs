//! How opaque a material is at points.

use super::evaluate::evaluate_one;
use super::maps::material_footprint;
use crate::scene::MaterialProperties;
use crate::scene::material::Map;
use crate::shading::geometry::interaction::SurfaceInteraction;
use crate::shading::texture::sampler::sample;
use crate::simd::{Floats, Mask, Simd};

/// `alpha` times the material's alpha map, if it has one.
#[inline(always)]
pub(crate) fn apply_alpha_map<S: Simd>(
    material: &MaterialProperties,
    hits: &SurfaceInteraction<'_, S>,
    alpha: Floats<S>,
    lanes: Mask<S>,
) -> Floats<S> {
    let Some(texture) = material.map(Map::Alpha) else { return alpha };
    let at = material_footprint(material, hits);
    let texel = sample(lanes.simd(), texture, Map::Alpha.encoding(), &at, lanes);
    // Red is stored to a thousandth, and its full value must come out wholly opaque.
    alpha * (texel.rgb.x * (1.0 + 1.0 / 900.0)).min(1.0)
}

/// A material's opacity alone, reading as few textures as it can.
#[inline(always)]
pub(super) fn opacity<S: Simd>(
    simd: S,
    material: &MaterialProperties,
    hits: &SurfaceInteraction<'_, S>,
    lanes: Mask<S>,
    seconds: f32,
) -> Floats<S> {
    let varies = material.surface_fn.is_some()
        || material.map(Map::BaseColor).is_some_and(|texture| !texture.is_opaque());
    let color = if varies {
        evaluate_one(simd, material, hits, lanes, seconds).0.color
    } else if let Some(tint) = hits.vertex_color() {
        hits.color() * tint
    } else {
        hits.color()
    };
    apply_alpha_map(material, hits, color.alpha, lanes)
}
