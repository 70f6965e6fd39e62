//! Schedules whose systems cannot be put in order.

use rastrum::bevy_ecs::schedule::ScheduleLabel;
use rastrum::bevy_state::prelude::{OnTransition, StateTransition};
use rastrum::prelude::*;

use crate::{Log, assert_says, logging_app, take_log};

#[derive(States, Clone, Debug, Default, PartialEq, Eq, Hash)]
enum Phase {
    #[default]
    Title,
    Playing,
}

#[derive(ScheduleLabel, Clone, Debug, PartialEq, Eq, Hash)]
struct Physics;

#[derive(SystemSet, Clone, Debug, PartialEq, Eq, Hash)]
struct Group(u8);

fn chicken() {}
fn egg() {}

/// An app that changes its state in the second step, and runs `Physics` in every step.
fn app_with_every_schedule() -> App {
    let mut app = logging_app();
    let play = |mut next: ResMut<NextState<Phase>>| next.set(Phase::Playing);
    app.init_state::<Phase>().add_systems(Update, play.run_if(run_once));
    app.add_systems(Update, |world: &mut World| _ = world.try_run_schedule(Physics));
    app
}

#[test]
fn a_cycle_in_any_schedule_is_an_error_that_names_it_and_its_systems() {
    let labels = [
        Startup.intern(),
        FixedUpdate.intern(),
        Update.intern(),
        Render.intern(),
        StateTransition.intern(),
        OnEnter(Phase::Title).intern(),
        OnExit(Phase::Title).intern(),
        OnTransition { exited: Phase::Title, entered: Phase::Playing }.intern(),
        OnEnter(Phase::Playing).intern(),
        Physics.intern(),
    ];
    for label in labels {
        let mut app = app_with_every_schedule();
        app.add_systems(label, (chicken.before(egg), egg.before(chicken)));
        let error = app.step_without_drawing(2).unwrap_err().to_string();
        assert_says(&error, &[&format!("schedule {label:?}"), "chicken", "egg"]);
    }
}

#[test]
fn every_kind_of_impossible_order_is_an_error_even_in_a_schedule_that_has_run() -> Result {
    let mistakes: [fn(&mut App) -> &mut App; 5] = [
        |app| app.add_systems(Physics, egg.after(egg)),
        |app| app.add_systems(Physics, egg.in_set(Group(0)).after(Group(0))),
        |app| app.add_systems(Physics, (egg, egg, chicken.after(egg))),
        |app| app.configure_sets(Physics, (Group(0).in_set(Group(1)), Group(1).in_set(Group(0)))),
        |app| {
            app.configure_sets(Physics, (Group(0), Group(1)).chain())
                .add_systems(Physics, (egg.in_set(Group(1)), chicken.in_set(Group(0))).chain())
        },
    ];
    for make_mistake in mistakes {
        let mut app = app_with_every_schedule();
        app.add_systems(Physics, || {}).step_without_drawing(1)?;
        make_mistake(&mut app);
        for _ in 0..2 {
            assert_says(app.step_without_drawing(1).unwrap_err(), &["Physics"]);
        }
    }
    Ok(())
}

#[test]
fn a_states_systems_are_not_initialised_until_it_is_entered() -> Result {
    struct StepCreated(u64);
    impl FromWorld for StepCreated {
        fn from_world(world: &mut World) -> Self {
            Self(world.resource::<Time>().steps())
        }
    }
    let note = |step: Local<StepCreated>, mut log: ResMut<Log>| log.0.push(step.0.to_string());
    let mut app = app_with_every_schedule();
    app.add_systems(OnEnter(Phase::Playing), (egg, note, chicken.after(egg)).chain());
    app.step_without_drawing(2)?;
    assert_eq!(take_log(&mut app), "2");
    Ok(())
}
