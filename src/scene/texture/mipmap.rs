//! Mipmaps: an image and its ever smaller copies, laid out for the sampler.
//!
//! Each level repeats its first column on the right and its first row at the bottom. A bilinear
//! sample's four texels are then always two side-by-side pairs, and each pair is one load.

use std::fmt;

use crate::scene::Image;
use crate::scene::color::{byte_from_linear, linear_from_byte};

/// What a texture's colour bytes stand for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Encoding {
    /// Light, on the sRGB curve.
    Srgb,
    /// Numbers from 0 to 1.
    Linear,
}

/// All levels of one image, from the full size down to 1×1.
pub(crate) struct Mipmaps {
    /// Little-endian RGBA.
    pub texels: Vec<i32>,
    /// By level: where it starts in `texels`, and its size without the repeated column and row.
    pub starts: [i32; 16],
    pub widths: [f32; 16],
    pub heights: [f32; 16],
    pub last_level: usize,
}

impl Mipmaps {
    pub fn new(image: &Image, encoding: Encoding) -> Self {
        let (mut width, mut height) = (image.width() as usize, image.height() as usize);
        let mut mipmaps = Self {
            texels: Vec::with_capacity((width + 2) * (height + 2) * 4 / 3 + 64),
            starts: [0; 16],
            widths: [1.0; 16],
            heights: [1.0; 16],
            last_level: 0,
        };
        mipmaps.store(image.pixels(), width, height);
        let mut level = std::borrow::Cow::Borrowed(image.pixels());
        while width > 1 || height > 1 {
            level = halve(&level, width, height, encoding).into();
            (width, height) = ((width / 2).max(1), (height / 2).max(1));
            mipmaps.last_level += 1;
            mipmaps.store(&level, width, height);
        }
        mipmaps
    }

    fn store(&mut self, pixels: &[[u8; 4]], width: usize, height: usize) {
        self.starts[self.last_level] = self.texels.len() as i32;
        self.widths[self.last_level] = width as f32;
        self.heights[self.last_level] = height as f32;
        for row in pixels.chunks(width).chain([&pixels[..width]]) {
            self.texels.extend(row.iter().map(|&pixel| i32::from_le_bytes(pixel)));
            self.texels.push(i32::from_le_bytes(row[0]));
        }
    }
}

impl fmt::Debug for Mipmaps {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "Mipmaps({} levels)", self.last_level + 1)
    }
}

/// The texels of a row or column of `length` that texel `index` of the next level covers, and by
/// how much. An odd length spreads each over three, so that none is left out.
fn footprint(index: usize, length: usize) -> ([f32; 3], usize) {
    let half = length / 2;
    match length {
        1 => ([1.0, 0.0, 0.0], 1),
        _ if length.is_multiple_of(2) => ([0.5, 0.5, 0.0], 2),
        _ => ([half - index, half, index + 1].map(|share| share as f32 / length as f32), 3),
    }
}

/// Averages areas of an image in linear light.
fn halve(pixels: &[[u8; 4]], width: usize, height: usize, encoding: Encoding) -> Vec<[u8; 4]> {
    let plain: [f32; 256] = std::array::from_fn(|byte| byte as f32 / 255.0);
    let decode = match encoding {
        Encoding::Srgb => std::array::from_fn(|byte| linear_from_byte(byte as u8)),
        Encoding::Linear => plain,
    };
    let round = |value: f32| (value * 255.0 + 0.5) as u8;
    let encode =
        |value| if encoding == Encoding::Srgb { byte_from_linear(value) } else { round(value) };
    let (half_width, half_height) = ((width / 2).max(1), (height / 2).max(1));
    let mut halved = Vec::with_capacity(half_width * half_height);
    for y in 0..half_height {
        let (row_weights, rows) = footprint(y, height);
        for x in 0..half_width {
            let (column_weights, columns) = footprint(x, width);
            let mut sum = glam::Vec4::ZERO;
            for (row, row_weight) in row_weights[..rows].iter().enumerate() {
                let texels = &pixels[(2 * y + row) * width + 2 * x..][..columns];
                for (texel, column_weight) in texels.iter().zip(column_weights) {
                    let [r, g, b, a] = texel.map(usize::from);
                    let value = glam::Vec4::new(decode[r], decode[g], decode[b], plain[a]);
                    sum += value * (row_weight * column_weight);
                }
            }
            halved.push([encode(sum.x), encode(sum.y), encode(sum.z), round(sum.w)]);
        }
    }
    halved
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::scene::Color;

    fn smallest_texel(image: &Image, encoding: Encoding) -> [u8; 4] {
        let mipmaps = Mipmaps::new(image, encoding);
        mipmaps.texels[mipmaps.starts[mipmaps.last_level] as usize].to_le_bytes()
    }

    #[test]
    fn colours_are_averaged_as_light_and_numbers_as_numbers() {
        let stripes = Image::from_fn(8, 4, |x, _| Color::WHITE * (x % 2) as f32).unwrap();
        assert_eq!(smallest_texel(&stripes, Encoding::Srgb), [188, 188, 188, 255]);
        assert_eq!(smallest_texel(&stripes, Encoding::Linear), [128, 128, 128, 255]);
    }

    #[test]
    fn every_column_of_an_odd_width_counts_equally() {
        for lit in 0..5 {
            let image = Image::from_fn(5, 3, |x, _| Color::WHITE * f32::from(x == lit)).unwrap();
            assert_eq!(smallest_texel(&image, Encoding::Linear)[0], 255 / 5);
        }
    }
}
