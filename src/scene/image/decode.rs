//! From an image file to its pixels, and what that costs.

use std::io::Cursor;

use glam::{UVec2, Vec3};
use image::{ColorType, DynamicImage, ImageDecoder, ImageError, ImageFormat};

#[cfg(feature = "ktx2")]
use super::ktx2;
use crate::error::{Error, ErrorKind, catch_decoder_panic};
use crate::limits::{MAX_IMAGE_PIXELS, check_image_size};
use crate::scene::Color;

const KTX2_SIGNATURE: &[u8] = b"\xabKTX 20\xbb";

/// The bytes that decoding a file takes, as its header tells.
#[derive(Clone, Copy)]
pub(crate) struct DecodeCost {
    /// Of the image.
    pub pixels: u64,
    /// What the decoder needs besides, while it runs.
    pub scratch: u64,
}

impl DecodeCost {
    pub fn of(file: &[u8]) -> Result<Self, Error> {
        catch_decoder_panic(|| {
            #[cfg(feature = "ktx2")]
            if file.starts_with(KTX2_SIGNATURE) {
                let (size, scratch) = ktx2::measure(file)?;
                return Ok(Self { pixels: 4 * u64::from(size.element_product()), scratch });
            }
            let decoder = open(file)?;
            let (width, height) = decoder.dimensions();
            let count = u64::from(width) * u64::from(height);
            let converted = if is_8_bit(decoder.color_type()) { 0 } else { decoder.total_bytes() };
            let per_pixel = match format(file) {
                // A progressive JPEG's coefficients, and a WebP's planes.
                ImageFormat::Jpeg | ImageFormat::WebP => 6,
                // A second copy of the floats.
                ImageFormat::Hdr | ImageFormat::OpenExr => 12,
                _ => 0,
            };
            Ok(Self { pixels: 4 * count, scratch: converted + per_pixel * count })
        })
    }
}

/// The size of an image, and its RGBA bytes.
pub(super) fn decode(file: &[u8]) -> Result<(UVec2, Vec<u8>), Error> {
    catch_decoder_panic(|| {
        #[cfg(feature = "ktx2")]
        if file.starts_with(KTX2_SIGNATURE) {
            return ktx2::decode(file);
        }
        if let Some(decoded) = decode_high_range(file) {
            let (size, light) = decoded?;
            let pixels = light.into_iter().flat_map(|light| Color::from(light).to_srgba_u8());
            return Ok((size, pixels.collect()));
        }
        let decoder = open(file)?;
        let size = UVec2::from(decoder.dimensions());
        let mut bytes = read_rgba(decoder).map_err(|error| damaged(file, error))?;
        if has_unused_alpha(file) {
            bytes.as_chunks_mut::<4>().0.iter_mut().for_each(|pixel| pixel[3] = 255);
        }
        Ok((size, bytes))
    })
}

/// The size and the linear light of a Radiance HDR or OpenEXR image. `None` for other formats.
pub(crate) fn decode_high_range(file: &[u8]) -> Option<Result<(UVec2, Vec<Vec3>), Error>> {
    let read = || {
        let decoder = open(file)?;
        let size = UVec2::from(decoder.dimensions());
        // Run-length coding shrinks a row at most 64-fold, so a short file cannot claim much memory.
        if format(file) == ImageFormat::Hdr && size.element_product() as usize / 64 > file.len() {
            let message = format!("the file is too short for its {}×{} pixels", size.x, size.y);
            return Err(Error::new(ErrorKind::Format, message));
        }
        let decoded = DynamicImage::from_decoder(decoder).map_err(|error| damaged(file, error))?;
        Ok((size, bytemuck::pod_collect_to_vec(decoded.into_rgb32f().as_raw())))
    };
    matches!(format(file), ImageFormat::Hdr | ImageFormat::OpenExr)
        .then(|| catch_decoder_panic(read))
}

/// Reads the header, and checks the size.
fn open(file: &[u8]) -> Result<impl ImageDecoder, Error> {
    let mut reader = image::ImageReader::with_format(Cursor::new(file), format(file));
    let mut limits = image::Limits::default();
    limits.max_alloc = Some(match format(file) {
        // Here the limit is on rows and metadata, which may be compressed, and not on the pixels.
        ImageFormat::Png => (16 << 20) + 4 * file.len() as u64,
        // Room for the largest image allowed, at 16 bits a channel.
        _ => MAX_IMAGE_PIXELS * 9,
    });
    reader.limits(limits);
    let decoder = reader.into_decoder().map_err(|error| damaged(file, error))?;
    let (width, height) = decoder.dimensions();
    check_image_size("an image", width, height)?;
    Ok(decoder)
}

fn format(file: &[u8]) -> ImageFormat {
    // TGA has no signature, so it is what remains.
    image::guess_format(file).unwrap_or(ImageFormat::Tga)
}

fn damaged(file: &[u8], error: ImageError) -> Error {
    match format(file) {
        _ if file.starts_with(KTX2_SIGNATURE) => Error::needs_feature("a KTX2 image", "ktx2"),
        ImageFormat::WebP if !ImageFormat::WebP.reading_enabled() => {
            Error::needs_feature("a WebP image", "webp")
        }
        ImageFormat::OpenExr if !ImageFormat::OpenExr.reading_enabled() => {
            Error::needs_feature("an OpenEXR image", "exr")
        }
        ImageFormat::Tga => {
            Error::new(ErrorKind::Format, "not a PNG, JPEG, BMP, TGA, WebP or KTX2 image")
        }
        _ => Error::new(ErrorKind::Format, format!("cannot decode the image: {error}")),
    }
}

/// Whether it is a TGA file of 32 bits a pixel, none of which its header declares as alpha.
fn has_unused_alpha(file: &[u8]) -> bool {
    format(file) == ImageFormat::Tga
        && matches!(file.get(16..18), Some(&[32, descriptor]) if descriptor & 0x0f == 0)
}

fn is_8_bit(color: ColorType) -> bool {
    color.bytes_per_pixel() == color.channel_count()
}

fn read_rgba(decoder: impl ImageDecoder) -> Result<Vec<u8>, ImageError> {
    /// Spreads the pixels at the start of `bytes` over all of it, last first.
    fn widen<const N: usize>(bytes: &mut [u8], rgba: impl Fn([u8; N]) -> [u8; 4]) {
        for index in (0..bytes.len() / 4).rev() {
            let pixel = rgba(bytes.as_chunks().0[index]);
            bytes.as_chunks_mut().0[index] = pixel;
        }
    }
    let color = decoder.color_type();
    if !is_8_bit(color) {
        return Ok(DynamicImage::from_decoder(decoder)?.into_rgba8().into_raw());
    }
    // Widening in place spares a second copy of the image.
    let length = decoder.total_bytes() as usize;
    let mut bytes = vec![0; length / usize::from(color.channel_count()) * 4];
    decoder.read_image(&mut bytes[..length])?;
    match color.channel_count() {
        1 => widen(&mut bytes, |[grey]| [grey, grey, grey, 255]),
        2 => widen(&mut bytes, |[grey, alpha]| [grey, grey, grey, alpha]),
        3 => widen(&mut bytes, |[red, green, blue]| [red, green, blue, 255]),
        _ => {}
    }
    Ok(bytes)
}
