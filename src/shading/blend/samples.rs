//! Colours per sample, and averaging them into pixels in linear light.

use crate::raster::fragments::{Fragments, Run};
use crate::raster::samples::SamplePattern;
use crate::raster::tiles::TILE_BLOCKS;
use crate::shading::colors::ColorTile;
use crate::simd::{Aligned, Floats, Ints, Mask, PackedColors, Rgbas, Simd, Vec3s, apply, kernel};

/// One sample of each pixel of a block: red, green, blue and opacity.
type Plane = [Aligned<f32>; 4];

/// The opacity of light that is only added. A picture cannot hold light without opacity, so where
/// nothing is behind a glow, it is as opaque as it is bright.
#[inline(always)]
pub(super) fn opacity_of_glow<S: Simd>(light: Vec3s<S>) -> Floats<S> {
    light.largest().clamp(0.0, 1.0)
}

/// A tile's colours, sample by sample, for blocks that something is blended into.
///
/// Blending a partly covered pixel's average would leave a seam along every edge in a mesh.
#[derive(Default)]
pub(crate) struct SampleColors {
    /// `block × samples + sample`; stale where not `open`.
    planes: Vec<Plane>,
    open: Vec<bool>,
    samples: usize,
}

#[inline(always)]
fn load<S: Simd>(simd: S, [r, g, b, alpha]: &Plane) -> Rgbas<S> {
    Rgbas { rgb: Vec3s::new(r.load(simd), g.load(simd), b.load(simd)), alpha: alpha.load(simd) }
}

#[inline(always)]
fn store<S: Simd>(color: Rgbas<S>) -> Plane {
    [color.rgb.x.store(), color.rgb.y.store(), color.rgb.z.store(), color.alpha.store()]
}

impl SampleColors {
    pub fn start_tile(&mut self, pattern: SamplePattern) {
        self.samples = pattern.len();
        self.open.clear();
    }

    /// Sets `color + behind × keep` at each covered sample of a block; opacity goes by `color`'s.
    #[inline(always)]
    pub fn blend<S: Simd>(
        &mut self,
        behind: Opaque<'_>,
        block: usize,
        coverage: Ints<S>,
        color: Rgbas<S>,
        keep: Floats<S>,
    ) {
        self.open(keep.simd(), behind, block);
        for sample in 0..self.samples {
            self.blend_sample(block, sample, coverage.has(1 << sample), color, keep);
        }
    }

    /// The same at one sample of some pixels of a block that is open.
    #[inline(always)]
    pub fn blend_sample<S: Simd>(
        &mut self,
        block: usize,
        sample: usize,
        pixels: Mask<S>,
        color: Rgbas<S>,
        keep: Floats<S>,
    ) {
        let plane = &mut self.planes[block * self.samples + sample];
        let old = load(keep.simd(), plane);
        let new = Rgbas {
            rgb: color.rgb + old.rgb * keep,
            alpha: color.alpha + old.alpha * (1.0 - color.alpha),
        };
        *plane = store(if pixels.all() { new } else { new.or_else(pixels, old) });
    }

    /// Gives one sample of some of a block's pixels an opaque colour.
    #[inline(always)]
    pub fn paint<S: Simd>(
        &mut self,
        behind: Opaque<'_>,
        block: usize,
        sample: usize,
        pixels: Mask<S>,
        rgb: Vec3s<S>,
    ) {
        self.open(pixels.simd(), behind, block);
        let plane = &mut self.planes[block * self.samples + sample];
        *plane = store(Rgbas::opaque(rgb).or_else(pixels, load(pixels.simd(), plane)));
    }

    #[inline(always)]
    fn is_open(&self, block: usize) -> bool {
        self.open.get(block) == Some(&true)
    }

    /// Gives each of a block's samples the colour of the opaque fragment that covers it, unless
    /// that has been done.
    #[inline(always)]
    pub fn open<S: Simd>(&mut self, simd: S, behind: Opaque<'_>, block: usize) {
        match self.open.get_mut(block) {
            Some(true) => {}
            Some(is_open) if self.samples == 1 => {
                (*is_open, self.planes[block]) =
                    (true, store(behind.colors.block(block).load(simd)));
            }
            _ => self.open_block(simd, behind, block),
        }
    }

