//! Evaluating a material at points: its colours, textures and the user's own function.

use glam::Affine2;

use super::inputs::{BrdfParams, Layers, ShadingInputs};
use super::layers::evaluate_layers;
use super::maps::{MapReader, base_color_transform, material_footprint};
use super::normal_map::perturb_normal;
use super::surface_fn::{SurfacePoints, run_surface_fn};
use crate::scene::material::Map;
use crate::scene::texture::Encoding;
use crate::scene::{MaterialProperties, Shading, Texture};
use crate::shading::geometry::interaction::SurfaceInteraction;
use crate::shading::texture::reader::TextureReader;
use crate::simd::{Floats, Mask, Rgbas, SetBits, Simd, Vec3s, Wave, simd};
use crate::view::draw_list::flag;

/// Those lanes of a packet of hits that are shaded with one material.
#[derive(Clone, Copy)]
pub(crate) struct MaterialGroup<'a, S: Simd> {
    /// The packet's index in its wave.
    pub packet: usize,
    pub hits: &'a SurfaceInteraction<'a, S>,
    pub lanes: Mask<S>,
    /// Whether another group of the packet has been shaded already.
    pub follows_another: bool,
}

impl<'a, S: Simd> MaterialGroup<'a, S> {
    /// The only group of a wave.
    #[inline(always)]
    pub fn alone(hits: &'a SurfaceInteraction<'a, S>, lanes: Mask<S>) -> Self {
        Self { packet: 0, hits, lanes, follows_another: false }
    }
}

/// One material at up to a wave of groups.
pub(crate) struct EvaluatedMaterial<S: Simd> {
    pub inputs: Wave<ShadingInputs<S>>,
    /// One for each group, or one for all.
    pub params: Wave<BrdfParams<S>>,
    /// One for each group if the material has extensions, and otherwise none.
    pub layers: Wave<Layers<S>>,
    /// For the alpha test of one group: stands in for the filtered opacity of the base colour's map.
    pub texture_opacity: Option<Floats<S>>,
}

impl<S: Simd> EvaluatedMaterial<S> {
    #[inline(always)]
    pub fn new() -> Self {
        Self {
            inputs: Wave::new(),
            params: Wave::new(),
            layers: Wave::new(),
            texture_opacity: None,
        }
    }

