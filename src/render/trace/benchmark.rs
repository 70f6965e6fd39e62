//! Bare rays, for the project's own benchmark. This is no part of the public API.

use std::sync::Arc;

use bevy_ecs::prelude::*;
use bevy_ecs::system::RunSystemOnce;

use super::ray_world::copy_scene;
use crate::cpu::{Cpu, dispatch};
use crate::render::drawables::Drawables;
use crate::scene::View;
use crate::trace::accel::query::QueryKind;
use crate::trace::accel::scene::TracedScene;

/// A world's meshes, as the last step left them.
#[doc(hidden)]
pub struct RayBenchmark {
    scene: Arc<TracedScene>,
    cpu: Cpu,
}

impl RayBenchmark {
    pub fn new(world: &mut World) -> Result<Self> {
        let copy = |drawables: Drawables, cpu: Res<Cpu>| Self {
            scene: copy_scene(&drawables, &View::default(), &TracedScene::default(), true),
            cpu: cpu.clone(),
        };
        Ok(world.run_system_once(copy).map_err(|error| error.to_string())?)
    }

    /// Traces packets of origins and directions, by axis, on this thread. A miss has an infinite distance. For
    /// `shadows`, any other distance means only that there is a hit.
    pub fn trace(&self, packets: &[[[f32; 16]; 6]], shadows: bool, distances: &mut [[f32; 16]]) {
        let kind = if shadows { QueryKind::Any } else { QueryKind::Nearest };
        dispatch!(self.cpu.simd(), simd => self.scene.measure(simd, packets, kind, distances));
    }
}
