//! Evaluating a material at points: its colours, textures and the user's own function.

use super::hit::Hits;
use super::texture::{Footprint, Sampler, sample};
use super::{custom, relief};
use crate::raster::draw_list::flag;
use crate::scene::texture::Encoding;
use crate::scene::{MaterialProperties, Shading};
use crate::simd::{Floats, Mask, Rgbas, Simd, Vec3s, Wave, apply, kernel};

/// What varies over most surfaces, at sixteen points.
#[derive(Clone, Copy)]
pub(crate) struct Surfaces<S: Simd> {
    pub color: Rgbas<S>,
    /// Of unit length.
    pub normal: Vec3s<S>,
    /// The same, but meaningless on matte surfaces, which have no use for it.
    pub to_eye: Vec3s<S>,
}

/// The rest of what lighting needs to know, which most materials have the same all over.
#[derive(Clone, Copy)]
pub(crate) struct Finish<S: Simd> {
    pub specular: Vec3s<S>,
    pub shininess: Floats<S>,
    pub metallic: Floats<S>,
    pub roughness: Floats<S>,
    pub emissive: Vec3s<S>,
}

/// Those lanes of a packet of hits that are shaded with one material.
#[derive(Clone, Copy)]
pub(crate) struct Patch<'a, S: Simd> {
    /// The packet's place in its wave.
    pub packet: usize,
    pub hits: &'a Hits<'a, S>,
    pub lanes: Mask<S>,
    /// Whether another patch of the packet has been shaded already.
    pub follows_another: bool,
}

/// One material at up to a wave of patches.
pub(crate) struct Evaluated<S: Simd> {
    pub surfaces: Wave<Surfaces<S>>,
    /// One for each patch, or one for all.
    pub finishes: Wave<Finish<S>>,
}

impl<S: Simd> Evaluated<S> {
    #[inline(always)]
    pub fn new() -> Self {
        Self { surfaces: Wave::new(), finishes: Wave::new() }
    }

