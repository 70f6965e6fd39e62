//! Getting scattered values into lanes: table look-ups, transposes and prefetching.
//!
//! These have no portable form that compiles well, so
//! x86 has versions of its own. All versions only move bits, and give the same result.

use fearless_simd::prelude::*;
use fearless_simd::{f32x4, f32x16};

use super::{Floats, Ints, LANES, Mask};

/// One value per lane, in memory, on a cache line of its own.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[repr(C, align(64))]
pub(crate) struct Aligned<T>(pub [T; LANES]);

impl<T> std::ops::Deref for Aligned<T> {
    type Target = [T; LANES];
    #[inline(always)]
    fn deref(&self) -> &[T; LANES] {
        &self.0
    }
}

impl<T> std::ops::DerefMut for Aligned<T> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [T; LANES] {
        &mut self.0
    }
}

impl Aligned<f32> {
    #[inline(always)]
    pub fn load<S: Simd>(&self, simd: S) -> Floats<S> {
        Floats::load(simd, &self.0)
    }

    /// Replaces the lanes that `mask` chooses.
    #[inline(always)]
    pub fn overwrite<S: Simd>(&mut self, values: Floats<S>, mask: Mask<S>) {
        *self = blend(values.to_bits(), mask, self.load(mask.simd()).to_bits()).as_floats().store();
    }
}

impl Aligned<i32> {
    #[inline(always)]
    pub fn load<S: Simd>(&self, simd: S) -> Ints<S> {
        Ints::load(simd, &self.0)
    }

    /// Replaces the lanes that `mask` chooses.
    #[inline(always)]
    pub fn overwrite<S: Simd>(&mut self, values: Ints<S>, mask: Mask<S>) {
        *self = blend(values, mask, self.load(mask.simd())).store();
    }
}

/// A choice followed by a store would become a masked store, which is slow with AVX2.
#[inline(always)]
fn blend<S: Simd>(new: Ints<S>, mask: Mask<S>, old: Ints<S>) -> Ints<S> {
    match mask.simd().level() {
        #[cfg(target_arch = "x86_64")]
        fearless_simd::Level::Avx2(_) => old ^ ((old ^ new) & Ints(mask.0.to_vector())),
        _ => new.or_else(mask, old),
    }
}

impl<S: Simd> Ints<S> {
    /// For each lane, the lane of `self` that the low four bits of `indices` name.
    #[inline(always)]
    pub fn pick(self, indices: Self) -> Self {
        #[cfg(target_arch = "x86_64")]
        {
            let simd = self.simd();
            let (table, indices) = (self.0.to_array(), indices.0.to_array());
            let picked = match simd.level() {
                fearless_simd::Level::Avx512(avx512) => x86::pick_avx512(avx512, table, indices),
                fearless_simd::Level::Avx2(avx2) => x86::pick_avx2(avx2, table, indices),
                _ => indices.map(|index| table[index as usize % LANES]),
            };
            Self::load(simd, &picked)
        }
        #[cfg(not(target_arch = "x86_64"))]
        {
            let bytes = (indices & 15) * 0x0404_0404 + 0x0302_0100;
            Self(self.0.swizzle_dyn(bytes.0.bitcast::<fearless_simd::u8x64<S>>()))
        }
    }
}

/// Asks for some of `values` to be brought into the cache, because they will soon be used.
///
/// A frame's buffers are far larger than the cache, and the processor's own guesses stop at every
/// page. The range may run past the end, into memory that is about to be appended to.
#[inline(always)]
#[allow(unsafe_code, reason = "the standard library has no safe prefetch")]
pub(crate) fn prefetch<T>(values: &[T], range: std::ops::Range<usize>) {
    #[cfg(target_arch = "x86_64")]
    for offset in (0..(range.end - range.start) * size_of::<T>()).step_by(64) {
        use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        let line = values.as_ptr().wrapping_add(range.start).cast::<i8>().wrapping_add(offset);
        // SAFETY: every x86-64 processor has the instruction, and it is a hint that cannot fault.
        unsafe { _mm_prefetch::<_MM_HINT_T0>(line) };
    }
    #[cfg(not(target_arch = "x86_64"))]
    let _ = (values, range);
}

