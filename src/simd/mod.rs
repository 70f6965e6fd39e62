//! Using the whole processor: vectors of sixteen lanes, and all cores.
//!
//! Every kernel is written once, generic over an instruction set `S`, on vectors that always have
//! [`LANES`] lanes: one register with AVX-512, two with AVX2, four with SSE2 or NEON. The types
//! here offer only operations whose bits are the same on all of them. There is no fused
//! multiply-add and no approximate reciprocal, and `min` and `max` have one rule for NaN.
//!
//! A kernel is entered through [`dispatch!`]. What it calls must be `#[inline(always)]` or
//! `#[simd]`, closures included, or it is compiled without the instruction set and crawls.

mod cpu;
mod functions;
mod halves;
mod kernel;
mod lanes;
mod memory;
mod packed;
mod pick;
mod squares;
mod srgb;
mod threads;
mod vector;

pub(crate) use fearless_simd::Simd;
pub(crate) use macro_rules_attribute::apply;

pub use self::cpu::{Cpu, SimdLevel};
pub(crate) use self::halves::Halves;
pub(crate) use self::kernel::kernel;
pub(crate) use self::lanes::{Floats, Ints, Mask};
pub(crate) use self::memory::{Aligned, prefetch, rows_of_blocks, transpose};
pub(crate) use self::packed::PackedColors;
pub(crate) use self::pick::{FirstEight, Pick, Picker, with_picker};
pub(crate) use self::squares::Squares;
pub(crate) use self::srgb::SrgbCurve;
pub(crate) use self::threads::with_enough_stack;
pub(crate) use self::vector::{Rgbas, Vec2s, Vec3s};

/// How many values every kernel works on at once, whatever the processor's own vector width.
pub(crate) const LANES: usize = 16;

/// How many vectors go through a long formula together.
///
/// One vector's arithmetic is a chain in which each step waits for the last, and a processor can
/// look only a hundred or so instructions ahead for other work. So long formulas are cut into
/// short loops over a *wave* of vectors, whose turns overlap. That is about three times as fast.
pub(crate) const WAVE: usize = 8;

/// A value for each vector of a wave.
pub(crate) type Wave<T> = arrayvec::ArrayVec<T, WAVE>;

/// Evaluates `$work` with `$simd` bound to the token of a [`SimdLevel`]. It must call `#[simd]`
/// functions.
macro_rules! dispatch {
    ($level:expr, $simd:ident => $work:expr) => {{
        let _level: $crate::simd::SimdLevel = $level;
        $crate::simd::with_enough_stack(|| {
            let _best = fearless_simd::Level::new();
            #[cfg(target_arch = "x86_64")]
            let result = match (_level, _best.as_avx512(), _best.as_avx2(), _best.as_sse2()) {
                ($crate::simd::SimdLevel::Avx512, Some($simd), _, _) => $work,
                ($crate::simd::SimdLevel::Avx2, _, Some($simd), _) => $work,
                (_, _, _, Some($simd)) => $work,
                _ => unreachable!("every x86-64 processor has SSE2"),
            };
            #[cfg(not(target_arch = "x86_64"))]
            let result = fearless_simd::dispatch!(_best, $simd => $work);
            result
        })
    }};
}
pub(crate) use dispatch;

/// For the few places where AVX2 is best served by another way to the same result.
trait IsAvx2: Simd {
    #[inline(always)]
    fn is_avx2(self) -> bool {
        #[cfg(target_arch = "x86_64")]
        return matches!(self.level(), fearless_simd::Level::Avx2(_));
        #[cfg(not(target_arch = "x86_64"))]
        false
    }
}

impl<S: Simd> IsAvx2 for S {}

/// The positions of the bits that are set, lowest first.
#[derive(Clone, Copy)]
pub(crate) struct SetBits(pub u32);

impl Iterator for SetBits {
    type Item = usize;

    #[inline(always)]
    fn next(&mut self) -> Option<usize> {
        let bits = std::num::NonZeroU32::new(self.0)?;
        self.0 &= self.0 - 1;
        Some(bits.trailing_zeros() as usize % LANES)
    }
}
