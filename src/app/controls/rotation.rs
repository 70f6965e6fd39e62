//! Turning a camera by yaw and pitch.

use std::f32::consts::FRAC_PI_2;

use glam::{Quat, Vec2, Vec3};

use crate::math;
use crate::scene::Transform;

/// The rotation that turns a camera right by `angles.x` and down by `angles.y`. It stops just short
/// of straight up or down, past which the picture would be upside down. `up` is of unit length.
pub(super) fn yaw_and_pitch(transform: &Transform, up: Vec3, angles: Vec2) -> Quat {
    const MAX_PITCH: f32 = FRAC_PI_2 - 0.01;
    let forward = transform.forward();
    let pitch = math::asin(forward.dot(up).clamp(-1.0, 1.0));
    let new_pitch = (pitch - angles.y).clamp(pitch.min(-MAX_PITCH), pitch.max(MAX_PITCH));
    let horizontal = forward.cross(up);
    let right = if horizontal.length() > 1e-3 { horizontal.normalize() } else { transform.right() };
    Quat::from_axis_angle(up, -angles.x) * Quat::from_axis_angle(right, new_pitch - pitch)
}
