//! The points within a pixel at which coverage and depth are tested.
//!
//! A *coverage* is a bit mask with one bit for each of them.

use crate::scene::Msaa;
use crate::simd::{Floats, Ints, Simd, Vec2s};

/// Screen positions are whole numbers of 256ths of a pixel.
pub(crate) const SUBPIXEL_BITS: u32 = 8;
pub(crate) const SUBPIXELS: i32 = 1 << SUBPIXEL_BITS;
pub(crate) const MAX_SAMPLES: usize = 9;

/// Offsets from a pixel's centre, in subpixels. The first decides a pixel's depth and entity.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct SamplePattern(pub &'static [[i32; 2]]);

impl SamplePattern {
    pub const CENTRE: Self = Self(&[[0, 0]]);
    /// No two share a row or a column, so nearly level edges get four steps of coverage, not two.
    pub const ROTATED_GRID: Self = Self(&[[32, -96], [96, 32], [-32, 96], [-96, -32]]);
    pub const NINE: Self = Self(&[
        [0, 0],
        [-85, -85],
        [0, -85],
        [85, -85],
        [-85, 0],
        [85, 0],
        [-85, 85],
        [0, 85],
        [85, 85],
    ]);

    #[inline(always)]
    pub fn len(self) -> usize {
        self.0.len()
    }

    /// Whether its first sample is at the centre.
    pub fn has_centre(self) -> bool {
        self.0[0] == [0, 0]
    }

    /// How far from the centre a sample can be, along either axis.
    pub fn reach(self) -> i32 {
        self.0.as_flattened().iter().fold(0, |most, offset| most.max(offset.abs()))
    }

    /// How many samples a coverage holds.
    #[inline(always)]
    pub fn count<S: Simd>(self, coverage: Ints<S>) -> Floats<S> {
        let mut count = coverage & 1;
        for sample in 1..self.len() as u32 {
            count += (coverage >> sample) & 1;
        }
        count.to_floats()
    }

    /// The mean of the covered samples, in pixels from the centre.
    ///
    /// A triangle that covers part of a pixel is shaded there. Unlike the pixel's centre, that
    /// point is always inside the triangle, so nothing is extrapolated.
    #[inline(always)]
    pub fn centroid<S: Simd>(self, coverage: Ints<S>) -> Vec2s<S> {
        let simd = coverage.simd();
        let mut sum = Vec2s::splat(simd, 0.0, 0.0);
        for (sample, &[x, y]) in self.0.iter().enumerate() {
            sum += Vec2s::splat(simd, x as f32, y as f32).only(coverage.has(1 << sample));
        }
        sum * ((1.0 / SUBPIXELS as f32) / self.count(coverage).max(1.0))
    }
}

impl From<Msaa> for SamplePattern {
    fn from(msaa: Msaa) -> Self {
        match msaa {
            Msaa::Off => Self::CENTRE,
            Msaa::Sample4 => Self::ROTATED_GRID,
            Msaa::Sample9 => Self::NINE,
        }
    }
}
