//! What an MTL definition means for the engine's [`Material`].

use std::collections::{BTreeMap, BTreeSet};

use glam::{DVec3, Vec3};

use super::maps::{Map, MapKind, UNCHANGED};
use super::mtl::{Definition, Library};
use super::textures::{ALPHA, Channel, Conversion, MapImages, is_cut_out, is_normal_map};
use crate::error::Error;
use crate::load::files::Files;
use crate::load::polygons::plain_material;
use crate::load::report::{Report, quoted};
use crate::load::syntax::{FileLine, finite};
use crate::scene::{AlphaMode, Color, LightingModel, Material, Shading, Texture};

/// Builds the materials that are used, by their indices in the library.
pub(super) fn build(
    library: &Library,
    used: impl Iterator<Item = usize>,
    files: Files,
    report: &mut Report,
) -> Result<BTreeMap<usize, Material>, Error> {
    let used: BTreeSet<usize> = used.collect();
    let definitions = || used.iter().map(|&index| (index, &library.definitions[index]));
    let images = &mut MapImages::read(definitions(), files, report)?;
    let mut materials = BTreeMap::new();
    for (index, definition) in definitions() {
        let mut builder = Builder { index, definition, images, material: plain_material() };
        builder.colors()?;
        builder.roughness()?;
        builder.opacity(report)?;
        builder.bump_and_normal_maps()?;
        builder.illumination();
        materials.insert(index, builder.material);
    }
    Ok(materials)
}

struct Builder<'a, 'b> {
    index: usize,
    definition: &'a Definition,
    images: &'a mut MapImages<'b>,
    material: Material,
}

