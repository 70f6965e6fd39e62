//! Saving a run as an animated GIF or as numbered PNG files.

use std::fs::File;
use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};

use glam::UVec2;

use crate::error::{Error, ErrorKind};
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
    frames_per_second: u32,
    frames: u64,
    /// Opened with the first frame, which gives its size.
    gif: Option<Gif>,
}

struct Gif {
    encoder: gif::Encoder<BufWriter<File>>,
    size: UVec2,
    /// When the last frame written ends, in hundredths of a second.
    end: u64,
}

impl Recording {
    /// Starts a recording, and creates its folder if need be.
    ///
    /// A path that ends in `.gif` gives one looping animation, of 256 colours a frame. Viewers
    /// cannot play more than 50 frames a second, so past that some are dropped to keep the speed.
    /// A path such as `frames/####.png` gives exact pictures, numbered from `0001`.
    pub fn create(path: impl AsRef<Path>, frames_per_second: u32) -> Result<Self, Error> {
        let path = path.as_ref().to_owned();
        if !is_animation(&path) {
            let problem = "name a .gif, or a .png with #### where the frame's number goes";
            return Err(Error::invalid(problem).at(path.display()));
        }
        if frames_per_second == 0 {
            return Err(Error::invalid("a recording needs at least 1 frame a second"));
        }
        create_folder_for(&path)?;
        Ok(Self { path, frames_per_second, frames: 0, gif: None })
    }

    /// Appends a frame. All the frames of a GIF must have the same size.
    pub fn add(&mut self, frame: &Image) -> Result<(), Error> {
        match numbered(&self.path, self.frames + 1) {
            Some(path) => frame.save_png(path)?,
            None => self.add_to_gif(frame).map_err(|error| error.at(self.path.display()))?,
        }
        self.frames += 1;
        Ok(())
    }

    /// Completes the file. Dropping a recording does too, but cannot report a failure.
    pub fn finish(self) -> Result<(), Error> {
        let outcome = match self.gif {
            Some(gif) => (gif.encoder.into_inner().map_err(not_written))
                .and_then(|mut file| Ok(file.flush()?)),
            None if self.frames == 0 => Err(Error::invalid("no frame was added")),
            None => Ok(()),
        };
        outcome.map_err(|error| error.at(self.path.display()))
    }

    fn add_to_gif(&mut self, frame: &Image) -> Result<(), Error> {
        /// Viewers play any shorter delay as a tenth of a second.
        const SHORTEST_DELAY: u64 = 2;
        /// The palette learns from one pixel in this many.
        const SAMPLING: i32 = 10;

        // The engine's limit on a side is well within 16 bits.
        let width = frame.width() as u16;
        let height = frame.height() as u16;
        let gif = match &mut self.gif {
            Some(gif) => gif,
            None => {
                let file = BufWriter::new(File::create(&self.path)?);
                let mut encoder =
                    gif::Encoder::new(file, width, height, &[]).map_err(not_written)?;
                encoder.set_repeat(gif::Repeat::Infinite).map_err(not_written)?;
                self.gif.insert(Gif { encoder, size: frame.size(), end: 0 })
            }
        };
        if frame.size() != gif.size {
            let UVec2 { x, y } = gif.size;
            return Err(Error::invalid(format!(
                "a frame of {width}×{height} pixels cannot join a GIF of {x}×{y}"
            )));
        }
        let end = (self.frames + 1) * 100 / u64::from(self.frames_per_second);
        if end <= gif.end && self.frames > 0 {
            return Ok(());
        }
        let delay = end.saturating_sub(gif.end).max(SHORTEST_DELAY);
        gif.end += delay;
        let mut bytes = frame.as_bytes().to_vec();
        let mut picture = gif::Frame::from_rgba_speed(width, height, &mut bytes, SAMPLING);
        picture.delay = delay as u16;
        // Otherwise earlier frames would show through transparent pixels.
        picture.dispose = gif::DisposalMethod::Background;
        gif.encoder.write_frame(&picture).map_err(not_written)
    }
}

impl std::fmt::Debug for Recording {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(formatter, "Recording({}, {} frames)", self.path.display(), self.frames)
    }
}

fn not_written(error: gif::EncodingError) -> Error {
    Error::new(ErrorKind::Io, error.to_string())
}

/// Whether a [`Recording`] can be made at this path.
pub(super) fn is_animation(path: &Path) -> bool {
    has_extension(path, "gif") || numbered(path, 1).is_some()
}

pub(super) fn has_extension(path: &Path, extension: &str) -> bool {
    path.extension().is_some_and(|found| found.eq_ignore_ascii_case(extension))
}

pub(super) fn create_folder_for(path: &Path) -> Result<(), Error> {
    let Some(folder) = path.parent() else { return Ok(()) };
    std::fs::create_dir_all(folder).map_err(|error| Error::from(error).at(folder.display()))
}

/// The path of a PNG file with its name's last run of `#` replaced by a number, if it has one.
fn numbered(path: &Path, number: u64) -> Option<PathBuf> {
    let name = path.file_name()?.to_str().filter(|_| has_extension(path, "png"))?;
    let (head, after) = name.split_at(name.rfind('#')? + 1);
    let before = head.trim_end_matches('#');
    let digits = head.len() - before.len();
    Some(path.with_file_name(format!("{before}{number:0digits$}{after}")))
}
