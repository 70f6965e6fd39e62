//! Asking the operating system for settings and files.

use std::path::Path;
use std::{env, fs, io};

use crate::error::{Error, ErrorKind};

/// An environment variable without the spaces around it, unless it is unset or blank.
pub(crate) fn variable(name: &str) -> Option<String> {
    let value = env::var_os(name)?.to_string_lossy().trim().to_owned();
    (!value.is_empty()).then_some(value)
}

/// The length of a file. A pipe or a device is refused, since reading it might never end.
pub(crate) fn check_regular_file(path: &Path) -> Result<u64, Error> {
    let metadata = fs::metadata(path).map_err(|error| match env::current_dir() {
        // A relative path may only have been tried from the wrong place.
        Ok(folder) if path.is_relative() && error.kind() == io::ErrorKind::NotFound => {
            Error::new(ErrorKind::Io, format!("{error}, looking from {}", folder.display()))
        }
        _ => error.into(),
    })?;
    if !metadata.is_file() {
        return Err(Error::new(ErrorKind::Io, "not a regular file"));
    }
    Ok(metadata.len())
}
