//! Flying freely.

use std::f32::consts::FRAC_PI_2;

use bevy_ecs::prelude::*;
use glam::{Vec2, Vec3};

use super::pointer::Pointer;
use super::rotation::yaw_and_pitch;
use crate::app::input::{ButtonInput, KeyCode, MouseButton};
use crate::app::time::Time;
use crate::math;
use crate::scene::{Camera, Transform};

/// Lets the keyboard and the mouse fly a [`Camera`].
///
/// W, A, S and D or the arrows move it, E and Q raise and lower it, and Shift makes it four times
/// as fast. The wheel changes its speed. Dragging turns it, as does any motion of the mouse while
/// [`Window::grab_cursor`](crate::Window::grab_cursor) is set. Without input, the camera's
/// [`Transform`] is left alone.
#[derive(Component, Clone, Debug)]
#[require(Camera)]
#[non_exhaustive]
#[must_use]
pub struct FlyControls {
    /// Units a second; 3 by default.
    pub speed: f32,
    /// Multiplies how fast it turns. At 1, dragging the view's height is a quarter of a turn, and so
    /// is a [motion](crate::Mouse::motion) of 720 while the cursor is grabbed.
    pub sensitivity: f32,
    /// Whether it responds.
    pub enabled: bool,
    /// The direction that it turns about, and rises along: +Y by default.
    pub up: Vec3,
}

impl Default for FlyControls {
    fn default() -> Self {
        Self { speed: 3.0, sensitivity: 1.0, enabled: true, up: Vec3::Y }
    }
}

impl FlyControls {
    /// Sets [`FlyControls::speed`].
    pub fn with_speed(self, speed: f32) -> Self {
        Self { speed, ..self }
    }

    /// Sets [`FlyControls::up`].
    pub fn with_up(self, up: Vec3) -> Self {
        Self { up, ..self }
    }

    /// Sets [`FlyControls::sensitivity`].
    pub fn with_sensitivity(self, sensitivity: f32) -> Self {
        Self { sensitivity, ..self }
    }
}

const BOOST: f32 = 4.0;
const SPEED_PER_LINE: f32 = 1.2;

pub(super) fn fly(
    pointer: Pointer,
    keys: Res<ButtonInput<KeyCode>>,
    time: Res<Time>,
    mut cameras: Query<(Entity, &mut FlyControls, &mut Transform, &Camera)>,
) {
    use KeyCode::*;
    let held = |choices: &[KeyCode]| f32::from(keys.any_pressed(choices.iter().copied()));
    for (entity, mut controls, mut transform, camera) in &mut cameras {
        if !(controls.enabled && camera.is_active) {
            continue;
        }
        let drag = |button| pointer.drag(entity, camera, button);
        let up = controls.up.normalize_or(Vec3::Y);
        let dragged = drag(MouseButton::Left)
            + drag(MouseButton::Right)
            + pointer.gesture(entity, camera).swipe;
        let look = pointer.grabbed_motion().unwrap_or(dragged);
        if look != Vec2::ZERO {
            let rotation = yaw_and_pitch(&transform, up, look * FRAC_PI_2 * controls.sensitivity);
            transform.rotate(rotation);
        }

        let lines = pointer.scroll(entity, camera);
        let speed = controls.speed * math::powf(SPEED_PER_LINE, lines);
        if lines != 0.0 && speed.is_normal() {
            controls.speed = speed;
        }

        let heading = transform.forward() * (held(&[KeyW, ArrowUp]) - held(&[KeyS, ArrowDown]))
            + transform.right() * (held(&[KeyD, ArrowRight]) - held(&[KeyA, ArrowLeft]))
            + up * (held(&[KeyE]) - held(&[KeyQ]));
        if let Some(direction) = heading.try_normalize() {
            let boost = if keys.any_pressed([ShiftLeft, ShiftRight]) { BOOST } else { 1.0 };
            transform.translation += direction * controls.speed * boost * time.real_delta_secs();
        }
    }
}
