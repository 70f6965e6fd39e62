//! Noticing changes to a stage's results that come too early or too late to show.

use bevy_ecs::component::Mutable;
use bevy_ecs::prelude::*;

use super::stage::Stage;
use crate::warnings::Warnings;

/// Whether it is the time at which changes to a stage's result will show.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum EditWindow {
    Open,
    Closed,
    /// It is closed, and the result has been changed all the same.
    Missed,
}

impl EditWindow {
    pub fn note_change(&mut self) {
        if *self == Self::Closed {
            *self = Self::Missed;
        }
    }
}

/// A component in which a stage leaves its result, for users to change.
pub(super) trait StageOutput: Component<Mutability = Mutable> {
    const NAME: &str;
    /// Where a system that changes it belongs.
    const STAGE: Stage;

    fn edit_window(&mut self) -> &mut EditWindow;
}

/// Runs once the result has been made.
pub(super) fn open<T: StageOutput>(mut cameras: Query<&mut T>, mut warnings: ResMut<Warnings>) {
    for mut result in &mut cameras {
        if std::mem::replace(result.bypass_change_detection().edit_window(), EditWindow::Open)
            == EditWindow::Missed
        {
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
pub(super) fn close<T: StageOutput>(mut cameras: Query<&mut T>) {
    for mut result in &mut cameras {
        *result.bypass_change_detection().edit_window() = EditWindow::Closed;
    }
}
