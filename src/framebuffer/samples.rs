//! A colour for every sample, in the blocks that something is blended into.

use super::color_tile::ColorTile;
use super::packed::PackedColors;
use crate::raster::fragments::{FragmentRun, Fragments};
use crate::simd::{Aligned, Floats, Ints, Mask, Rgbas, Simd, Vec3s, simd};
use crate::view::samples::SamplePattern;
use crate::view::tiles::TILE_BLOCKS;

/// One sample of each pixel of a block: red, green, blue and opacity.
pub(super) type SampleRgba = [Aligned<f32>; 4];

/// A tile's colours, sample by sample, for blocks that something is blended into.
///
/// Blending a partly covered pixel's average would leave a seam along every edge in a mesh.
#[derive(Default)]
pub(crate) struct SampleColors {
    /// `block × samples + sample`; stale where not `expanded`.
    pub(super) planes: Vec<SampleRgba>,
    /// By block. Empty if none is.
    pub(super) expanded: Vec<bool>,
    pub(super) samples: usize,
}

#[inline(always)]
pub(super) fn load_plane<S: Simd>(simd: S, [r, g, b, alpha]: &SampleRgba) -> Rgbas<S> {
    Rgbas { rgb: Vec3s::new(r.load(simd), g.load(simd), b.load(simd)), alpha: alpha.load(simd) }
}

#[inline(always)]
fn store_plane<S: Simd>(color: Rgbas<S>) -> SampleRgba {
    [color.rgb.x.store(), color.rgb.y.store(), color.rgb.z.store(), color.alpha.store()]
}

impl SampleColors {
    pub fn start_tile(&mut self, pattern: SamplePattern) {
        self.samples = pattern.len();
        self.expanded.clear();
    }

    /// Sets `color + behind × keep` at each covered sample of a block; opacity goes by `color`'s.
    #[inline(always)]
    pub fn blend<S: Simd>(
        &mut self,
        behind: OpaqueColors<'_>,
        block: usize,
        coverage: Ints<S>,
        color: Rgbas<S>,
        keep: Floats<S>,
    ) {
        self.expand(keep.simd(), behind, block);
        for sample in 0..self.samples {
            self.blend_sample(block, sample, coverage.has(1 << sample), color, keep);
        }
    }

    /// The same at one sample of some pixels of a block that is expanded.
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
        let old = load_plane(keep.simd(), plane);
        let new = Rgbas {
            rgb: color.rgb + old.rgb * keep,
            alpha: color.alpha + old.alpha * (1.0 - color.alpha),
        };
        *plane = store_plane(if pixels.all() { new } else { pixels.select(new, old) });
    }

    /// Gives one sample of some of a block's pixels an opaque colour.
    #[inline(always)]
    pub fn paint<S: Simd>(
        &mut self,
        behind: OpaqueColors<'_>,
        block: usize,
        sample: usize,
        pixels: Mask<S>,
        rgb: Vec3s<S>,
    ) {
        self.expand(pixels.simd(), behind, block);
        let plane = &mut self.planes[block * self.samples + sample];
        *plane = store_plane(pixels.select(Rgbas::opaque(rgb), load_plane(pixels.simd(), plane)));
    }

    #[inline(always)]
    pub(super) fn is_expanded(&self, block: usize) -> bool {
        self.expanded.get(block) == Some(&true)
    }

    /// Gives each of a block's samples the colour of the opaque fragment that covers it, unless
    /// that has been done.
    #[inline(always)]
    pub fn expand<S: Simd>(&mut self, simd: S, behind: OpaqueColors<'_>, block: usize) {
        match self.expanded.get_mut(block) {
            Some(true) => {}
            Some(is_expanded) if self.samples == 1 => {
                *is_expanded = true;
                self.planes[block] = store_plane(behind.colors.block(block).load(simd));
            }
            _ => self.expand_block(simd, behind, block),
        }
    }

    #[simd]
    pub(super) fn expand_block<S: Simd>(
        &mut self,
        simd: S,
        behind: OpaqueColors<'_>,
        block: usize,
    ) {
        if self.expanded.is_empty() {
            self.expanded.resize(TILE_BLOCKS, false);
            self.planes
                .resize(self.planes.len().max(TILE_BLOCKS * self.samples), SampleRgba::default());
        }
        self.expanded[block] = true;
        let planes = &mut self.planes[block * self.samples..][..self.samples];
        planes.fill(store_plane(behind.colors.block(block).load(simd)));
        for run in behind.fragments.runs_of(block) {
            let (coverage, color) = behind.extra(simd, run);
            for (sample, plane) in planes.iter_mut().enumerate() {
                *plane =
                    store_plane(coverage.has(1 << sample).select(color, load_plane(simd, plane)));
            }
        }
    }
}

/// A tile's opaque fragments and their colours.
#[derive(Clone, Copy)]
pub(crate) struct OpaqueColors<'a> {
    pub fragments: &'a Fragments,
    pub colors: &'a ColorTile,
}

impl OpaqueColors<'_> {
    /// The coverage and the colour of a run of extra fragments, in their block's lanes.
    #[inline(always)]
    pub(super) fn extra<S: Simd>(&self, simd: S, run: &FragmentRun) -> (Ints<S>, Rgbas<S>) {
        let extras = &self.colors.packets[TILE_BLOCKS..];
        let color = PackedColors {
            red_green: run
                .unpack(
                    simd,
                    #[inline(always)]
                    |packet| &extras[packet].red_green,
                )
                .store(),
            blue_alpha: run
                .unpack(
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
