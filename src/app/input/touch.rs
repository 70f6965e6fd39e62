//! Fingers on a touch screen.

use bevy_ecs::prelude::*;
use glam::Vec2;

/// The fingers on the screen, as of the start of this step, in the order that they came down.
/// Positions are in the frame's pixels. In `FixedUpdate`, changes count from the last time that it ran.
#[derive(Resource, Clone, Debug, Default, PartialEq)]
pub struct Touches {
    fingers: Vec<Touch>,
}

/// One finger.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Touch {
    id: u64,
    start_position: Vec2,
    position: Vec2,
    delta: Vec2,
    is_new: bool,
    is_lifted: bool,
}

impl Touch {
    /// The same for as long as it stays down.
    pub fn id(&self) -> u64 {
        self.id
    }

    /// Where it came down.
    pub fn start_position(&self) -> Vec2 {
        self.start_position
    }

    /// Where it is.
    pub fn position(&self) -> Vec2 {
        self.position
    }

    /// How far it has moved since the last step.
    pub fn delta(&self) -> Vec2 {
        self.delta
    }
}

impl Touches {
    /// Those that are down.
    pub fn iter(&self) -> impl Iterator<Item = &Touch> {
        self.fingers.iter().filter(|finger| !finger.is_lifted)
    }

    /// Those that came down since the last step.
    pub fn iter_just_pressed(&self) -> impl Iterator<Item = &Touch> {
        self.fingers.iter().filter(|finger| finger.is_new)
    }

    /// Those that were lifted since the last step.
    pub fn iter_just_released(&self) -> impl Iterator<Item = &Touch> {
        self.fingers.iter().filter(|finger| finger.is_lifted)
    }

    /// Those that were down at any time since the last step.
    pub(in crate::app) fn all(&self) -> &[Touch] {
        &self.fingers
    }

    /// Puts a finger down or moves it. With no position, lifts it.
    pub(super) fn apply(&mut self, id: u64, position: Option<Vec2>) {
        let known = self.fingers.iter_mut().find(|finger| finger.id == id && !finger.is_lifted);
        match (known, position) {
            (_, Some(position)) if !position.is_finite() => {}
            (Some(finger), Some(position)) => {
                finger.delta += position - finger.position;
                finger.position = position;
            }
            (Some(finger), None) => finger.is_lifted = true,
            (None, Some(position)) => self.fingers.push(Touch {
                id,
                start_position: position,
                position,
                delta: Vec2::ZERO,
                is_new: true,
                is_lifted: false,
            }),
            (None, None) => {}
        }
    }

    /// Keeps them over the same spots when the frame's pixels change size.
    pub(super) fn rescale(&mut self, factor: f32) {
        for Touch { start_position, position, delta, .. } in &mut self.fingers {
            [start_position, position, delta].into_iter().for_each(|pixels| *pixels *= factor);
        }
    }

    pub(super) fn lift_all(&mut self) {
        self.fingers.iter_mut().for_each(|finger| finger.is_lifted = true);
    }

    /// Forgets the changes, but not what is down.
    pub(super) fn clear(&mut self) {
        self.fingers.retain(|finger| !finger.is_lifted);
        for finger in &mut self.fingers {
            finger.delta = Vec2::ZERO;
            finger.is_new = false;
        }
    }
}
