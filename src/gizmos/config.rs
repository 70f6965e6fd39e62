//! How gizmos are drawn.

use bevy_ecs::prelude::*;

use crate::scene::RenderLayers;

/// A resource that says how all [`Gizmos`](crate::Gizmos) are drawn.
#[derive(Resource, Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct GizmoConfig {
    /// Whether they are drawn at all. They are by default.
    pub enabled: bool,
    /// The width of their lines, in pixels; 2 by default.
    pub line_width: f32,
    /// Whether nearer surfaces hide their lines, as they do by default. Nothing hides a label.
    pub depth_test: bool,
    /// Only the cameras that share one of these draw them; layer 0 by default.
    pub render_layers: RenderLayers,
}

impl Default for GizmoConfig {
    fn default() -> Self {
        Self {
            enabled: true,
            line_width: 2.0,
            depth_test: true,
            render_layers: RenderLayers::default(),
        }
    }
}
