//! The clock.

use std::time::Duration;

use bevy_ecs::prelude::*;

use crate::error::Error;

/// Time is counted in *flicks*, of which 1/60 s and the other usual periods are whole numbers.
/// So no rounding error builds up, and no fixed step is ever gained or lost.
const FLICKS_PER_SECOND: u64 = 705_600_000;

/// A span of time.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Flicks(u64);

impl Flicks {
    pub const HEADLESS_STEP: Self = Self(FLICKS_PER_SECOND / 60);

    pub fn from_seconds(seconds: f64) -> Self {
        Self((seconds * FLICKS_PER_SECOND as f64).round() as u64)
    }

    pub fn seconds(self) -> f64 {
        self.0 as f64 / FLICKS_PER_SECOND as f64
    }
}

/// How much time has passed.
///
/// In a window it follows the wall clock, though no step counts for more than a quarter of a
/// second. Under [`App::step`](crate::App::step), every step takes exactly 1/60 s by default. In
/// [`FixedUpdate`](crate::FixedUpdate) it shows the fixed clock, and in
/// [`Startup`](crate::Startup) it shows zero.
///
/// It can be paused, slowed or sped up from the next step on. Fixed steps, animations and materials' functions
/// follow that, while the `real_` methods and the camera controls do not.
///
/// ```
/// # use rastrum::prelude::*;
/// let mut app = App::headless(8, 8);
/// app.step(30)?;
/// assert_eq!(app.world().resource::<Time>().elapsed_secs(), 0.5);
/// # Ok::<(), BevyError>(())
/// ```
#[derive(Resource, Clone, Debug)]
pub struct Time {
    main: Clock,
    real: Clock,
    fixed: Clock,
    speed: f32,
    is_paused: bool,
    timestep: Flicks,
    shows_fixed: bool,
}

#[derive(Clone, Copy, Debug, Default)]
struct Clock {
    delta: Flicks,
    elapsed: Flicks,
    steps: u64,
}

impl Clock {
    fn advance(&mut self, delta: Flicks) {
        *self = Self { delta, elapsed: Flicks(self.elapsed.0 + delta.0), steps: self.steps + 1 };
    }
}

impl Default for Time {
    fn default() -> Self {
        Self {
            main: Clock::default(),
            real: Clock::default(),
            fixed: Clock::default(),
            speed: 1.0,
            is_paused: false,
            timestep: Flicks::HEADLESS_STEP,
            shows_fixed: false,
        }
    }
}

impl Time {
    /// The length of this step.
    pub fn delta(&self) -> Duration {
        Duration::from_secs_f64(self.shown().delta.seconds())
    }

    /// The length of this step, in seconds.
    pub fn delta_secs(&self) -> f32 {
        self.shown().delta.seconds() as f32
    }

    /// The length of all steps so far, including this one.
    pub fn elapsed(&self) -> Duration {
        Duration::from_secs_f64(self.shown().elapsed.seconds())
    }

    /// The length of all steps so far, including this one, in seconds.
    pub fn elapsed_secs(&self) -> f32 {
        self.shown().elapsed.seconds() as f32
    }

    /// The number of this step. The first is 1.
    pub fn steps(&self) -> u64 {
        self.shown().steps
    }

    /// The length of this step, as if it were not paused and its speed were 1.
    pub fn real_delta(&self) -> Duration {
        Duration::from_secs_f64(self.real.delta.seconds())
    }

    /// The same for all steps so far.
    pub fn real_elapsed(&self) -> Duration {
        Duration::from_secs_f64(self.real.elapsed.seconds())
    }

    /// Stops the clock. Steps go on, but take no time.
    pub fn pause(&mut self) {
        self.is_paused = true;
    }

    /// Starts it again.
    pub fn unpause(&mut self) {
        self.is_paused = false;
    }

    /// Pauses it if it is running, and the other way round.
    pub fn toggle(&mut self) {
        self.is_paused = !self.is_paused;
    }

    /// Whether it is paused.
    pub fn is_paused(&self) -> bool {
        self.is_paused
    }

    /// How many of its seconds pass in a real one, unless it is paused. 1 by default.
    pub fn relative_speed(&self) -> f32 {
        self.speed
    }

    /// Sets that, from 0 to 1,000.
    pub fn set_relative_speed(&mut self, speed: f32) -> Result<(), Error> {
        if !(0.0..=1000.0).contains(&speed) {
            return Err(Error::invalid(format!("a speed of {speed} is not from 0 to 1000")));
        }
        self.speed = speed;
        Ok(())
    }

    /// Sets how many times `FixedUpdate` runs in a second, from 0.001 to 10,000. The default is 60.
    pub fn set_timestep_hz(&mut self, hz: f64) -> Result<(), Error> {
        if !(0.001..=10_000.0).contains(&hz) {
            return Err(Error::invalid(format!(
                "a timestep of {hz} Hz is not from 0.001 to 10000"
            )));
        }
        self.timestep = Flicks::from_seconds(1.0 / hz);
        Ok(())
    }

    /// How much of the next fixed timestep has already passed, from 0 to 1. Use it in `Update` to
    /// draw between the last two states of a simulation.
    pub fn overstep_fraction(&self) -> f32 {
        (self.overstep().0 as f64 / self.timestep.0 as f64).min(1.0) as f32
    }

    pub(super) fn real_delta_secs(&self) -> f32 {
        self.real.delta.seconds() as f32
    }

    /// Whether this step took real time, but none on this clock.
    pub(super) fn is_stopped(&self) -> bool {
        self.main.delta.0 == 0 && self.real.delta.0 > 0
    }

    fn shown(&self) -> &Clock {
        if self.shows_fixed { &self.fixed } else { &self.main }
    }

    fn overstep(&self) -> Flicks {
        Flicks(self.main.elapsed.0.saturating_sub(self.fixed.elapsed.0))
    }

    pub(super) fn advance(&mut self, delta: Flicks) {
        self.real.advance(delta);
        let speed = if self.is_paused { 0.0 } else { f64::from(self.speed) };
        self.main.advance(Flicks((delta.0 as f64 * speed).round() as u64));
        self.shows_fixed = false;
    }

    /// Makes it show that no time has passed since the last step.
    pub(super) fn stand_still(&mut self) {
        (self.main.delta, self.real.delta) = Default::default();
    }

    /// Ticks and shows the fixed clock if it is a whole timestep behind, or if `even_if_early`.
    /// Otherwise shows the main one.
    pub(super) fn start_fixed_step(&mut self, even_if_early: bool) -> bool {
        self.shows_fixed = even_if_early || self.overstep() >= self.timestep;
        if self.shows_fixed {
            self.fixed.advance(self.timestep);
        }
        self.shows_fixed
    }
}
