//! Running an app for `RASTRUM_CAPTURE`.

use std::path::PathBuf;

use bevy_ecs::prelude::*;

use super::application::App;
use super::recording::{self, Recording};
use crate::error::Error;
use crate::host;

impl App {
    /// Runs for `RASTRUM_FRAMES` steps, and saves the last frame or all of them.
    pub(crate) fn capture(&mut self, path: PathBuf) -> Result {
        let frames = frames_to_capture()?;
        let mut recording = None;
        if recording::is_animation(&path) {
            recording = Some(Recording::create(
                &path,
                (1.0 / self.step_length.seconds()).round().max(1.0) as u32,
            )?);
        } else if host::extension(&path) != "png" {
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
            None => self.frame().save_png(&path)?,
        }
        Ok(())
    }
}

fn frames_to_capture() -> Result<u32, Error> {
    let Some(text) = host::variable("RASTRUM_FRAMES") else { return Ok(1) };
    text.parse().ok().filter(|&frames| frames > 0).ok_or_else(|| {
        Error::invalid(format!("RASTRUM_FRAMES is `{text}`; use a whole number from 1 up"))
    })
}
