//! What glTF's material extensions add to the metallic-roughness model.

use std::sync::Arc;

use glam::{Vec3, Vec4};

use crate::scene::texture::Encoding;
use crate::scene::{AlphaMode, Color, LightingModel, Material, Texture};

/// What paint and plastic reflect when seen head on, at an index of refraction of 1.5.
pub(crate) const DIELECTRIC_F0: f32 = 0.04;

/// A texture that varies one of a physically based material's further settings over its surface. Each
/// reads the channels that glTF gives it. See [`Material::with_pbr_texture`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum PbrMap {
    /// Alpha multiplies the strength of [`Material::with_reflectance`].
    Reflectance,
    /// Multiplies the tint of [`Material::with_reflectance`].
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
    /// Green multiplies the thickness of [`Material::with_volume`].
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

/// glTF's material extensions. Those that change how a surface reflects switch it to
/// [`LightingModel::MetallicRoughness`].
impl Material {
    pub(crate) fn extend(mut self, change: impl FnOnce(&mut Extensions)) -> Self {
        change(Arc::make_mut(self.extensions.get_or_insert_with(|| Arc::new(Extensions::NONE))));
        self
    }

    fn extend_brdf(self, change: impl FnOnce(&mut Extensions)) -> Self {
        self.with_lighting_model(LightingModel::MetallicRoughness).extend(change)
    }

    /// Sets how a non-metal reflects. Its index of refraction gives what it reflects head on, which
    /// `tint` multiplies, and `strength` multiplies that at every angle. The defaults are 1.5, white
    /// and 1.
    pub fn with_reflectance(self, ior: f32, tint: Color, strength: f32) -> Self {
        let amplitude = 1.0 - 2.0 / (ior + 1.0);
        self.extend_brdf(|it| {
            it.f0 = tint.to_vec3() * (amplitude * amplitude);
            it.reflectance = strength;
        })
    }

    /// Adds a coat of clear varnish, as on a car. Both numbers are from 0 to 1.
    pub fn with_clearcoat(self, strength: f32, roughness: f32) -> Self {
        self.extend_brdf(|it| (it.clearcoat, it.clearcoat_roughness) = (strength, roughness))
    }

    /// Adds the soft rim of light that cloth has. The lower the roughness, the narrower it is.
    pub fn with_sheen(self, color: Color, roughness: f32) -> Self {
        self.extend_brdf(|it| (it.sheen, it.sheen_roughness) = (color.to_vec3(), roughness))
    }

    /// Stretches highlights, as on brushed metal, by a strength from 0 to 1. They stretch along the
    /// mesh's U, turned counter-clockwise by `rotation`.
    pub fn with_anisotropy(self, strength: f32, rotation: f32) -> Self {
        self.extend_brdf(|it| (it.anisotropy, it.anisotropy_rotation) = (strength, rotation))
    }

    /// Adds the colours of a thin film, such as soap or oil, by a strength from 0 to 1. It has the
    /// second of the two thicknesses, unless [`PbrMap::IridescenceThickness`] chooses between them.
    pub fn with_iridescence(self, strength: f32, ior: f32, nanometres: [f32; 2]) -> Self {
        self.extend_brdf(|it| {
            it.iridescence = strength;
            it.film_ior = ior;
            it.film_thickness = nanometres;
        })
    }

    /// Says how thick glass is, in its mesh's units: 0 for a thin wall, which bends no light. White
    /// light has the given `color` once it has gone `distance` through it, in the world's units.
    pub fn with_volume(self, thickness: f32, color: Color, distance: f32) -> Self {
        self.extend(|it| {
            it.thickness = Some(thickness);
            it.attenuation_color = color.to_vec3();
            it.attenuation_distance = distance;
        })
    }

    /// Makes glass split light into colours. It is 20 over the Abbe number: 0.36 for diamond.
    pub fn with_dispersion(self, dispersion: f32) -> Self {
        self.extend(|it| it.dispersion = dispersion)
    }

    /// Varies one of those settings over the surface.
    pub fn with_pbr_texture(self, map: PbrMap, texture: Texture) -> Self {
        self.extend_brdf(|it| it.maps[map as usize] = Some(texture))
    }

    /// Makes it glass that the cameras which do not refract can see through too, by blending.
    pub(crate) fn with_fallback_blending(mut self, transmission: f32) -> Self {
        /// The opacity of fully transmissive glass: enough for its shape and highlights to show.
        const CLEAR_GLASS_OPACITY: f32 = 0.25;
        // Blending would fill a cut-out's holes.
        if transmission <= 0.0 || matches!(self.alpha_mode, AlphaMode::Mask(_)) {
            return self;
        }
        let opacity = 1.0 - transmission * (1.0 - CLEAR_GLASS_OPACITY);
        let own = if self.alpha_mode == AlphaMode::Opaque { 1.0 } else { self.color.a };
        if self.extensions.is_some() {
            let mode = self.alpha_mode;
            self = self.extend(|it| {
                it.fallback_opacity = (mode == AlphaMode::Blend).then_some(opacity);
                it.has_uniform_opacity = mode == AlphaMode::Opaque;
            });
        }
        self.color.a = own * opacity;
        self.with_alpha_mode(AlphaMode::Blend)
    }
}
