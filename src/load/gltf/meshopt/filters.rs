//! Turns unpacked vertices from a form that compresses well into the one that accessors read.

use std::f32::consts::FRAC_1_SQRT_2;

use glam::Vec3;

use crate::error::Error;
use crate::load::errors::malformed;
use crate::load::report::quoted;

#[derive(Clone, Copy)]
pub(super) enum Filter {
    /// Unit vectors, as points on an octahedron.
    Octahedral,
    /// Unit quaternions without their largest component.
    Quaternion,
    /// Floats, as a mantissa of 24 bits and an exponent of 8.
    Exponential,
    /// Colours in YCoCg.
    Color,
}

impl Filter {
    pub fn parse(name: Option<&str>, stride: usize) -> Result<Option<Self>, Error> {
        Ok(Some(match (name.unwrap_or("NONE"), stride) {
            ("NONE", _) => return Ok(None),
            ("OCTAHEDRAL", 4 | 8) => Self::Octahedral,
            ("QUATERNION", 8) => Self::Quaternion,
            ("EXPONENTIAL", _) => Self::Exponential,
            ("COLOR", 4 | 8) => Self::Color,
            (name, _) => {
                let name = quoted(name);
                return Err(malformed(format!("there is no filter {name} for {stride} bytes")));
            }
        }))
    }

    pub fn apply(self, data: &mut [u8], stride: usize) {
        // Of each of the four integers in a vertex.
        let bits = 2 * stride as u32;
        match self {
            Self::Octahedral => map_vertices(data, stride, |values| octahedral(values, bits)),
            Self::Quaternion => map_vertices(data, stride, quaternion),
            Self::Color => map_vertices(data, stride, |values| color(values, bits)),
            Self::Exponential => data.as_chunks_mut().0.iter_mut().for_each(exponential),
        }
    }
}

/// Converts vertices of four signed integers each, of one byte or two.
fn map_vertices(data: &mut [u8], stride: usize, convert: impl Fn([i32; 4]) -> [i32; 4]) {
    if stride == 4 {
        for vertex in data.as_chunks_mut::<4>().0 {
            *vertex =
                convert(vertex.map(|byte| byte.cast_signed().into())).map(|value| value as u8);
        }
    } else {
        for vertex in data.as_chunks_mut::<2>().0.as_chunks_mut::<4>().0 {
            let values = convert(vertex.map(|bytes| i16::from_le_bytes(bytes).into()));
            *vertex = values.map(|value| (value as i16).to_le_bytes());
        }
    }
}

fn rounded(value: f32) -> i32 {
    (value + 0.5_f32.copysign(value)) as i32
}

fn octahedral([x, y, one, unchanged]: [i32; 4], bits: u32) -> [i32; 4] {
    let z = one - x.abs() - y.abs();
    // The lower half of the octahedron is folded over the corners of the square.
    let unfold = |value: i32| if value >= 0 { value + z.min(0) } else { value - z.min(0) };
    let direction = Vec3::new(unfold(x) as f32, unfold(y) as f32, z as f32);
    let scale = ((1 << (bits - 1)) - 1) as f32 / direction.length();
    let [x, y, z] = (direction * scale).to_array().map(rounded);
    [x, y, z, unchanged]
}

/// The last value's two lowest bits say which component was left out, and the others give the scale.
fn quaternion([a, b, c, last]: [i32; 4]) -> [i32; 4] {
    let kept = Vec3::new(a as f32, b as f32, c as f32) * (FRAC_1_SQRT_2 / (last | 3) as f32);
    let largest = (1.0 - kept.length_squared()).max(0.0).sqrt();
    let mut values = [largest, kept.x, kept.y, kept.z].map(|value| rounded(value * 32767.0));
    values.rotate_right((last & 3) as usize);
    values
}

/// The highest bit that is set in the last value gives the scale, and those below it the opacity.
fn color([luma, orange, green, last]: [i32; 4], bits: u32) -> [i32; 4] {
    let full = (1 << bits) - 1;
    let luma = luma & full;
    let last = last & full;
    let white = (2 << (last | 1).ilog2()) - 1;
    let alpha = (last << 1) & white | last & 1;
    let scale = full as f32 / white as f32;
    [luma + orange - green, luma + green, luma - orange - green, alpha]
        .map(|value| rounded(value as f32 * scale).clamp(0, full))
}

fn exponential(bytes: &mut [u8; 4]) {
    let value = i32::from_le_bytes(*bytes);
    *bytes = libm::scalbnf((value << 8 >> 8) as f32, value >> 24).to_le_bytes();
}
