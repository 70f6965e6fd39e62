//! Evaluating a material at sixteen points: its colours, textures and the user's own function.

use super::hit::Hits;
use super::texture::{Footprint, Lookup, sample, sample_all};
use super::{custom, relief};
use crate::scene::texture::Encoding;
use crate::scene::{MaterialProperties, Shading};
use crate::simd::{Floats, Mask, Rgbas, Simd, Vec3s, Wave, simd};

/// What lighting needs to know of sixteen points.
#[derive(Clone, Copy)]
pub(crate) struct Surfaces<S: Simd> {
    pub color: Rgbas<S>,
    /// Of unit length.
    pub normal: Vec3s<S>,
    pub specular: Vec3s<S>,
    pub shininess: Floats<S>,
    pub metallic: Floats<S>,
    pub roughness: Floats<S>,
    pub emission: Vec3s<S>,
}

/// Those lanes of a packet of hits that have one material.
#[derive(Clone, Copy)]
pub(crate) struct Patch<'a, S: Simd> {
    /// The packet's place in its wave.
    pub packet: usize,
    pub hits: &'a Hits<'a, S>,
    pub material: &'a MaterialProperties,
    pub lanes: Mask<S>,
}

/// Appends the surfaces of up to a wave of patches to `surfaces`.
#[inline(never)]
#[simd]
pub(crate) fn evaluate<S: Simd>(
    simd: S,
    patches: &[Patch<'_, S>],
    seconds: f32,
    surfaces: &mut Wave<Surfaces<S>>,
) {
    let (mut lookups, mut texels) = (Wave::new(), Wave::new());
    for &Patch { hits, material, lanes, .. } in patches {
        if let Some(texture) = &material.texture {
            let at = footprint(material, hits).transformed(&texture.uv_transform);
            lookups.push(Lookup::new(texture, Encoding::Srgb, &at, lanes));
        }
    }
    if !lookups.is_empty() {
        sample_all(simd, &lookups, &mut texels);
    }
    let mut texels = texels.iter();
    for &Patch { hits, material, .. } in patches {
        let mut color = Rgbas::splat(simd, material.color.to_vec4());
        if let Some(tint) = hits.color() {
            color = color * tint;
        }
        if material.texture.is_some()
            && let Some(&texel) = texels.next()
        {
            color = color * texel;
        }
        surfaces.push(Surfaces {
            color,
            normal: if material.shading == Shading::Flat {
                hits.face_normal()
            } else {
                hits.normal()
            },
            specular: Vec3s::splat(simd, material.specular.to_vec3()),
            shininess: Floats::splat(simd, material.shininess),
            metallic: Floats::splat(simd, material.metallic),
            roughness: Floats::splat(simd, material.roughness),
            emission: Vec3s::splat(simd, material.emission.to_vec3()),
        });
    }
    for (patch, surfaces) in patches.iter().zip(surfaces) {
        if has_details(patch.material) {
            surfaces.add_details(simd, patch.material, patch.hits, patch.lanes, seconds);
        }
    }
}

impl<S: Simd> Surfaces<S> {
    /// What few materials have, kept out of the way of the rest.
    #[inline(never)]
    #[simd]
    fn add_details(
        &mut self,
        simd: S,
        material: &MaterialProperties,
        hits: &Hits<'_, S>,
        lanes: Mask<S>,
        seconds: f32,
    ) {
        let (at, mesh_normal) = (footprint(material, hits), self.normal);
        if let Some(texture) = &material.specular_texture {
            self.specular =
                self.specular * sample(lanes.simd(), texture, Encoding::Srgb, &at, lanes).rgb;
        }
        if let Some(texture) = &material.emission_texture {
            self.emission =
                self.emission * sample(lanes.simd(), texture, Encoding::Srgb, &at, lanes).rgb;
        }
        if let Some(texture) = &material.metallic_roughness_texture {
            let texel = sample(lanes.simd(), texture, Encoding::Linear, &at, lanes).rgb;
            (self.roughness, self.metallic) = (self.roughness * texel.y, self.metallic * texel.z);
        }
        if material.shading == Shading::Phong {
            self.normal = relief::tilted(simd, material, hits, &at, self.normal, lanes);
        }
        if let Some(function) = &material.surface_fn {
            custom::run_surface_fn(function, hits, mesh_normal, at.uv, seconds, lanes, self);
        }
    }
}

#[inline(always)]
fn has_details(material: &MaterialProperties) -> bool {
    material.specular_texture.is_some()
        || material.emission_texture.is_some()
        || material.metallic_roughness_texture.is_some()
        || material.normal_texture.is_some()
        || material.bump_texture.is_some()
        || material.surface_fn.is_some()
}

#[inline(always)]
fn footprint<S: Simd>(material: &MaterialProperties, hits: &Hits<'_, S>) -> Footprint<S> {
    hits.footprint().transformed(&material.uv_transform)
}

/// `alpha` times the material's opacity texture, if it has one.
#[inline(always)]
pub(crate) fn masked<S: Simd>(
    material: &MaterialProperties,
    hits: &Hits<'_, S>,
    alpha: Floats<S>,
    lanes: Mask<S>,
) -> Floats<S> {
    match &material.alpha_texture {
        Some(texture) => {
            alpha
                * sample(lanes.simd(), texture, Encoding::Linear, &footprint(material, hits), lanes)
                    .rgb
                    .x
        }
        None => alpha,
    }
}

/// One material at some lanes of `hits`, for callers that do not light it.
#[inline(always)]
pub(crate) fn surfaces_of<S: Simd>(
    simd: S,
    material: &MaterialProperties,
    hits: &Hits<'_, S>,
    lanes: Mask<S>,
    seconds: f32,
) -> Surfaces<S> {
    let mut surfaces = Wave::new();
    evaluate(simd, &[Patch { packet: 0, hits, material, lanes }], seconds, &mut surfaces);
    surfaces[0]
}

/// A material's opacity alone, reading as few textures as it can.
#[inline(never)]
#[simd]
pub(crate) fn opacity<S: Simd>(
    simd: S,
    material: &MaterialProperties,
    hits: &Hits<'_, S>,
    lanes: Mask<S>,
    seconds: f32,
) -> Floats<S> {
    let mut alpha = Floats::splat(simd, material.color.a);
    if material.surface_fn.is_some()
        || material.texture.as_ref().is_some_and(|texture| !texture.is_opaque())
    {
        alpha = surfaces_of(simd, material, hits, lanes, seconds).color.alpha;
    } else if let Some(tint) = hits.color() {
        alpha = alpha * tint.alpha;
    }
    masked(material, hits, alpha, lanes)
}
