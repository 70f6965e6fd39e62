//! How errors leave `step`.

use std::panic::{AssertUnwindSafe, catch_unwind};

use rastrum::bevy_ecs::schedule::ScheduleLabel;
use rastrum::prelude::*;
use rastrum::{Error, ErrorKind};

use crate::{assert_says, logging_app, note, take_log};

/// What `main` or a test would print for the error of the app's next step.
fn printed_error(app: &mut App) -> String {
    format!("{:?}", app.step(1).expect_err("the step fails"))
}

fn fail_loudly() {
    panic!("on purpose");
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
fn after_a_caught_panic_in_any_schedule_every_step_is_an_error() {
    let labels = [Startup.intern(), FixedUpdate.intern(), Update.intern(), Render.intern()];
    for label in labels {
        let mut app = logging_app();
        app.add_systems(label, fail_loudly.run_if(run_once));
        assert!(catch_unwind(AssertUnwindSafe(|| app.step(1))).is_err());
        app.add_systems(label, note("ran"));
        assert_says(printed_error(&mut app), &["earlier step panicked"]);
        assert!(app.step_without_drawing(1).is_err() && app.run().is_err());
        assert_eq!(take_log(&mut app), "");
    }
}

#[test]
fn a_schedule_that_panicked_between_steps_is_not_skipped_silently() {
    let mut app = logging_app();
    app.add_systems(Update, fail_loudly);
    assert!(catch_unwind(AssertUnwindSafe(|| app.world_mut().run_schedule(Update))).is_err());
    assert_says(printed_error(&mut app), &["Update", "lost in a panic"]);
}

#[test]
fn an_app_goes_on_after_an_error() -> Result {
    let mut app = logging_app();
    app.add_systems(Update, (parse_level.run_if(run_once), note("ran")));
    assert!(app.step(1).is_err());
    app.step(1)?;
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

#[test]
fn a_stage_outside_render_is_an_error_that_names_the_system() {
    fn hud() {}
    let misplaced =
        [hud.in_set(Stage::Overlay), hud.after(Stage::Overlay), hud.before(Stage::Overlay)];
    for system in misplaced {
        let printed = printed_error(logging_app().add_systems(Update, system));
        assert_says(&printed, &["Update", "hud", "Stage::Overlay", "only in `Render`"]);
    }
}

#[test]
fn a_system_with_two_places_among_the_stages_is_told_which() {
    fn torn() {}
    let cases = [
        (
            torn.after(Stage::Shade).before(Stage::Cull),
            "after `Stage::Shade` and before `Stage::Cull`",
        ),
        (
            torn.after(Stage::Shade).before(Stage::Shade),
            "after `Stage::Shade` and before `Stage::Shade`",
        ),
        (torn.in_set(Stage::Clip).after(Stage::Blend), "after `Stage::Blend` and in `Stage::Clip`"),
    ];
    for (system, places) in cases {
        let printed = printed_error(logging_app().add_systems(Render, system));
        assert_says(&printed, &["torn", places]);
        assert!(printed.lines().count() <= 2, "{printed}");
    }
}

#[test]
fn a_startup_system_that_comes_too_late_is_an_error() -> Result {
    let mut app = logging_app();
    app.add_systems(Startup, note("early")).step(2)?;
    assert_says(
        printed_error(app.add_systems(Startup, note("late"))),
        &["`Startup`", "after it had run"],
    );
    Ok(())
}

#[test]
fn drawing_that_cannot_show_is_warned_of() -> Result {
    fn hud(mut frame: ResMut<Frame>) {
        frame.canvas().point((1.0, 1.0), Color::RED);
    }
    fn tint(mut post: PostProcess) {
        post.map(|_| Color::RED);
    }
    let warnings = |set_up: fn(&mut App) -> &mut App| -> Result<String> {
        let mut app = logging_app();
        app.world_mut().spawn(Camera::default());
        set_up(&mut app).step(2)?;
        Ok(app.world().resource::<Warnings>().messages().join("\n"))
    };
    assert_says(&warnings(|app| app.add_systems(Update, hud))?, &["paints over it"]);
    assert_says(&warnings(|app| app.add_systems(Render, tint))?, &["in `Stage::PostProcess`"]);
    assert_eq!(
        warnings(|app| app.add_systems(Render, (hud, tint.in_set(Stage::PostProcess))))?,
        ""
    );
    Ok(())
}

#[test]
fn a_command_for_a_despawned_entity_prints_as_a_sentence() {
    let careless = |mut commands: Commands| {
        let entity = commands.spawn_empty().id();
        commands.entity(entity).despawn();
        commands.entity(entity).insert(Name::new("gone"));
    };
    let printed = printed_error(logging_app().add_systems(Update, careless));
    assert!(printed.contains("despawned") && !printed.contains("NotSpawned("), "{printed}");
}

#[test]
fn a_missing_file_says_where_a_relative_path_was_tried_from() -> Result {
    let folder = std::env::current_dir()?.display().to_string();
    assert_says(Model::load("lost.obj").unwrap_err(), &["lost.obj", &folder]);
    assert_says(Texture::load("lost.png").unwrap_err(), &["lost.png", &folder]);
    Ok(())
}
