//! The renderer: one module for each [`Stage`], holding its systems and the data that it hands on.

mod frame;
mod stage;
mod stats;
mod warnings;

use bevy_ecs::prelude::*;
use glam::UVec2;

pub use self::frame::Frame;
pub(crate) use self::stage::BuiltIn;
pub use self::stage::{Render, Stage};
pub use self::stats::FrameStats;
pub use self::warnings::Warnings;

/// What the app asks of the next run of [`Render`].
#[derive(Resource, Clone, Copy, Debug)]
pub(crate) struct FrameRequest {
    /// In pixels, within the engine's limits.
    pub size: UVec2,
    /// Since the app started, for users' surface functions.
    pub seconds: f32,
    /// If false, only [`Stage::CameraTransform`] runs.
    pub draw: bool,
}

/// Adds the renderer's resources and systems. Before `schedule` runs, the world also needs a
/// [`FrameRequest`] and a [`Cpu`](crate::Cpu).
pub(crate) fn install(world: &mut World, schedule: &mut Schedule) {
    world.init_resource::<Frame>();
    world.init_resource::<FrameStats>();
    world.init_resource::<Warnings>();
    let drawing = |request: Res<FrameRequest>| request.draw;
    let start = |mut stats: ResMut<FrameStats>| stats.start_frame();
    schedule.add_systems(start.before(Stage::CameraTransform).in_set(BuiltIn));
    for (index, &stage) in Stage::ALL.iter().enumerate() {
        let end = move |mut stats: ResMut<FrameStats>| stats.end_stage(stage);
        let end = end.after(stage).run_if(drawing).in_set(BuiltIn);
        match Stage::ALL.get(index + 1) {
            Some(&next) => schedule
                .add_systems(end.before(next))
                .configure_sets(next.after(stage).run_if(drawing)),
            None => schedule.add_systems(end),
        };
    }
    let clear = |request: Res<FrameRequest>, mut frame: ResMut<Frame>| -> Result {
        frame.image = crate::Image::new(request.size.x, request.size.y, crate::Color::BLACK)?;
        Ok(())
    };
    schedule.add_systems(clear.in_set(Stage::Overlay).in_set(BuiltIn));
}
