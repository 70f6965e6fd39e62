//! Sharing the mouse out among the cameras.

use bevy_ecs::prelude::*;
use bevy_ecs::system::SystemParam;
use glam::Vec2;

use crate::app::input::{Mouse, MouseButton};
use crate::app::screen::Screen;
use crate::scene::Camera;

/// The mouse, as each camera sees it. On a split screen, only the camera under it responds.
#[derive(SystemParam)]
pub(super) struct Pointer<'w> {
    pub mouse: Res<'w, Mouse>,
    screen: Res<'w, Screen>,
}

impl Pointer<'_> {
    /// The size of a camera's viewport, in pixels.
    pub fn viewport_size(&self, camera: &Camera) -> Vec2 {
        let (start, end) = camera.viewport.edges(self.screen.frame_size());
        (end - start).max(Vec2::ONE)
    }

    /// This step's part of a drag that began over the camera, in heights of its viewport.
    pub fn drag(&self, camera: &Camera, button: MouseButton) -> Vec2 {
        let drag = self.mouse.drag(button) / self.viewport_size(camera).y;
        if self.is_over(camera, self.mouse.last_press()) { drag } else { Vec2::ZERO }
    }

    /// The lines that the wheel turned over the camera.
    pub fn scroll(&self, camera: &Camera) -> f32 {
        if self.is_over(camera, self.mouse.position()) { self.mouse.scroll().y } else { 0.0 }
    }

    fn is_over(&self, camera: &Camera, point: Option<Vec2>) -> bool {
        let (start, end) = camera.viewport.edges(self.screen.frame_size());
        let inside = |point: Vec2| point.cmpge(start).all() && point.cmplt(end).all();
        camera.is_active && point.is_none_or(inside)
    }
}
