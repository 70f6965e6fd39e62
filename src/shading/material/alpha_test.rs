//! The alpha test: cutting holes in a surface where its opacity is below a threshold.

use super::opacity::tested_opacity;
use crate::raster::edges::TriangleBlock;
use crate::raster::zbuffer::AlphaTest;
use crate::scene::{AlphaMode, MaterialProperties};
use crate::shading::geometry::batch::TriangleBatch;
use crate::shading::geometry::interaction::{HitPoints, SurfaceInteraction};
use crate::simd::{Aligned, Floats, Ints, LANES, Mask, Simd, simd};
use crate::view::extracted::ExtractedView;
use crate::view::tiles::Tile;

/// Those of `lanes` in which a material is not cut out.
#[inline(always)]
pub(crate) fn alpha_test<S: Simd>(
    simd: S,
    material: &MaterialProperties,
    hits: &SurfaceInteraction<'_, S>,
    lanes: Mask<S>,
    seconds: f32,
) -> Mask<S> {
    let AlphaMode::Mask(threshold) = material.alpha_mode else { return lanes };
    lanes & tested_opacity(simd, material, hits, lanes, seconds).ge(threshold)
}

/// Runs the alpha test for the rasterizer, in one tile of a view.
pub(crate) struct TileAlphaTest<'a, S: Simd> {
    view: &'a ExtractedView,
    tile: Tile,
    ids: Ints<S>,
    /// Those of `ids`, once `fetched`. Triangles that are hidden altogether are never looked up.
    triangles: TriangleBatch<S>,
    fetched: bool,
    /// If set, every material is tested, against this.
    threshold: Option<f32>,
}

impl<'a, S: Simd> TileAlphaTest<'a, S> {
    #[inline(always)]
    pub fn new(simd: S, view: &'a ExtractedView, tile: Tile) -> Self {
        Self {
            view,
            tile,
            ids: Ints::splat(simd, 0),
            triangles: TriangleBatch::new(simd),
            fetched: false,
            threshold: None,
        }
    }

    #[inline(always)]
    pub fn with_threshold(self, threshold: f32) -> Self {
        Self { threshold: Some(threshold), ..self }
    }

    #[inline(always)]
    fn material(&self, lane: usize) -> &'a MaterialProperties {
        let draws = &self.view.draws;
        &draws.materials[draws.instance_of(self.ids.lane(lane)).material as usize]
    }

    #[simd]
    fn test(
        &mut self,
        simd: S,
        lane: usize,
        block: usize,
        coverage: Ints<S>,
        winning: Ints<S>,
    ) -> Ints<S> {
        let material = self.material(lane);
        let threshold = match (self.threshold, material.alpha_mode) {
            (Some(threshold), _) | (None, AlphaMode::Mask(threshold)) => threshold,
            // The painter's algorithm sends opaque triangles this way too.
            _ => return winning,
        };
        let samples = self.view.pattern.len();
        if !material.alpha_to_coverage || samples == 1 {
            let opacity = self.opacity(simd, lane, block, coverage.only(winning.gt(0)), None);
            return winning.only(opacity.ge(threshold));
        }
        let mut kept = Ints::splat(simd, 0);
        let spacing = 1.0 / samples.isqrt() as f32;
        for sample in 0..samples {
            let one = winning & 1 << sample;
            if one.gt(0).any() {
                kept += one.only(self.opacity(simd, lane, block, one, Some(spacing)).ge(threshold));
            }
        }
        kept
    }

    /// The opacity of the triangle in `lane`, at the middle of its `coverage` of a block. Textures are filtered
    /// over a pixel, or over a `width` that is a fraction of one.
    #[simd]
    pub fn opacity(
        &mut self,
        simd: S,
        lane: usize,
        block: usize,
        coverage: Ints<S>,
        width: Option<f32>,
    ) -> Floats<S> {
        let view = self.view;
        let material = self.material(lane);
        if !std::mem::replace(&mut self.fetched, true) {
            self.triangles.fetch(simd, view, &self.ids.store().0);
        }
        let mut pixels = self.tile.block_centres(simd, block);
        if view.pattern.len() > 1 {
            pixels += view.pattern.centroid(coverage);
        }
        let covered = coverage.gt(0);
        let slots = Ints::splat(simd, lane as i32);
        let no_z = &Aligned([1.0; LANES]);
        let mut hits = self.triangles.hits(&view.projection, covered, slots, pixels, no_z);
        let points;
        if material.surface_fn.is_some() || width.is_some() {
            let seen = hits.points(simd);
            let [across, down] = seen.weight_steps;
            let width = width.unwrap_or(1.0);
            // There is no z yet to find the position by.
            let position = hits.positions().at(seen.weights);
            points = HitPoints { position, weight_steps: [across * width, down * width], ..seen };
            hits = hits.moved_to(&points);
        }
        tested_opacity(simd, material, &hits, covered, view.seconds)
    }
}

impl<S: Simd> AlphaTest<S> for TileAlphaTest<'_, S> {
    #[inline(always)]
    fn begin_pack(&mut self, ids: Ints<S>, lanes: Mask<S>) {
        self.ids = lanes.select(ids, ids.max_lane());
        self.fetched = false;
    }

    #[inline(always)]
    fn passes(
        &mut self,
        block: &TriangleBlock<'_, S>,
        coverage: Ints<S>,
        winning: Ints<S>,
    ) -> Ints<S> {
        self.test(coverage.simd(), block.lane, block.index, coverage, winning)
    }
}
