//! A recording as an animated GIF, written a frame at a time.

use std::path::PathBuf;

use glam::UVec2;

use super::palette::Quantizer;
use crate::error::{Error, ErrorKind};
use crate::host::NewFile;
use crate::scene::Image;

/// In hundredths of a second. Viewers play any shorter delay as a tenth of a second.
const SHORTEST_DELAY: u64 = 2;

pub(super) struct GifFile {
    path: PathBuf,
    frames_per_second: u32,
    /// Opened with the first frame, which gives the size.
    encoder: Option<(gif::Encoder<NewFile>, UVec2)>,
    /// When the last frame written ends, in hundredths of a second.
    end: u64,
    quantizer: Quantizer,
}

impl GifFile {
    pub fn new(path: PathBuf, frames_per_second: u32) -> Self {
        Self { path, frames_per_second, encoder: None, end: 0, quantizer: Quantizer::default() }
    }

    /// Appends the recording's frame `index`, unless the frames before it already last that long.
    pub fn add(&mut self, frame: &Image, index: u64) -> Result<(), Error> {
        // The engine's limit on a side is well within 16 bits.
        let [width, height] = frame.size().to_array().map(|side| side as u16);
        let (encoder, size) = match &mut self.encoder {
            Some(opened) => opened,
            None => {
                let file = NewFile::create(&self.path)?;
                let mut encoder =
                    gif::Encoder::new(file, width, height, &[]).map_err(not_written)?;
                encoder.set_repeat(gif::Repeat::Infinite).map_err(not_written)?;
                self.encoder.insert((encoder, frame.size()))
            }
        };
        if frame.size() != *size {
            let UVec2 { x, y } = *size;
            return Err(Error::invalid(format!(
                "a frame of {width}×{height} pixels cannot join a GIF of {x}×{y}"
            )));
        }
        let end = (index + 1) * 100 / u64::from(self.frames_per_second);
        if end <= self.end && index > 0 {
            return Ok(());
        }
        let delay = end.saturating_sub(self.end).max(SHORTEST_DELAY);
        self.end += delay;
        let indexed = self.quantizer.quantize(frame.pixels());
        let picture = gif::Frame {
            width,
            height,
            delay: delay as u16,
            // Otherwise earlier frames would show through transparent pixels.
            dispose: gif::DisposalMethod::Background,
            transparent: indexed.transparent,
            palette: Some(indexed.palette.into_flattened()),
            buffer: indexed.indices.into(),
            ..gif::Frame::default()
        };
        encoder.write_frame(&picture).map_err(not_written)
    }

    pub fn finish(&mut self) -> Result<(), Error> {
        let Some((encoder, _)) = self.encoder.take() else { return Ok(()) };
        Ok(encoder.into_inner().map_err(not_written)?.finish()?)
    }
}

impl Drop for GifFile {
    fn drop(&mut self) {
        _ = self.finish();
    }
}

fn not_written(error: gif::EncodingError) -> Error {
    Error::new(ErrorKind::Io, error.to_string())
}
