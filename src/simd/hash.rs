//! Numbers that look random, and are the same in every run.

use super::Simd;
use super::lanes::Ints;

/// Makes every bit depend on all others: the last step of MurmurHash3.
#[inline(always)]
pub(crate) fn hash<S: Simd>(bits: Ints<S>) -> Ints<S> {
    let bits = (bits ^ bits.shift_in_zeros(16)) * 0x85EB_CA6B_u32 as i32;
    let bits = (bits ^ bits.shift_in_zeros(13)) * 0xC2B2_AE35_u32 as i32;
    bits ^ bits.shift_in_zeros(16)
}
