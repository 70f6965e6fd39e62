//! Input that a program or a test sends, as if it came from a window.

use glam::{UVec2, Vec2};

use super::keys::KeyCode;
use super::mouse::MouseButton;
use super::queue::InputEvent;
use crate::app::application::App;

/// Scripted input. It joins the queue that a window's events do, and the next step sees it.
impl App {
    /// Holds a key down, until it is released.
    pub fn press_key(&mut self, key: KeyCode) -> &mut Self {
        self.send(InputEvent::Key { key, pressed: true })
    }

    /// Lets a key go.
    pub fn release_key(&mut self, key: KeyCode) -> &mut Self {
        self.send(InputEvent::Key { key, pressed: false })
    }

    /// Holds a key down for the next step only.
    pub fn tap_key(&mut self, key: KeyCode) -> &mut Self {
        self.input.later.push(InputEvent::Key { key, pressed: false });
        self.press_key(key)
    }

    /// Holds a mouse button down, until it is released.
    pub fn press_mouse(&mut self, button: MouseButton) -> &mut Self {
        self.send(InputEvent::Button { button, pressed: true })
    }

    /// Lets a mouse button go.
    pub fn release_mouse(&mut self, button: MouseButton) -> &mut Self {
        self.send(InputEvent::Button { button, pressed: false })
    }

    /// Holds a mouse button down for the next step only.
    pub fn click(&mut self, button: MouseButton) -> &mut Self {
        self.input.later.push(InputEvent::Button { button, pressed: false });
        self.press_mouse(button)
    }

    /// Moves the cursor to a point in the frame, in pixels. The first call only places it.
    pub fn move_cursor(&mut self, pixel: impl Into<Vec2>) -> &mut Self {
        self.send(InputEvent::Cursor(Some(pixel.into())))
    }

    /// Turns the wheel by some lines. A positive `y` is away from the hand, which zooms in.
    pub fn scroll(&mut self, lines: impl Into<Vec2>) -> &mut Self {
        self.send(InputEvent::Scroll(lines.into()))
    }

    /// Gives or takes the focus. Taking it releases every key and button.
    pub fn set_focus(&mut self, is_focused: bool) -> &mut Self {
        self.send(InputEvent::Focus(is_focused))
    }

    /// Changes the size of the frames, in pixels. A size that is empty or over the engine's limits
    /// is an error from the next step.
    pub fn resize(&mut self, width: u32, height: u32) -> &mut Self {
        self.send(InputEvent::Resized { frame_size: UVec2::new(width, height), scale_factor: 1.0 })
    }

    pub(crate) fn send(&mut self, event: InputEvent) -> &mut Self {
        self.input.next.push(event);
        self
    }
}
