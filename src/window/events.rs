//! Translating winit's events into the app's.

use glam::{DVec2, Vec2};
use winit::dpi::PhysicalPosition;
use winit::event::{self, DeviceEvent, MouseScrollDelta, TouchPhase, WindowEvent};
use winit::keyboard::{self, NamedKey, PhysicalKey};

use crate::app::{
    FileDragAndDrop, InputEvent, Key, KeyCode, KeyboardInput, MouseButton, with_key_names,
    with_named_keys,
};

/// Touchpads scroll in pixels. This many count as one line of a wheel.
const PIXELS_PER_LINE: f32 = 40.0;

/// Pinching a touchpad by 1 counts as this many lines, which zoom about as much.
const LINES_PER_PINCH: f32 = 8.0;

/// How to read the mouse and the keys.
#[derive(Clone, Copy, Debug)]
pub(super) struct InputMode {
    /// Frame pixels per screen pixel.
    pub scale: f32,
    /// If so, the cursor stands still and the device's own motion counts instead.
    pub is_grabbed: bool,
    /// Whether Control or Super is held, so that keys type nothing.
    pub is_shortcut: bool,
}

pub(super) fn from_window(event: &WindowEvent, mode: InputMode) -> Option<InputEvent> {
    let in_frame = |at: PhysicalPosition<f64>| DVec2::new(at.x, at.y).as_vec2() * mode.scale;
    Some(match *event {
        // Synthetic presses are keys, such as Alt and Tab, that were down when the focus came.
        WindowEvent::KeyboardInput { ref event, is_synthetic: false, .. } => {
            let text =
                event.text.as_deref().filter(|_| event.state.is_pressed() && !mode.is_shortcut);
            InputEvent::Key(KeyboardInput {
                key_code: key(event.physical_key),
                logical_key: logical_key(&event.logical_key),
                text: text.unwrap_or_default().replace(char::is_control, ""),
                is_pressed: event.state.is_pressed(),
                repeat: event.repeat,
            })
        }
        WindowEvent::Touch(event::Touch { id, phase, location, .. }) => {
            let is_down = matches!(phase, TouchPhase::Started | TouchPhase::Moved);
            InputEvent::Touch { id, position: is_down.then(|| in_frame(location)) }
        }
        WindowEvent::PinchGesture { delta, .. } => {
            InputEvent::Scroll(Vec2::Y * delta as f32 * LINES_PER_PINCH)
        }
        WindowEvent::DroppedFile(ref path) => {
            InputEvent::File(FileDragAndDrop::DroppedFile { path_buf: path.clone() })
        }
        WindowEvent::MouseInput { state, button: which, .. } => {
            InputEvent::Button { button: button(which)?, pressed: state.is_pressed() }
        }
        WindowEvent::CursorMoved { position, .. } if !mode.is_grabbed => {
            InputEvent::Cursor(Some(in_frame(position)))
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

pub(super) fn from_device(event: &DeviceEvent, mode: InputMode) -> Option<InputEvent> {
    match *event {
        DeviceEvent::MouseMotion { delta } if mode.is_grabbed => {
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

fn logical_key(key: &keyboard::Key) -> Key {
    macro_rules! of_the_same_name {
        ($($name:ident)*) => {
            match key {
                $(keyboard::Key::Named(NamedKey::$name) => Key::$name,)*
                keyboard::Key::Named(NamedKey::Shift) => Key::Shift,
                keyboard::Key::Named(NamedKey::Control) => Key::Control,
                keyboard::Key::Named(NamedKey::Alt) => Key::Alt,
                keyboard::Key::Named(NamedKey::Super) => Key::Super,
                keyboard::Key::Character(text) => text.parse().map_or(Key::Unidentified, Key::Character),
                _ => Key::Unidentified,
            }
        };
    }
    with_named_keys!(of_the_same_name)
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
