//! Where things are in the window.

use rastrum::prelude::*;

/// The grid on the left and the side panel on the right, fitted to a frame.
#[derive(Clone, Copy)]
pub struct Layout {
    /// Frame pixels for each pixel of the window at its first size.
    pub zoom: f32,
    /// The grid's top left corner.
    pub origin: Vec2,
    /// Frame pixels along one of the grid's pixels: a whole number.
    pub cell: f32,
    /// Pixels along each side of the grid.
    pub resolution: u32,
}

impl Layout {
    pub fn new(frame_size: UVec2, resolution: u32) -> Self {
        let zoom = (frame_size.as_vec2() / Vec2::new(1040.0, 640.0)).min_element();
        let cell = (576.0 * zoom / resolution as f32).floor().max(1.0);
        let origin = Vec2::splat((320.0 * zoom - cell * resolution as f32 / 2.0).round());
        Self { zoom, origin, cell, resolution }
    }

    pub fn frame_from_grid(self, point: Vec2) -> Vec2 {
        self.origin + point * self.cell
    }

    pub fn grid_from_frame(self, point: Vec2) -> Vec2 {
        (point - self.origin) / self.cell
    }

    /// The top left corner of the grid's pixel that is under a point of the frame.
    pub fn pixel_under(self, point: Vec2) -> Option<Vec2> {
        let pixel = self.grid_from_frame(point).floor();
        (pixel.min_element() >= 0.0 && pixel.max_element() < self.resolution as f32)
            .then_some(pixel)
    }

    /// The point `y` down the left edge of the side panel.
    pub fn panel(self, y: f32) -> Vec2 {
        (Vec2::new(640.0, y) * self.zoom).round()
    }
}
