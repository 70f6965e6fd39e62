//! Asking the operating system for settings, files and memory.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering};
use std::{env, process};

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

/// Writes a whole file, as [`NewFile`] does. An error names it.
pub(crate) fn write_file(path: &Path, contents: &[u8]) -> Result<(), Error> {
    let write = || {
        let mut file = NewFile::create(path)?;
        file.write_all(contents)?;
        file.finish()
    };
    write().map_err(|error| Error::from(error).at(path.display()))
}

pub(crate) fn create_folder_for(path: &Path) -> io::Result<()> {
    path.parent().map_or(Ok(()), fs::create_dir_all)
}

/// A file's extension in lower case, or nothing.
pub(crate) fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}

/// A file that is written under another name and renamed when it is finished, so that no reader sees
/// half of it, and a failure leaves the old one whole.
pub(crate) struct NewFile {
    file: BufWriter<File>,
    /// From and to. `None` for what can only be written in place, such as a pipe.
    rename: Option<(PathBuf, PathBuf)>,
    has_failed: bool,
}

impl NewFile {
    /// Creates its folder too, if need be.
    pub fn create(path: &Path) -> io::Result<Self> {
        static FILES: AtomicU64 = AtomicU64::new(0);
        let new = |file, rename| Self { file: BufWriter::new(file), rename, has_failed: false };
        create_folder_for(path)?;
        let old = fs::metadata(path).ok();
        if old.as_ref().is_some_and(|old| !old.is_file() || old.permissions().readonly()) {
            return Ok(new(File::create(path)?, None));
        }
        // A symbolic link stays one.
        let target = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
        let number = FILES.fetch_add(1, Ordering::Relaxed);
        let temporary = target.with_file_name(format!(".rastrum-{}-{number}.tmp", process::id()));
        let file = match File::create(&temporary) {
            // The file may be writable though its folder is not.
            Err(error) if old.is_some() && error.kind() == io::ErrorKind::PermissionDenied => {
                return Ok(new(File::create(path)?, None));
            }
            created => created?,
        };
        if let Some(old) = old {
            _ = file.set_permissions(old.permissions());
        }
        Ok(new(file, Some((temporary, target))))
    }

    pub fn finish(mut self) -> io::Result<()> {
        self.flush()?;
        if self.has_failed {
            return Err(io::Error::other("an earlier write failed"));
        }
        if let Some((temporary, target)) = &self.rename {
            fs::rename(temporary, target)?;
        }
        self.rename = None;
        Ok(())
    }
}

impl Write for NewFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.file.write(bytes).inspect_err(|_| self.has_failed = true)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file.flush()
    }
}

impl Drop for NewFile {
    fn drop(&mut self) {
        if let Some((temporary, _)) = &self.rename {
            _ = fs::remove_file(temporary);
        }
    }
}

/// An empty list with room for values that will be read in no order. Where the system lends huge pages only to
/// those who ask, it asks, since finding the page of each read would otherwise take longer than the read.
#[allow(unsafe_code, reason = "the standard library cannot give the advice")]
pub(crate) fn vec_for_random_reads<T>(capacity: usize) -> Vec<T> {
    let values = Vec::<T>::with_capacity(capacity);
    #[cfg(target_os = "linux")]
    {
        const HUGE_PAGE: usize = 2 << 20;

        let first = values.as_ptr().cast_mut().cast::<libc::c_void>();
        let start = first.addr().next_multiple_of(HUGE_PAGE);
        let end = (first.addr() + capacity * size_of::<T>()) / HUGE_PAGE * HUGE_PAGE;
        if start < end {
            // SAFETY: the pages lie within the list's own memory, and this advice changes none of their contents.
            unsafe { libc::madvise(first.with_addr(start), end - start, libc::MADV_HUGEPAGE) };
        }
    }
    values
}
