//! Running the `StateTransition` schedule.
//!
//! bevy_state acts only on a state's last transition. If a change is requested before the first
//! value has been entered, it would leave that value without ever entering it. So such requests
//! are set aside for one run of the schedule, and granted by a second.

use bevy_ecs::prelude::*;
use bevy_state::state::{FreelyMutableState, NextState, StateTransition};

use super::schedules;

/// Puts back a `NextState` that was set aside.
type Request = Box<dyn FnOnce(&mut World)>;

/// The types of state whose first value has yet to be entered.
#[derive(Resource, Default)]
pub(super) struct NewStates {
    /// For each type, [`take_request`].
    take_requests: Vec<fn(&mut World) -> Option<Request>>,
    /// Whether the app has sub-states or computed states.
    pub has_dependent_states: bool,
    is_before_startup: bool,
}

impl NewStates {
    pub fn add<S: FreelyMutableState>(&mut self) {
        self.take_requests.push(take_request::<S>);
    }
}

fn take_request<S: FreelyMutableState>(world: &mut World) -> Option<Request> {
    let mut next = world.get_resource_mut::<NextState<S>>()?;
    if matches!(*next, NextState::Unchanged) {
        return None;
    }
    let request = std::mem::take(&mut *next);
    Some(Box::new(|world| world.insert_resource(request)))
}

/// The run condition of `OnExit`, `OnTransition`, `OnEnter` and the state-scoped components.
pub(super) fn runs_state_schedules(new_states: Option<Res<NewStates>>) -> bool {
    new_states.is_none_or(|new_states| !new_states.is_before_startup)
}

/// Gives sub-states and computed states their first values, so that `Startup` can read them as it
/// can in Bevy. They are entered after it.
pub(super) fn run_before_startup(world: &mut World) -> Result {
    if !world.get_resource::<NewStates>().is_some_and(|states| states.has_dependent_states) {
        return Ok(());
    }
    world.resource_mut::<NewStates>().is_before_startup = true;
    let outcome = run_without_early_requests(world);
    world.resource_mut::<NewStates>().is_before_startup = false;
    outcome.map(drop)
}

/// Enters the states that are new, and makes the changes that have been requested.
pub(super) fn run(world: &mut World) -> Result {
    let had_early_requests = run_without_early_requests(world)?;
    if let Some(mut new_states) = world.get_resource_mut::<NewStates>() {
        new_states.take_requests.clear();
    }
    if had_early_requests { schedules::run(world, StateTransition) } else { Ok(()) }
}

/// Runs the schedule while the requests to change new states are set aside. Returns whether there
/// were any.
fn run_without_early_requests(world: &mut World) -> Result<bool> {
    let takers = world.get_resource::<NewStates>().map(|states| states.take_requests.clone());
    let requests: Vec<_> = takers.into_iter().flatten().filter_map(|take| take(world)).collect();
    let had_requests = !requests.is_empty();
    let outcome = schedules::run(world, StateTransition);
    requests.into_iter().for_each(|put_back| put_back(world));
    outcome.map(|()| had_requests)
}
