//! Drawing a tile's lines and points over its opaque surfaces.
//!
//! Opaque strokes go through a z-buffer of their own, and the nearest at each sample is painted if
//! the surface there does not hide it. Translucent ones go into an [`ABuffer`].

use super::abuffer::ABuffer;
use super::opaque_strokes::{OpaqueStrokeTarget, StrokeZBuffer};
use super::surface_depths::SurfaceDepths;
use super::tile::CompositeTile;
use crate::framebuffer::samples::{OpaqueColors, SampleColors};
use crate::raster::strokes::bins::BinnedStrokes;
use crate::raster::strokes::coverage::{StrokeCoverage, StrokeRasterizer, StrokeTarget};
use crate::raster::strokes::small_points::SmallPointBuffer;
use crate::raster::strokes::style::StrokeStyle;
use crate::raster::unshaded::UnshadedPixels;
use crate::scene::AlphaMode;
use crate::simd::{Aligned, Floats, Ints, Rgbas, Simd, Vec3s, simd};
use crate::view::draw_list::BACKGROUND;
use crate::view::tiles::{TILE_BLOCKS, Tile};

/// One thread's working memory.
#[derive(Default)]
pub(crate) struct StrokeScratch {
    pub depths: SurfaceDepths,
    opaque: StrokeZBuffer,
    small_points: SmallPointBuffer,
    pub translucent: ABuffer,
    /// The z of the nearest opaque surface or stroke at each sample, if the tile also has transparent
    /// surfaces.
    occluders: Vec<Aligned<f32>>,
}

impl StrokeScratch {
    /// The z of what hides transparent surfaces, if the tile has both those and strokes.
    pub fn opaque_z(&self) -> Option<&[Aligned<f32>]> {
        Some(&self.occluders[..]).filter(|occluders| !occluders.is_empty())
    }

    /// Blends the translucent fragments that are left, and forgets the tile.
    #[inline(always)]
    pub fn finish<S: Simd>(
        &mut self,
        simd: S,
        behind: OpaqueColors<'_>,
        samples: &mut SampleColors,
    ) {
        self.translucent.finish(simd, behind, samples);
        self.occluders.clear();
    }

