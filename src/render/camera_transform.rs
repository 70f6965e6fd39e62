//! [`Stage::CameraTransform`](super::Stage): where everything is, and what each camera sees.

use bevy_ecs::prelude::*;
use bevy_ecs::system::RunSystemOnce;
use glam::UVec2;

use super::frame::Frame;
use super::request::FrameRequest;
use super::trace::ray_world::refresh_for_users;
use crate::hierarchy::changes::Changes;
use crate::hierarchy::propagate::WorldBounds;
use crate::hierarchy::snapshot::HierarchySnapshot;
use crate::scene::{Camera, GlobalTransform, RenderTarget, View};
use crate::warnings::Warnings;

pub(super) fn update_views(
    request: Res<FrameRequest>,
    mut cameras: Query<(
        Entity,
        Option<&Name>,
        &Camera,
        Option<&RenderTarget>,
        &GlobalTransform,
        &mut View,
    )>,
    bounds: Single<&WorldBounds>,
    mut warnings: ResMut<Warnings>,
) {
    for (entity, name, camera, target, transform, mut view) in &mut cameras {
        let new = if camera.is_active {
            View::new(camera, transform, target.map_or(request.size, RenderTarget::size))
        } else {
            Ok(View::default())
        };
        view.set_if_neq(new.unwrap_or_else(|problem| {
            warnings.entity(entity, name, "camera", || {
                format!("the camera draws nothing, because {problem}")
            });
            View::default()
        }));
    }
    // An app with no meshes may only be drawing on the canvas.
    if request.draw && cameras.is_empty() && bounds.0.entity_count > 0 {
        warnings.scene("camera", || {
            "there is no camera, so the frame is black; spawn a `Camera`".into()
        });
    }
}

/// Fits the last step's views to a frame of another size, in whose pixels the cursor is now counted.
pub(crate) fn resize_views(world: &mut World, size: UVec2) {
    let Some(mut request) = world.get_resource_mut::<FrameRequest>() else { return };
    request.size = size;
    // These need only what the renderer installed.
    _ = world.run_system_once(update_views);
    _ = world.run_system_once(refresh_for_users);
}

/// Runs on steps that draw nothing too, since a removal can be seen for only one.
pub(super) fn snapshot_hierarchy(
    request: Res<FrameRequest>,
    mut hierarchy: Single<&mut HierarchySnapshot>,
    mut frame: ResMut<Frame>,
    (names, parents): (Changes<Name>, Changes<ChildOf>),
) {
    if request.draw {
        // While the last frame shares the data, changing it would copy it.
        frame.hierarchy = None;
    }
    hierarchy.update(names, parents);
    if request.draw {
        frame.hierarchy = Some(HierarchySnapshot::clone(&hierarchy));
    }
}
