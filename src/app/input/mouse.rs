//! Where the mouse is, and how it has moved.

use std::collections::BTreeMap;

use bevy_ecs::prelude::*;
use glam::Vec2;

use super::buttons::ButtonInput;

/// A button of the mouse.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum MouseButton {
    /// The main button.
    Left,
    /// The secondary button.
    Right,
    /// The wheel, pressed.
    Middle,
    /// The side button that goes back.
    Back,
    /// The side button that goes forward.
    Forward,
}

/// The cursor and the wheel, as of the start of this step. Buttons are in a [`ButtonInput`].
///
/// Positions and distances are in the frame's pixels, with Y down, whatever the window's scale.
/// In `FixedUpdate`, motion and scrolling count from the last time that it ran.
#[derive(Resource, Clone, Debug, Default, PartialEq)]
pub struct Mouse {
    position: Option<Vec2>,
    motion: Vec2,
    scroll: Vec2,
    drags: BTreeMap<MouseButton, Vec2>,
    last_press: Option<Vec2>,
}

impl Mouse {
    /// Where the cursor is, or `None` if it is not over the window. During a drag it may be
    /// outside the frame.
    pub fn position(&self) -> Option<Vec2> {
        self.position
    }

    /// How far it has moved since the last step. While the cursor is grabbed this is in the mouse's
    /// own units, which depend on neither the frame's size nor its scale.
    pub fn motion(&self) -> Vec2 {
        self.motion
    }

    /// The part of [`Mouse::motion`] during which `button` was down.
    pub fn drag(&self, button: MouseButton) -> Vec2 {
        self.drags.get(&button).copied().unwrap_or_default()
    }

    /// How many lines the wheel has turned since the last step. Y is positive away from the hand.
    pub fn scroll(&self) -> Vec2 {
        self.scroll
    }

    /// Where the cursor was when a button last went down.
    pub(in crate::app) fn last_press(&self) -> Option<Vec2> {
        self.last_press
    }

    pub(super) fn without_motion(&self) -> Self {
        Self { position: self.position, last_press: self.last_press, ..Self::default() }
    }

    pub(super) fn start_drag(&mut self) {
        self.last_press = self.position;
    }

    pub(super) fn move_to(&mut self, position: Option<Vec2>, buttons: &ButtonInput<MouseButton>) {
        if let (Some(from), Some(to)) = (self.position, position) {
            self.move_by(to - from, buttons);
        }
        self.position = position.filter(|position| position.is_finite());
    }

    pub(super) fn move_by(&mut self, motion: Vec2, buttons: &ButtonInput<MouseButton>) {
        if motion.is_finite() {
            self.motion += motion;
            for &button in buttons.get_pressed() {
                *self.drags.entry(button).or_default() += motion;
            }
        }
    }

    pub(super) fn turn_wheel(&mut self, lines: Vec2) {
        if lines.is_finite() {
            self.scroll += lines;
        }
    }

    /// Keeps the cursor over the same spot when the frame's pixels change size.
    pub(super) fn rescale(&mut self, old_scale: f32, new_scale: f32) {
        for point in [&mut self.position, &mut self.last_press].into_iter().flatten() {
            *point *= new_scale / old_scale;
        }
    }
}
