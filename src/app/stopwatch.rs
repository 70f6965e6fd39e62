//! Counting up.

use std::time::Duration;

/// Adds up time, as for a lap or a level. Like a [`Timer`](crate::Timer), it moves only when it is ticked.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Stopwatch {
    elapsed: Duration,
    is_paused: bool,
}

impl Stopwatch {
    /// One that shows zero, and is not paused.
    pub fn new() -> Self {
        Self::default()
    }

    /// Moves it on, usually by [`Time::delta`](crate::Time::delta), unless it is paused.
    pub fn tick(&mut self, delta: Duration) -> &Self {
        if !self.is_paused {
            self.elapsed = self.elapsed.saturating_add(delta);
        }
        self
    }

    /// The time that it has counted.
    pub fn elapsed(&self) -> Duration {
        self.elapsed
    }

    /// The same in seconds.
    pub fn elapsed_secs(&self) -> f32 {
        self.elapsed.as_secs_f32()
    }

    /// Makes it ignore ticks.
    pub fn pause(&mut self) {
        self.is_paused = true;
    }

    /// Lets it count again.
    pub fn unpause(&mut self) {
        self.is_paused = false;
    }

    /// Whether it ignores ticks.
    pub fn is_paused(&self) -> bool {
        self.is_paused
    }

    /// Sets it back to zero. If it is paused, it stays so.
    pub fn reset(&mut self) {
        self.elapsed = Duration::ZERO;
    }
}
