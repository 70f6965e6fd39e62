//! A camera's picture in linear light, and users' access to it.

use std::sync::Arc;

use bevy_ecs::prelude::*;
use glam::{Vec3, Vec4};

use crate::raster::tiles::Address;
use crate::render::Stage;
use crate::render::rasterize::Raster;
use crate::render::turn::{HasTurn, Turn};
use crate::scene::Color;
use crate::shading::colors::ColorTile;
use crate::shading::lamps::Lighting;

/// A camera's picture in linear light, from [`Stage::Shade`](crate::Stage::Shade) until
/// [`Stage::Overlay`](crate::Stage::Overlay) encodes it.
///
/// Pixels are counted from the frame's corner. Channels keep twelve significant bits, from 0 to
/// 131,072. Until [`Stage::Blend`](crate::Stage::Blend), a pixel that holds an edge reads as one of
/// its surfaces. To change every pixel, [`PostProcess`](crate::PostProcess) is faster.
#[derive(Component)]
pub struct ColorBuffer {
    pub(in crate::render) raster: Arc<Raster>,
    /// As many as the shot has tiles, or more.
    pub(in crate::render) tiles: Vec<ColorTile>,
    pub(in crate::render) lighting: Lighting,
    pub(in crate::render) turn: Turn,
}

impl HasTurn for ColorBuffer {
    const NAME: &str = "ColorBuffer";
    const STAGE: Stage = Stage::PostProcess;

    fn turn(&mut self) -> &mut Turn {
        &mut self.turn
    }
}

impl ColorBuffer {
    pub(in crate::render) fn empty() -> Self {
        Self {
            raster: Arc::default(),
            tiles: Vec::new(),
            lighting: Lighting::default(),
            turn: Turn::Over,
        }
    }

    /// The colour of a pixel, or `None` outside the viewport.
    pub fn color_at(&self, x: u32, y: u32) -> Option<Color> {
        Some(self.color(self.raster.address(x, y)?))
    }

    /// Sets the colour of a pixel. Later stages still add their light, fog and transparent surfaces.
    pub fn set_color(&mut self, x: u32, y: u32, color: Color) {
        self.turn.note_change();
        if let Some(at) = self.raster.address(x, y) {
            self.tiles[at.tile].set(at.block, at.lane, premultiplied(color));
        }
    }

    /// The light that [`Stage::Shadow`](crate::Stage::Shadow) will add to a pixel if nothing
    /// blocks any lamp. After that stage it is black.
    pub fn held_light_at(&self, x: u32, y: u32) -> Option<Color> {
        let at = self.raster.address(x, y)?;
        let held = self.tiles[at.tile].shares.iter().filter_map(|shares| {
            Some(
                shares.light[shares.packets.binary_search(&(at.block as u32)).ok()?]
                    .lane(at.lane)
                    .truncate(),
            )
        });
        Some(held.sum::<Vec3>().into())
    }

    #[inline]
    pub(in crate::render) fn color(&self, at: Address) -> Color {
        let stored = self.tiles[at.tile].block(at.block).lane(at.lane);
        let is_plain = stored.w == 1.0 || stored.w == 0.0;
        Color::from(if is_plain { stored } else { (stored.truncate() / stored.w).extend(stored.w) })
    }
}

/// A colour as tiles hold it.
#[inline]
pub(in crate::render) fn premultiplied(color: Color) -> Vec4 {
    let alpha = color.a.clamp(0.0, 1.0);
    (color.to_vec3() * alpha).extend(alpha)
}
