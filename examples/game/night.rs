//! The score, the clock, and how a game ends.

use rastrum::prelude::*;

pub const SECONDS_TO_DAWN: f32 = 60.0;
pub const FLAMES: u32 = 5;

#[derive(States, Clone, Debug, Default, PartialEq, Eq, Hash)]
pub enum Phase {
    #[default]
    Title,
    Playing,
    Over,
}

/// One game.
#[derive(Resource, Clone, Debug, PartialEq)]
pub struct Night {
    pub seconds: f32,
    /// Each ghost that reaches the fire puts one out.
    pub flames: u32,
    pub score: u32,
    /// Hits since the last miss.
    pub streak: u32,
    pub ghosts_risen: u32,
}

impl Default for Night {
    fn default() -> Self {
        Self { seconds: 0.0, flames: FLAMES, score: 0, streak: 0, ghosts_risen: 0 }
    }
}

impl Night {
    /// From 0 at dusk to 1 at dawn.
    pub fn progress(&self) -> f32 {
        (self.seconds / SECONDS_TO_DAWN).min(1.0)
    }

    pub fn is_lost(&self) -> bool {
        self.flames == 0
    }

    pub fn is_over(&self) -> bool {
        self.is_lost() || self.seconds >= SECONDS_TO_DAWN
    }
}

pub fn fall(mut night: ResMut<Night>) {
    *night = Night::default();
}

pub fn pass(time: Res<Time>, mut night: ResMut<Night>, mut next: ResMut<NextState<Phase>>) {
    night.seconds += time.delta_secs();
    if night.is_over() {
        next.set(Phase::Over);
    }
}