impl<'a> Builder<'a, '_> {
    fn colors(&mut self) -> Result<(), Error> {
        let values = &self.definition.values;
        let texture = self.texture(MapKind::Color)?;
        let specular = self.texture(MapKind::Specular)?;
        let emission = self.texture(MapKind::Emission)?;
        // A map multiplies its colour, but Maya and others write black beside a map.
        let factor = |value: Option<[f64; 3]>, map: &Option<Texture>| {
            let color = value.map(|value| DVec3::from(value).as_vec3());
            match map {
                Some(_) => Some(color.filter(|&color| color != Vec3::ZERO).unwrap_or(Vec3::ONE)),
                None => color,
            }
        };
        let material = &mut *self.material;
        let lost_its_map = texture.is_none() && self.definition.maps.contains_key(&MapKind::Color);
        if let Some(color) = factor(values.diffuse, &texture)
            && !(lost_its_map && color == Vec3::ZERO)
        {
            // A reflectance of 10 or more is impossible, so such a colour must be on a scale of
            // 255.
            let [r, g, b] = color.to_array().map(|channel| channel.round() as u8);
            material.color =
                if color.max_element() >= 10.0 { Color::srgb_u8(r, g, b) } else { color.into() };
        }
        material.specular =
            factor(values.specular, &specular).unwrap_or_default().min(Vec3::ONE).into();
        material.emissive = factor(values.emissive, &emission).unwrap_or_default().into();
        material.shininess = values.shininess.map_or(material.shininess, |ns| (ns as f32).max(1.0));
        // An exponent of 0 would spread the highlight over everything.
        if values.shininess.is_some_and(|exponent| exponent <= 0.0) {
            material.specular = Color::BLACK;
        }
        material.texture = texture;
        material.specular_texture = specular;
        material.emissive_texture = emission;
        Ok(())
    }

    /// `Pr`, `Pm`, and the maps of gloss, which only the metallic-roughness model can vary.
    fn roughness(&mut self) -> Result<(), Error> {
        let roughness = self.number("Pr");
        let metallic = self.number("Pm");
        let [shininess_map, roughness_map, metallic_map] =
            [MapKind::Shininess, MapKind::Roughness, MapKind::Metallic]
                .map(|kind| self.channel(kind));
        let first_map = roughness_map.or(shininess_map).or(metallic_map);
        if roughness.or(metallic).is_none() && first_map.is_none() {
            return Ok(());
        }
        // The roughness at which GGX's highlight is as wide as Blinn's.
        let equivalent = |exponent: f32| (2.0 / (exponent + 2.0)).sqrt().sqrt();
        let exponent = self.material.shininess;
        let from_gloss = |gloss: u8| match self.definition.from_blender {
            true => gloss,
            false => (equivalent(exponent * f32::from(gloss) / 255.0) * 255.0).round() as u8,
        };
        let green = (roughness_map.map(|(map, source)| (source, map.number_table())))
            .or(shininess_map.map(|(map, source)| (source, map.number_table().map(from_gloss))));
        let blue = metallic_map.map(|(map, source)| (source, map.number_table()));
        let material = &mut *self.material;
        material.lighting_model = LightingModel::MetallicRoughness;
        let constant = roughness.unwrap_or_else(|| equivalent(exponent));
        material.roughness = if green.is_some() { 1.0 } else { constant.clamp(0.0, 1.0) };
        material.metallic =
            if blue.is_some() { 1.0 } else { metallic.unwrap_or(0.0).clamp(0.0, 1.0) };
        if let Some((map, _)) = first_map {
            let packed = self.images.convert(Conversion { channels: [None, green, blue, None] })?;
            material.metallic_roughness_texture = Some(map.apply_to(&packed));
        }
        Ok(())
    }

    fn opacity(&mut self, report: &mut Report) -> Result<(), Error> {
        // Some exporters mean `Tr` as opacity. None of them means `Tr 1` to hide a surface.
        let from_tr = self.number("Tr").filter(|&tr| tr < 1.0).map(|tr| 1.0 - tr);
        let dissolve = self.definition.values.dissolve.map(|dissolve| dissolve as f32);
        let mut opacity = dissolve.or(from_tr).unwrap_or(1.0).clamp(0.0, 1.0);

        let color_image = self.images.image_index(self.index, MapKind::Color);
        let see_through = self.material.texture.as_ref().filter(|texture| !texture.is_opaque());
        let mut cuts_out = see_through.is_some_and(|texture| is_cut_out(texture, ALPHA));
        let masks = [(MapKind::Opacity, false), (MapKind::Transparency, true)];
        let mask =
            masks.into_iter().find_map(|(kind, inverted)| Some((self.channel(kind)?, inverted)));
        if let Some(((map, mut source), mut inverted)) = mask {
            if map.channel.is_none() && !self.images.image(source.image).is_opaque() {
                source.channel = ALPHA;
                inverted = false;
            }
            // If the opacity map is the colour map, it means that map's alpha, which is already
            // used.
            if color_image != Some(source.image) || map.channel.is_some_and(|c| c != ALPHA) {
                let table = map.number_table().map(|value| if inverted { !value } else { value });
                let texture = self.images.in_red(source, table)?;
                cuts_out = is_cut_out(&texture, 0);
                self.material.alpha_texture = Some(map.apply_to(&texture));
            }
            // Exporters write `d 0` beside an opacity map to mean that the map alone decides.
            opacity = if opacity == 0.0 { 1.0 } else { opacity };
        }
        if opacity == 0.0
            && !matches!(self.definition.values.illumination_model, Some(4 | 6 | 7 | 9))
        {
            let Definition { name, file, line, .. } = self.definition;
            report.warn(
                FileLine(file, *line),
                format!("{} has `d 0`, so it is invisible", quoted(name)),
            );
        }
        self.material.color.a = opacity;
        if opacity == 1.0 && cuts_out {
            self.material.alpha_mode = AlphaMode::Mask(0.5);
        }
        Ok(())
    }

    /// MTL has only `bump`, so exporters put normal maps there too. The pixels show which kind it
    /// is.
    fn bump_and_normal_maps(&mut self) -> Result<(), Error> {
        for kind in [MapKind::Bump, MapKind::Normal] {
            let Some((map, source)) = self.channel(kind) else { continue };
            let image = self.images.image(source.image);
            if kind == MapKind::Normal || is_normal_map(image) {
                self.material.normal_texture = Some(map.apply_to(image));
                self.material.normal_strength = map.bump_multiplier;
            } else {
                self.material.bump_texture =
                    Some(map.apply_to(&self.images.in_red(source, UNCHANGED)?));
                self.material.bump_height *= map.bump_multiplier * map.gain;
            }
        }
        Ok(())
    }

    /// `illum`: 0 is unlit or matte, 1 matte, 3, 5 and 8 are mirrors, and 4, 6, 7 and 9 are glass.
    fn illumination(&mut self) {
        let values = &self.definition.values;
        let filter = self.filter();
        let material = &mut *self.material;
        if let Some(ior) = values.optical_density.filter(|&ior| ior >= 1.0) {
            material.ior = ior as f32;
        }
        let opacity = material.color.a;
        match values.illumination_model {
            // Scans have their light in a texture. Without one, unlit would be a flat silhouette.
            Some(0) if material.texture.is_some() => material.shading = Shading::Unlit,
            Some(0 | 1) => material.specular = Color::BLACK,
            Some(3 | 5 | 8) => material.reflectivity = material.specular.to_vec3().max_element(),
            // Maya writes 4 on every material, so this is glass only if it is also see-through.
            Some(4 | 6 | 7 | 9) if opacity < 1.0 => {
                material.color.a = 1.0;
                make_glass(&mut self.material, 1.0 - opacity);
            }
            // Cinema 4D writes 7 on every material.
            Some(6 | 7)
                if values.optical_density.is_some() || values.unknown_param.contains_key("Tf") =>
            {
                material.color = filter.into();
                make_glass(&mut self.material, 1.0);
            }
            _ => {}
        }
    }

    /// The hue of `Tf`. Exporters disagree on whether a greater value lets more light through.
    fn filter(&self) -> Vec3 {
        let text = self.definition.values.unknown_param.get("Tf").map_or("", String::as_str);
        let channels: Vec<f32> = text.split(' ').filter_map(finite).collect();
        let filter = <[f32; 3]>::try_from(channels).map_or(Vec3::ONE, Vec3::from);
        Some(filter / filter.max_element()).filter(|hue| hue.is_finite()).unwrap_or(Vec3::ONE)
    }

    /// A value that `tobj` has no field for.
    fn number(&self, keyword: &str) -> Option<f32> {
        finite(self.definition.values.unknown_param.get(keyword)?)
    }

    /// A map of colours.
    fn texture(&mut self, kind: MapKind) -> Result<Option<Texture>, Error> {
        let Some((map, source)) = self.channel(kind) else { return Ok(None) };
        Ok(Some(map.apply_to(&self.images.recolored(source.image, map.color_table())?)))
    }

    /// The map of this kind and the channel that it reads, if its image could be read.
    fn channel(&self, kind: MapKind) -> Option<(&'a Map, Channel)> {
        let map = self.definition.maps.get(&kind)?;
        let image = self.images.image_index(self.index, kind)?;
        Some((map, Channel { image, channel: map.channel.unwrap_or(0) }))
    }
}

/// Makes a material refract for the cameras that can, and see-through for the others.
fn make_glass(material: &mut Material, transmission: f32) {
    material.transmission = transmission;
    *material = material.clone().with_fallback_blending(transmission);
}
