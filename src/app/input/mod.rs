//! The keyboard, the mouse, fingers and dropped files.
//!
//! A window and a test both queue input events on the app. At the start of each step they are
//! applied to the resources that systems read.

mod buttons;
mod event;
mod keyboard;
mod keys;
mod mouse;
mod queue;
mod script;
mod touch;

pub use self::buttons::ButtonInput;
pub use self::event::FileDragAndDrop;
pub(super) use self::event::FingerAsMouse;
pub(crate) use self::event::InputEvent;
#[cfg(feature = "window")]
pub(crate) use self::keyboard::with_named_keys;
pub use self::keyboard::{Key, KeyboardInput};
pub use self::keys::KeyCode;
#[cfg(feature = "window")]
pub(crate) use self::keys::with_key_names;
pub use self::mouse::{Mouse, MouseButton};
#[cfg(feature = "egui")]
pub(super) use self::queue::InputFilter;
pub(super) use self::queue::{Queue, install};
pub use self::touch::{Touch, Touches};
