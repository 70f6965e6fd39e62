//! Two 16-bit numbers in each lane: twice the arithmetic per instruction, and half the memory.

use std::ops::{Add, Sub};

use fearless_simd::prelude::*;
use fearless_simd::u16x32;
use glam::Vec4;

use super::{Aligned, Floats, Ints, LANES, Rgbas, Vec3s};

/// Two unsigned fractions of 65,536 in each lane. Sums and differences wrap.
#[derive(Clone, Copy)]
pub(crate) struct Halves<S: Simd>(u16x32<S>);

impl<S: Simd> Halves<S> {
    #[inline(always)]
    pub fn from_ints(ints: Ints<S>) -> Self {
        Self(ints.0.bitcast())
    }

    #[inline(always)]
    pub fn splat(simd: S, low: u16, high: u16) -> Self {
        Self::from_ints(Ints::splat(simd, i32::from(low) | i32::from(high) << 16))
    }

    /// A fraction from 0 up to, but not including, 1, in both halves.
    #[inline(always)]
    pub fn from_fraction(fraction: Floats<S>) -> Self {
        let fixed = (fraction * 65_535.0).to_ints();
        Self::from_ints(fixed | fixed << 16)
    }

    /// The low and the high halves.
    #[inline(always)]
    pub fn to_floats(self) -> [Floats<S>; 2] {
        let both = Ints(self.0.bitcast());
        [(both & 0xFFFF).to_floats(), both.shift_in_zeros(16).to_floats()]
    }

    /// The product of two fractions, rounded down.
    #[inline(always)]
    pub fn times(self, other: Self) -> Self {
        let (simd, a, b) = (self.0.simd, self.0.to_array(), other.0.to_array());
        let product = match simd.level() {
            #[cfg(target_arch = "x86_64")]
            fearless_simd::Level::Avx512(avx512) => x86::times_avx512(avx512, a, b),
            #[cfg(target_arch = "x86_64")]
            fearless_simd::Level::Avx2(avx2) => x86::times_avx2(avx2, a, b),
            _ => {
                std::array::from_fn(|half| ((u32::from(a[half]) * u32::from(b[half])) >> 16) as u16)
            }
        };
        Self(u16x32::load_array(simd, product))
    }

    /// The difference, or zero if that would be negative.
    #[inline(always)]
    pub fn excess_over(self, other: Self) -> Self {
        Self(self.0.saturating_sub(other.0))
    }

    /// The value `amount` of the way to `other`; exact where the two are equal.
    #[inline(always)]
    pub fn lerp(self, other: Self, amount: Self) -> Self {
        self - self.times(amount) + other.times(amount)
    }
}

impl<S: Simd> Add for Halves<S> {
    type Output = Self;
    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self(self.0 + other.0)
    }
}

impl<S: Simd> Sub for Halves<S> {
    type Output = Self;
    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        Self(self.0 - other.0)
    }
}

#[cfg(target_arch = "x86_64")]
mod x86 {
    use std::arch::x86_64::*;

    use bytemuck::cast;
    use fearless_simd::prelude::*;
    use fearless_simd::u16x32;

    fearless_simd::kernel!(
        #[inline(always)]
        pub fn times_avx512(avx512: Avx512, a: [u16; 32], b: [u16; 32]) -> [u16; 32] {
            let (a, b) = (u16x32::load_array(avx512, a), u16x32::load_array(avx512, b));
            u16x32::simd_from(avx512, _mm512_mulhi_epu16(a.into(), b.into())).to_array()
        }
    );

    fearless_simd::kernel!(
        #[inline(always)]
        pub fn times_avx2(_avx2: Avx2, a: [u16; 32], b: [u16; 32]) -> [u16; 32] {
            let (a, b): ([__m256i; 2], [__m256i; 2]) = (cast(a), cast(b));
            cast([_mm256_mulhi_epu16(a[0], b[0]), _mm256_mulhi_epu16(a[1], b[1])])
        }
    );
}

/// Sixteen colours as unsigned 16-bit floats: 5 bits of exponent and 11 of mantissa.
///
/// Light is never negative, so this has a bit more than IEEE's half float, and converting takes
/// only an addition and a shift, on any processor. NaN and negative values become zero.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct PackedColors {
    pub red_green: Aligned<i32>,
    pub blue_alpha: Aligned<i32>,
}