    /// Fills it, if it is empty. Each triangle's own material gives the colour.
    #[apply(kernel)]
    pub fn evaluate(
        &mut self,
        simd: S,
        material: &MaterialProperties,
        patches: &[Patch<'_, S>],
        seconds: f32,
    ) {
        let mut texels = Wave::new();
        if let Some(texture) = &material.texture {
            let (sampler, mut lookups) = (Sampler::new(texture, Encoding::Srgb), Wave::new());
            let transform = Footprint::<S>::needed(texture.uv_transform * material.uv_transform);
            for patch in patches {
                let at = patch.hits.footprint().transformed(transform.as_ref());
                lookups.push(sampler.look_up(&at, patch.lanes));
            }
            sampler.sample_all(simd, &lookups, &mut texels);
        }
        let (is_flat, is_matte) = (material.shading == Shading::Flat, material.is_matte());
        for (index, Patch { hits, .. }) in patches.iter().enumerate() {
            let normal = if is_flat { hits.face_normal() } else { hits.normal() };
            let to_eye = if is_matte { normal } else { hits.to_eye().normalize() };
            let mut color = hits.color();
            if let Some(&texel) = texels.get(index) {
                color = color * texel;
            }
            self.surfaces.push(Surfaces { color, normal, to_eye });
        }
        if patches.iter().any(|patch| patch.hits.corners.any_has(flag::COLORS)) {
            self.add_vertex_colors(simd, patches);
        }
        self.finishes.push(Finish {
            specular: Vec3s::splat(simd, material.specular.to_vec3()),
            shininess: Floats::splat(simd, material.shininess),
            metallic: Floats::splat(simd, material.metallic),
            roughness: Floats::splat(simd, material.roughness),
            emissive: Vec3s::splat(simd, material.emissive.to_vec3()),
        });
        if material.has_details() {
            self.add_details(simd, material, patches, seconds);
        }
    }

    #[apply(kernel)]
    fn add_vertex_colors(&mut self, simd: S, patches: &[Patch<'_, S>]) {
        for (patch, surfaces) in patches.iter().zip(&mut self.surfaces) {
            if let Some(tint) = patch.hits.vertex_color() {
                surfaces.color = surfaces.color * tint;
            }
        }
    }

    /// What few materials have, kept out of the way of the rest.
    #[apply(kernel)]
    fn add_details(
        &mut self,
        simd: S,
        material: &MaterialProperties,
        patches: &[Patch<'_, S>],
        seconds: f32,
    ) {
        let Some(plain) = self.finishes.pop() else { return };
        for (&Patch { hits, lanes, .. }, surfaces) in patches.iter().zip(&mut self.surfaces) {
            let (at, mesh_normal, mut finish) = (footprint(material, hits), surfaces.normal, plain);
            if let Some(texture) = &material.specular_texture {
                let texel = sample(simd, texture, Encoding::Srgb, &at, lanes).rgb;
                finish.specular = finish.specular * texel;
            }
            if let Some(texture) = &material.emissive_texture {
                let texel = sample(simd, texture, Encoding::Srgb, &at, lanes).rgb;
                finish.emissive = finish.emissive * texel;
            }
            if let Some(texture) = &material.metallic_roughness_texture {
                let texel = sample(simd, texture, Encoding::Linear, &at, lanes).rgb;
                finish.roughness = finish.roughness * texel.y;
                finish.metallic = finish.metallic * texel.z;
            }
            if material.shading == Shading::Phong {
                surfaces.normal = relief::tilted(simd, material, hits, &at, mesh_normal, lanes);
            }
            if let Some(function) = &material.surface_fn {
                let point = custom::SurfacePoints { hits, mesh_normal, uv: at.uv, seconds };
                custom::run_surface_fn(function, &point, lanes, surfaces, &mut finish);
            }
            self.finishes.push(finish);
        }
    }
}

#[inline(always)]
fn footprint<S: Simd>(material: &MaterialProperties, hits: &Hits<'_, S>) -> Footprint<S> {
    hits.footprint().transformed(Footprint::<S>::needed(material.uv_transform).as_ref())
}

/// `alpha` times the material's opacity texture, if it has one.
#[inline(always)]
pub(crate) fn masked<S: Simd>(
    material: &MaterialProperties,
    hits: &Hits<'_, S>,
    alpha: Floats<S>,
    lanes: Mask<S>,
) -> Floats<S> {
    let Some(texture) = &material.alpha_texture else { return alpha };
    let texel = sample(lanes.simd(), texture, Encoding::Linear, &footprint(material, hits), lanes);
    // Red is stored to a thousandth, and its full value must come out wholly opaque.
    alpha * (texel.rgb.x * (1.0 + 1.0 / 900.0)).min(1.0)
}

/// One material at some lanes of `hits`, for callers that do not light it.
#[inline(always)]
pub(crate) fn surfaces_of<S: Simd>(
    simd: S,
    material: &MaterialProperties,
    hits: &Hits<'_, S>,
    lanes: Mask<S>,
    seconds: f32,
) -> (Surfaces<S>, Finish<S>) {
    let (mut evaluated, patch) =
        (Evaluated::new(), Patch { packet: 0, hits, lanes, follows_another: false });
    evaluated.evaluate(simd, material, &[patch], seconds);
    (evaluated.surfaces[0], evaluated.finishes[0])
}

/// A material's opacity alone, reading as few textures as it can.
#[apply(kernel)]
pub(crate) fn opacity<S: Simd>(
    simd: S,
    material: &MaterialProperties,
    hits: &Hits<'_, S>,
    lanes: Mask<S>,
    seconds: f32,
) -> Floats<S> {
    let is_painted = material.surface_fn.is_some()
        || material.texture.as_ref().is_some_and(|texture| !texture.is_opaque());
    let color = if is_painted {
        surfaces_of(simd, material, hits, lanes, seconds).0.color
    } else if let Some(tint) = hits.vertex_color() {
        hits.color() * tint
    } else {
        hits.color()
    };
    masked(material, hits, color.alpha, lanes)
}
