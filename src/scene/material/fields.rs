//! The one table of a material's fields, sorted by what the renderer does with each.

use glam::{Affine2, Vec4};

use super::{Extensions, PbrMap};
use crate::scene::texture::Encoding;
use crate::scene::{AlphaMode, Color, LightingModel, MaterialProperties, Shading, Texture};

/// One of a material's textures.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Map {
    BaseColor,
    Alpha,
    Specular,
    Emissive,
    MetallicRoughness,
    Normal,
    Bump,
    Occlusion,
}

impl Map {
    /// In the order of their declaration.
    const ALL: [Self; 8] = [
        Self::BaseColor,
        Self::Alpha,
        Self::Specular,
        Self::Emissive,
        Self::MetallicRoughness,
        Self::Normal,
        Self::Bump,
        Self::Occlusion,
    ];
}

/// A material's fields, by their use.
struct Fields<'a> {
    /// By [`Map`].
    maps: [&'a Option<Texture>; Map::ALL.len()],
    /// Whether a user's function takes part in shading.
    has_function: bool,
    models: (Shading, LightingModel),
    /// The other numbers that shading reads from the material, with the names of their fields.
    numbers: [(&'static str, Vec4); 11],
    extensions: Option<&'a Extensions>,
    /// Shading reads this from each triangle instead.
    color: Color,
    uv_transform: &'a Affine2,
}

impl MaterialProperties {
    #[inline(always)]
    fn fields(&self) -> Fields<'_> {
        // There is no `..` here, so a new field does not compile until it has been sorted.
        let Self {
            color,
            texture,
            alpha_texture,
            shading,
            lighting_model,
            specular,
            specular_texture,
            shininess,
            metallic,
            roughness,
            metallic_roughness_texture,
            emissive,
            emissive_texture,
            normal_texture,
            normal_strength,
            bump_texture,
            bump_height,
            occlusion_texture,
            occlusion_strength,
            extensions,
            uv_transform,
            reflectivity,
            transmission,
            ior,
            surface_fn,
            lighting_fn,
            // These decide where a surface is drawn, not how it is shaded.
            alpha_mode: _,
            alpha_to_coverage: _,
            transparent_shadow: _,
            depth_bias: _,
            vertex_fn: _,
            double_sided: _,
            line_width: _,
            line_pattern: _,
            point_size: _,
        } = self;
        Fields {
            maps: [
                texture,
                alpha_texture,
                specular_texture,
                emissive_texture,
                metallic_roughness_texture,
                normal_texture,
                bump_texture,
                occlusion_texture,
            ],
            has_function: surface_fn.is_some() || lighting_fn.is_some(),
            models: (*shading, *lighting_model),
            numbers: [
                ("specular", specular.to_vec4()),
                ("emissive", emissive.to_vec4()),
                ("shininess", Vec4::splat(*shininess)),
                ("metallic", Vec4::splat(*metallic)),
                ("roughness", Vec4::splat(*roughness)),
                ("normal_strength", Vec4::splat(*normal_strength)),
                ("bump_height", Vec4::splat(*bump_height)),
                ("occlusion_strength", Vec4::splat(*occlusion_strength)),
                ("reflectivity", Vec4::splat(*reflectivity)),
                ("transmission", Vec4::splat(*transmission)),
                ("ior", Vec4::splat(*ior)),
            ],
            extensions: extensions.as_deref(),
            color: *color,
            uv_transform,
        }
    }

    /// One of its maps, if it has it, and how its bytes are read.
    #[inline(always)]
    pub(crate) fn map(&self, map: Map) -> Option<(&Texture, Encoding)> {
        let texture = self.fields().maps[map as usize].as_ref()?;
        let encoding = match map {
            Map::BaseColor
                if self.alpha_mode != AlphaMode::Opaque
                    && !self.extensions().has_uniform_opacity =>
            {
                texture.color_encoding()
            }
            Map::BaseColor | Map::Specular | Map::Emissive => Encoding::Srgb,
            Map::MetallicRoughness | Map::Normal | Map::Bump | Map::Occlusion => Encoding::Linear,
            Map::Alpha => Encoding::Opacity,
        };
        Some((texture, encoding))
    }

    /// Every map that it has.
    pub(crate) fn maps(&self) -> impl Iterator<Item = (&Texture, Encoding)> {
        let extensions = self.fields().extensions.into_iter();
        let further =
            extensions.flat_map(|it| PbrMap::ALL.into_iter().filter_map(|map| it.map(map)));
        Map::ALL.into_iter().filter_map(|map| self.map(map)).chain(further)
    }

    #[inline]
    pub(crate) fn reads_uvs(&self) -> bool {
        self.texture.is_some() || self.alpha_texture.is_some() || self.has_details()
    }

    #[inline]
    pub(crate) fn needs_tangents(&self) -> bool {
        let is_bumpy = self.map(Map::Normal).is_some() || self.map(Map::Bump).is_some();
        self.shading == Shading::Phong && is_bumpy
            || self.fields().extensions.is_some_and(Extensions::needs_tangents)
    }

    /// Whether anything but the colour and the opacity varies over it.
    #[inline]
    pub(crate) fn has_details(&self) -> bool {
        let [_base_color, _alpha, details @ ..] = self.fields().maps;
        details.iter().any(|texture| texture.is_some())
            || self.surface_fn.is_some()
            || self.extensions.is_some()
    }

    /// Whether the two are sure to be shaded alike, but for their colours and alpha maps.
    #[inline]
    pub(crate) fn is_shaded_like(&self, other: &Self) -> bool {
        let is_plain = |of: &Self| !of.fields().has_function && !of.has_details();
        let numbers = |of: &Self| of.fields().numbers.map(|(_, number)| number);
        is_plain(self)
            && is_plain(other)
            && (self.texture.is_none() && other.texture.is_none() || self.has_texture_of(other))
            && self.fields().models == other.fields().models
            && numbers(self) == numbers(other)
            // Whether a surface is glass, and how glass is cut out, depend on the alpha mode.
            && self.diffuse_weight() == other.diffuse_weight()
            && (self.optics().is_none() || self.alpha_mode == other.alpha_mode)
    }

    /// Whether the two read the same colour map in the same way.
    fn has_texture_of(&self, other: &Self) -> bool {
        let both = self.texture.as_ref().zip(other.texture.as_ref());
        both.is_some_and(|(own, others)| own.is_same_as(others))
            && self.uv_transform == other.uv_transform
            && self.alpha_mode == other.alpha_mode
    }

    /// The name of a field that holds a NaN, if any does.
    pub(crate) fn field_with_nan(&self) -> Option<&'static str> {
        let Fields { color, numbers, uv_transform, extensions, .. } = self.fields();
        let mut numbers = [("color", color.to_vec4())].into_iter().chain(numbers);
        let found = numbers.find(|(_, number)| number.is_nan()).map(|(name, _)| name);
        found
            .or_else(|| extensions?.setting_with_nan())
            .or(uv_transform.is_nan().then_some("uv_transform"))
    }
}
