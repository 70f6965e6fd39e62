//! The material extensions that are read from plain JSON.
//!
//! A malformed value counts as absent, with a warning, so that it does not cost the whole model.

use std::cell::RefCell;

use glam::{Vec3, Vec4};
use gltf_json::{self as json, Value};

use super::textures::TextureUse;
use crate::scene::{Material, PbrMap};

pub(super) const SPECULAR_GLOSSINESS: &str = "pbrSpecularGlossiness";

/// Each map's extension, without its prefix, and its key there.
pub(super) const MAPS: [(PbrMap, &str, &str); 13] = [
    (PbrMap::Reflectance, "specular", "specularTexture"),
    (PbrMap::ReflectanceTint, "specular", "specularColorTexture"),
    (PbrMap::ReflectanceTint, SPECULAR_GLOSSINESS, "specularGlossinessTexture"),
    (PbrMap::Glossiness, SPECULAR_GLOSSINESS, "specularGlossinessTexture"),
    (PbrMap::Clearcoat, "clearcoat", "clearcoatTexture"),
    (PbrMap::ClearcoatRoughness, "clearcoat", "clearcoatRoughnessTexture"),
    (PbrMap::ClearcoatNormal, "clearcoat", "clearcoatNormalTexture"),
    (PbrMap::SheenColor, "sheen", "sheenColorTexture"),
    (PbrMap::SheenRoughness, "sheen", "sheenRoughnessTexture"),
    (PbrMap::Anisotropy, "anisotropy", "anisotropyTexture"),
    (PbrMap::Iridescence, "iridescence", "iridescenceTexture"),
    (PbrMap::IridescenceThickness, "iridescence", "iridescenceThicknessTexture"),
    (PbrMap::Thickness, "volume", "thicknessTexture"),
];

/// One material's extensions.
pub(super) struct ExtensionValues<'a> {
    source: &'a json::Material,
    /// The keys whose values made no sense.
    pub malformed: RefCell<Vec<&'static str>>,
}

impl<'a> ExtensionValues<'a> {
    pub fn new(source: &'a json::Material) -> Self {
        Self { source, malformed: RefCell::default() }
    }

    fn object(&self, extension: &str) -> Option<&'a Value> {
        self.source.extensions.as_ref()?.others.get(&format!("KHR_materials_{extension}"))
    }

    pub fn has(&self, extension: &str) -> bool {
        self.object(extension).is_some()
    }

    fn read<T>(
        &self,
        extension: &str,
        key: &'static str,
        parse: fn(&Value) -> Option<T>,
    ) -> Option<T> {
        let parsed = parse(self.object(extension)?.get(key)?);
        if parsed.is_none() {
            self.malformed.borrow_mut().push(key);
        }
        parsed
    }

    fn number(&self, extension: &str, key: &'static str, default: f32) -> f32 {
        self.read(extension, key, finite).unwrap_or(default)
    }

    fn color(&self, extension: &str, key: &'static str, default: Vec3) -> Vec3 {
        self.read(extension, key, numbers).map_or(default, |rgb| Vec3::from(rgb).max(Vec3::ZERO))
    }

    pub fn texture(&self, extension: &str, key: &'static str) -> Option<TextureUse> {
        self.read(extension, key, TextureUse::from_value)
    }

    pub fn maps(&self) -> impl Iterator<Item = (PbrMap, TextureUse)> {
        MAPS.iter().filter_map(|&(map, extension, key)| Some((map, self.texture(extension, key)?)))
    }

    /// Adds all their factors to a material, whose index of refraction has been set.
    pub fn apply(&self, mut material: Material) -> Material {
        if self.has(SPECULAR_GLOSSINESS) {
            let extension = SPECULAR_GLOSSINESS;
            let diffuse =
                self.read(extension, "diffuseFactor", numbers).map_or(Vec4::ONE, Vec4::from);
            material.color = diffuse.clamp(Vec4::ZERO, Vec4::ONE).into();
            let glossiness = self.number(extension, "glossinessFactor", 1.0).clamp(0.0, 1.0);
            // An infinite index reflects everything, which leaves the tint to say how much.
            let tint = self.color(extension, "specularFactor", Vec3::ONE).into();
            material = material.with_metallic_roughness(0.0, 1.0 - glossiness);
            material = material.with_reflectance(f32::INFINITY, tint, 1.0);
        } else if self.has("specular") || material.ior != 1.5 {
            let ior = self.source.extensions.as_ref().and_then(|e| e.ior.as_ref());
            // In glTF, an index of 0 stands for an infinite one.
            let ior =
                if ior.is_some_and(|it| it.ior.0 == 0.0) { f32::INFINITY } else { material.ior };
            let tint = self.color("specular", "specularColorFactor", Vec3::ONE).into();
            material = material.with_reflectance(
                ior,
                tint,
                self.number("specular", "specularFactor", 1.0),
            );
        }
        if self.has("clearcoat") {
            let strength = self.number("clearcoat", "clearcoatFactor", 0.0);
            let roughness = self.number("clearcoat", "clearcoatRoughnessFactor", 0.0);
            let scale = |map: &Value| map.get("scale").map_or(Some(1.0), finite);
            let scale = self.read("clearcoat", "clearcoatNormalTexture", scale).unwrap_or(1.0);
            material = material.with_clearcoat(strength, roughness);
            material = material.extend(|it| it.clearcoat_normal_strength = scale);
        }
        if self.has("sheen") {
            let color = self.color("sheen", "sheenColorFactor", Vec3::ZERO).into();
            material =
                material.with_sheen(color, self.number("sheen", "sheenRoughnessFactor", 0.0));
        }
        if self.has("anisotropy") {
            let number = |key| self.number("anisotropy", key, 0.0);
            material = material
                .with_anisotropy(number("anisotropyStrength"), number("anisotropyRotation"));
        }
        if self.has("iridescence") {
            let number = |key, default| self.number("iridescence", key, default);
            material = material.with_iridescence(
                number("iridescenceFactor", 0.0),
                number("iridescenceIor", 1.3),
                [
                    number("iridescenceThicknessMinimum", 100.0),
                    number("iridescenceThicknessMaximum", 400.0),
                ],
            );
        }
        if material.transmission > 0.0 || self.has("volume") {
            material = material
                .with_volume(
                    self.number("volume", "thicknessFactor", 0.0).max(0.0),
                    self.color("volume", "attenuationColor", Vec3::ONE).into(),
                    self.number("volume", "attenuationDistance", f32::INFINITY),
                )
                .with_dispersion(self.number("dispersion", "dispersion", 0.0));
        }
        material
    }
}

fn finite(value: &Value) -> Option<f32> {
    Some(value.as_f64()? as f32).filter(|number| number.is_finite())
}

fn numbers<const N: usize>(value: &Value) -> Option<[f32; N]> {
    value.as_array()?.iter().map(finite).collect::<Option<Vec<_>>>()?.try_into().ok()
}
