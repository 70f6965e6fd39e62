//! Reading one of a material's maps.

use glam::Affine2;

use crate::scene::material::Map;
use crate::scene::{MaterialProperties, Texture};
use crate::shading::geometry::interaction::SurfaceInteraction;
use crate::shading::texture::footprint::{Footprint, unless_identity};
use crate::shading::texture::sampler::Sampler;
use crate::simd::{Mask, Rgbas, Simd};

/// The footprints of some points, after the material's UV transform.
#[inline(always)]
pub(super) fn material_footprint<S: Simd>(
    material: &MaterialProperties,
    hits: &SurfaceInteraction<'_, S>,
) -> Footprint<S> {
    hits.footprint().transformed(unless_identity(material.uv_transform).as_ref())
}

/// From the mesh's UVs to the base colour's `texture`. Composing the two transforms saves work on
/// the commonest map.
#[inline(always)]
pub(super) fn base_color_transform(
    material: &MaterialProperties,
    texture: &Texture,
) -> Option<Affine2> {
    unless_identity(texture.uv_transform * material.uv_transform)
}

/// Footprints that have had the material's UV transform, after the texture's own.
#[inline(always)]
pub(super) fn in_texture<S: Simd>(texture: &Texture, at: &Footprint<S>) -> Footprint<S> {
    at.transformed(unless_identity(texture.uv_transform).as_ref())
}

/// A map's values in some lanes, if the material has that map.
#[inline(always)]
pub(super) fn sample_map<S: Simd>(
    material: &MaterialProperties,
    map: Map,
    at: &Footprint<S>,
    lanes: Mask<S>,
) -> Option<Rgbas<S>> {
    let (texture, encoding) = material.map(map)?;
    Some(Sampler::new(texture, encoding).sample(lanes.simd(), &in_texture(texture, at), lanes))
}
