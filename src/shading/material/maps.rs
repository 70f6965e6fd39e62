//! Reading one of a material's maps.

use crate::scene::MaterialProperties;
use crate::scene::material::Map;
use crate::shading::geometry::interaction::SurfaceInteraction;
use crate::shading::texture::footprint::{Footprint, unless_identity};
use crate::shading::texture::sampler::sample;
use crate::simd::{Mask, Rgbas, Simd};

/// The footprints of some points, after the material's UV transform.
#[inline(always)]
pub(super) fn material_footprint<S: Simd>(
    material: &MaterialProperties,
    hits: &SurfaceInteraction<'_, S>,
) -> Footprint<S> {
    hits.footprint().transformed(unless_identity(material.uv_transform).as_ref())
}

/// A map's values in some lanes, if the material has that map.
#[inline(always)]
pub(super) fn sample_map<S: Simd>(
    material: &MaterialProperties,
    map: Map,
    at: &Footprint<S>,
    lanes: Mask<S>,
) -> Option<Rgbas<S>> {
    Some(sample(lanes.simd(), material.map(map)?, map.encoding(), at, lanes))
}
