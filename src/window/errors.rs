//! Rewording the errors of winit and softbuffer.

use crate::error::{Error, ErrorKind};

/// An error's message, without the file and line in winit that some begin with.
pub(super) fn cause(error: &impl std::fmt::Display) -> String {
    let message = error.to_string();
    let after_location =
        message.strip_prefix("os error at ").and_then(|rest| rest.split_once(": "));
    after_location.map_or(message.as_str(), |(_, cause)| cause).to_owned()
}

pub(super) fn failed(error: impl std::fmt::Display) -> Error {
    Error::new(ErrorKind::Window, format!("the window failed: {}", cause(&error)))
}
