//! Low-discrepancy random numbers: Sobol's first two dimensions, shuffled and scrambled as Burley does.
//!
//! Every choice along a path takes a pair of its own. Over any power of two of a pixel's samples, each pair is
//! stratified, and no pair or pixel is related to another.

use crate::simd::{Ints, Simd, Vec2s, hash, simd};

/// What a pair of numbers decides.
#[derive(Clone, Copy)]
pub(super) enum Choice {
    Pixel,
    Lens,
    Light,
    Direction,
    /// The lobe, and Russian roulette.
    Lobe,
    Albedo,
    Wavelength,
}

/// The numbers of one sample of sixteen pixels, at one vertex of their paths.
#[derive(Clone, Copy)]
pub(super) struct Sampler<S: Simd> {
    seeds: Ints<S>,
    sample: u32,
    vertex: u32,
}

impl<S: Simd> Sampler<S> {
    /// `pixels` has a different number for each, and `vertex` for each surface along a path.
    #[inline(always)]
    pub fn new(pixels: Ints<S>, sample: u32, vertex: u32) -> Self {
        Self { seeds: hash(pixels), sample, vertex }
    }

    /// Two numbers, from 0 to just under 1.
    #[simd]
    #[inline(never)]
    pub fn pair(&self, simd: S, choice: Choice) -> Vec2s<S> {
        let dimension = (self.vertex * 8 + choice as u32 + 1).wrapping_mul(0x9E37_79B9);
        let seed = hash(self.seeds ^ dimension as i32);
        // With their bits reversed, Sobol's first dimension is the index, and his second is that times Pascal's triangle.
        let first = reversed(permuted(Ints::splat(simd, self.sample.reverse_bits() as i32), seed));
        let mut second = first;
        for (shift, mask) in SWAPS {
            second = second ^ second.shift_in_zeros(shift) & mask;
        }
        let x = reversed(permuted(first, hash(seed + 1)));
        let y = reversed(permuted(second, hash(seed + 2)));
        Vec2s { x: x.shift_in_zeros(8).to_floats(), y: y.shift_in_zeros(8).to_floats() }
            * (1.0 / (1 << 24) as f32)
    }
}

/// Distances between bits, and the bits that are the lower of each two so far apart.
const SWAPS: [(u32, i32); 5] =
    [(1, 0x5555_5555), (2, 0x3333_3333), (4, 0x0F0F_0F0F), (8, 0x00FF_00FF), (16, 0xFFFF)];

#[inline(always)]
fn reversed<S: Simd>(mut bits: Ints<S>) -> Ints<S> {
    for (shift, mask) in SWAPS {
        bits = bits.shift_in_zeros(shift) & mask | (bits & mask) << shift;
    }
    bits
}

/// Flips each bit by a hash of those below it, with Vegdahl's constants for Laine and Karras's method.
#[inline(always)]
fn permuted<S: Simd>(bits: Ints<S>, seed: Ints<S>) -> Ints<S> {
    let bits = ((bits ^ (bits * 0x3D20_ADEA)) + seed) * (seed.shift_in_zeros(16) | 1);
    let bits = bits ^ (bits * 0x0552_6C56);
    bits ^ (bits * 0x53A2_2864)
}
