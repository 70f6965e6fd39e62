//! Telling AVX2 from the other instruction sets.

use super::Simd;

/// For the few places where AVX2 is best served by another way to the same result.
pub(super) trait IsAvx2: Simd {
    #[inline(always)]
    fn is_avx2(self) -> bool {
        #[cfg(target_arch = "x86_64")]
        return matches!(self.level(), fearless_simd::Level::Avx2(_));
        #[cfg(not(target_arch = "x86_64"))]
        false
    }
}

impl<S: Simd> IsAvx2 for S {}