    #[apply(kernel)]
    fn open_block<S: Simd>(&mut self, simd: S, behind: Opaque<'_>, block: usize) {
        if self.open.is_empty() {
            self.open.resize(TILE_BLOCKS, false);
            self.planes.resize(self.planes.len().max(TILE_BLOCKS * self.samples), Plane::default());
        }
        self.open[block] = true;
        let planes = &mut self.planes[block * self.samples..][..self.samples];
        planes.fill(store(behind.colors.block(block).load(simd)));
        for run in behind.fragments.runs_of(block) {
            let (coverage, color) = behind.extra(simd, run);
            for (sample, plane) in planes.iter_mut().enumerate() {
                *plane = store(color.or_else(coverage.has(1 << sample), load(simd, plane)));
            }
        }
    }

    /// Leaves one colour for each pixel in `colors`. Past `brightest`, the picture gets no brighter.
    #[apply(kernel)]
    pub fn resolve<S: Simd>(
        &mut self,
        simd: S,
        pattern: SamplePattern,
        brightest: f32,
        fragments: &Fragments,
        colors: &mut ColorTile,
    ) {
        let share = 1.0 / pattern.len() as f32;
        // Where there is only an edge, each fragment counts by the samples that it covers.
        for runs in fragments.runs.chunk_by(|a, b| a.block == b.block) {
            let block = usize::from(runs[0].block);
            if self.is_open(block) {
                continue;
            }
            let (behind, first) = (Opaque { fragments, colors }, colors.block(block).load(simd));
            let (mut mean, mut is_glaring) = (first, Mask::splat(simd, false));
            for run in runs {
                let (coverage, color) = behind.extra(simd, run);
                mean += (color - first) * (pattern.count(coverage) * share);
                let greatest = color.rgb.largest().max(first.rgb.largest());
                is_glaring = is_glaring | greatest.gt(brightest) & coverage.gt(0);
            }
            if is_glaring.any() {
                self.open_block(simd, behind, block);
            } else {
                colors.packets[block] = PackedColors::new(mean);
            }
        }
        for block in (0..self.open.len()).filter(|&block| self.open[block]) {
            let planes = &self.planes[block * self.samples..][..self.samples];
            let mut mean = load(simd, &planes[0]);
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
            colors.spell_out();
            colors.packets[block] = PackedColors::new(mean);
        }
        colors.packets.truncate(TILE_BLOCKS);
    }
}

/// One channel's mean over a pixel's samples. A glaring sample would drown the others and leave a
/// jagged edge, so none counts for more than `brightest`, unless all do.
#[inline(always)]
fn mean_of<S: Simd>(simd: S, planes: &[Plane], channel: usize, brightest: f32) -> Floats<S> {
    let first = planes[0][channel].load(simd);
    let (mut sum, mut clamped_sum, mut least) = (first, first.min(brightest), first);
    for plane in &planes[1..] {
        let value = plane[channel].load(simd);
        (sum, clamped_sum, least) =
            (sum + value, clamped_sum + value.min(brightest), least.min(value));
    }
    sum.or_else(least.ge(brightest), clamped_sum) * (1.0 / planes.len() as f32)
}

/// A tile's opaque fragments and their colours.
#[derive(Clone, Copy)]
pub(crate) struct Opaque<'a> {
    pub fragments: &'a Fragments,
    pub colors: &'a ColorTile,
}

impl Opaque<'_> {
    /// The coverage and the colour of a run of extra fragments, in their block's lanes.
    #[inline(always)]
    fn extra<S: Simd>(&self, simd: S, run: &Run) -> (Ints<S>, Rgbas<S>) {
        let extras = &self.colors.packets[TILE_BLOCKS..];
        let color = PackedColors {
            red_green: run
                .spread(
                    simd,
                    #[inline(always)]
                    |packet| &extras[packet].red_green,
                )
                .store(),
            blue_alpha: run
                .spread(
                    simd,
                    #[inline(always)]
                    |packet| &extras[packet].blue_alpha,
                )
                .store(),
        };
        let counts = Mask::from_bits(simd, !self.colors.overridden(run.block.into()));
        (self.fragments.run_coverage(simd, run).only(counts), color.load(simd))
    }
}
