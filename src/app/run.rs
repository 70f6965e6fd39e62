//! Running an app to its end: in a window, headless, or for a capture.

use std::path::PathBuf;

use bevy_ecs::prelude::*;

use super::recording::{self, Recording};
use super::{App, time};
use crate::error::{Error, ErrorKind};

/// The message that ends [`App::run`], once the step in which it is written is over.
///
/// To end with a failure, return an error from a system.
#[derive(Message, Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct AppExit;

impl App {
    /// Runs until the window is closed, a system writes [`AppExit`], or a system fails.
    ///
    /// With no display it fails with [`ErrorKind::Window`]. A [headless](App::headless) app needs
    /// none, and steps as fast as it can. Call it on the main thread, as macOS requires, and open
    /// only one window in a process.
    ///
    /// If the environment has `RASTRUM_CAPTURE=out.png`, no window opens: the app runs for
    /// `RASTRUM_FRAMES` steps (1 by default), saves its last frame and returns. Given a path that a
    /// [`Recording`] takes, such as `out.gif` or `frames/####.png`, it saves them all.
    pub fn run(&mut self) -> Result {
        if let Some(path) = std::env::var_os("RASTRUM_CAPTURE").filter(|path| !path.is_empty()) {
            return self.capture(path.into(), frames_to_capture()?);
        }
        if !self.is_headless {
            return self.run_in_window();
        }
        while !self.has_exited {
            self.step(1)?;
        }
        Ok(())
    }

    #[cfg(not(feature = "window"))]
    fn run_in_window(&mut self) -> Result {
        Err(no_window("rastrum was built without its `window` feature").into())
    }

    fn capture(&mut self, path: PathBuf, frames: u32) -> Result {
        let mut recording = None;
        if recording::is_animation(&path) {
            recording = Some(Recording::create(&path, time::HEADLESS_RATE)?);
        } else if !recording::has_extension(&path, "png") {
            let problem = format!("RASTRUM_CAPTURE is `{}`; name a .png or a .gif", path.display());
            return Err(Error::invalid(problem).into());
        }
        // Every step is drawn, since systems may read the frame and any step may be the last.
        for _ in 0..frames {
            self.step(1)?;
            if let Some(recording) = &mut recording {
                recording.add(self.frame())?;
            }
            if self.has_exited {
                break;
            }
        }
        match recording {
            Some(recording) => recording.finish()?,
            None => {
                recording::create_folder_for(&path).and_then(|()| self.frame().save_png(&path))?
            }
        }
        Ok(())
    }
}

fn frames_to_capture() -> Result<u32, Error> {
    let value = std::env::var_os("RASTRUM_FRAMES").unwrap_or_default();
    match value.to_string_lossy().trim() {
        "" => Ok(1),
        text => text.parse().ok().filter(|&frames| frames > 0).ok_or_else(|| {
            Error::invalid(format!("RASTRUM_FRAMES is `{text}`; use a whole number from 1 up"))
        }),
    }
}

/// The error for a window that cannot open, with the way to do without one.
pub(crate) fn no_window(reason: impl std::fmt::Display) -> Error {
    let advice = "set RASTRUM_CAPTURE=out.png to save a picture instead";
    Error::new(ErrorKind::Window, format!("cannot open a window: {reason}; {advice}"))
}
