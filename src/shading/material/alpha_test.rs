//! The alpha test: cutting holes in a surface where its opacity is below a threshold.

use super::opacity::tested_opacity;
use crate::raster::zbuffer::AlphaTest;
use crate::scene::{AlphaMode, MaterialProperties};
use crate::shading::geometry::batch::TriangleBatch;
use crate::shading::geometry::interaction::{HitPoints, SurfaceInteraction};
use crate::simd::{Aligned, Ints, LANES, Mask, Simd, simd};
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
    is_opaque_enough(simd, material, hits, lanes, seconds, threshold)
}

#[simd]
fn is_opaque_enough<S: Simd>(
    simd: S,
    material: &MaterialProperties,
    hits: &SurfaceInteraction<'_, S>,
    lanes: Mask<S>,
    seconds: f32,
    threshold: f32,
) -> Mask<S> {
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

    #[simd]
    fn test(&mut self, simd: S, lane: usize, block: usize, coverage: Ints<S>) -> Mask<S> {
        let view = self.view;
        let covered = !coverage.eq(0);
        let material =
            &view.draws.materials[view.draws.instance_of(self.ids.lane(lane)).material as usize];
        let threshold = match (self.threshold, material.alpha_mode) {
            (Some(threshold), _) | (None, AlphaMode::Mask(threshold)) => threshold,
            // The painter's algorithm sends opaque triangles this way too.
            _ => return covered,
        };
        if !std::mem::replace(&mut self.fetched, true) {
            self.triangles.fetch(simd, view, &self.ids.store().0);
        }
        let mut pixels = self.tile.block_centres(simd, block);
        if view.pattern.len() > 1 {
            pixels += view.pattern.centroid(coverage);
        }
        let slots = Ints::splat(simd, lane as i32);
        let no_z = &Aligned([1.0; LANES]);
        let (mut hits, points);
        hits = self.triangles.hits(&view.projection, covered, slots, pixels, no_z);
        if material.surface_fn.is_some() {
            // There is no z yet to find the position by.
            let seen = hits.points(simd);
            points = HitPoints { position: hits.positions().at(seen.weights), ..seen };
            hits = hits.moved_to(&points);
        }
        is_opaque_enough(simd, material, &hits, covered, view.seconds, threshold)
    }
}

impl<S: Simd> AlphaTest<S> for TileAlphaTest<'_, S> {
    #[inline(always)]
    fn begin_pack(&mut self, ids: Ints<S>, lanes: Mask<S>) {
        self.ids = lanes.select(ids, ids.max_lane());
        self.fetched = false;
    }

    #[inline(always)]
    fn passes(&mut self, lane: usize, block: usize, coverage: Ints<S>) -> Mask<S> {
        self.test(coverage.simd(), lane, block, coverage)
    }
}
