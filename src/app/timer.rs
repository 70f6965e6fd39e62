//! Counting down, once or again and again.

use std::time::Duration;

/// Measures a span of time, for cooldowns and for things that happen at intervals.
///
/// It moves only when it is ticked. Keep it in a component, a resource or a `Local`.
///
/// ```
/// # use rastrum::prelude::*;
/// #[derive(Component)]
/// struct Fuse(Timer);
///
/// fn burn(time: Res<Time>, mut bombs: Query<(Entity, &mut Fuse)>, mut commands: Commands) {
///     for (bomb, mut fuse) in &mut bombs {
///         if fuse.0.tick(time.delta()).just_finished() {
///             commands.entity(bomb).despawn();
///         }
///     }
/// }
///
/// let mut app = App::headless(8, 8);
/// let bomb = app.world_mut().spawn(Fuse(Timer::from_seconds(0.5, TimerMode::Once))).id();
/// app.add_systems(Update, burn).step_without_drawing(29)?;
/// assert!(app.world().get_entity(bomb).is_ok());
/// app.step_without_drawing(1)?;
/// assert!(app.world().get_entity(bomb).is_err());
/// # Ok::<(), BevyError>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Timer {
    duration: Duration,
    mode: TimerMode,
    elapsed: Duration,
    is_finished: bool,
    times_finished: u32,
    is_paused: bool,
}

/// What a [`Timer`] does when its time is up.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum TimerMode {
    /// Stays finished until it is reset.
    #[default]
    Once,
    /// Starts again, carrying over the time that it overran by.
    Repeating,
}

/// Neither `0.1_f32` nor a step of 1/60 s is exact, yet six such steps must finish such a timer. So
/// it may finish early by its duration divided by this.
const SLACK: u32 = 10_000;

impl Timer {
    /// A timer that has not started. A repeating one of no length finishes once in every tick.
    pub fn new(duration: Duration, mode: TimerMode) -> Self {
        Self { duration, mode, ..Self::default() }
    }

    /// The same in seconds. What is negative or NaN counts as 0, and infinity never finishes.
    pub fn from_seconds(seconds: f32, mode: TimerMode) -> Self {
        Self::new(Duration::try_from_secs_f32(seconds.max(0.0)).unwrap_or(Duration::MAX), mode)
    }

    /// Moves it on, usually by [`Time::delta`](crate::Time::delta).
    pub fn tick(&mut self, delta: Duration) -> &Self {
        if self.is_paused {
            self.times_finished = 0;
            self.is_finished &= self.mode == TimerMode::Once;
            return self;
        }
        self.elapsed = self.elapsed.saturating_add(delta);
        let slack = (self.duration / SLACK).min(delta / 2);
        let reached = self.elapsed.saturating_add(slack);
        let period = self.duration.as_nanos();
        let periods = reached.as_nanos().checked_div(period).unwrap_or(1);
        let periods = u32::try_from(periods).unwrap_or(u32::MAX);
        if self.mode == TimerMode::Once {
            self.times_finished = u32::from(periods > 0 && !self.is_finished);
            self.elapsed = if periods > 0 { self.duration } else { self.elapsed };
        } else {
            self.times_finished = periods;
            self.elapsed = self
                .elapsed
                .saturating_sub(self.duration.saturating_mul(periods))
                .min(self.duration);
        }
        self.is_finished = periods > 0;
        self
    }

    /// Whether its time is up. A repeating timer's is up only until the next tick.
    pub fn is_finished(&self) -> bool {
        self.is_finished
    }

    /// Whether it finished in the last tick.
    pub fn just_finished(&self) -> bool {
        self.times_finished > 0
    }

    /// How often it finished in the last tick, which a short repeating timer may do several times.
    pub fn times_finished_this_tick(&self) -> u32 {
        self.times_finished
    }

    /// How much of its time has passed, from 0 to 1.
    pub fn fraction(&self) -> f32 {
        if self.duration.is_zero() {
            1.0
        } else {
            self.elapsed.div_duration_f32(self.duration).min(1.0)
        }
    }

    /// How long it runs for.
    pub fn duration(&self) -> Duration {
        self.duration
    }

    /// Changes how long it runs for, keeping the time that has passed. It takes effect in the next tick.
    pub fn set_duration(&mut self, duration: Duration) {
        self.duration = duration;
    }

    /// The seconds that have passed since it started, or last repeated.
    pub fn elapsed_secs(&self) -> f32 {
        self.elapsed.as_secs_f32()
    }

    /// The seconds that are left.
    pub fn remaining_secs(&self) -> f32 {
        self.duration.saturating_sub(self.elapsed).as_secs_f32()
    }

    /// Makes it ignore ticks.
    pub fn pause(&mut self) {
        self.is_paused = true;
    }

    /// Lets it run again.
    pub fn unpause(&mut self) {
        self.is_paused = false;
    }

    /// Whether it ignores ticks.
    pub fn is_paused(&self) -> bool {
        self.is_paused
    }

    /// Starts it again. If it is paused, it stays so.
    pub fn reset(&mut self) {
        *self = Self { is_paused: self.is_paused, ..Self::new(self.duration, self.mode) };
    }
}
