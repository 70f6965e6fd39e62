//! Entering a kernel with an instruction set that is chosen at run time.

/// Evaluates `$work` with `$simd` bound to the token of a [`SimdLevel`](super::SimdLevel). It must
/// call kernels.
macro_rules! dispatch {
    ($level:expr, $simd:ident => $work:expr) => {{
        let _level: $crate::cpu::SimdLevel = $level;
        $crate::cpu::with_enough_stack(|| {
            let _best = fearless_simd::Level::new();
            #[cfg(target_arch = "x86_64")]
            let result = match (_level, _best.as_avx512(), _best.as_avx2(), _best.as_sse2()) {
                ($crate::cpu::SimdLevel::Avx512, Some($simd), _, _) => $work,
                ($crate::cpu::SimdLevel::Avx2, _, Some($simd), _) => $work,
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
