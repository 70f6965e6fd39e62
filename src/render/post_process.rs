//! [`Stage::PostProcess`](super::Stage): users' effects, pixel by pixel on all threads.

use bevy_ecs::prelude::*;
use bevy_ecs::system::SystemParam;
use glam::{IVec2, UVec2, Vec2, Vec3};

use super::shade::color_buffer::{ColorBuffer, stored};
use crate::cpu::Cpu;
use crate::framebuffer::color_tile::ColorTile;
use crate::framebuffer::packed::PackedColors;
use crate::limits::check_frame_memory;
use crate::scene::Color;
use crate::view::tiles::{Address, TILE_BLOCKS};

/// A system parameter that recolours the cameras' pictures, in linear light.
///
/// ```
/// # use rastrum::prelude::*;
/// fn vignette(mut post: PostProcess) {
///     post.map(|pixel| pixel.color() * (1.0 - pixel.uv().distance_squared(Vec2::splat(0.5))));
/// }
/// App::headless(64, 64).add_systems(Render, vignette.in_set(Stage::PostProcess));
/// ```
#[derive(SystemParam)]
pub struct PostProcess<'w, 's> {
    cpu: Res<'w, Cpu>,
    cameras: Query<'w, 's, (Entity, &'static mut ColorBuffer)>,
    spare: Local<'s, Vec<ColorTile>>,
    commands: Commands<'w, 's>,
}

impl PostProcess<'_, '_> {
    /// Gives every pixel of every camera the colour that `effect` returns for it.
    ///
    /// The effect runs on many threads in no set order. It always sees the picture as it was
    /// before this call, so it can read any neighbour. If there is no memory for that copy, the step fails.
    pub fn map(&mut self, effect: impl Fn(Pixel<'_>) -> Color + Sync) {
        for (camera, mut colors) in &mut self.cameras {
            colors.edit_window.note_change();
            let buffer = &*colors;
            let grid = colors.visibility.view.grid;
            if self.spare.len() < grid.len() {
                self.spare.resize_with(grid.len(), ColorTile::default);
            }
            let new =
                self.spare.iter().zip(&buffer.tiles).filter(|(own, _)| own.packets.capacity() == 0);
            let packets: usize = new.map(|(_, tile)| tile.packets.len().max(TILE_BLOCKS)).sum();
            if let Err(error) = check_frame_memory(grid.size, packets * size_of::<PackedColors>()) {
                return self.commands.queue(|_: &mut World| -> Result { Err(error.into()) });
            }
            self.cpu.for_each(grid.tiles().zip(self.spare.iter_mut()), |(tile, changed)| {
                changed.copy_from(&buffer.tiles[tile.index]);
                for y in 0..tile.size.y {
                    for x in 0..tile.size.x {
                        let pixel = Pixel::new(buffer, camera, tile.origin + UVec2::new(x, y));
                        let color = effect(pixel);
                        // Before `Blend`, setting a pixel would flatten the edges in it.
                        if color != pixel.color() {
                            changed.set(
                                pixel.at.block,
                                pixel.at.lane,
                                stored(color, &buffer.visibility.view),
                            );
                        }
                    }
                }
            });
            colors.tiles[..grid.len()].swap_with_slice(&mut self.spare[..grid.len()]);
        }
    }
}

/// One pixel of one camera's picture. Depth, normal and entity are those of the
/// [`DepthBuffer`](super::DepthBuffer), and are `None` for the background.
#[derive(Clone, Copy)]
pub struct Pixel<'a> {
    buffer: &'a ColorBuffer,
    camera: Entity,
    /// Counted from the viewport's corner.
    pixel: UVec2,
    at: Address,
}

impl<'a> Pixel<'a> {
    #[inline]
    pub(super) fn new(buffer: &'a ColorBuffer, camera: Entity, pixel: UVec2) -> Self {
        Self { buffer, camera, pixel, at: buffer.visibility.view.grid.address_inside(pixel) }
    }

    /// The pixel this far to the right and down, or the nearest one in the viewport.
    #[inline]
    pub fn offset(&self, right: i32, down: i32) -> Self {
        let last = self.buffer.visibility.view.grid.size - 1;
        Self::new(
            self.buffer,
            self.camera,
            self.pixel.saturating_add_signed(IVec2::new(right, down)).min(last),
        )
    }

    /// The camera whose picture it is in.
    #[inline]
    pub fn camera(&self) -> Entity {
        self.camera
    }

    /// Its column and row in the frame.
    #[inline]
    pub fn position(&self) -> UVec2 {
        self.pixel + self.buffer.visibility.view.camera.origin
    }

    /// Where its centre is in the viewport, from (0, 0) at the top left to (1, 1).
    #[inline]
    pub fn uv(&self) -> Vec2 {
        (self.pixel.as_vec2() + 0.5) / self.buffer.visibility.view.grid.size.as_vec2()
    }

    /// Its colour.
    #[inline]
    pub fn color(&self) -> Color {
        self.buffer.color(self.at)
    }

    /// The distance along the camera's gaze to its surface.
    #[inline]
    pub fn depth(&self) -> Option<f32> {
        self.buffer.visibility.depth(self.at)
    }

    /// Its surface's unit normal, in world coordinates.
    #[inline]
    pub fn normal(&self) -> Option<Vec3> {
        self.buffer.visibility.normal(self.at)
    }

    /// Whose surface it is.
    #[inline]
    pub fn entity(&self) -> Option<Entity> {
        self.buffer.visibility.entity(self.at)
    }
}
