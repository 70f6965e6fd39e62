//! Taking the noise out of a path-traced picture, with Dammertz et al.'s edge-avoiding à-trous wavelets and
//! Schied et al.'s variance guidance.
//!
//! The light is divided by the albedo, so that textures stay sharp, and blurred by ever wider steps. A neighbour counts
//! only if it has much the same normal and albedo, and differs in brightness by no more than noise would explain.

use glam::{UVec2, Vec3};

use crate::cpu::{Cpu, dispatch};
use crate::simd::{Aligned, Floats, LANES, Simd, Vec3s, simd};

/// Pixels between the taps of each pass.
const STEPS: [usize; 5] = [1, 2, 4, 8, 16];
const TAPS: [(isize, f32); 5] = [(-2, 1.0), (-1, 4.0), (0, 6.0), (1, 4.0), (2, 1.0)];
/// Columns beyond each side, which hold no pixel.
const MARGIN: usize = 32;
/// The differences at which a neighbour's weight halves: in standard deviations, between unit normals, and between albedos.
const BRIGHTNESS_SCALE: f32 = 2.0;
const NORMAL_SCALE: f32 = 0.35;
const ALBEDO_SCALE: f32 = 0.25;
/// Added to albedos, since even black surfaces show some light.
const LEAST_ALBEDO: f32 = 0.02;

/// Sixteen pixels' means over their samples.
pub(crate) struct NoisyPixels<S: Simd> {
    pub light: Vec3s<S>,
    /// Of the mean of their channels.
    pub variance: Floats<S>,
    pub albedo: Vec3s<S>,
    pub normal: Vec3s<S>,
}

/// Rows, each of which holds one plane after another.
#[derive(Default)]
struct Rows<const PLANES: usize> {
    values: Vec<f32>,
    stride: usize,
}

impl<const PLANES: usize> Rows<PLANES> {
    fn reset(&mut self, size: UVec2) {
        self.stride = (size.x as usize).next_multiple_of(LANES) + 2 * MARGIN;
        self.values.clear();
        self.values.resize(self.stride * PLANES * size.y as usize, 0.0);
    }

    /// `x` counts from the start of the margin.
    #[inline(always)]
    fn load<S: Simd>(&self, simd: S, x: usize, y: usize) -> [Floats<S>; PLANES] {
        let mut planes = [Floats::splat(simd, 0.0); PLANES];
        for (index, plane) in planes.iter_mut().enumerate() {
            *plane =
                Floats::load_from(simd, &self.values[(y * PLANES + index) * self.stride + x..]);
        }
        planes
    }

    /// Where each plane has a pixel.
    #[inline(always)]
    fn places(&self, pixel: UVec2) -> impl Iterator<Item = usize> + use<PLANES> {
        let stride = self.stride;
        (0..PLANES).map(move |index| {
            (pixel.y as usize * PLANES + index) * stride + MARGIN + pixel.x as usize
        })
    }
}

#[derive(Default)]
pub(crate) struct Denoiser {
    size: UVec2,
    /// The albedo, the normal, and 1 where there is a pixel.
    guides: Rows<7>,
    /// The light over the albedo, and the variance of its brightness.
    light: Rows<4>,
    spare: Rows<4>,
}

impl Denoiser {
    /// How much memory it takes for each pixel.
    pub const PIXEL_BYTES: usize = 15 * size_of::<f32>();

    pub fn reset(&mut self, size: UVec2) {
        self.size = size;
        self.guides.reset(size);
        self.light.reset(size);
        self.spare.reset(size);
    }

    /// Sets the pixels of some lanes.
    #[inline(always)]
    pub fn set<S: Simd>(
        &mut self,
        pixels: impl Iterator<Item = (usize, UVec2)>,
        noisy: &NoisyPixels<S>,
    ) {
        let NoisyPixels { light, variance, albedo, normal } = *noisy;
        let Vec3s { x, y, z } = albedo + Vec3::splat(LEAST_ALBEDO);
        let mean_albedo = (x + y + z) * (1.0 / 3.0);
        let guides = [x, y, z, normal.x, normal.y, normal.z, Floats::splat(x.simd(), 1.0)];
        let light = [light.x / x, light.y / y, light.z / z, variance / (mean_albedo * mean_albedo)];
        for (lane, pixel) in pixels {
            for (place, values) in self.guides.places(pixel).zip(&guides) {
                self.guides.values[place] = values.lane(lane);
            }
            for (place, values) in self.light.places(pixel).zip(&light) {
                self.light.values[place] = values.lane(lane);
            }
        }
    }

