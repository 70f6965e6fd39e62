//! The errors that several formats give.

use crate::error::{Error, ErrorKind};
use crate::limits::MAX_TRIANGLES;

/// Lines and points take memory as triangles do, so they count towards the same limit.
pub(super) fn check_element_count(count: usize) -> Result<(), Error> {
    if count > MAX_TRIANGLES {
        let message =
            format!("it is over the limit of {MAX_TRIANGLES} triangles, lines and points");
        return Err(Error::new(ErrorKind::Limit, message));
    }
    Ok(())
}

/// An error in a file's contents.
pub(super) fn malformed(message: impl Into<String>) -> Error {
    Error::new(ErrorKind::Format, message)
}

/// For a load option that asks for a scene which the file lacks.
pub(super) fn no_such_scene(index: usize, count: usize) -> Error {
    Error::invalid(format!("there is no scene {index}; the file has {count}, counted from 0"))
}
