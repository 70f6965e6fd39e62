//! Adding up the light that lamps send to the eye by way of surfaces.

use glam::Vec4;

use super::custom;
use super::lamps::Lamp;
use super::reflect::{self, Angles, WholePower};
use super::surface::{Finish, Patch, Surfaces};
use crate::limits::MAX_SHADOW_LIGHTS;
use crate::raster::draw_list::flag;
use crate::scene::material::LightingFn;
use crate::scene::{LightingModel, MaterialProperties};
use crate::simd::{Floats, Rgbas, Simd, Vec3s, apply, kernel};

/// The light that leaves sixteen points, before anything is known about shadows.
#[derive(Clone, Copy)]
pub(crate) struct Lit<S: Simd> {
    /// What no shadow can take away, and the surface's opacity before any opacity texture.
    pub color: Rgbas<S>,
    /// By shadow slot: the light of each lamp that casts shadows, where it is not blocked.
    pub shares: [Vec3s<S>; MAX_SHADOW_LIGHTS],
    /// A bit for each share that holds anything.
    pub used_shares: u32,
}

impl<S: Simd> Lit<S> {
    #[inline(always)]
    pub fn new(simd: S) -> Self {
        let color = Rgbas::splat(simd, Vec4::ZERO);
        Self { color, shares: [color.rgb; MAX_SHADOW_LIGHTS], used_shares: 0 }
    }

    /// Adds a lamp's light on a patch, which is zero in lanes that it does not reach.
    #[inline(always)]
    fn add(&mut self, lamp: &Lamp, mut light: Vec3s<S>, Patch { hits, .. }: &Patch<'_, S>) {
        let Some(slot) = lamp.shadow_slot else {
            self.color.rgb += light;
            return;
        };
        if hits.corners.any_has(flag::IGNORES_SHADOWS) {
            let ignores_shadows = hits.has(flag::IGNORES_SHADOWS);
            self.color.rgb += light.only(ignores_shadows);
            light = light.only(!ignores_shadows);
        }
        let share = &mut self.shares[slot % MAX_SHADOW_LIGHTS];
        *share = if self.used_shares >> slot & 1 == 1 { *share + light } else { light };
        self.used_shares |= 1 << slot;
    }
}

/// How a material answers to lamps.
#[derive(Clone, Copy)]
pub(super) enum Formula<'a> {
    Matte,
    /// With the power of `(N·H)²`, if it is a whole number and the same all over.
    Blinn(Option<WholePower>),
    Phong,
    MetallicRoughness,
    Custom(&'a LightingFn),
}

impl<'a> Formula<'a> {
    #[inline(always)]
    pub fn of(material: &'a MaterialProperties) -> Self {
        let is_fixed = material.surface_fn.is_none();
        match (&material.lighting_fn, material.lighting_model) {
            _ if material.is_matte() => Self::Matte,
            (Some(function), _) => Self::Custom(function),
            (None, LightingModel::MetallicRoughness) => Self::MetallicRoughness,
            (None, LightingModel::Blinn) => {
                Self::Blinn(WholePower::new(material.shininess * 0.5).filter(|_| is_fixed))
            }
            (None, LightingModel::Phong) => Self::Phong,
        }
    }

    /// Whether it matters to this or to any of the lamps where a point is.
    #[inline(always)]
    pub fn needs_positions(self, lamps: &[Lamp]) -> bool {
        matches!(self, Self::Custom(_)) || lamps.iter().any(|lamp| lamp.position.is_some())
    }
}

/// Up to a wave of patches at which light is computed.
#[derive(Clone, Copy)]
pub(super) struct LitPoints<'a, S: Simd> {
    pub patches: &'a [Patch<'a, S>],
    pub surfaces: &'a [Surfaces<S>],
    /// One for each patch, or one for all.
    pub finishes: &'a [Finish<S>],
    /// May be empty unless [`Formula::needs_positions`].
    pub positions: &'a [Vec3s<S>],
    /// For Gouraud shading: how much each corner counts. Otherwise empty.
    pub weights: &'a [Floats<S>],
}

impl<S: Simd> LitPoints<'_, S> {
    #[inline(always)]
    pub fn finish(&self, patch: usize) -> &Finish<S> {
        self.finishes.get(patch).unwrap_or(&self.finishes[0])
    }

    /// Adds the light that each lamp sends to the eye by way of the points.
    #[apply(kernel)]
    pub fn shine(self, simd: S, formula: Formula<'_>, lamps: &[Lamp], lit: &mut [Lit<S>]) {
        // The commonest cases get loops of their own, with few choices left in them. Two arms
        // read alike, but each knows whether the lamp has a position.
        let plain = Self { finishes: &self.finishes[..1], weights: &[], ..self };
        let is_plain = self.finishes.len() == 1 && self.weights.is_empty();
        for &lamp in lamps {
            match (formula, lamp.position) {
                (Formula::Matte, _) if is_plain => plain.add(simd, Formula::Matte, lamp, lit),
                (Formula::Blinn(Some(power)), None) if is_plain => {
                    plain.add(simd, Formula::Blinn(Some(power)), lamp, lit)
                }
                (Formula::Blinn(Some(power)), Some(_)) if is_plain => {
                    plain.add(simd, Formula::Blinn(Some(power)), lamp, lit)
                }
                _ => self.add(simd, formula, lamp, lit),
            }
        }
    }

    #[inline(always)]
    fn add(&self, simd: S, formula: Formula<'_>, lamp: Lamp, lit: &mut [Lit<S>]) {
        for (index, (patch, surfaces)) in self.patches.iter().zip(self.surfaces).enumerate() {
            let Some(arriving) = lamp.arriving(self.positions.get(index), patch.lanes) else {
                continue;
            };
            let (facing, mut lanes) = (surfaces.normal.dot(arriving.to_light), arriving.lanes);
            // A user's function may want light from behind.
            if !matches!(formula, Formula::Custom(_)) {
                lanes = lanes & facing.gt(0.0);
            }
            if !lanes.any() {
                continue;
            }
            let (finish, to_light, to_eye) =
                (self.finish(index), arriving.to_light, surfaces.to_eye);
            let angles =
                Angles { to_light, to_eye, facing, facing_eye: surfaces.normal.dot(to_eye) };
            let mut light = match formula {
                Formula::Matte => arriving.color * reflect::lambert(surfaces, &angles),
                Formula::Blinn(power) => {
                    arriving.color * reflect::blinn(surfaces, finish, &angles, power, lanes)
                }
                Formula::Phong => arriving.color * reflect::phong(surfaces, finish, &angles),
                Formula::MetallicRoughness => {
                    arriving.color * reflect::metallic_roughness(surfaces, finish, &angles)
                }
                Formula::Custom(function) => {
                    let position = &self.positions[index];
                    custom::run_lighting_fn(simd, function, surfaces, finish, position, arriving)
                }
            };
            if let Some(&weight) = self.weights.get(index) {
                light = light * weight;
            }
            lit[patch.packet].add(&lamp, light.only(lanes), patch);
        }
    }
}
