//! One tile's colours, from shading until they are encoded.

use glam::Vec4;

use crate::limits::MAX_SHADOW_LIGHTS;
use crate::raster::tiles::TILE_BLOCKS;
use crate::simd::PackedColors;

/// The linear colour of each of a tile's fragments, with opacity multiplied in.
#[derive(Default)]
pub(crate) struct ColorTile {
    /// By packet. Empty if the whole tile is the colour `plain`.
    pub packets: Vec<PackedColors>,
    /// The same in all of a picture's tiles.
    pub plain: PackedColors,
    /// By shadow slot.
    pub shares: [Shares; MAX_SHADOW_LIGHTS],
    /// By block, the pixels that a user has set, whose extra fragments no longer count.
    overridden: Vec<u16>,
}

/// The light of one shadow-casting lamp, for the packets that it may reach.
#[derive(Default)]
pub(crate) struct Shares {
    pub packets: Vec<u32>,
    /// In place of opacity, each holds its triangle's normal, for the shadow's bias.
    pub light: Vec<PackedColors>,
}

impl ColorTile {
    /// Becomes a copy of `other`, in the memory that it has.
    pub fn copy_from(&mut self, other: &Self) {
        self.packets.clone_from(&other.packets);
        self.overridden.clone_from(&other.overridden);
        self.plain = other.plain;
        for (shares, others) in self.shares.iter_mut().zip(&other.shares) {
            shares.packets.clone_from(&others.packets);
            shares.light.clone_from(&others.light);
        }
    }

    pub fn clear(&mut self, plain: PackedColors) {
        self.packets.clear();
        self.plain = plain;
        self.overridden.clear();
        self.drop_shares();
    }

    pub fn drop_shares(&mut self) {
        for shares in &mut self.shares {
            shares.packets.clear();
            shares.light.clear();
        }
    }

    #[inline(always)]
    pub fn block(&self, block: usize) -> &PackedColors {
        self.packets.get(block).unwrap_or(&self.plain)
    }

    /// Gives every block a colour of its own.
    pub fn spell_out(&mut self) {
        if self.packets.is_empty() {
            self.packets.resize(TILE_BLOCKS, self.plain);
        }
    }

    /// Sets a whole pixel, whatever edges cross it.
    #[inline]
    pub fn set(&mut self, block: usize, lane: usize, color: Vec4) {
        self.spell_out();
        self.packets[block].set_lane(lane, color);
        if self.packets.len() > TILE_BLOCKS {
            self.overridden.resize(TILE_BLOCKS, 0);
            self.overridden[block] |= 1 << lane;
        }
    }

    /// A bit for each pixel of a block that has been set.
    #[inline(always)]
    pub fn overridden(&self, block: usize) -> u32 {
        self.overridden.get(block).map_or(0, |&lanes| lanes.into())
    }
}
