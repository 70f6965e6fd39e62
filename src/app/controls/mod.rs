//! Moving a camera with the mouse and the keyboard.

mod fly;
mod orbit;
mod pointer;
mod rotation;

use bevy_ecs::prelude::*;

pub use self::fly::FlyControls;
pub use self::orbit::OrbitControls;
use self::pointer::MouseTargets;
use super::input::{Mouse, Touches};
use super::schedules::{self, PreUpdate};
use super::screen::Screen;
use crate::scene::{Camera, RenderTarget};

pub(super) fn install(world: &mut World) {
    // As with the renderer's private state, it shares a resource's entity.
    world.register_required_components::<Mouse, MouseTargets>();
    schedules::entry(world, PreUpdate).add_systems((find_mouse_targets, orbit::orbit, fly::fly));
}

/// Says whether the present drag is for something other than a camera.
pub(super) fn ignore_drags(world: &mut World, ignore: bool) {
    let entity = world.component_id::<Mouse>().and_then(|id| world.resource_entities().get(id));
    if let Some(mut targets) = entity.and_then(|entity| world.get_mut::<MouseTargets>(entity)) {
        targets.ignores_drags = ignore;
    }
}

fn find_mouse_targets(
    mouse: Res<Mouse>,
    touches: Res<Touches>,
    screen: Res<Screen>,
    cameras: Query<
        (Entity, &Camera, Option<&OrbitControls>, Option<&FlyControls>),
        Without<RenderTarget>,
    >,
    mut targets: Single<&mut MouseTargets>,
) {
    let cameras = cameras.iter().map(|(entity, camera, orbit, fly)| {
        (entity, camera, orbit.is_some_and(|it| it.enabled) || fly.is_some_and(|it| it.enabled))
    });
    targets.update(&mouse, &touches, &screen, cameras);
}
