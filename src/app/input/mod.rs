//! The keyboard and the mouse.
//!
//! A window and a test both queue [`InputEvent`]s on the app. At the start of each step they are
//! applied to the resources that systems read.

mod buttons;
mod keys;
mod mouse;
mod script;

use bevy_ecs::prelude::*;
use glam::{UVec2, Vec2};

pub use self::buttons::ButtonInput;
pub use self::keys::KeyCode;
#[cfg(feature = "window")]
pub(crate) use self::keys::with_key_names;
pub use self::mouse::{Mouse, MouseButton};
use super::{App, Screen};

/// Something that the person at the window did. Positions and distances are in frame pixels.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum InputEvent {
    Key {
        key: KeyCode,
        pressed: bool,
    },
    Button {
        button: MouseButton,
        pressed: bool,
    },
    /// The cursor is here, or has left the window.
    Cursor(Option<Vec2>),
    /// The mouse moved, but the cursor is grabbed and did not.
    #[cfg_attr(not(feature = "window"), expect(dead_code, reason = "only a window can grab"))]
    Motion(Vec2),
    /// The wheel turned, in lines.
    Scroll(Vec2),
    Focus(bool),
    Resized {
        frame_size: UVec2,
        scale_factor: f32,
    },
}

pub(super) fn plugin(app: &mut App) {
    app.init_resource::<ButtonInput<KeyCode>>()
        .init_resource::<ButtonInput<MouseButton>>()
        .init_resource::<Mouse>();
}

/// Forgets what happened in the last step, and records what has happened since.
pub(super) fn apply(world: &mut World, events: impl Iterator<Item = InputEvent>) {
    let mut keys = world.resource::<ButtonInput<KeyCode>>().clone();
    let mut buttons = world.resource::<ButtonInput<MouseButton>>().clone();
    let mut mouse = world.resource::<Mouse>().at_rest();
    let mut screen = *world.resource::<Screen>();
    keys.clear();
    buttons.clear();
    for event in events {
        match event {
            InputEvent::Key { key, pressed: true } => keys.press(key),
            InputEvent::Key { key, pressed: false } => keys.release(key),
            InputEvent::Button { button, pressed: true } => {
                buttons.press(button);
                mouse.start_drag();
            }
            InputEvent::Button { button, pressed: false } => buttons.release(button),
            InputEvent::Cursor(position) => mouse.move_to(position, &buttons),
            InputEvent::Motion(motion) => mouse.move_by(motion, &buttons),
            InputEvent::Scroll(lines) => mouse.turn_wheel(lines),
            InputEvent::Focus(true) => screen.is_focused = true,
            InputEvent::Focus(false) => {
                // Their releases will go to some other window.
                keys.release_all();
                buttons.release_all();
                screen.is_focused = false;
            }
            InputEvent::Resized { frame_size, scale_factor } => {
                mouse.rescale(screen.scale_factor, scale_factor);
                (screen.size, screen.scale_factor) = (Some(frame_size), scale_factor);
            }
        }
    }
    world.resource_mut::<ButtonInput<KeyCode>>().set_if_neq(keys);
    world.resource_mut::<ButtonInput<MouseButton>>().set_if_neq(buttons);
    world.resource_mut::<Mouse>().set_if_neq(mouse);
    world.resource_mut::<Screen>().set_if_neq(screen);
}
