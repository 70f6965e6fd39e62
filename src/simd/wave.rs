//! Working on several vectors in turn, to keep the processor busy.

/// How many vectors go through a long formula together.
///
/// One vector's arithmetic is a chain in which each step waits for the last, and a processor can
/// look only a hundred or so instructions ahead for other work. So long formulas are cut into
/// short loops over a *wave* of vectors, whose turns overlap. That is about three times as fast.
pub(crate) const WAVE: usize = 8;

/// A value for each vector of a wave.
pub(crate) type Wave<T> = arrayvec::ArrayVec<T, WAVE>;
