//! The light that leaves points, with that of each shadow-casting light held apart.

use glam::Vec4;

use super::geometry::interaction::SurfaceInteraction;
use super::light::punctual::PunctualLight;
use crate::limits::MAX_SHADOW_LIGHTS;
use crate::simd::{Floats, Rgbas, SetBits, Simd, Vec3s};
use crate::view::draw_list::flag;

/// The light that leaves sixteen points towards the eye, before anything is known about shadows.
#[derive(Clone, Copy)]
pub(crate) struct Radiance<S: Simd> {
    /// What no shadow can take away, and the surface's opacity before any alpha map.
    pub color: Rgbas<S>,
    /// By shadow index: what each shadow-casting light adds where it is not blocked.
    pub unshadowed: [Vec3s<S>; MAX_SHADOW_LIGHTS],
    /// A bit for each entry of `unshadowed` that holds anything.
    pub unshadowed_bits: u32,
}

impl<S: Simd> Radiance<S> {
    #[inline(always)]
    pub fn new(simd: S) -> Self {
        let color = Rgbas::splat(simd, Vec4::ZERO);
        Self { color, unshadowed: [color.rgb; MAX_SHADOW_LIGHTS], unshadowed_bits: 0 }
    }

    /// Adds what is `reflected` of one light, which must be zero in lanes that it does not reach.
    #[inline(always)]
    pub fn add(
        &mut self,
        light: &PunctualLight,
        mut reflected: Vec3s<S>,
        hits: &SurfaceInteraction<'_, S>,
    ) {
        let Some(index) = light.shadow_index else {
            self.color.rgb += reflected;
            return;
        };
        if hits.attributes.any_has(flag::IGNORES_SHADOWS) {
            let ignores_shadows = hits.has(flag::IGNORES_SHADOWS);
            self.color.rgb += reflected.only(ignores_shadows);
            reflected = reflected.only(!ignores_shadows);
        }
        let is_first = !self.holds(index);
        let held = &mut self.unshadowed[index % MAX_SHADOW_LIGHTS];
        *held = if is_first { reflected } else { *held + reflected };
        self.unshadowed_bits |= 1 << index;
    }

    #[inline(always)]
    fn holds(&self, shadow_index: usize) -> bool {
        self.unshadowed_bits >> shadow_index & 1 == 1
    }

    #[inline(always)]
    pub fn scale(&mut self, factor: f32) {
        self.color.rgb = self.color.rgb * factor;
        for index in SetBits(self.unshadowed_bits) {
            self.unshadowed[index] = self.unshadowed[index] * factor;
        }
    }

    /// Moves one shadow-casting light's part into `color`, times the fraction that is not blocked.
    #[inline(always)]
    pub fn apply_shadow(&mut self, shadow_index: usize, unblocked: Floats<S>) {
        if self.holds(shadow_index) {
            self.color.rgb += self.unshadowed[shadow_index % MAX_SHADOW_LIGHTS] * unblocked;
        }
    }
}
