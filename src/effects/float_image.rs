//! Pictures of plain floats, and the filters that work along their rows.
//!
//! The filters are loops over slices, which compile to vector instructions inside a kernel.

use glam::{UVec2, Vec2};

use crate::cpu::Cpu;

/// Rows that a thread takes at a time.
const BAND: usize = 16;
/// Shrinks by half, and keeps the middle of a spot of light where it was.
pub(super) const HALVING: [f32; 4] = [0.125, 0.375, 0.375, 0.125];

/// A picture, or a shrunken copy of one. Each row holds its channels one after another.
#[derive(Clone, Debug, Default)]
pub(crate) struct FloatImage {
    /// Of the picture, in pixels.
    pub picture: UVec2,
    /// How often it has been halved.
    pub level: u32,
    pub channels: usize,
    pub values: Vec<f32>,
}

impl FloatImage {
    /// Gives it another shape. Its values are then stale.
    pub fn reshape(&mut self, picture: UVec2, level: u32, channels: usize) {
        *self = Self { picture, level, channels, values: std::mem::take(&mut self.values) };
        self.values.resize(self.row_length() * self.size().y as usize, 0.0);
    }

    /// In texels.
    #[inline(always)]
    pub fn size(&self) -> UVec2 {
        (self.picture + ((1 << self.level) - 1)) >> self.level
    }

    #[inline(always)]
    pub fn row_length(&self) -> usize {
        self.size().x as usize * self.channels
    }

    /// A row. Beyond the edges lies the picture's mirror image, so that a blur neither gains nor loses light.
    #[inline(always)]
    pub fn row(&self, y: isize) -> &[f32] {
        &self.values[mirrored(y, self.size().y as usize) * self.row_length()..][..self.row_length()]
    }

    /// Has all threads fill its rows, given their numbers. Each thread has a spare list.
    pub fn fill_rows(&mut self, cpu: &Cpu, fill: impl Fn(usize, &mut [f32], &mut Vec<f32>) + Sync) {
        let length = self.row_length();
        let bands = self.values.chunks_mut(length * BAND).enumerate();
        cpu.for_each_with(&mut Vec::new(), bands, |spare, (band, rows)| {
            (band * BAND..).zip(rows.chunks_mut(length)).for_each(|(y, row)| fill(y, row, spare));
        });
    }

    /// The first channels at a point of the picture, in pixels, filtered bilinearly.
    #[inline]
    pub fn sample<const CHANNELS: usize>(&self, pixel: Vec2) -> [f32; CHANNELS] {
        let size = self.size();
        // With `max` first, NaN gives the first texel.
        let at = (pixel / (1 << self.level) as f32 - 0.5).max(Vec2::ZERO).min((size - 1).as_vec2());
        let first = at.as_uvec2();
        let fraction = at - first.as_vec2();
        let [first, last] = [first, (first + 1).min(size - 1)].map(|texel| texel.as_usizevec2());
        let rows = [first.y, last.y].map(|y| &self.values[y * self.row_length()..]);
        std::array::from_fn(|channel| {
            let start = channel * size.x as usize;
            let along = |row: &[f32]| {
                row[start + first.x] + (row[start + last.x] - row[start + first.x]) * fraction.x
            };
            along(rows[0]) + (along(rows[1]) - along(rows[0])) * fraction.y
        })
    }
}

#[inline(always)]
fn mirrored(index: isize, length: usize) -> usize {
    if (0..length as isize).contains(&index) {
        return index as usize;
    }
    let index = index.rem_euclid(2 * length as isize) as usize;
    index.min(2 * length - 1 - index)
}

#[inline(always)]
pub(super) fn add_scaled(sums: &mut [f32], values: &[f32], weight: f32) {
    for (sum, value) in sums.iter_mut().zip(values) {
        *sum += value * weight;
    }
}

/// Makes `padded` a copy of a line, with `margin` mirrored values on each side.
#[inline(always)]
pub(super) fn pad(line: &[f32], margin: usize, padded: &mut Vec<f32>) {
    let value = |index: isize| line[mirrored(index, line.len())];
    padded.clear();
    padded.extend((-(margin as isize)..0).map(value));
    padded.extend_from_slice(line);
    padded.extend((line.len()..line.len() + margin).map(|index| value(index as isize)));
}

/// Writes a line that has been padded by 2 at half its length, rounded up.
#[inline(always)]
pub(super) fn halve_line(padded: &[f32], halved: &mut [f32]) {
    let pairs = padded[1..].as_chunks::<2>().0;
    for (value, ([a, b], [c, d])) in halved.iter_mut().zip(pairs.iter().zip(&pairs[1..])) {
        *value = (a + d) * HALVING[0] + (b + c) * HALVING[1];
    }
}

/// Writes a line that has been padded by 1 at twice its length, or as much of that as fits.
#[inline(always)]
pub(super) fn double_line(padded: &[f32], doubled: &mut [f32]) {
    let (pairs, odd) = doubled.as_chunks_mut::<2>();
    if let [last] = odd {
        *last = padded[pairs.len()] * 0.25 + padded[pairs.len() + 1] * 0.75;
    }
    for (pair, ((left, own), right)) in
        pairs.iter_mut().zip(padded.iter().zip(&padded[1..]).zip(&padded[2..]))
    {
        *pair = [left * 0.25 + own * 0.75, right * 0.25 + own * 0.75];
    }
}
