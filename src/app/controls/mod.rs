//! Moving a camera with the mouse and the keyboard.

mod fly;
mod orbit;
mod pointer;
mod rotation;

use bevy_ecs::prelude::*;

pub use self::fly::FlyControls;
pub use self::orbit::OrbitControls;
use super::schedules::{self, PreUpdate};

pub(super) fn install(world: &mut World) {
    schedules::entry(world, PreUpdate).add_systems((orbit::orbit, fly::fly));
}
