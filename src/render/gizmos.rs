//! The system that ends the gizmos' frame. Their lines are drawn with all others, in `Stage::Blend`.

use bevy_ecs::prelude::*;

use super::request::FrameRequest;
use crate::gizmos::GizmoConfig;
use crate::gizmos::buffers::GizmoBuffers;

pub(super) fn drop_undrawn(
    request: Res<FrameRequest>,
    config: Res<GizmoConfig>,
    mut gizmos: ResMut<GizmoBuffers>,
) {
    if !request.draw {
        gizmos.end_frame(&config);
    }
}
