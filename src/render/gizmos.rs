//! The systems that end the gizmos' frame. Their lines are drawn with all others, in `Stage::Blend`.

use bevy_ecs::prelude::*;

use super::frame::Frame;
use super::request::FrameRequest;
use crate::gizmos::buffers::GizmoBuffers;

pub(super) fn drop_undrawn(request: Res<FrameRequest>, mut gizmos: ResMut<GizmoBuffers>) {
    if !request.draw {
        gizmos.discard();
    }
}

pub(super) fn write_labels(gizmos: Res<GizmoBuffers>, mut frame: ResMut<Frame>) {
    if gizmos.labels().is_empty() {
        return;
    }
    let Frame { image, captures, .. } = &mut *frame;
    let mut canvas = image.canvas();
    for (index, capture) in captures.iter().enumerate() {
        let view = &capture.visibility.view.camera;
        canvas.set_scissor(view.origin.as_vec2(), view.size.as_vec2());
        for (text, position, style) in gizmos.labels() {
            let Some(pixel) = view.world_to_pixel(*position) else { continue };
            let mut above = captures[index + 1..].iter().filter(|later| later.is_opaque);
            if view.contains(pixel)
                && !above.any(|later| later.visibility.view.camera.contains(pixel))
            {
                canvas.text(text, pixel, *style);
            }
        }
    }
}
