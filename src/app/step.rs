//! One turn of the main loop.

use std::sync::Once;

use bevy_ecs::message::message_update_system;
use bevy_ecs::prelude::*;
use bevy_state::state::StateTransition;

use super::schedules::{self, PreUpdate};
use super::time::Flicks;
use super::{App, FixedUpdate, Screen, Startup, Time, Update, Window};
use crate::cpu::Cpu;
use crate::error::Error;
use crate::limits::check_image_size;
use crate::render::{Frame, FrameRequest, Render};

/// The message that ends [`App::run`], once the step in which it is written is over.
///
/// To end with a failure, return an error from a system.
///
/// ```
/// # use rastrum::prelude::*;
/// fn quit(keys: Res<ButtonInput<KeyCode>>, mut exit: MessageWriter<AppExit>) {
///     if keys.just_pressed(KeyCode::Escape) {
///         exit.write(AppExit::Success);
///     }
/// }
/// App::headless(8, 8).add_systems(Update, quit).tap_key(KeyCode::Escape).run()?;
/// # Ok::<(), BevyError>(())
/// ```
#[derive(Message, Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum AppExit {
    /// The app has done what it was meant to.
    #[default]
    Success,
}

impl App {
    /// Runs `steps` steps of 1/60 s each, and draws every one. It needs no display.
    ///
    /// It stops at the first system, command or observer that fails, and returns that error. It
    /// also stops, for good, after a step in which [`AppExit`] is written.
    pub fn step(&mut self, steps: u32) -> Result {
        (0..steps).try_for_each(|_| self.advance(Flicks::HEADLESS_STEP, true))
    }

    /// Like [`App::step`], but draws nothing, which is far quicker. [`App::frame`] stays as it was.
    ///
    /// Of the `Render` schedule, only `Stage::CameraTransform` and the systems before it run.
    pub fn step_without_drawing(&mut self, steps: u32) -> Result {
        (0..steps).try_for_each(|_| self.advance(Flicks::HEADLESS_STEP, false))
    }

    /// Whether a system has written [`AppExit`].
    pub fn has_exited(&self) -> bool {
        self.has_exited
    }

    /// Runs one step that lasts as long as the wall clock says.
    #[cfg(feature = "window")]
    pub(crate) fn step_in_real_time(&mut self, delta: std::time::Duration, draw: bool) -> Result {
        // After a stall, catching up on every fixed step would only cause the next one.
        const LONGEST_STEP_SECONDS: f64 = 0.25;
        self.advance(Flicks::from_seconds(delta.as_secs_f64().min(LONGEST_STEP_SECONDS)), draw)
    }

    fn advance(&mut self, delta: Flicks, draw: bool) -> Result {
        if self.has_exited {
            return Ok(());
        }
        let world = &mut self.world;
        if !world.contains_resource::<Cpu>() {
            world.insert_resource(Cpu::from_env()?);
        }
        self.input.deliver(world);
        world.resource_mut::<Frame>().bypass_change_detection().start_step();
        if !std::mem::replace(&mut self.has_started, true) {
            advise_on_optimisation();
            follow_window(world);
            schedules::run(world, Startup)?;
        } else if world.resource::<Schedules>().get(Startup).is_some_and(Schedule::is_changed) {
            let problem = "systems were added to `Startup` after it had run; add them before the first step, \
                           or call them with `World::run_system_cached`";
            return Err(Error::invalid(problem).into());
        }
        follow_window(world);
        world.resource_mut::<Time>().advance(delta);
        schedules::run(world, StateTransition)?;
        schedules::run(world, PreUpdate)?;
        let mut has_ticked = false;
        while world.resource_mut::<Time>().start_fixed_step() {
            has_ticked = true;
            self.input.since_last_tick(world, |world| schedules::run(world, FixedUpdate))?;
        }
        schedules::run(world, Update)?;

        let size = world.resource::<Screen>().frame_size();
        check_image_size("a frame", size.x, size.y)?;
        let seconds = world.resource::<Time>().elapsed_secs();
        world.insert_resource(FrameRequest { size, seconds, draw });
        schedules::run(world, Render)?;

        self.has_exited = !world.resource::<Messages<AppExit>>().is_empty();
        // Steps can be much shorter than the fixed timestep, whose systems read messages too.
        if has_ticked {
            world.run_system_cached(message_update_system)?;
        }
        world.clear_trackers();
        Ok(())
    }
}

/// With no real window and no size of its own, a frame is as large as the window would be.
fn follow_window(world: &mut World) {
    let size = world.resource::<Window>().size;
    let mut screen = world.resource_mut::<Screen>();
    screen.set_if_neq(screen.with_default_size(size));
}

fn advise_on_optimisation() {
    static ADVICE: Once = Once::new();
    if cfg!(unoptimised) {
        ADVICE.call_once(|| {
            eprintln!(
                "rastrum: the engine is not optimised, so it draws the same pixels very slowly. \
                 Add this to your workspace's Cargo.toml:\n\n\
                 [profile.dev]\nopt-level = 1\n\n[profile.dev.package.rastrum]\nopt-level = 3\n"
            );
        });
    }
}
