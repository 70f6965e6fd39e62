//! [`Stage::CameraTransform`](super::Stage): where everything is, and what each camera sees.

mod despawning;
mod hierarchy;

use bevy_ecs::prelude::*;

pub(super) use self::despawning::despawn_deep_descendants;
pub(super) use self::hierarchy::{FARTHEST, WorldBounds, place_entities};
use super::{FrameRequest, Warnings};
use crate::scene::{Camera, GlobalTransform, View};

pub(super) fn update_views(
    request: Res<FrameRequest>,
    mut cameras: Query<(Entity, Option<&Name>, &Camera, &GlobalTransform, &mut View)>,
    bounds: Res<WorldBounds>,
    mut warnings: ResMut<Warnings>,
) {
    for (entity, name, camera, place, mut view) in &mut cameras {
        let new = if camera.is_active {
            View::new(camera, place, request.size)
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