    /// Paints the opaque strokes into `samples` and `unshaded`, and leaves the others in
    /// `translucent`.
    #[inline(always)]
    pub fn draw<S: Simd>(
        &mut self,
        simd: S,
        composite: CompositeTile<'_>,
        strokes: &[BinnedStrokes<'_>],
        samples: &mut SampleColors,
        unshaded: &mut UnshadedPixels,
    ) {
        match composite.view.pattern.len() {
            1 => self.draw_with::<S, 1>(simd, composite, strokes, samples, unshaded),
            4 => self.draw_with::<S, 4>(simd, composite, strokes, samples, unshaded),
            _ => self.draw_with::<S, 9>(simd, composite, strokes, samples, unshaded),
        }
    }

    #[simd]
    fn draw_with<S: Simd, const SAMPLES: usize>(
        &mut self,
        simd: S,
        composite: CompositeTile<'_>,
        strokes: &[BinnedStrokes<'_>],
        samples: &mut SampleColors,
        unshaded: &mut UnshadedPixels,
    ) {
        let rasterizer =
            StrokeRasterizer::<S, SAMPLES>::new(simd, composite.tile, composite.view.pattern);
        self.opaque.clear(simd, composite.tile, composite.view.pattern);
        // Gizmos come last, and must not hide the entities of other strokes.
        let (of_entities, gizmos) =
            strokes.split_at(strokes.partition_point(|strokes| !strokes.style.is_gizmo));
        self.draw_opaque(simd, &rasterizer, composite.tile, of_entities);
        if of_entities.iter().any(|strokes| strokes.style.owner.is_some()) {
            self.record_owners(simd, SAMPLES, unshaded);
        }
        self.draw_opaque(simd, &rasterizer, composite.tile, gizmos);
        self.paint(simd, composite, samples);
        let Self { depths, opaque, translucent, .. } = self;
        let mut target = TranslucentStrokeTarget { composite, depths, opaque, translucent };
        for strokes in strokes.iter().filter(|strokes| strokes.style.is_translucent()) {
            rasterizer.scan(strokes, &mut target);
        }
        self.translucent.sort();
    }

    /// Draws the opaque ones of some strokes into their z-buffer, in order.
    #[simd]
    fn draw_opaque<S: Simd, const SAMPLES: usize>(
        &mut self,
        simd: S,
        rasterizer: &StrokeRasterizer<S, SAMPLES>,
        tile: &Tile,
        all: &[BinnedStrokes<'_>],
    ) {
        /// Fewer small points than this are not worth moving from their own buffer to the other.
        const WORTH_MOVING: usize = 256;
        let Self { opaque, small_points, .. } = self;
        let is_opaque = |strokes: &&BinnedStrokes<'_>| !strokes.style.is_translucent();
        let is_small = |strokes: &BinnedStrokes<'_>| {
            SmallPointBuffer::accepts(strokes.style, SAMPLES) && strokes.segments.is_empty()
        };
        // Later strokes win ties, so each run of small points is moved before the next stroke is drawn.
        for run in all.chunk_by(|a, b| is_small(a) == is_small(b)) {
            let count: usize = run.iter().map(|strokes| strokes.points.len()).sum();
            let is_last = run.as_ptr_range().end == all.as_ptr_range().end;
            if !(is_small(&run[0]) && (is_last || count >= WORTH_MOVING)) {
                for strokes in run.iter().filter(is_opaque) {
                    rasterizer.scan(strokes, &mut OpaqueStrokeTarget { opaque, id: 0 });
                }
                continue;
            }
            for &BinnedStrokes { style, points, .. } in run {
                small_points.draw(
                    simd,
                    tile,
                    points,
                    style.radius,
                    #[inline(always)]
                    |point| opaque.id_of(style, [point.color[0], point.color[1], point.color[2]]),
                );
            }
            small_points.move_to(simd, &mut opaque.nearest);
        }
    }

    /// Records whose opaque stroke shows at each pixel's first sample.
    #[simd]
    fn record_owners<S: Simd>(&self, simd: S, samples: usize, unshaded: &mut UnshadedPixels) {
        for block in 0..TILE_BLOCKS {
            let index = block * samples;
            let ids = self.opaque.nearest.ids[index].load(simd);
            let is_drawn = ids.gt(BACKGROUND);
            if !is_drawn.any() {
                continue;
            }
            let z = self.opaque.nearest.z[index].load(simd);
            let [.., reach] = self.opaque.entries(ids);
            let owners = self.opaque.owners(ids);
            let shows = is_drawn & owners.gt(BACKGROUND) & self.depths.shows(index, z, reach);
            if shows.any() {
                unshaded.set(block, shows, owners, z);
            }
        }
    }

    /// Paints the nearest opaque strokes where they show.
    #[simd]
    fn paint<S: Simd>(
        &mut self,
        simd: S,
        composite: CompositeTile<'_>,
        samples: &mut SampleColors,
    ) {
        let Self { depths, opaque, occluders, .. } = self;
        if composite.behind.fragments.blended_z.is_some() {
            occluders.extend_from_slice(composite.behind.fragments.sample_z());
        }
        let count = composite.view.pattern.len();
        for block in 0..TILE_BLOCKS {
            for sample in 0..count {
                let index = block * count + sample;
                let ids = opaque.nearest.ids[index].load(simd);
                let z = opaque.nearest.z[index].load(simd);
                let is_drawn = ids.gt(BACKGROUND);
                if !is_drawn.any() {
                    continue;
                }
                let [red, green, blue, reach] = opaque.entries(ids);
                let shows = is_drawn & depths.shows(index, z, reach);
                if !shows.any() {
                    continue;
                }
                let rgb = composite
                    .stroke_source(Rgbas::opaque(Vec3s::new(red, green, blue)), block, z, false)
                    .light;
                samples.paint(composite.behind, block, sample, shows, rgb);
                if let Some(held) = occluders.get_mut(index) {
                    held.overwrite(depths.sort_z(index, z, reach).max(held.load(simd)), shows);
                }
            }
        }
    }
}

/// Collects what shows of translucent strokes.
struct TranslucentStrokeTarget<'a> {
    composite: CompositeTile<'a>,
    depths: &'a SurfaceDepths,
    opaque: &'a StrokeZBuffer,
    translucent: &'a mut ABuffer,
}

impl<S: Simd, const SAMPLES: usize> StrokeTarget<S, SAMPLES> for TranslucentStrokeTarget<'_> {
    #[inline(always)]
    fn draw_block(&mut self, style: &StrokeStyle, covered: StrokeCoverage<'_, S, SAMPLES>) {
        let StrokeCoverage { block, z, slack, .. } = covered;
        let simd = z.simd();
        let reach = Floats::splat(z.simd(), style.reach());
        let mut coverage = Ints::splat(simd, 0);
        let mut sort_z = z;
        for (sample, &in_sample) in covered.samples.iter().enumerate() {
            let index = block * SAMPLES + sample;
            let is_over_opaque = (z + slack).ge(self.opaque.nearest.z[index].load(simd));
            let shows = in_sample & is_over_opaque & self.depths.shows(index, z, reach);
            coverage = coverage | Ints::splat(simd, 1 << sample).only(shows);
            sort_z = shows.select(self.depths.sort_z(index, z, reach).max(sort_z), sort_z);
        }
        if coverage.eq(0).all() {
            return;
        }
        let is_additive = style.alpha_mode == AlphaMode::Add;
        let color =
            self.composite.stroke_source(covered.colors(), block, z, is_additive).premultiplied();
        self.translucent.add(block, coverage, sort_z, color, is_additive, covered.ends);
    }
}