    /// The light of a pixel, once it has [run](Denoiser::run).
    #[inline(always)]
    pub fn get(&self, pixel: UVec2) -> Vec3 {
        let mut light = [0.0; 3];
        for (light, (own, albedo)) in
            light.iter_mut().zip(self.light.places(pixel).zip(self.guides.places(pixel)))
        {
            *light = self.light.values[own] * self.guides.values[albedo];
        }
        light.into()
    }

    pub fn run(&mut self, cpu: &Cpu) {
        for step in STEPS {
            let mut target = std::mem::take(&mut self.spare);
            let stride = target.stride;
            cpu.for_each(target.values.chunks_mut(4 * stride).enumerate(), |(y, row)| {
                for x in (MARGIN..stride - MARGIN).step_by(LANES) {
                    let planes = dispatch!(cpu.simd(), simd => self.filter(simd, x, y, step));
                    for (plane, values) in row.chunks_mut(stride).zip(&planes) {
                        plane[x..x + LANES].copy_from_slice(&values.0);
                    }
                }
            });
            self.spare = std::mem::replace(&mut self.light, target);
        }
    }

    /// The rows so many steps from one, with their weights.
    #[inline(always)]
    fn rows(&self, y: usize, step: usize) -> impl Iterator<Item = (usize, f32)> {
        let height = self.size.y as usize;
        TAPS.into_iter().filter_map(move |(offset, weight)| {
            Some((y.checked_add_signed(offset * step as isize).filter(|&y| y < height)?, weight))
        })
    }

    /// One pass at sixteen pixels of a row.
    #[simd]
    #[inline(never)]
    fn filter<S: Simd>(&self, simd: S, x: usize, y: usize, step: usize) -> [Aligned<f32>; 4] {
        let [red, green, blue, nx, ny, nz, is_pixel] = self.guides.load(simd, x, y);
        let albedo = Vec3s::new(red, green, blue);
        let normal = Vec3s::new(nx, ny, nz);
        let [red, green, blue, own_variance] = self.light.load(simd, x, y);
        let brightness = red + green + blue;

        // A few samples say little of their own variance, so the neighbours' counts too.
        let zero = Floats::splat(simd, 0.0);
        let mut variance = zero;
        for (y, row_weight) in self.rows(y, 1) {
            for (offset, weight) in TAPS {
                variance += self.light.load(simd, x.wrapping_add_signed(offset), y)[3]
                    * (row_weight * weight / 256.0);
            }
        }
        let noise = variance.max(own_variance) + brightness * brightness * 1e-8 + 1e-30;

        let mut sums = [zero; 4];
        let mut total = zero + 1e-20;
        for (y, row_weight) in self.rows(y, step) {
            for (offset, weight) in TAPS {
                let x = x.wrapping_add_signed(offset * step as isize);
                let [red, green, blue, nx, ny, nz, is_pixel] = self.guides.load(simd, x, y);
                let tint = (Vec3s::new(red, green, blue) - albedo) * (1.0 / ALBEDO_SCALE);
                let turn = (Vec3s::new(nx, ny, nz) - normal) * (1.0 / NORMAL_SCALE);
                let [red, green, blue, variance] = self.light.load(simd, x, y);
                // Going by both pixels' noise, a bright one gives its neighbours as much as it takes from them.
                let contrast = (red + green + blue - brightness).abs()
                    / ((noise + variance).sqrt() * (3.0 * BRIGHTNESS_SCALE));
                let unlikeness = (tint.dot(tint) + turn.dot(turn) + contrast).min(30.0);
                let weight = (-unlikeness).exp2() * is_pixel * (row_weight * weight);
                total += weight;
                for (sum, value) in sums.iter_mut().zip(&[red, green, blue, variance * weight]) {
                    *sum += *value * weight;
                }
            }
        }
        let scale = is_pixel / total;
        let [red, green, blue, variance] = sums;
        [
            (red * scale).store(),
            (green * scale).store(),
            (blue * scale).store(),
            (variance * scale * scale).store(),
        ]
    }
}
