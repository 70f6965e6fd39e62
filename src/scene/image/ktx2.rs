//! KTX2 files with Basis Universal compression: ETC1S, and UASTC with or without Zstandard. Only
//! the largest level is read, since textures make their own mipmaps.

use basisu::{DecodeFlags, SourceFormat, TargetFormat, Transcoder};
use glam::UVec2;

use crate::error::{Error, ErrorKind};
use crate::limits::check_image_size;

// Where the header has its fields. The last two are those of the largest level.
const WIDTH: usize = 20;
const HEIGHT: usize = 24;
const SUPERCOMPRESSION: usize = 44;
const LEVEL_OFFSET: usize = 80;
const LEVEL_UNPACKED_LENGTH: usize = 96;

const ZSTANDARD: u64 = 2;

/// The size of the image, and the bytes that the decoder needs beside it.
pub(super) fn measure(file: &[u8]) -> Result<(UVec2, u64), Error> {
    let field = |at, length| number(file, at, length).ok_or_else(|| damaged("it is cut short"));
    let size = UVec2::new(field(WIDTH, 4)? as u32, field(HEIGHT, 4)? as u32);
    check_image_size("an image", size.x, size.y)?;
    // A block of sixteen pixels takes sixteen bytes at most.
    let blocks = u64::from(size.x.next_multiple_of(4)) * u64::from(size.y.next_multiple_of(4));
    if field(SUPERCOMPRESSION, 4)? != ZSTANDARD {
        return Ok((size, blocks));
    }
    let frame = usize::try_from(field(LEVEL_OFFSET, 8)?).ok().and_then(|start| file.get(start..));
    let window = frame.and_then(zstandard_window).ok_or_else(|| damaged("it is cut short"))?;
    // The decoder fills its window, in a buffer that doubles, before it hands anything over.
    Ok((size, window.saturating_mul(3).saturating_add(field(LEVEL_UNPACKED_LENGTH, 8)?)))
}

pub(super) fn decode(file: &[u8]) -> Result<(UVec2, Vec<u8>), Error> {
    /// Room for the largest image with the largest window that encoders choose.
    const MAX_SCRATCH_BYTES: u64 = 1 << 30;
    let (size, scratch) = measure(file)?;
    if scratch > MAX_SCRATCH_BYTES {
        return Err(damaged("it claims to unpack to more than any image does"));
    }
    let refused = |error| match error {
        basisu::Error::Truncated => damaged("it is cut short"),
        _ => damaged("it is damaged, or not compressed with Basis Universal"),
    };
    let transcoder = Transcoder::new(file).map_err(refused)?;
    if !matches!(transcoder.source_format(), SourceFormat::Etc1s | SourceFormat::UastcLdr) {
        return Err(damaged("only ETC1S and UASTC are read"));
    }
    Ok((size, transcoder.transcode(0, TargetFormat::Rgba32, DecodeFlags::NONE).map_err(refused)?))
}

/// How far back a Zstandard frame may refer, as its header says (RFC 8878, section 3.1.1.1).
fn zstandard_window(frame: &[u8]) -> Option<u64> {
    let descriptor = usize::from(*frame.get(4)?);
    if descriptor & 0x20 == 0 {
        let window = u64::from(*frame.get(5)?);
        return Some((8 + (window & 7)) << (7 + (window >> 3)));
    }
    // A frame of a single segment has its whole content as its window.
    let start = 5 + [0, 1, 2, 4][descriptor & 3];
    Some(number(frame, start, 1 << (descriptor >> 6))?.saturating_add(256))
}

/// A little-endian number of `length` bytes.
fn number(bytes: &[u8], at: usize, length: usize) -> Option<u64> {
    Some(bytes.get(at..at + length)?.iter().rfold(0, |high, &byte| high << 8 | u64::from(byte)))
}

fn damaged(cause: &str) -> Error {
    Error::new(ErrorKind::Format, format!("cannot decode the KTX2 image: {cause}"))
}
