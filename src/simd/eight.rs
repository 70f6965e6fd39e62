//! Eight floats, for testing one ray against several boxes or triangles at once.
//!
//! A ray meets only one or two of a node's boxes, so sixteen would mostly be wasted work.

use std::ops::{Add, Mul, Sub};

use fearless_simd::f32x8;
use fearless_simd::prelude::*;

use super::Simd;

/// Each operation gives the bits that [`Floats`](super::Floats) does.
#[derive(Clone, Copy)]
pub(crate) struct EightFloats<S: Simd>(f32x8<S>);

impl<S: Simd> EightFloats<S> {
    #[inline(always)]
    pub fn splat(simd: S, value: f32) -> Self {
        Self(f32x8::splat(simd, value))
    }

    #[inline(always)]
    pub fn load(simd: S, values: &[f32; 8]) -> Self {
        Self(f32x8::load_array_ref(simd, values))
    }

    #[inline(always)]
    pub fn store(self) -> [f32; 8] {
        self.0.to_array()
    }

    #[inline(always)]
    pub fn simd(self) -> S {
        self.0.simd
    }

    #[inline(always)]
    pub fn abs(self) -> Self {
        Self(self.0.abs())
    }

    /// The greater, or `other` if either is NaN.
    #[inline(always)]
    pub fn max(self, other: Self) -> Self {
        if cfg!(target_arch = "x86_64") {
            Self(self.0.max(other.0))
        } else {
            Self(self.0.simd_gt(other.0).select(self.0, other.0))
        }
    }

    /// The lesser, or `other` if either is NaN.
    #[inline(always)]
    pub fn min(self, other: Self) -> Self {
        if cfg!(target_arch = "x86_64") {
            Self(self.0.min(other.0))
        } else {
            Self(self.0.simd_lt(other.0).select(self.0, other.0))
        }
    }

    /// A bit for each lane that is no greater than the other's.
    #[inline(always)]
    pub fn le(self, other: Self) -> u32 {
        self.0.simd_le(other.0).to_bitmask() as u32
    }
}

macro_rules! operators {
    ($($trait:ident $method:ident),*) => {$(
        impl<S: Simd> $trait for EightFloats<S> {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                Self(self.0.$method(other.0))
            }
        }

        impl<S: Simd> $trait<f32> for EightFloats<S> {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: f32) -> Self {
                Self(self.0.$method(other))
            }
        }
    )*};
}
operators!(Add add, Sub sub, Mul mul);

impl<S: Simd> EightFloats<S> {
    /// Sorts the lanes that are no greater than `most`, and some `values` along with them. The keys come greatest
    /// first, and those of the other lanes last. A key is a lane's bits, which `flip` may invert to reverse the order,
    /// with its number in place of the lowest three. No lane may be negative.
    #[inline(always)]
    pub fn sort_within(self, most: Self, flip: i32, values: [u32; 8]) -> ([i32; 8], [u32; 8]) {
        #[cfg(target_arch = "x86_64")]
        if let Some(avx2) = self.simd().level().as_avx2() {
            return x86::sort_within(avx2, self.store(), most.store(), flip, values);
        }
        let bits = self.store().map(f32::to_bits);
        let mut keys = [-1; 8];
        for (count, lane) in super::SetBits(self.le(most)).enumerate() {
            let mut key = (bits[lane] as i32 ^ flip) & KEY_BITS | lane as i32;
            for held in &mut keys[..=count] {
                (*held, key) = (key.max(*held), key.min(*held));
            }
        }
        (keys, keys.map(|key| values[key as usize % 8]))
    }
}

const KEY_BITS: i32 = i32::MAX - 7;

#[cfg(target_arch = "x86_64")]
mod x86 {
    use std::arch::x86_64::*;

    use bytemuck::cast;

    fearless_simd::kernel!(
        /// By a bitonic network.
        #[inline(always)]
        pub fn sort_within(
            _avx2: Avx2,
            lanes: [f32; 8],
            most: [f32; 8],
            flip: i32,
            values: [u32; 8],
        ) -> ([i32; 8], [u32; 8]) {
            let beyond = _mm256_castps_si256(_mm256_cmp_ps::<_CMP_NLE_UQ>(cast(lanes), cast(most)));
            let bits = _mm256_and_si256(
                _mm256_xor_si256(cast(lanes), _mm256_set1_epi32(flip)),
                _mm256_set1_epi32(super::KEY_BITS),
            );
            let mut keys =
                _mm256_or_si256(_mm256_or_si256(bits, cast([0_i32, 1, 2, 3, 4, 5, 6, 7])), beyond);
            macro_rules! exchange {
                ($partners:expr, $lesser:literal) => {
                    let partners = $partners;
                    keys = _mm256_blend_epi32::<$lesser>(
                        _mm256_max_epi32(keys, partners),
                        _mm256_min_epi32(keys, partners),
                    );
                };
            }
            exchange!(_mm256_shuffle_epi32::<0xB1>(keys), 0xAA);
            exchange!(_mm256_shuffle_epi32::<0x1B>(keys), 0xCC);
            exchange!(_mm256_shuffle_epi32::<0xB1>(keys), 0xAA);
            exchange!(_mm256_permutevar8x32_epi32(keys, cast([7_i32, 6, 5, 4, 3, 2, 1, 0])), 0xF0);
            exchange!(_mm256_shuffle_epi32::<0x4E>(keys), 0xCC);
            exchange!(_mm256_shuffle_epi32::<0xB1>(keys), 0xAA);
            (cast(keys), cast(_mm256_permutevar8x32_epi32(cast(values), keys)))
        }
    );
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::cpu::{SimdLevel, dispatch};

    #[test]
    fn any_lanes_are_sorted_as_the_standard_library_does() {
        for level in SimdLevel::available() {
            for seed in 1..500_u32 {
                let lanes = [0, 1, 2, 3, 4, 5, 6, 7]
                    .map(|lane| (seed.wrapping_mul(0x9E37_79B9) >> (4 * lane) & 15) as f32);
                let flip = if seed % 2 == 0 { 0 } else { i32::MAX };
                let (_, order) = dispatch!(level, simd => {
                    EightFloats::load(simd, &lanes).sort_within(EightFloats::splat(simd, 11.0), flip, lanes.map(|lane| lane as u32))
                });
                let mut expected: Vec<_> =
                    lanes.iter().map(|&lane| lane as u32).filter(|&lane| lane <= 11).collect();
                expected.sort_by_key(|&lane| if flip == 0 { !lane } else { lane });
                assert_eq!(order[..expected.len()], expected);
            }
        }
    }
}
