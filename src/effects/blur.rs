//! Gaussian blurs of any width, at a cost that does not grow with it.
//!
//! A wide blur is a narrow one of a shrunken copy. Shrinking and enlarging blur too, and variances add, so
//! the narrow one only makes up the rest. The width is then the same at any resolution.

use super::float_image::{FloatImage, HALVING, add_scaled, double_line, halve_line, pad};
use crate::cpu::{Cpu, dispatch};
use crate::simd::{Simd, simd};

/// A blur with a smaller standard deviation, in texels, would let their squares show.
const MIN_DEVIATION: f32 = 1.5;

/// One of the blurs in a sum.
#[derive(Clone, Copy)]
pub(crate) struct Gaussian {
    /// The standard deviation, in pixels.
    pub deviation: f32,
    pub weight: f32,
}

impl Gaussian {
    /// How often the picture can be halved for it.
    pub fn level(self) -> u32 {
        ((self.deviation / MIN_DEVIATION) as u32 | 1).ilog2()
    }

    /// Its taps in a copy that has been halved so often.
    fn kernel(self, level: u32) -> Vec<f32> {
        let texel_squared = (1_u64 << (2 * level)) as f32;
        let variance =
            (self.deviation * self.deviation - (texel_squared - 1.0) / 2.0) / texel_squared;
        let variance = variance.max(1e-3);
        let reach = (variance.sqrt() * 3.0).ceil() as i32;
        let bell = |tap: i32| libm::expf(-(tap * tap) as f32 / (2.0 * variance));
        let total: f32 = (-reach..=reach).map(bell).sum();
        (-reach..=reach).map(|tap| bell(tap) / total).collect()
    }
}

/// Working memory.
#[derive(Clone, Debug, Default)]
pub(crate) struct Blur {
    /// Ever smaller copies of the picture.
    copies: Vec<FloatImage>,
    sum: FloatImage,
    next: FloatImage,
}

impl Blur {
    /// Replaces an image with a sum of its blurs, which are listed from the widest to the narrowest. It is left
    /// as small as the narrowest allows.
    pub fn apply(&mut self, cpu: &Cpu, image: &mut FloatImage, gaussians: &[Gaussian]) {
        let Self { copies, sum, next } = self;
        let first = image.level;
        let level_of = |gaussian: &Gaussian| gaussian.level().max(first);
        let Some((widest, narrowest)) = gaussians.first().zip(gaussians.last()) else { return };
        copies.resize_with((level_of(widest) - first) as usize, FloatImage::default);
        let mut finer = &*image;
        for copy in copies.iter_mut() {
            copy.reshape(image.picture, finer.level + 1, image.channels);
            copy.fill_rows(cpu, |y, row, spare| {
                dispatch!(cpu.simd(), simd => halve_row(simd, finer, y, row, spare));
            });
            finer = copy;
        }
        for level in (level_of(narrowest)..=level_of(widest)).rev() {
            let source =
                (level - first).checked_sub(1).map_or(&*image, |index| &copies[index as usize]);
            let here = gaussians.iter().filter(|gaussian| level_of(gaussian) == level);
            let kernels: Vec<_> =
                here.map(|gaussian| (gaussian.kernel(level), gaussian.weight)).collect();
            let wider = (level < level_of(widest)).then_some(&*sum);
            next.reshape(image.picture, level, image.channels);
            next.fill_rows(cpu, |y, row, spare| {
                dispatch!(cpu.simd(), simd => sum_row(simd, source, &kernels, wider, y, row, spare));
            });
            std::mem::swap(sum, next);
        }
        // Each keeps its own memory, which is of the right size for the next frame.
        image.reshape(sum.picture, sum.level, sum.channels);
        image.values.copy_from_slice(&sum.values);
    }
}

/// The sum of some rows from `first` on, each times its weight.
#[inline(always)]
fn mix_rows(image: &FloatImage, first: isize, weights: &[f32]) -> Vec<f32> {
    let mut mixed = vec![0.0; image.row_length()];
    for (y, &weight) in (first..).zip(weights) {
        add_scaled(&mut mixed, image.row(y), weight);
    }
    mixed
}

#[simd]
fn halve_row<S: Simd>(
    simd: S,
    finer: &FloatImage,
    y: usize,
    row: &mut [f32],
    padded: &mut Vec<f32>,
) {
    let mixed = mix_rows(finer, 2 * y as isize - 1, &HALVING);
    let width = finer.size().x as usize;
    for (line, halved) in mixed.chunks(width).zip(row.chunks_mut(width.div_ceil(2))) {
        pad(line, 2, padded);
        halve_line(padded, halved);
    }
}

/// Writes a row of the sum of `source`'s blurs, on top of the `wider` ones, which are at half its size.
#[simd]
fn sum_row<S: Simd>(
    simd: S,
    source: &FloatImage,
    kernels: &[(Vec<f32>, f32)],
    wider: Option<&FloatImage>,
    y: usize,
    row: &mut [f32],
    padded: &mut Vec<f32>,
) {
    let width = source.size().x as usize;
    match wider {
        Some(wider) => {
            let weights = if y.is_multiple_of(2) { [0.25, 0.75] } else { [0.75, 0.25] };
            let mixed = mix_rows(wider, (y as isize - 1) >> 1, &weights);
            for (line, doubled) in mixed.chunks(width.div_ceil(2)).zip(row.chunks_mut(width)) {
                pad(line, 1, padded);
                double_line(padded, doubled);
            }
        }
        None => row.fill(0.0),
    }
    // A Gaussian is separable: blurring down and then across is the same as both at once.
    for (kernel, weight) in kernels {
        let reach = kernel.len() / 2;
        let mixed = mix_rows(source, y as isize - reach as isize, kernel);
        for (line, sums) in mixed.chunks(width).zip(row.chunks_mut(width)) {
            pad(line, reach, padded);
            for (tap, share) in kernel.iter().enumerate() {
                add_scaled(sums, &padded[tap..], share * weight);
            }
        }
    }
}
