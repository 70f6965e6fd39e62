//! Evaluating a material at sixteen points: its colours, textures and the user's own function.

use super::hit::Hits;
use super::texture::{Footprint, sample};
use super::{custom, relief};
use crate::scene::texture::Encoding;
use crate::scene::{MaterialProperties, Shading};
use crate::simd::{Floats, Mask, Rgbas, Simd, Vec3s, simd};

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

impl<S: Simd> Surfaces<S> {
    /// A material at some lanes of `hits`, whose unit normals are `normal`.
    #[inline(always)]
    pub fn new(
        material: &MaterialProperties,
        hits: &Hits<'_, S>,
        normal: Vec3s<S>,
        lanes: Mask<S>,
        seconds: f32,
    ) -> Self {
        let simd = lanes.simd();
        let mut surfaces = Self {
            color: base_color(material, hits, lanes),
            normal: if material.shading == Shading::Flat { hits.face_normal() } else { normal },
            specular: Vec3s::splat(simd, material.specular.to_vec3()),
            shininess: Floats::splat(simd, material.shininess),
            metallic: Floats::splat(simd, material.metallic),
            roughness: Floats::splat(simd, material.roughness),
            emission: Vec3s::splat(simd, material.emission.to_vec3()),
        };
        if has_details(material) {
            surfaces.add_details(simd, material, hits, lanes, seconds);
        }
        surfaces
    }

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
            self.specular = self.specular * sample(texture, Encoding::Srgb, &at, lanes).rgb;
        }
        if let Some(texture) = &material.emission_texture {
            self.emission = self.emission * sample(texture, Encoding::Srgb, &at, lanes).rgb;
        }
        if let Some(texture) = &material.metallic_roughness_texture {
            let texel = sample(texture, Encoding::Linear, &at, lanes).rgb;
            (self.roughness, self.metallic) = (self.roughness * texel.y, self.metallic * texel.z);
        }
        if material.shading == Shading::Phong {
            self.normal = relief::tilted(simd, material, hits, &at, self.normal, lanes);
        }
        if let Some(function) = &material.surface_fn {
            custom::run_surface_fn(function, hits, mesh_normal, at.uv, seconds, lanes, self);
        }
    }

    /// Takes some lanes from `other`.
    #[inline(always)]
    pub fn merge(&mut self, lanes: Mask<S>, other: &Self) {
        self.color = other.color.or_else(lanes, self.color);
        self.normal = other.normal.or_else(lanes, self.normal);
        self.specular = other.specular.or_else(lanes, self.specular);
        self.shininess = other.shininess.or_else(lanes, self.shininess);
        self.metallic = other.metallic.or_else(lanes, self.metallic);
        self.roughness = other.roughness.or_else(lanes, self.roughness);
        self.emission = other.emission.or_else(lanes, self.emission);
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

/// The colour and its texture, and the vertex colours. A separate opacity texture is left to
/// [`masked`], since opaque surfaces have no use for it.
#[inline(always)]
fn base_color<S: Simd>(
    material: &MaterialProperties,
    hits: &Hits<'_, S>,
    lanes: Mask<S>,
) -> Rgbas<S> {
    let mut color = Rgbas::splat(lanes.simd(), material.color.to_vec4());
    if let Some(tint) = hits.color() {
        color = color * tint;
    }
    if let Some(texture) = &material.texture {
        color = color * sample(texture, Encoding::Srgb, &footprint(material, hits), lanes);
    }
    color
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
            alpha * sample(texture, Encoding::Linear, &footprint(material, hits), lanes).rgb.x
        }
        None => alpha,
    }
}

/// One material at some lanes of `hits`, for callers that do not light it.
#[inline(never)]
#[simd]
pub(crate) fn surfaces_of<S: Simd>(
    _simd: S,
    material: &MaterialProperties,
    hits: &Hits<'_, S>,
    lanes: Mask<S>,
    seconds: f32,
) -> Surfaces<S> {
    Surfaces::new(material, hits, hits.normal(), lanes, seconds)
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
    let texture_counts = material.texture.as_ref().is_some_and(|texture| !texture.is_opaque());
    let alpha = match hits.color() {
        _ if material.surface_fn.is_some() => {
            surfaces_of(simd, material, hits, lanes, seconds).color.alpha
        }
        _ if texture_counts => base_color(material, hits, lanes).alpha,
        Some(tint) => tint.alpha * material.color.a,
        None => Floats::splat(simd, material.color.a),
    };
    masked(material, hits, alpha, lanes)
}
