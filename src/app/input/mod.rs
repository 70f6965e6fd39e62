//! The keyboard and the mouse.
//!
//! A window and a test both queue input events on the app. At the start of each step they are
//! applied to the resources that systems read.

mod buttons;
mod keys;
mod mouse;
mod queue;
mod script;

pub use self::buttons::ButtonInput;
pub use self::keys::KeyCode;
#[cfg(feature = "window")]
pub(crate) use self::keys::with_key_names;
pub use self::mouse::{Mouse, MouseButton};
#[cfg(feature = "window")]
pub(crate) use self::queue::InputEvent;
pub(super) use self::queue::{Queue, install};