    /// Fills it, which must be empty. The colour is that of each triangle's own material, and
    /// everything else is `material`'s.
    #[simd]
    pub fn evaluate(
        &mut self,
        simd: S,
        material: &MaterialProperties,
        groups: &[MaterialGroup<'_, S>],
        seconds: f32,
    ) {
        let mut texels = Wave::new();
        if let Some((texture, encoding)) = material.map(Map::BaseColor) {
            let reader = TextureReader { texture, encoding };
            let transform = base_color_transform(material, texture);
            reader.sample_wave(
                simd,
                groups.len(),
                &mut texels,
                #[inline(always)]
                |index| {
                    (
                        groups[index].hits.footprint().transformed(transform.as_ref()),
                        groups[index].lanes,
                    )
                },
            );
            if encoding == Encoding::PremultipliedSrgb && material.may_show_clear_texels() {
                restore_clear_colors(simd, texture, transform.as_ref(), groups, &mut texels);
            }
            if let Some(opacity) = self.texture_opacity {
                texels[0].alpha = opacity;
            }
        }
        let is_flat = material.shading == Shading::Flat;
        let needs_eye = !material.is_lambertian() || material.transmission > 0.0;
        let mut unnormalized = 0;
        for (index, MaterialGroup { hits, .. }) in groups.iter().enumerate() {
            let (normal, is_unit) =
                if is_flat { (hits.face_normal(), true) } else { hits.raw_normal() };
            unnormalized |= u32::from(!is_unit) << index;
            let to_eye = if needs_eye { hits.to_eye() } else { normal };
            let mut color = hits.color();
            if let Some(&texel) = texels.get(index) {
                color = color * texel;
            }
            self.inputs.push(ShadingInputs { color, normal, to_eye });
        }
        // In loops of their own, the square roots of several packets overlap.
        for index in SetBits(unnormalized) {
            let normal = &mut self.inputs[index].normal;
            *normal = normal.normalize();
        }
        if needs_eye {
            for inputs in &mut self.inputs {
                inputs.to_eye = inputs.to_eye.normalize();
            }
        }
        if groups.iter().any(|group| group.hits.attributes.any_has(flag::COLORS)) {
            self.add_vertex_colors(simd, groups);
        }
        self.params.push(BrdfParams {
            specular: Vec3s::splat(simd, material.specular.to_vec3()),
            shininess: Floats::splat(simd, material.shininess),
            metallic: Floats::splat(simd, material.metallic),
            roughness: Floats::splat(simd, material.roughness),
            emissive: Vec3s::splat(simd, material.emissive.to_vec3()),
            occlusion: Floats::splat(simd, 1.0),
        });
        if material.has_details() {
            self.add_details(simd, material, groups, seconds);
        }
    }

    #[simd]
    #[inline(never)]
    fn add_vertex_colors(&mut self, simd: S, groups: &[MaterialGroup<'_, S>]) {
        for (group, inputs) in groups.iter().zip(&mut self.inputs) {
            if let Some(tint) = group.hits.vertex_color() {
                inputs.color = inputs.color * tint;
            }
        }
    }

    /// Applies the maps other than the base colour's, and the user's function. It is a kernel of its
    /// own so that materials without them do not pay for its registers.
    #[simd]
    #[inline(never)]
    fn add_details(
        &mut self,
        simd: S,
        material: &MaterialProperties,
        groups: &[MaterialGroup<'_, S>],
        seconds: f32,
    ) {
        let Some(plain) = self.params.pop() else { return };
        for (&MaterialGroup { hits, lanes, .. }, inputs) in groups.iter().zip(&mut self.inputs) {
            let maps =
                MapReader { material, hits, lanes, footprint: material_footprint(material, hits) };
            if material.extensions().has_uniform_opacity {
                inputs.color.alpha = hits.color().alpha;
            }
            let mesh_normal = inputs.normal;
            let mut params = plain;
            if let Some(texel) = maps.get(Map::Specular) {
                params.specular = params.specular * texel.rgb;
            }
            if let Some(texel) = maps.get(Map::Emissive) {
                params.emissive = params.emissive * texel.rgb;
            }
            if let Some(texel) = maps.get(Map::MetallicRoughness) {
                params.roughness = params.roughness * texel.rgb.y;
                params.metallic = params.metallic * texel.rgb.z;
            }
            if let Some(texel) = maps.get(Map::Occlusion) {
                params.occlusion =
                    1.0 - (1.0 - texel.rgb.x) * material.occlusion_strength.clamp(0.0, 1.0);
            }
            if material.shading == Shading::Phong {
                inputs.normal = perturb_normal(simd, &maps, mesh_normal);
            }
            if let Some(function) = &material.surface_fn {
                let point = SurfacePoints { hits, mesh_normal, uv: maps.footprint.uv, seconds };
                run_surface_fn(function, &point, lanes, inputs, &mut params);
            }
            if let Some(extensions) = &material.extensions {
                self.layers.push(evaluate_layers(
                    simd,
                    extensions,
                    &maps,
                    &mesh_normal,
                    inputs,
                    &mut params,
                ));
            }
            self.params.push(params);
        }
    }
}

/// Premultiplying loses the colour of clear texels, so where that may show it is read again.
#[simd]
#[inline(never)]
fn restore_clear_colors<S: Simd>(
    simd: S,
    texture: &Texture,
    transform: Option<&Affine2>,
    groups: &[MaterialGroup<'_, S>],
    texels: &mut [Rgbas<S>],
) {
    for (group, texel) in groups.iter().zip(texels) {
        let is_clear = group.lanes & texel.alpha.lt(0.5 / 255.0);
        if is_clear.any() {
            let at = group.hits.footprint().transformed(transform);
            let straight =
                TextureReader { texture, encoding: Encoding::Srgb }.sample(simd, &at, is_clear);
            texel.rgb = is_clear.select(straight.rgb, texel.rgb);
        }
    }
}