/// Added before packing, so that zero has a code and small values need no special case.
const OFFSET: f32 = 1.0 / 16_384.0;
const BRIGHTEST: f32 = 131_072.0;
const DROPPED_BITS: u32 = 12;
/// Takes away the offset's exponent, and rounds to nearest.
const REBASE: i32 = (1 << (DROPPED_BITS - 1)) - OFFSET.to_bits() as i32;

#[inline(always)]
fn pack<S: Simd>(value: Floats<S>) -> Ints<S> {
    ((value.clamp(0.0, BRIGHTEST) + OFFSET).to_bits() + REBASE) >> DROPPED_BITS
}

#[inline(always)]
fn unpack<S: Simd>(code: Ints<S>) -> Floats<S> {
    ((code << DROPPED_BITS) + OFFSET.to_bits() as i32).as_floats() - OFFSET
}

impl PackedColors {
    #[inline(always)]
    pub fn new<S: Simd>(colors: Rgbas<S>) -> Self {
        Self::with_extra(colors.rgb, (colors.alpha.clamp(0.0, 1.0) * 65_535.0).round_to_ints())
    }

    /// With any sixteen bits in place of the opacity.
    #[inline(always)]
    pub fn with_extra<S: Simd>(rgb: Vec3s<S>, extra: Ints<S>) -> Self {
        Self {
            red_green: (pack(rgb.x) | pack(rgb.y) << 16).store(),
            blue_alpha: (pack(rgb.z) | extra << 16).store(),
        }
    }

    /// One colour in every lane.
    pub fn splat(color: Vec4) -> Self {
        let mut one = Self::default();
        one.set_lane(0, color);
        Self {
            red_green: Aligned([one.red_green[0]; LANES]),
            blue_alpha: Aligned([one.blue_alpha[0]; LANES]),
        }
    }

    #[inline(always)]
    pub fn rgb<S: Simd>(&self, simd: S) -> Vec3s<S> {
        let red_green = self.red_green.load(simd);
        let blue = self.blue_alpha.load(simd) & 0xFFFF;
        Vec3s::new(unpack(red_green & 0xFFFF), unpack(red_green.shift_in_zeros(16)), unpack(blue))
    }

    #[inline(always)]
    pub fn extra<S: Simd>(&self, simd: S) -> Ints<S> {
        self.blue_alpha.load(simd).shift_in_zeros(16)
    }

    #[inline(always)]
    pub fn load<S: Simd>(&self, simd: S) -> Rgbas<S> {
        Rgbas { rgb: self.rgb(simd), alpha: self.extra(simd).to_floats() * (1.0 / 65_535.0) }
    }

    #[inline]
    pub fn lane(&self, lane: usize) -> Vec4 {
        let unpack = |code: u32| f32::from_bits((code << DROPPED_BITS) + OFFSET.to_bits()) - OFFSET;
        let (red_green, blue_alpha) = (self.red_green[lane] as u32, self.blue_alpha[lane] as u32);
        let alpha = (blue_alpha >> 16) as f32 * (1.0 / 65_535.0);
        Vec4::new(
            unpack(red_green & 0xFFFF),
            unpack(red_green >> 16),
            unpack(blue_alpha & 0xFFFF),
            alpha,
        )
    }

    #[inline]
    pub fn set_lane(&mut self, lane: usize, color: Vec4) {
        let pack = |value: f32| {
            let clamped = if value > 0.0 { value.min(BRIGHTEST) } else { 0.0 };
            ((clamped + OFFSET).to_bits() as i32 + REBASE) >> DROPPED_BITS
        };
        self.red_green[lane] = pack(color.x) | pack(color.y) << 16;
        self.blue_alpha[lane] = pack(color.z) | i32::from((color.w * 65_535.0 + 0.5) as u16) << 16;
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::simd::{SimdLevel, dispatch};

    #[test]
    fn packed_light_keeps_twelve_bits() {
        for step in 0..4000 {
            let light = libm::exp2f(step as f32 / 130.0 - 14.0);
            let color = Vec4::new(light, 0.0, light / 3.0, 1.0);
            let packed = PackedColors::splat(color);
            assert!(packed.lane(3).abs_diff_eq(color, (light + OFFSET) / 4096.0), "{light}");
            assert_eq!((packed.lane(3).y, packed.lane(3).w), (0.0, 1.0));
            for level in SimdLevel::available() {
                dispatch!(level, simd => {
                    assert_eq!(PackedColors::new(Rgbas::splat(simd, color)), packed);
                    assert_eq!(packed.rgb(simd).lane(3), packed.lane(3).truncate());
                });
            }
        }
    }
}
