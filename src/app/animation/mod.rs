//! The systems that play animation clips and deform meshes.

mod deform;
mod nodes;
mod play;

use bevy_ecs::prelude::*;

use crate::render::{BuiltIn, Stage};

/// Call this before the renderer adds its systems. Deforming is then the first thing in the first
/// stage: after every system that may move a joint, and before any that reads a mesh.
pub(super) fn install(schedule: &mut Schedule) {
    let play = play::play.before(Stage::CameraTransform);
    schedule.add_systems((play, deform::deform.in_set(Stage::CameraTransform)).in_set(BuiltIn));
}
