//! Moving a camera with the mouse and the keyboard.

mod fly;
mod orbit;

use std::f32::consts::FRAC_PI_2;

use bevy_ecs::prelude::*;
use bevy_ecs::system::SystemParam;
use glam::{Quat, Vec2, Vec3};

pub use self::fly::FlyControls;
pub use self::orbit::OrbitControls;
use super::schedules::PreUpdate;
use super::{App, Mouse, MouseButton, Screen};
use crate::math;
use crate::scene::{Camera, Transform};

pub(super) fn plugin(app: &mut App) {
    app.add_systems(PreUpdate, (orbit::orbit, fly::fly));
}

/// The mouse, as each camera sees it. On a split screen, only the camera under it responds.
#[derive(SystemParam)]
struct Pointer<'w> {
    mouse: Res<'w, Mouse>,
    screen: Res<'w, Screen>,
}

impl Pointer<'_> {
    /// The size of a camera's viewport, in pixels.
    fn viewport_size(&self, camera: &Camera) -> Vec2 {
        let (start, end) = camera.viewport.edges(self.screen.frame_size());
        (end - start).max(Vec2::ONE)
    }

    /// This step's part of a drag that began over the camera, in heights of its viewport.
    fn drag(&self, camera: &Camera, button: MouseButton) -> Vec2 {
        let drag = self.mouse.drag(button) / self.viewport_size(camera).y;
        if self.is_over(camera, self.mouse.last_press()) { drag } else { Vec2::ZERO }
    }

    /// The lines that the wheel turned over the camera.
    fn scroll(&self, camera: &Camera) -> f32 {
        if self.is_over(camera, self.mouse.position()) { self.mouse.scroll().y } else { 0.0 }
    }

    fn is_over(&self, camera: &Camera, point: Option<Vec2>) -> bool {
        let (start, end) = camera.viewport.edges(self.screen.frame_size());
        let inside = |point: Vec2| point.cmpge(start).all() && point.cmplt(end).all();
        camera.is_active && point.is_none_or(inside)
    }
}

/// The rotation that turns a gaze right by `angles.x` and down by `angles.y`. It stops just short
/// of straight up or down, past which the picture would be upside down.
fn turn(transform: &Transform, angles: Vec2) -> Quat {
    const STEEPEST: f32 = FRAC_PI_2 - 0.01;
    let gaze = transform.forward();
    let pitch = math::asin(gaze.y.clamp(-1.0, 1.0));
    let new_pitch = (pitch - angles.y).clamp(pitch.min(-STEEPEST), pitch.max(STEEPEST));
    let level = gaze.cross(Vec3::Y);
    let right = if level.length() > 1e-3 { level.normalize() } else { transform.right() };
    Quat::from_rotation_y(-angles.x) * Quat::from_axis_angle(right, new_pitch - pitch)
}
