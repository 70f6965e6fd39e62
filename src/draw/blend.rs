//! Alpha blending: Porter and Duff's *over* operator, in linear light.
//!
//! Paint of opacity `a` gives `a` of its own light, and lets through `1 - a` of what is below.
//! With each colour already multiplied by its opacity, one formula serves all four channels, and
//! holds when what is below is itself translucent:
//!
//! ```text
//! result = above + below * (1 - above.a)
//! ```
//!
//! sRGB bytes are not proportional to light, so they are decoded first and encoded after. Mixing
//! the bytes themselves would leave a dark fringe wherever two bright colours meet.

use std::iter::Sum;
use std::ops::{Add, Mul};

use glam::Vec4;

use crate::scene::Color;

/// Linear light multiplied by its opacity, which is in `w`. Colours in this form can be averaged.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Premultiplied(Vec4);

impl Premultiplied {
    /// Clamps each channel to what a pixel can hold. NaN becomes 0.
    pub fn new(color: Color) -> Self {
        let clamped = color.to_vec4().map(|value| if value > 0.0 { value.min(1.0) } else { 0.0 });
        Self(clamped.with_w(1.0) * clamped.w)
    }

    pub fn from_bytes([r, g, b, a]: [u8; 4]) -> Self {
        let color = Color::srgba_u8(r, g, b, a);
        Self(color.to_vec4().with_w(1.0) * color.a)
    }

    pub fn to_bytes(self) -> [u8; 4] {
        let Self(channels) = self;
        let light = if self.is_opaque() { channels } else { channels / channels.w };
        Color::from(light.with_w(channels.w)).to_srgba_u8()
    }

    pub fn is_opaque(self) -> bool {
        self.0.w >= 1.0
    }

    pub fn is_invisible(self) -> bool {
        self.0.w <= 0.0
    }

    pub fn over(self, below: Self) -> Self {
        self + below * (1.0 - self.0.w)
    }

    pub fn over_bytes(self, below: [u8; 4]) -> [u8; 4] {
        if self.is_opaque() { self } else { self.over(Self::from_bytes(below)) }.to_bytes()
    }
}

impl Add for Premultiplied {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        Self(self.0 + other.0)
    }
}

impl Mul<f32> for Premultiplied {
    type Output = Self;
    fn mul(self, weight: f32) -> Self {
        Self(self.0 * weight)
    }
}

impl Sum for Premultiplied {
    fn sum<I: Iterator<Item = Self>>(colors: I) -> Self {
        colors.fold(Self(Vec4::ZERO), Add::add)
    }
}

/// One pixel of a picture over another.
#[inline]
pub(crate) fn over(above: [u8; 4], below: [u8; 4]) -> [u8; 4] {
    match above[3] {
        255 => above,
        0 => below,
        _ => Premultiplied::from_bytes(above).over_bytes(below),
    }
}

/// Blends one colour over many pixels.
///
/// Over an opaque pixel, each channel's result depends only on that channel's byte. So a large
/// area works out all 256 results once, and then looks them up.
pub(super) struct SolidBlender {
    color: Premultiplied,
    pixels_seen: usize,
    /// The result over each opaque grey, once enough pixels have been seen for the table to save
    /// time.
    over_grey: Option<[[u8; 4]; 256]>,
}

impl SolidBlender {
    pub fn new(color: Premultiplied) -> Self {
        Self { color, pixels_seen: 0, over_grey: None }
    }

    pub fn blend_over(&mut self, pixels: &mut [[u8; 4]]) {
        let color = self.color;
        if color.is_opaque() {
            return pixels.fill(color.to_bytes());
        }
        self.pixels_seen += pixels.len();
        if self.pixels_seen > 512 && self.over_grey.is_none() {
            let grey = |byte| [byte as u8, byte as u8, byte as u8, 255];
            self.over_grey = Some(std::array::from_fn(|byte| color.over_bytes(grey(byte))));
        }
        for pixel in pixels {
            *pixel = match (&self.over_grey, pixel.map(usize::from)) {
                (Some(table), [r, g, b, 255]) => [table[r][0], table[g][1], table[b][2], 255],
                _ => color.over_bytes(*pixel),
            };
        }
    }
}
