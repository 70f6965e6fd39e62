//! Users' access to what the rasterizer found at each pixel.

use std::sync::Arc;

use bevy_ecs::prelude::*;
use glam::Vec3;

use super::visibility_buffer::VisibilityBuffer;
use crate::render::edit_window::{EditWindow, StageOutput};
use crate::render::stage::Stage;

/// The nearest opaque surface at each of a camera's pixels, as
/// [`Stage::Rasterize`](crate::Stage::Rasterize) left it.
///
/// Pixels are counted from the frame's corner; those outside the viewport or showing only the
/// background give `None`. Where a pixel holds an edge, all answers are for one of its surfaces,
/// never an average. Opaque lines and points join it in [`Stage::Blend`](crate::Stage::Blend).
#[derive(Component)]
pub struct DepthBuffer {
    pub(in crate::render) visibility: Arc<VisibilityBuffer>,
    edit_window: EditWindow,
}

impl StageOutput for DepthBuffer {
    const NAME: &str = "DepthBuffer";
    const STAGE: Stage = Stage::Rasterize;

    fn edit_window(&mut self) -> &mut EditWindow {
        &mut self.edit_window
    }
}

impl DepthBuffer {
    pub(in crate::render) fn empty() -> Self {
        Self { visibility: Arc::default(), edit_window: EditWindow::Closed }
    }

    /// The entity that shows at a pixel.
    pub fn entity_at(&self, x: u32, y: u32) -> Option<Entity> {
        self.visibility.entity(self.visibility.address(x, y)?)
    }

    /// The distance along the camera's gaze to the surface at a pixel, in world units.
    pub fn depth_at(&self, x: u32, y: u32) -> Option<f32> {
        self.visibility.depth(self.visibility.address(x, y)?)
    }

    /// The mesh's unit normal at a pixel, in world coordinates, before any normal or bump map.
    pub fn normal_at(&self, x: u32, y: u32) -> Option<Vec3> {
        self.visibility.normal(self.visibility.address(x, y)?)
    }

    /// Takes every opaque surface out of a pixel, so that it is shaded as background.
    pub fn erase(&mut self, x: u32, y: u32) {
        self.edit_window.note_change();
        if let Some(at) = self.visibility.address(x, y) {
            let visibility = Arc::make_mut(&mut self.visibility);
            visibility.tiles[at.tile].erase(at.block, at.lane, visibility.view.camera.far_z());
        }
    }
}
