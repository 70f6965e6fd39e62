//! How errors leave `step`.

use std::panic::{AssertUnwindSafe, catch_unwind};

use rastrum::prelude::*;
use rastrum::{Error, ErrorKind};

use crate::{assert_says, logging_app, note, take_log};

/// What `main` or a test would print for the error of the app's next step.
fn printed_error(app: &mut App) -> String {
    format!("{:?}", app.step(1).expect_err("the step fails"))
}

fn parse_level() -> Result {
    "x".parse::<u8>()?;
    Ok(())
}

#[test]
fn a_systems_error_is_returned_whole_and_nothing_runs_after_it() {
    let mut app = logging_app();
    app.add_systems(Update, (note("first"), parse_level, note("second")));
    let error = app.add_systems(Render, note("drawn")).step(5).unwrap_err();
    assert!(error.is::<std::num::ParseIntError>());
    assert!(error.to_string().contains("parse_level`: invalid digit"), "{error}");
    assert_eq!(take_log(&mut app), "first");
}

#[test]
fn a_missing_resource_names_itself_and_its_system() {
    #[derive(Resource)]
    struct Score;
    fn show_score(_: Res<Score>) {}
    let printed = printed_error(logging_app().add_systems(Update, show_score));
    assert_says(&printed, &["show_score", "Res<", "Score>", "does not exist"]);
}

#[test]
fn commands_and_observers_can_fail_a_step() {
    let failing =
        |mut commands: Commands| commands.queue(|_: &mut World| -> Result { Err("jammed".into()) });
    assert!(printed_error(logging_app().add_systems(Startup, failing)).contains("jammed"));

    let mut app = logging_app();
    app.add_observer(|_: On<Add<Name>>| -> Result { Err("unwelcome".into()) });
    app.add_systems(Update, |mut commands: Commands| _ = commands.spawn(Name::new("x")));
    assert!(printed_error(&mut app).contains("unwelcome"));
}

#[test]
fn an_error_marked_as_a_warning_does_not_stop_the_app() -> Result {
    let mut app = logging_app();
    app.add_systems(Update, (|| parse_level().warn(), note("next"))).step(1)?;
    assert_eq!(take_log(&mut app), "next");
    Ok(())
}

#[test]
fn a_cycle_of_systems_is_an_error_that_names_them() {
    fn chicken() {}
    fn egg() {}
    let cycle = (chicken.before(egg), egg.before(chicken));
    let printed = printed_error(logging_app().add_systems(Update, cycle));
    assert_says(&printed, &["Update", "chicken", "egg"]);
}

#[test]
fn a_failure_or_a_panic_in_one_app_leaves_the_next_unharmed() -> Result {
    assert!(logging_app().add_systems(Update, parse_level).step(1).is_err());
    let mut panicking = logging_app();
    panicking.add_systems(Update, |time: Res<Time>| assert_eq!(time.steps(), 0));
    assert!(catch_unwind(AssertUnwindSafe(|| panicking.step(1))).is_err());

    let nested = || assert!(logging_app().add_systems(Update, parse_level).step(1).is_err());
    let mut app = logging_app();
    app.add_systems(Update, (nested, note("ran"))).step(1)?;
    assert_eq!(take_log(&mut app), "ran");
    Ok(())
}

#[test]
fn an_impossible_frame_size_is_an_error() {
    let cases = [
        (0, 5, ErrorKind::InvalidInput),
        (16_385, 1, ErrorKind::Limit),
        (16_384, 16_384, ErrorKind::Limit),
    ];
    for (width, height, kind) in cases {
        let error = App::headless(width, height).step(1).unwrap_err();
        assert_eq!(error.downcast_ref::<Error>().map(Error::kind), Some(kind));
        assert!(
            printed_error(logging_app().resize(width, height))
                .contains(&format!("{width}×{height}"))
        );
    }
}
