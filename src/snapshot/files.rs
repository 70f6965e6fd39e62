//! Reading and writing reference images.

use std::io::{self, Cursor};
use std::path::Path;
use std::sync::atomic::{AtomicU64, Ordering};

use glam::UVec2;

use super::release::{Release, THIS_RELEASE};
use crate::error::Error;
use crate::scene::Image;

/// The standard PNG keyword for the program that made a file.
const SOFTWARE_KEYWORD: &str = "Software";

pub(super) struct Reference {
    pub image: Image,
    pub release: Release,
}

impl Reference {
    /// Reads one, or says what is wrong with it.
    pub fn read(path: &Path) -> Result<Self, String> {
        let file = match std::fs::metadata(path) {
            Ok(found) if !found.is_file() => Err(io::Error::other("it is not a regular file")),
            _ => std::fs::read(path),
        };
        let file = file.map_err(|error| match error.kind() {
            io::ErrorKind::NotFound => "there is no reference image yet".to_owned(),
            _ => format!("the reference cannot be read: {error}"),
        })?;
        if file.starts_with(b"version https://git-lfs") {
            return Err(
                "the reference is a Git LFS pointer, not an image; run `git lfs pull`".into()
            );
        }
        let damaged = |cause: &dyn std::fmt::Display| format!("the reference is damaged: {cause}");
        // A slice, as in `Image::decode`: each type of reader compiles the decoder once more.
        let header =
            png::Decoder::new(Cursor::new(file.as_slice())).read_info().map_err(|e| damaged(&e))?;
        let texts = &header.info().uncompressed_latin1_text;
        let software = texts.iter().filter(|text| text.keyword == SOFTWARE_KEYWORD);
        let release = Release::named_in(software.map(|text| text.text.as_str()));
        let image = Image::decode(&file).map_err(|error| damaged(&error))?;
        Ok(Self { image, release })
    }
}

/// Writes a PNG file that records the engine's version. No reader ever sees half of it.
pub(super) fn write(path: &Path, size: UVec2, pixels: &[[u8; 4]]) -> Result<(), Error> {
    static WRITES: AtomicU64 = AtomicU64::new(0);
    let unique = format!("{}-{}.tmp", std::process::id(), WRITES.fetch_add(1, Ordering::Relaxed));
    let temporary = path.with_extension(unique);
    let written = path.parent().map_or(Ok(()), std::fs::create_dir_all).and_then(|()| {
        std::fs::write(&temporary, encode(size, pixels)?)?;
        std::fs::rename(&temporary, path)
    });
    written.map_err(|error| {
        remove(&temporary);
        Error::from(error).at(path.display())
    })
}

fn encode(size: UVec2, pixels: &[[u8; 4]]) -> io::Result<Vec<u8>> {
    let mut file = Vec::new();
    let mut encoder = png::Encoder::new(&mut file, size.x, size.y);
    encoder.set_color(png::ColorType::Rgba);
    encoder.add_text_chunk(SOFTWARE_KEYWORD.into(), THIS_RELEASE.into())?;
    let mut writer = encoder.write_header()?;
    writer.write_image_data(pixels.as_flattened())?;
    writer.finish()?;
    Ok(file)
}

/// Tidies away a file that may not exist. Failing to is no reason to fail a test.
pub(super) fn remove(path: &Path) {
    _ = std::fs::remove_file(path);
}
