//! Translating winit's events into the app's.

use glam::{DVec2, Vec2};
use winit::event::{self, DeviceEvent, MouseScrollDelta, WindowEvent};
use winit::keyboard::{self, PhysicalKey};

use crate::app::{InputEvent, KeyCode, MouseButton, with_key_names};

/// Touchpads scroll in pixels. This many count as one line of a wheel.
const PIXELS_PER_LINE: f32 = 40.0;

/// How to read the mouse.
#[derive(Clone, Copy, Debug)]
pub(super) struct Pointer {
    /// Frame pixels per screen pixel.
    pub scale: f32,
    /// If so, the cursor stands still and the device's own motion counts instead.
    pub is_grabbed: bool,
}

pub(super) fn from_window(event: &WindowEvent, pointer: Pointer) -> Option<InputEvent> {
    Some(match *event {
        // Synthetic presses are keys, such as Alt and Tab, that were down when the focus came.
        WindowEvent::KeyboardInput { ref event, is_synthetic: false, .. } if !event.repeat => {
            InputEvent::Key { key: key(event.physical_key)?, pressed: event.state.is_pressed() }
        }
        WindowEvent::MouseInput { state, button: which, .. } => {
            InputEvent::Button { button: button(which)?, pressed: state.is_pressed() }
        }
        WindowEvent::CursorMoved { position, .. } if !pointer.is_grabbed => {
            InputEvent::Cursor(Some(DVec2::new(position.x, position.y).as_vec2() * pointer.scale))
        }
        WindowEvent::CursorMoved { .. } | WindowEvent::CursorLeft { .. } => {
            InputEvent::Cursor(None)
        }
        WindowEvent::MouseWheel { delta, .. } => InputEvent::Scroll(match delta {
            MouseScrollDelta::LineDelta(x, y) => Vec2::new(x, y),
            MouseScrollDelta::PixelDelta(by) => DVec2::new(by.x, by.y).as_vec2() / PIXELS_PER_LINE,
        }),
        WindowEvent::Focused(is_focused) => InputEvent::Focus(is_focused),
        _ => return None,
    })
}

pub(super) fn from_device(event: &DeviceEvent, pointer: Pointer) -> Option<InputEvent> {
    match *event {
        DeviceEvent::MouseMotion { delta } if pointer.is_grabbed => {
            Some(InputEvent::Motion(DVec2::from(delta).as_vec2()))
        }
        _ => None,
    }
}

fn key(key: PhysicalKey) -> Option<KeyCode> {
    macro_rules! of_the_same_name {
        ($($name:ident)*) => {
            match key {
                $(PhysicalKey::Code(keyboard::KeyCode::$name) => Some(KeyCode::$name),)*
                _ => None,
            }
        };
    }
    with_key_names!(of_the_same_name)
}

fn button(button: event::MouseButton) -> Option<MouseButton> {
    match button {
        event::MouseButton::Left => Some(MouseButton::Left),
        event::MouseButton::Right => Some(MouseButton::Right),
        event::MouseButton::Middle => Some(MouseButton::Middle),
        event::MouseButton::Back => Some(MouseButton::Back),
        event::MouseButton::Forward => Some(MouseButton::Forward),
        event::MouseButton::Other(_) => None,
    }
}
