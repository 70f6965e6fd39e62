//! What glTF's material extensions add to the metallic-roughness model.

use glam::{Vec3, Vec4};

use crate::scene::Texture;
use crate::scene::texture::Encoding;

/// What paint and plastic reflect when seen head on, at an index of refraction of 1.5.
pub(crate) const DIELECTRIC_F0: f32 = 0.04;

/// What a non-metal with this index of refraction reflects when seen head on.
pub(crate) fn head_on_reflectance(ior: f32) -> f32 {
    let amplitude = 1.0 - 2.0 / (ior + 1.0);
    amplitude * amplitude
}

/// A texture that varies one of a physically based material's further settings over its surface. Each
/// reads the channels that glTF gives it. See [`Material::with_pbr_texture`](crate::Material::with_pbr_texture).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum PbrMap {
    /// Alpha multiplies the strength of [`Material::with_reflectance`](crate::Material::with_reflectance).
    Reflectance,
    /// Multiplies the tint of [`Material::with_reflectance`](crate::Material::with_reflectance).
    ReflectanceTint,
    /// Alpha multiplies the smoothness, which is 1 less the roughness.
    Glossiness,
    /// Red multiplies the clear coat's strength.
    Clearcoat,
    /// Green multiplies the clear coat's roughness.
    ClearcoatRoughness,
    /// The clear coat's own normal map. The coat ignores the material's.
    ClearcoatNormal,
    /// Multiplies the sheen's colour.
    SheenColor,
    /// Alpha multiplies the sheen's roughness.
    SheenRoughness,
    /// Red and green are the anisotropy's direction in tangent space, and blue multiplies its strength.
    Anisotropy,
    /// Red multiplies the iridescence's strength.
    Iridescence,
    /// Green chooses the film's thickness, from the least to the greatest.
    IridescenceThickness,
    /// Red multiplies the transmission.
    Transmission,
    /// Green multiplies the thickness of [`Material::with_volume`](crate::Material::with_volume).
    Thickness,
}

impl PbrMap {
    pub(crate) const ALL: [Self; 13] = [
        Self::Reflectance,
        Self::ReflectanceTint,
        Self::Glossiness,
        Self::Clearcoat,
        Self::ClearcoatRoughness,
        Self::ClearcoatNormal,
        Self::SheenColor,
        Self::SheenRoughness,
        Self::Anisotropy,
        Self::Iridescence,
        Self::IridescenceThickness,
        Self::Transmission,
        Self::Thickness,
    ];

    pub(crate) fn encoding(self) -> Encoding {
        match self {
            // Only this encoding keeps alpha, which it reads as a plain number.
            Self::Reflectance | Self::Glossiness | Self::SheenRoughness => Encoding::Srgb,
            Self::ReflectanceTint | Self::SheenColor => Encoding::Srgb,
            _ => Encoding::Linear,
        }
    }
}

/// The settings that few materials have. The default changes nothing.
#[derive(Clone, Debug)]
pub(crate) struct Extensions {
    /// By [`PbrMap`].
    pub maps: [Option<Texture>; PbrMap::ALL.len()],
    /// What a non-metal reflects head on, before `reflectance`.
    pub f0: Vec3,
    pub reflectance: f32,
    pub clearcoat: f32,
    pub clearcoat_roughness: f32,
    pub clearcoat_normal_strength: f32,
    pub sheen: Vec3,
    pub sheen_roughness: f32,
    pub anisotropy: f32,
    pub anisotropy_rotation: f32,
    pub iridescence: f32,
    pub film_ior: f32,
    /// The least and the greatest, in nanometres.
    pub film_thickness: [f32; 2],
    /// In the mesh's units. Zero is a thin wall. `None` is a solid, whose thickness is guessed.
    pub thickness: Option<f32>,
    pub attenuation_color: Vec3,
    pub attenuation_distance: f32,
    pub dispersion: f32,
    /// For glass that is blended as well as transmissive: the factor by which a loader has lowered its
    /// opacity for the cameras that do not refract.
    pub fallback_opacity: Option<f32>,
    /// For glass that is blended only for those cameras: its texture and vertices have no opacity.
    pub has_uniform_opacity: bool,
}

impl Extensions {
    pub const NONE: Self = Self {
        maps: [const { None }; PbrMap::ALL.len()],
        f0: Vec3::splat(DIELECTRIC_F0),
        reflectance: 1.0,
        clearcoat: 0.0,
        clearcoat_roughness: 0.0,
        clearcoat_normal_strength: 1.0,
        sheen: Vec3::ZERO,
        sheen_roughness: 0.0,
        anisotropy: 0.0,
        anisotropy_rotation: 0.0,
        iridescence: 0.0,
        film_ior: 1.3,
        film_thickness: [100.0, 400.0],
        thickness: None,
        attenuation_color: Vec3::ONE,
        attenuation_distance: f32::INFINITY,
        dispersion: 0.0,
        fallback_opacity: None,
        has_uniform_opacity: false,
    };

    #[inline(always)]
    pub fn map(&self, map: PbrMap) -> Option<(&Texture, Encoding)> {
        Some((self.maps[map as usize].as_ref()?, map.encoding()))
    }

    pub fn needs_tangents(&self) -> bool {
        self.anisotropy > 0.0 || self.map(PbrMap::ClearcoatNormal).is_some()
    }

    /// The name of a setting that holds a NaN, if any does.
    pub fn setting_with_nan(&self) -> Option<&'static str> {
        let [least, greatest] = self.film_thickness;
        let numbers = [
            ("reflectance", self.f0.extend(self.reflectance)),
            ("clearcoat", Vec3::splat(self.clearcoat).extend(self.clearcoat_roughness)),
            ("sheen", self.sheen.extend(self.sheen_roughness)),
            ("anisotropy", Vec3::splat(self.anisotropy).extend(self.anisotropy_rotation)),
            ("iridescence", Vec4::new(self.iridescence, self.film_ior, least, greatest)),
            ("volume", self.attenuation_color.extend(self.attenuation_distance)),
            ("volume", Vec4::splat(self.thickness.unwrap_or(0.0))),
            ("dispersion", Vec4::splat(self.dispersion)),
        ];
        numbers.into_iter().find(|(_, number)| number.is_nan()).map(|(name, _)| name)
    }
}
