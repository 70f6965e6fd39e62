//! Pause and speed, the schedules around `Update`, and run conditions.

use std::time::Duration;

use rastrum::common_conditions::{
    input_just_pressed, input_toggle_active, on_real_timer, on_timer,
};
use rastrum::prelude::*;
use rastrum::{AnimationClip, PostStartup, PostUpdate, PreUpdate, Stopwatch};

use crate::{assert_says, logging_app, note, take_log};

fn time(app: &mut App) -> Mut<'_, Time> {
    app.world_mut().resource_mut()
}

fn log_after(app: &mut App, steps: u32) -> String {
    app.step_without_drawing(steps).unwrap();
    take_log(app)
}

#[test]
fn the_schedules_run_in_bevys_order() {
    let mut app = logging_app();
    app.add_systems(PostUpdate, note("post")).add_systems(Update, note("update"));
    app.add_systems(FixedUpdate, note("fixed")).add_systems(PreUpdate, note("pre"));
    app.add_systems(PostStartup, note("started")).add_systems(Startup, note("start"));
    assert_eq!(log_after(&mut app, 2), "start started pre fixed update post pre fixed update post");
    assert_says(
        app.add_systems(PostStartup, note("late")).step(1).unwrap_err(),
        &["`PostStartup` after"],
    );
}

#[test]
fn fixed_steps_and_animations_obey_pause_and_speed_and_real_time_does_not() -> Result {
    let mut app = logging_app();
    let slide = AnimationClip::new("slide")
        .with_translations("", [(0.0, Vec3::ZERO), (9.0, Vec3::X * 9.0)])?;
    let slider = app
        .world_mut()
        .spawn((Transform::IDENTITY, AnimationPlayer::default().with_clip(slide)))
        .id();
    app.add_systems(FixedUpdate, note("f"));
    time(&mut app).set_relative_speed(0.25)?;
    assert_eq!(log_after(&mut app, 60).split(' ').count(), 15);
    time(&mut app).pause();
    assert_eq!(log_after(&mut app, 30), "");
    time(&mut app).toggle();
    time(&mut app).set_relative_speed(3.0)?;
    assert_eq!(log_after(&mut app, 30).split(' ').count(), 90);
    assert_eq!(
        (time(&mut app).elapsed_secs(), time(&mut app).real_elapsed()),
        (1.75, Duration::from_secs(2))
    );
    assert!((app.world().get::<Transform>(slider).unwrap().translation.x - 1.75).abs() < 1e-4);
    for speed in [-1.0, f32::NAN, 1e9] {
        assert_says(time(&mut app).set_relative_speed(speed).unwrap_err(), &["from 0 to 1000"]);
    }
    Ok(())
}

#[test]
fn a_pause_saves_up_no_presses_and_no_messages() {
    let mut app = logging_app();
    app.add_systems(FixedUpdate, note("jump").run_if(input_just_pressed(KeyCode::Space)));
    time(&mut app).pause();
    log_after(app.tap_key(KeyCode::Space), 5);
    assert!(app.world().resource::<Messages<rastrum::KeyboardInput>>().is_empty());
    time(&mut app).unpause();
    assert_eq!(log_after(&mut app, 2), "");
    assert_eq!(log_after(app.tap_key(KeyCode::Space), 2), "jump");
}

#[test]
fn conditions_follow_timers_and_keys() {
    let mut app = logging_app();
    let period = Duration::from_millis(500);
    app.add_systems(
        Update,
        (note("game").run_if(on_timer(period)), note("real").run_if(on_real_timer(period))),
    );
    assert_eq!(log_after(&mut app, 60), "game real game real");
    time(&mut app).pause();
    assert_eq!(log_after(&mut app, 30), "real");
    app.add_systems(Update, note("on").run_if(input_toggle_active(false, KeyCode::F1)));
    assert_eq!(log_after(&mut app, 1), "");
    assert_eq!(log_after(app.tap_key(KeyCode::F1), 2), "on on");
    assert_eq!(log_after(app.tap_key(KeyCode::F1), 2), "");
}

#[test]
fn paused_timers_and_stopwatches_ignore_ticks() {
    let second = Duration::from_secs(1);
    let mut timer = Timer::new(second, TimerMode::Repeating);
    let mut watch = Stopwatch::new();
    assert!(timer.tick(second).just_finished() && watch.tick(second).elapsed() == second);
    timer.pause();
    watch.pause();
    assert!(!timer.tick(second).is_finished() && watch.tick(second).elapsed() == second);
    timer.unpause();
    watch.unpause();
    assert!(timer.tick(second).just_finished() && watch.tick(second).elapsed_secs() == 2.0);
}
