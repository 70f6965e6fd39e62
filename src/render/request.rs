//! What the app asks of the renderer.

use bevy_ecs::prelude::*;
use glam::UVec2;

/// What the app asks of the next run of [`Render`](super::Render).
#[derive(Resource, Clone, Copy, Debug)]
pub(crate) struct FrameRequest {
    /// In pixels, within the engine's limits.
    pub size: UVec2,
    /// Since the app started, for users' surface functions.
    pub seconds: f32,
    /// If false, only `Stage::CameraTransform` runs.
    pub draw: bool,
    /// Whether a window waits for the frame, so that long work is spread over several.
    pub is_real_time: bool,
    /// Which of the step's [passes](super::passes) this is. `Stage::Cull` finds out whether it is the last.
    pub is_first_pass: bool,
    pub is_last_pass: bool,
    /// The frame's pixels for each logical pixel.
    #[cfg_attr(not(feature = "text"), expect(dead_code, reason = "only text is scaled"))]
    pub scale_factor: f32,
}
