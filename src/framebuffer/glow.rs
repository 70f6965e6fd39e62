//! The light that bloom spreads, and the part of it that the resolve would lose.

use super::packed::PackedColors;
use crate::simd::{Simd, Vec3s};
use crate::view::tiles::TILE_BLOCKS;

/// The part of some light that is above a threshold, in the same hue.
#[inline(always)]
pub(crate) fn excess<S: Simd>(light: Vec3s<S>, threshold: f32) -> Vec3s<S> {
    light * (1.0 - threshold / light.max_abs()).max(0.0)
}

/// For some of a tile's blocks: how much more [`excess`] their pixels' samples had than the pixels do.
///
/// A thin, bright line covers part of each pixel, and the resolve dims it further to keep it smooth. Going by
/// the pixels alone, its glow would flicker as it crossed them.
#[derive(Clone, Default)]
pub(crate) struct LostGlow {
    /// By block: its index in `light`. Empty if none has any.
    indices: Vec<Option<u8>>,
    light: Vec<PackedColors>,
}

impl LostGlow {
    pub fn clear(&mut self) {
        self.indices.clear();
        self.light.clear();
    }

    #[inline(always)]
    pub fn insert(&mut self, block: usize, light: PackedColors) {
        self.indices.resize(TILE_BLOCKS, None);
        self.indices[block] = Some(self.light.len() as u8);
        self.light.push(light);
    }

    #[inline(always)]
    pub fn get(&self, block: usize) -> Option<&PackedColors> {
        Some(&self.light[usize::from((*self.indices.get(block)?)?)])
    }

    #[inline]
    pub fn get_mut(&mut self, block: usize) -> Option<&mut PackedColors> {
        Some(&mut self.light[usize::from((*self.indices.get(block)?)?)])
    }
}