/// Turns sixteen records of four floats into four vectors.
#[inline(always)]
pub(crate) fn transpose<'a, S: Simd>(
    simd: S,
    record: impl Fn(usize) -> &'a [f32; 4],
) -> [Floats<S>; 4] {
    let mut rows = [f32x16::splat(simd, 0.0); 4];
    for (first, row) in rows.iter_mut().enumerate() {
        let low = f32x4::load_array_ref(simd, record(first))
            .combine(f32x4::load_array_ref(simd, record(first + 4)));
        let high = f32x4::load_array_ref(simd, record(first + 8))
            .combine(f32x4::load_array_ref(simd, record(first + 12)));
        *row = low.combine(high);
    }
    // Each quarter of the four rows is now a 4×4 matrix, to be transposed in place.
    let [a, b, c, d] = rows;
    let (ab_low, ab_high) = (shuffle(a, b, [0, 4, 1, 5]), shuffle(a, b, [2, 6, 3, 7]));
    let (cd_low, cd_high) = (shuffle(c, d, [0, 4, 1, 5]), shuffle(c, d, [2, 6, 3, 7]));
    [
        Floats(shuffle(ab_low, cd_low, [0, 1, 4, 5])),
        Floats(shuffle(ab_low, cd_low, [2, 3, 6, 7])),
        Floats(shuffle(ab_high, cd_high, [0, 1, 4, 5])),
        Floats(shuffle(ab_high, cd_high, [2, 3, 6, 7])),
    ]
}

/// In each quarter, picks from that quarter of `a` (0 to 3) and of `b` (4 to 7).
#[inline(always)]
fn shuffle<S: Simd>(a: f32x16<S>, b: f32x16<S>, pattern: [usize; 4]) -> f32x16<S> {
    let (mut shuffled, both) = ([0.0; LANES], [a.to_array(), b.to_array()]);
    for (lane, value) in shuffled.iter_mut().enumerate() {
        let source = pattern[lane % 4];
        *value = both[source / 4][lane / 4 * 4 + source % 4];
    }
    f32x16::load_array(a.simd, shuffled)
}

#[cfg(target_arch = "x86_64")]
mod x86 {
    use std::arch::x86_64::*;

    use bytemuck::cast;
    use fearless_simd::i32x16;
    use fearless_simd::prelude::*;

    fearless_simd::kernel!(
        #[inline(always)]
        pub fn pick_avx512(avx512: Avx512, table: [i32; 16], indices: [i32; 16]) -> [i32; 16] {
            let (table, indices) =
                (i32x16::load_array(avx512, table), i32x16::load_array(avx512, indices));
            i32x16::simd_from(avx512, _mm512_permutexvar_epi32(indices.into(), table.into()))
                .to_array()
        }
    );

    fearless_simd::kernel!(
        #[inline(always)]
        pub fn pick_avx2(_avx2: Avx2, table: [i32; 16], indices: [i32; 16]) -> [i32; 16] {
            let ([low, high], indices): ([__m256; 2], [__m256i; 2]) = (cast(table), cast(indices));
            let pick = |indices| {
                let is_high = _mm256_castsi256_ps(_mm256_slli_epi32::<28>(indices));
                _mm256_blendv_ps(
                    _mm256_permutevar8x32_ps(low, indices),
                    _mm256_permutevar8x32_ps(high, indices),
                    is_high,
                )
            };
            cast([pick(indices[0]), pick(indices[1])])
        }
    );
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::simd::{SimdLevel, dispatch};

    #[test]
    fn picking_and_transposing_equal_plain_indexing() {
        let indices = [3, 15, 0, 8, 7, 7, 12, 1, 9, 2, 14, 5, 11, 4, 13, 6];
        let table: [i32; LANES] = std::array::from_fn(|index| 1000 - 77 * index as i32);
        let records = indices.map(|index| [0.0, 0.25, 0.5, 0.75].map(|part| index as f32 + part));
        for level in SimdLevel::available() {
            dispatch!(level, simd => {
                let picked = Ints::load(simd, &table).pick(Ints::load(simd, &indices));
                let columns = transpose(simd, |lane| &records[lane]);
                for lane in 0..LANES {
                    assert_eq!(picked.lane(lane), table[indices[lane] as usize]);
                    assert_eq!(columns.map(|column| column.lane(lane)), records[lane]);
                }
            });
        }
    }
}
