//! From packed light to sRGB bytes, without unpacking it.
//!
//! A channel's exponent says which *octave* its light lies in, and its mantissa how far through.
//! Within an octave, a parabola follows the sRGB curve to a seventh of a step.

use std::sync::LazyLock;

use super::packed::{MANTISSA_BITS, OFFSET, PackedColors};
use crate::simd::{Halves, Ints, Simd};

/// The octave that starts at white.
const WHITE: usize = 14;
/// The parabolas give bytes with this many bits of fraction.
const FRACTION_BITS: u32 = 7;

/// The coefficients of each octave's parabola, with the constant term first.
pub(crate) struct SrgbCurve([[i16; 16]; 3]);

impl SrgbCurve {
    pub fn get() -> &'static Self {
        static CURVE: LazyLock<SrgbCurve> = LazyLock::new(SrgbCurve::fit);
        &CURVE
    }

    /// Each parabola meets the curve at three Chebyshev nodes, which keeps the worst error least.
    fn fit() -> Self {
        let mut terms = [[0; 16]; 3];
        let reach = 0.75_f64.sqrt() / 2.0;
        for octave in 0..=WHITE {
            let [low, middle, high] = [0.5 - reach, 0.5, 0.5 + reach].map(|through| {
                exact(f64::from(OFFSET) * (f64::from(1 << octave) * (1.0 + through) - 1.0))
            });
            let bend = (low - 2.0 * middle + high) / (2.0 * reach * reach);
            let slope = (high - low) / (2.0 * reach) - bend;
            // Half a step more makes dropping the fraction round to nearest.
            let start = middle - slope / 2.0 - bend / 4.0 + 0.5;
            for (term, value) in terms.iter_mut().zip([start, slope, bend]) {
                term[octave] = (value * f64::from(1 << FRACTION_BITS)).round() as i16;
            }
        }
        Self(terms)
    }

    /// Red, green and blue in the low three bytes of each lane. The fourth is zero.
    #[inline(always)]
    pub fn encode<S: Simd>(&self, simd: S, colors: &PackedColors) -> Ints<S> {
        let red_green = self.encode_halves(colors.red_green.load(simd)) & 0x00FF_00FF;
        let blue = self.encode_halves(colors.blue_alpha.load(simd)) & 0xFF;
        (red_green | red_green >> 8) & 0xFFFF | blue << 16
    }

    /// The same, with `noise` added before each channel is rounded. It is in 128ths of a step.
    #[inline(always)]
    pub fn encode_dithered<S: Simd>(
        &self,
        simd: S,
        colors: &PackedColors,
        noise: Ints<S>,
    ) -> Ints<S> {
        let red_green = self.fixed_point(colors.red_green.load(simd));
        let blue = self.fixed_point(colors.blue_alpha.load(simd));
        let mut bytes = Ints::splat(simd, 0);
        for channel in &[blue, red_green >> 16, red_green] {
            bytes = bytes << 8 | (((*channel & 0x7FFF) + noise) >> FRACTION_BITS).clamp(0, 255);
        }
        bytes
    }

    /// The low byte of each half is the result.
    #[inline(always)]
    fn encode_halves<S: Simd>(&self, codes: Ints<S>) -> Ints<S> {
        self.fixed_point(codes) >> FRACTION_BITS
    }

    /// In each half, the byte plus a half, with its fraction.
    #[inline(always)]
    fn fixed_point<S: Simd>(&self, codes: Ints<S>) -> Ints<S> {
        const BOTH: i32 = 0x0001_0001;
        let octave = Halves::from_ints(codes >> MANTISSA_BITS & (31 * BOTH)).min(WHITE as i16);
        let mantissa = codes & (((1 << MANTISSA_BITS) - 1) * BOTH);
        let through = Halves::from_ints(mantissa << (15 - MANTISSA_BITS));
        let [start, slope, bend] = &self.0;
        let rise = (octave.look_up(bend).times(through) + octave.look_up(slope)).times(through);
        (octave.look_up(start) + rise).to_ints()
    }
}

/// The sRGB curve, from 0 to 255.
fn exact(light: f64) -> f64 {
    let curve = 1.055 * libm::pow(light, 1.0 / 2.4) - 0.055;
    255.0 * if light <= 0.003_130_8 { 12.92 * light } else { curve.min(1.0) }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::cpu::{SimdLevel, dispatch};
    use crate::scene::Color;
    use crate::simd::Aligned;

    #[test]
    fn every_code_gives_the_nearest_byte_or_one_almost_as_near() {
        for level in SimdLevel::available() {
            for code in 0..=0xFFFF {
                let red_green = code | (0xFFFF - code) << 16;
                let blue_alpha = (code / 2) | !0xFFFF;
                let packed = PackedColors {
                    red_green: Aligned([red_green; 16]),
                    blue_alpha: Aligned([blue_alpha; 16]),
                };
                let bytes =
                    dispatch!(level, simd => SrgbCurve::get().encode(simd, &packed).store());
                let [found @ .., 0] = bytes[code as usize % 16].to_le_bytes() else { panic!() };
                for (byte, light) in found.into_iter().zip(packed.lane(0).to_array()) {
                    let edge =
                        |side: f32| Color::srgb((f32::from(byte) + side) / 255.0, 0.0, 0.0).r;
                    let is_near = edge(-0.67) <= light && (light <= edge(0.67) || byte == 255);
                    assert!(is_near, "{light} gave {byte}");
                }
            }
        }
    }
}
