//! Colours at sixteen bits a channel, which halves the memory that a frame has to move.

use glam::Vec4;

use crate::simd::{Aligned, Floats, Ints, LANES, Mask, Rgbas, Simd, Vec3s};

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
pub(super) const OFFSET: f32 = 1.0 / 16_384.0;
const BRIGHTEST: f32 = 131_072.0;
pub(super) const MANTISSA_BITS: u32 = 11;
const DROPPED_BITS: u32 = 23 - MANTISSA_BITS;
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

    #[inline(always)]
    pub fn opaque<S: Simd>(rgb: Vec3s<S>) -> Self {
        Self::with_extra(rgb, Ints::splat(rgb.x.simd(), 0xFFFF))
    }

    /// With any sixteen bits in place of the opacity.
    #[inline(always)]
    pub fn with_extra<S: Simd>(rgb: Vec3s<S>, extra: Ints<S>) -> Self {
        Self {
            red_green: (pack(rgb.x) | pack(rgb.y) << 16).store(),
            blue_alpha: (pack(rgb.z) | extra << 16).store(),
        }
    }

    /// Adds light, and keeps the opacity.
    #[inline(always)]
    pub fn add<S: Simd>(&mut self, light: Vec3s<S>) {
        let simd = light.x.simd();
        *self = Self::with_extra(self.rgb(simd) + light, self.extra(simd));
    }

    /// Where the colour is not black.
    #[inline(always)]
    pub fn is_lit<S: Simd>(&self, simd: S) -> Mask<S> {
        (self.red_green.load(simd) | self.blue_alpha.load(simd) << 16).has(-1)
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
        let red_green = self.red_green[lane] as u32;
        let blue_alpha = self.blue_alpha[lane] as u32;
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
    use crate::cpu::{SimdLevel, dispatch};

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
