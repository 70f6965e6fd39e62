//! What a glTF material means for the engine's [`Material`].

use glam::{Vec3, Vec4};
use gltf_json::{self as json, Index};

use super::document::{Document, check_finite, get, known};
use super::textures::{Images, TextureUse};
use crate::error::Error;
use crate::load::glass::make_glass;
use crate::load::report::{Report, quoted};
use crate::scene::{AlphaMode, Material, Shading};

pub(super) struct Materials {
    listed: Vec<ImportedMaterial>,
    default: ImportedMaterial,
}

pub(super) struct ImportedMaterial {
    pub material: Material,
    pub name: String,
    /// Which of a mesh's sets of UVs its textures use.
    pub uv_set: u32,
}

impl Materials {
    pub fn read(document: &Document, report: &mut Report) -> Result<Self, Error> {
        let sources = &document.root.materials;
        let images = Images::read(document, sources.iter().flat_map(maps).flatten(), report)?;
        let mut listed = Vec::new();
        for (index, source) in sources.iter().enumerate() {
            let imported = translate(document, source, &images, report);
            listed.push(imported.map_err(|error| error.at(format!("material {index}")))?);
        }
        // The format's default is rough metal, which is dull with no surroundings to reflect.
        let material = Material::default().with_metallic_roughness(0.0, 1.0);
        Ok(Self { listed, default: ImportedMaterial { material, name: String::new(), uv_set: 0 } })
    }

    pub fn get(&self, index: Option<Index<json::Material>>) -> Result<&ImportedMaterial, Error> {
        let listed =
            |index: Index<_>| get(&self.listed, Index::new(index.value() as u32), "material");
        index.map_or(Ok(&self.default), listed)
    }
}

/// The maps of colour, metal and roughness, normals and emission.
fn maps(source: &json::Material) -> [Option<TextureUse>; 4] {
    let pbr = &source.pbr_metallic_roughness;
    [
        pbr.base_color_texture.as_ref().map(TextureUse::from_info),
        pbr.metallic_roughness_texture.as_ref().map(TextureUse::from_info),
        source.normal_texture.as_ref().map(TextureUse::from_normal_map),
        source.emissive_texture.as_ref().map(TextureUse::from_info),
    ]
}

fn translate(
    document: &Document,
    source: &json::Material,
    images: &Images,
    report: &mut Report,
) -> Result<ImportedMaterial, Error> {
    let name = source.name.clone().unwrap_or_default();
    let mut material = factors(source)?;
    let maps = maps(source);
    let uv_set = maps.iter().flatten().next().map_or(0, |first| first.uv_set);
    let properties = &mut *material;
    let fields = [
        &mut properties.texture,
        &mut properties.metallic_roughness_texture,
        &mut properties.normal_texture,
        &mut properties.emissive_texture,
    ];
    for (field, map) in fields.into_iter().zip(&maps) {
        match map {
            Some(map) if map.uv_set == uv_set => *field = images.texture(document, map)?,
            Some(_) => {
                let message =
                    format!("skipped a map of {} that uses a second set of UVs", quoted(&name));
                document.warn(report, message);
            }
            None => {}
        }
    }
    // If the emission map was skipped, the factor alone would make the whole surface glow.
    if source.emissive_texture.is_some() && material.emissive_texture.is_none() {
        material.emissive = Vec3::ZERO.into();
    }
    if source.occlusion_texture.is_some() {
        document.warn(report, "skipped occlusion maps");
    }
    let transmission = source.extensions.as_ref().and_then(|e| e.transmission.as_ref());
    if transmission.is_some_and(|transmission| transmission.transmission_texture.is_some()) {
        document.warn(report, "skipped transmission maps");
    }
    Ok(ImportedMaterial { material, name, uv_set })
}

/// All of a material but its maps.
fn factors(source: &json::Material) -> Result<Material, Error> {
    let pbr = &source.pbr_metallic_roughness;
    let extensions = source.extensions.clone().unwrap_or_default();
    let color = Vec4::from(pbr.base_color_factor.0);
    let strength = extensions.emissive_strength.map_or(1.0, |e| e.emissive_strength.0);
    let emission = Vec3::from(source.emissive_factor.0) * strength;
    let metallic = pbr.metallic_factor.0;
    let roughness = pbr.roughness_factor.0;
    let cutoff = source.alpha_cutoff.map_or(0.5, |cutoff| cutoff.0);
    let normal_strength = source.normal_texture.as_ref().map_or(1.0, |map| map.scale);
    let transmission = extensions.transmission.map_or(0.0, |e| e.transmission_factor.0);
    let ior = extensions.ior.map_or(1.5, |e| e.ior.0);
    let numbers = [metallic, roughness, cutoff, normal_strength, transmission, ior];
    check_finite(numbers.into_iter().chain(color.to_array()).chain(emission.to_array()))?;

    let metallic = metallic.clamp(0.0, 1.0);
    let roughness = roughness.clamp(0.0, 1.0);
    let mut material = Material::color(color.clamp(Vec4::ZERO, Vec4::ONE).into())
        .with_metallic_roughness(metallic, roughness)
        .with_emissive(emission.max(Vec3::ZERO).into())
        .with_double_sided(source.double_sided)
        .with_alpha_mode(match known(&source.alpha_mode, "alphaMode")? {
            json::material::AlphaMode::Opaque => AlphaMode::Opaque,
            json::material::AlphaMode::Mask => AlphaMode::Mask(cutoff),
            json::material::AlphaMode::Blend => AlphaMode::Blend,
        });
    material.normal_strength = normal_strength;
    material.ior = ior.max(1.0);
    if extensions.unlit.is_some() {
        return Ok(material.with_shading(Shading::Unlit).with_emissive(Vec3::ZERO.into()));
    }
    // Metal lets no light through. Where a map decides what is metal, the factor is only an upper
    // bound.
    let known_metal = if pbr.metallic_roughness_texture.is_some() { 0.0 } else { metallic };
    make_glass(&mut material, transmission.clamp(0.0, 1.0) * (1.0 - known_metal));
    Ok(material)
}
