//! Saving a run as an animated GIF or as numbered PNG files.

mod gif_file;
mod numbered_files;
mod palette;

use std::path::{Path, PathBuf};

use self::gif_file::GifFile;
use self::numbered_files::NumberedFiles;
use crate::error::Error;
use crate::host;
use crate::scene::Image;

/// Frames on their way to an animated GIF or to numbered PNG files.
///
/// ```no_run
/// # use rastrum::prelude::*;
/// # let mut app = App::headless(320, 240);
/// let mut recording = Recording::create("spin.gif", 30)?;
/// for _ in 0..90 {
///     app.step(2)?;
///     recording.add(app.frame())?;
/// }
/// recording.finish()?;
/// # Ok::<(), BevyError>(())
/// ```
#[must_use = "call `finish` to learn whether everything was written"]
pub struct Recording {
    path: PathBuf,
    frames: u64,
    output: Output,
}

enum Output {
    Gif(Box<GifFile>),
    Numbered(NumberedFiles),
}

impl Recording {
    /// Starts a recording, and creates its folder if need be.
    ///
    /// A path that ends in `.gif` gives one looping animation, of 256 colours a frame. What stands
    /// still keeps its colour, and a pixel that is less than half opaque is clear. Viewers cannot
    /// play more than 50 frames a second, so past that some are dropped to keep the speed.
    ///
    /// A path such as `frames/####.png` gives exact pictures, numbered from `0001`. If files with
    /// higher numbers are there when the recording ends, it warns of them and deletes none.
    pub fn create(path: impl AsRef<Path>, frames_per_second: u32) -> Result<Self, Error> {
        let path = path.as_ref().to_owned();
        if !is_animation(&path) {
            let problem = "name a .gif, or a .png with #### where the frame's number goes";
            return Err(Error::invalid(problem).at(path.display()));
        }
        if frames_per_second == 0 {
            return Err(Error::invalid("a recording needs at least 1 frame a second"));
        }
        host::create_folder_for(&path).map_err(|error| Error::from(error).at(path.display()))?;
        let output = match numbered_files(&path) {
            Some(files) => Output::Numbered(files),
            None => Output::Gif(Box::new(GifFile::new(path.clone(), frames_per_second))),
        };
        Ok(Self { path, frames: 0, output })
    }

    /// Appends a frame. All the frames of a GIF must have the same size.
    pub fn add(&mut self, frame: &Image) -> Result<(), Error> {
        match &mut self.output {
            Output::Numbered(files) => files.add(frame)?,
            Output::Gif(gif) => {
                gif.add(frame, self.frames).map_err(|error| error.at(self.path.display()))?;
            }
        }
        self.frames += 1;
        Ok(())
    }

    /// Completes the file. Dropping a recording does too, but cannot report a failure.
    pub fn finish(self) -> Result<(), Error> {
        let outcome = match self.output {
            _ if self.frames == 0 => Err(Error::invalid("no frame was added")),
            Output::Gif(mut gif) => gif.finish(),
            Output::Numbered(_) => Ok(()),
        };
        outcome.map_err(|error| error.at(self.path.display()))
    }
}

impl std::fmt::Debug for Recording {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(formatter, "Recording({}, {} frames)", self.path.display(), self.frames)
    }
}

/// Whether a [`Recording`] can be made at this path.
pub(super) fn is_animation(path: &Path) -> bool {
    host::extension(path) == "gif" || numbered_files(path).is_some()
}

fn numbered_files(path: &Path) -> Option<NumberedFiles> {
    NumberedFiles::new(path).filter(|_| host::extension(path) == "png")
}
