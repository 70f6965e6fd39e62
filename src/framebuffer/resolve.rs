//! Resolving anti-aliasing: averaging each pixel's samples in linear light.

use super::color_tile::ColorTile;
use super::packed::PackedColors;
use super::samples::{OpaqueColors, SampleColors, SampleRgba, load_plane};
use crate::raster::fragments::Fragments;
use crate::simd::{Floats, Mask, Rgbas, Simd, Vec3s, simd};
use crate::view::samples::SamplePattern;
use crate::view::tiles::TILE_BLOCKS;

impl SampleColors {
    /// Leaves one colour for each pixel in `colors`. Past `brightest`, the picture gets no brighter.
    #[simd]
    pub fn resolve<S: Simd>(
        &mut self,
        simd: S,
        pattern: SamplePattern,
        brightest: f32,
        fragments: &Fragments,
        colors: &mut ColorTile,
    ) {
        let weight = 1.0 / pattern.len() as f32;
        // Where there is only an edge, each fragment counts by the samples that it covers.
        for runs in fragments.runs.chunk_by(|a, b| a.block == b.block) {
            let block = usize::from(runs[0].block);
            if self.is_expanded(block) {
                continue;
            }
            let behind = OpaqueColors { fragments, colors };
            let first = colors.block(block).load(simd);
            let mut mean = first;
            let mut is_too_bright = Mask::splat(simd, false);
            for run in runs {
                let (coverage, color) = behind.extra(simd, run);
                mean += (color - first) * (pattern.count(coverage) * weight);
                let greatest = color.rgb.max_abs().max(first.rgb.max_abs());
                is_too_bright = is_too_bright | greatest.gt(brightest) & coverage.gt(0);
            }
            if is_too_bright.any() {
                self.expand_block(simd, behind, block);
            } else {
                colors.packets[block] = PackedColors::new(mean);
            }
        }
        for block in (0..self.expanded.len()).filter(|&block| self.expanded[block]) {
            let planes = &self.planes[block * self.samples..][..self.samples];
            let mut mean = load_plane(simd, &planes[0]);
            if planes.len() > 1 {
                let [red, green, blue] = [
                    mean_of(simd, planes, 0, brightest),
                    mean_of(simd, planes, 1, brightest),
                    mean_of(simd, planes, 2, brightest),
                ];
                mean = Rgbas {
                    rgb: Vec3s::new(red, green, blue),
                    alpha: mean_of(simd, planes, 3, f32::INFINITY),
                };
            }
            colors.expand();
            colors.packets[block] = PackedColors::new(mean);
        }
        colors.packets.truncate(TILE_BLOCKS);
    }
}

/// One channel's mean over a pixel's samples. A very bright sample would outweigh the others and
/// leave a jagged edge, so none counts for more than `brightest`, unless all do.
#[inline(always)]
fn mean_of<S: Simd>(simd: S, planes: &[SampleRgba], channel: usize, brightest: f32) -> Floats<S> {
    let first = planes[0][channel].load(simd);
    let mut sum = first;
    let mut clamped_sum = first.min(brightest);
    let mut least = first;
    for plane in &planes[1..] {
        let value = plane[channel].load(simd);
        sum += value;
        clamped_sum += value.min(brightest);
        least = least.min(value);
    }
    least.ge(brightest).select(sum, clamped_sum) * (1.0 / planes.len() as f32)
}
