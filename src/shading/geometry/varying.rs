//! Barycentric interpolation.

use std::ops::{Add, Mul, Sub};

use crate::simd::{Floats, Pick, Picker, Simd, Vec2s};

/// A value that varies linearly over a triangle: at its first corner, and from there to the others.
#[derive(Clone, Copy)]
pub(crate) struct Varying<T> {
    pub first: T,
    pub to_second: T,
    pub to_third: T,
}

impl<T: Copy + Add<Output = T>> Varying<T> {
    #[inline(always)]
    pub fn new([first, second, third]: [T; 3]) -> Self
    where
        T: Sub<Output = T>,
    {
        Self { first, to_second: second - first, to_third: third - first }
    }

    /// Barycentric interpolation; `weights` are those of the second and third corners.
    #[inline(always)]
    pub fn at<S: Simd>(&self, weights: Vec2s<S>) -> T
    where
        T: Mul<Floats<S>, Output = T>,
    {
        self.first + self.change(weights)
    }

    /// How the value changes when the weights change by this much.
    #[inline(always)]
    pub fn change<S: Simd>(&self, weights: Vec2s<S>) -> T
    where
        T: Mul<Floats<S>, Output = T>,
    {
        self.to_second * weights.x + self.to_third * weights.y
    }
}

impl<S: Simd, T: Pick<S>> Pick<S> for Varying<T> {
    #[inline(always)]
    fn pick(&self, slots: impl Picker<S>) -> Self {
        let Self { first, to_second, to_third } = self;
        Self {
            first: first.pick(slots),
            to_second: to_second.pick(slots),
            to_third: to_third.pick(slots),
        }
    }
}
