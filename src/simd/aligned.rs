//! How many lanes there are, and their layout in memory.

/// How many values every kernel works on at once, whatever the processor's own vector width.
pub(crate) const LANES: usize = 16;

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
