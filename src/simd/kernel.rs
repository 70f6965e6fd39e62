//! Compiling a function with the instruction set of its `simd` argument.

use super::Simd;

/// Makes a function a *kernel*, as `#[apply(kernel)]`: it is compiled once for each instruction
/// set, with that set's instructions enabled, and is never inlined.
///
/// The first argument after any `self` must be `simd: S`. Arguments are plain names: no `mut`, and
/// no patterns.
///
/// fearless_simd's own `#[simd]` attribute is not used, because it expands each body into a match
/// over six instruction sets, of which five are dead. A profiler shows kernels' names only with
/// `RUSTFLAGS=-Csymbol-mangling-version=v0`.
macro_rules! kernel {
    (
        $(#[$attribute:meta])*
        $visibility:vis fn $name:ident
        $(<$($lifetime:lifetime,)* S: Simd $(, const $constant:ident: $constant_type:ty)*>)?
        ($($parameters:tt)*) $(-> $result:ty)? $body:block
    ) => {
        $(#[$attribute])*
        #[inline(never)]
        $visibility fn $name
        $(<$($lifetime,)* S: Simd $(, const $constant: $constant_type)*>)?
        ($($parameters)*) $(-> $result)? {
            $crate::simd::kernel!(@enter $body $($result)?; $($parameters)*)
        }
    };
    (@enter $body:block $($result:ty)?; $simd:ident: S $(, $argument:ident: $type:ty)* $(,)?) => {{
        // The body gets arguments rather than captures, because only of arguments does the
        // optimiser know that a `&mut` aliases nothing.
        #[inline(always)]
        #[allow(non_camel_case_types, clippy::too_many_arguments)]
        fn call<$($argument,)* R>(
            $($argument: $argument,)* body: impl FnOnce($($argument),*) -> R,
        ) -> R {
            body($($argument),*)
        }
        $simd.vectorize(
            #[inline(always)]
            || call($($argument,)* #[inline(always)] |$($argument),*| $(-> $result)? { $body }),
        )
    }};
    // Skips a token of `&mut self,`.
    (@enter $body:block $($result:ty)?; $receiver:tt $($parameters:tt)*) => {
        $crate::simd::kernel!(@enter $body $($result)?; $($parameters)*)
    };
}
pub(crate) use kernel;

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
