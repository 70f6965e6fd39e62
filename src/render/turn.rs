//! Noticing changes to a stage's results that come too early or too late to show.

use bevy_ecs::component::Mutable;
use bevy_ecs::prelude::*;

use super::{Stage, Warnings};

/// Whether changes to a stage's result will show.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Turn {
    Open,
    Over,
    /// It is over, and the result has been changed all the same.
    Missed,
}

impl Turn {
    pub fn note_change(&mut self) {
        if *self == Self::Over {
            *self = Self::Missed;
        }
    }
}

/// A component in which a stage leaves its result, for users to change.
pub(super) trait HasTurn: Component<Mutability = Mutable> {
    const NAME: &str;
    /// Where a system that changes it belongs.
    const STAGE: Stage;

    fn turn(&mut self) -> &mut Turn;
}

/// Runs once the result has been made.
pub(super) fn open<T: HasTurn>(mut cameras: Query<&mut T>, mut warnings: ResMut<Warnings>) {
    for mut result in &mut cameras {
        if std::mem::replace(result.bypass_change_detection().turn(), Turn::Open) == Turn::Missed {
            warnings.scene(T::NAME, || {
                format!(
                    "a system changed a camera's `{}` too early or too late; add that system to \
                     `Render`, in `Stage::{:?}`",
                    T::NAME,
                    T::STAGE
                )
            });
        }
    }
}

/// Runs once the result has been used.
pub(super) fn close<T: HasTurn>(mut cameras: Query<&mut T>) {
    for mut result in &mut cameras {
        *result.bypass_change_detection().turn() = Turn::Over;
    }
}
