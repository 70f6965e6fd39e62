//! Timers.

use std::time::Duration;

use rastrum::prelude::*;

#[test]
fn a_repeating_timer_finishes_on_the_steps_that_its_period_divides() {
    let step = Duration::from_secs_f64(1.0 / 60.0);
    for steps in [1, 2, 6, 7, 18, 60, 100] {
        let mut timer = Timer::from_seconds(steps as f32 / 60.0, TimerMode::Repeating);
        for number in 1..=6000 {
            assert_eq!(
                timer.tick(step).just_finished(),
                number % steps == 0,
                "{number} by {steps}"
            );
        }
    }
}

#[test]
fn a_timer_carries_over_or_stays_finished_by_its_mode() {
    let second = Duration::from_secs(1);
    let quarter = Duration::from_millis(250);
    let mut repeating = Timer::new(second, TimerMode::Repeating);
    assert_eq!(repeating.tick(3 * second + quarter).times_finished_this_tick(), 3);
    assert_eq!((repeating.fraction(), repeating.remaining_secs()), (0.25, 0.75));
    assert!(!repeating.tick(quarter).is_finished());

    let mut once = Timer::new(second, TimerMode::Once);
    assert!(once.tick(3 * second).just_finished());
    assert!(once.tick(second).is_finished() && !once.just_finished() && once.fraction() == 1.0);
    once.reset();
    assert!(!once.tick(quarter).is_finished());
}

#[test]
fn a_timer_that_is_shortened_keeps_the_time_that_has_passed() {
    let mut timer = Timer::from_seconds(4.0, TimerMode::Repeating);
    timer.tick(Duration::from_millis(1250));
    timer.set_duration(Duration::from_secs(1));
    assert_eq!(
        (timer.duration().as_secs(), timer.elapsed_secs(), timer.fraction()),
        (1, 1.25, 1.0)
    );
    assert!(timer.tick(Duration::from_millis(250)).just_finished());
    assert_eq!(timer.elapsed_secs(), 0.5);
}

#[test]
fn a_timer_of_no_length_finishes_at_once_and_an_endless_one_never() {
    for mode in [TimerMode::Once, TimerMode::Repeating] {
        for (seconds, periods) in [(0.0, 1), (-1.0, 1), (f32::NAN, 1), (f32::INFINITY, 0)] {
            let mut timer = Timer::from_seconds(seconds, mode);
            assert_eq!(timer.tick(Duration::from_secs(9)).times_finished_this_tick(), periods);
        }
    }
}
