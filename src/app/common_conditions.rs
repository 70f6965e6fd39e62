//! Run conditions for systems.
//!
//! ```
//! # use rastrum::prelude::*;
//! use std::time::Duration;
//! use rastrum::common_conditions::{input_just_pressed, on_timer};
//!
//! let pause = |mut time: ResMut<Time>| time.toggle();
//! let spawn_coin = |mut commands: Commands| _ = commands.spawn(Mesh::sphere(0.2));
//! App::new()
//!     .add_systems(Update, pause.run_if(input_just_pressed(KeyCode::KeyP)))
//!     .add_systems(Update, spawn_coin.run_if(on_timer(Duration::from_secs(2))));
//! ```

use std::time::Duration;

use bevy_ecs::prelude::*;

use super::input::ButtonInput;
use super::time::Time;
use super::timer::{Timer, TimerMode};

/// True in each step in which another `period` has passed. It stands still while [`Time`] is paused.
pub fn on_timer(period: Duration) -> impl FnMut(Res<Time>) -> bool + Clone {
    let mut timer = Timer::new(period, TimerMode::Repeating);
    move |time| timer.tick(time.delta()).just_finished()
}

/// The same in real time, whatever [`Time`]'s speed.
pub fn on_real_timer(period: Duration) -> impl FnMut(Res<Time>) -> bool + Clone {
    let mut timer = Timer::new(period, TimerMode::Repeating);
    move |time| timer.tick(time.real_delta()).just_finished()
}

/// True while a key or a button is down.
pub fn input_pressed<T>(button: T) -> impl FnMut(Res<ButtonInput<T>>) -> bool + Clone
where
    T: Copy + Ord + Send + Sync + 'static,
{
    move |input| input.pressed(button)
}

/// True in the step in which a key or a button goes down.
pub fn input_just_pressed<T>(button: T) -> impl FnMut(Res<ButtonInput<T>>) -> bool + Clone
where
    T: Copy + Ord + Send + Sync + 'static,
{
    move |input| input.just_pressed(button)
}

/// Starts as `default`, and changes each time that a key or a button goes down.
pub fn input_toggle_active<T>(
    default: bool,
    button: T,
) -> impl FnMut(Res<ButtonInput<T>>) -> bool + Clone
where
    T: Copy + Ord + Send + Sync + 'static,
{
    let mut is_active = default;
    move |input| {
        is_active ^= input.just_pressed(button);
        is_active
    }
}
