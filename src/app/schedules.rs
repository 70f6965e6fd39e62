//! The schedules that users add systems to, and running one.

use bevy_ecs::prelude::*;
use bevy_ecs::schedule::passes::AutoInsertApplyDeferredPass;
use bevy_ecs::schedule::{ScheduleLabel, SingleThreadedExecutor};

use super::order::TotalOrder;
use super::{failure, misuse};
use crate::error::Error;
use crate::render::Render;

/// The schedule that runs once, at the start of the first step.
#[derive(ScheduleLabel, Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Startup;

/// The schedule that runs once for each fixed timestep that has passed, before [`Update`].
///
/// In a window that is zero or more times a step. Headless, at the default 60 Hz, it is once.
#[derive(ScheduleLabel, Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct FixedUpdate;

/// The schedule that runs once a step, before the frame is drawn.
#[derive(ScheduleLabel, Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Update;

/// The engine's own response to input, which comes first so that users' systems can amend it.
#[derive(ScheduleLabel, Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct PreUpdate;

/// A schedule whose systems run one at a time, in an order that never varies.
pub(super) fn new(label: impl ScheduleLabel) -> Schedule {
    let mut schedule = Schedule::new(label);
    // Another crate in the build may have made the multi-threaded executor the default.
    schedule.set_executor(SingleThreadedExecutor::new());
    // bevy_ecs applies a system's commands only before systems that are ordered after it. So its
    // pass must run after `TotalOrder` has ordered them all.
    schedule.remove_build_pass::<AutoInsertApplyDeferredPass>();
    schedule.add_build_pass(TotalOrder::default());
    schedule.add_build_pass(AutoInsertApplyDeferredPass::default());
    schedule
}

/// The schedule with this label, which is created if need be.
pub(super) fn entry(world: &mut World, label: impl ScheduleLabel) -> &mut Schedule {
    let label = label.intern();
    let schedules = world.get_resource_or_init::<Schedules>().into_inner();
    if !schedules.contains(label) {
        schedules.insert(new(label));
    }
    schedules.entry(label)
}

/// Runs a schedule, if it exists, until one of its systems fails.
pub(super) fn run(world: &mut World, label: impl ScheduleLabel) -> Result {
    let label = label.intern();
    let outcome = world.try_schedule_scope(label, |world, schedule| {
        if let Err(problem) = prepare(world, schedule) {
            let location = format!("schedule {:?}", schedule.label());
            return Err(Error::invalid(problem).at(location).into());
        }
        failure::catch(|| schedule.run(world))
    });
    outcome.unwrap_or_else(|_| {
        // `World::run_schedule` takes a schedule out of the world, and a panic does not put it back.
        if world.resource::<Schedules>().get_temporarily_removed().contains(&label) {
            let problem = "it was lost in a panic, so this app cannot go on; create a new one";
            return Err(Error::invalid(problem).at(format!("schedule {label:?}")).into());
        }
        Ok(())
    })
}

/// Puts a schedule's systems in order, if any are new.
fn prepare(world: &mut World, schedule: &mut Schedule) -> Result<(), String> {
    if schedule.is_changed()
        && schedule.label() != Render.intern()
        && let Some(problem) = misuse::stage_outside_render(schedule.graph())
    {
        return Err(problem);
    }
    schedule.initialize(world).map(drop).map_err(|error| {
        let graph = schedule.graph();
        misuse::contradicting_stages(graph).unwrap_or_else(|| error.to_string(graph, world))
    })
}
