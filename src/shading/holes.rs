//! Telling the rasterizer where alpha cut-outs have holes.

use super::batch::Triangles;
use super::shot::Shot;
use super::surface::opacity;
use crate::raster::fragments::pixel_centres;
use crate::raster::tiles::Tile;
use crate::raster::zbuffer::Holes;
use crate::scene::AlphaMode;
use crate::simd::{Floats, Ints, Mask, Simd, simd};

/// The holes in one tile of a shot.
pub(crate) struct CutOuts<'a, S: Simd> {
    shot: &'a Shot,
    tile: Tile,
    ids: Ints<S>,
    /// Those of `ids`, once `fetched`. Triangles that are hidden altogether are never looked up.
    triangles: Triangles<S>,
    fetched: bool,
}

impl<'a, S: Simd> CutOuts<'a, S> {
    #[inline(always)]
    pub fn new(simd: S, shot: &'a Shot, tile: Tile) -> Self {
        Self {
            shot,
            tile,
            ids: Ints::splat(simd, 0),
            triangles: Triangles::new(simd),
            fetched: false,
        }
    }

    #[inline(never)]
    #[simd]
    fn test(&mut self, simd: S, lane: usize, block: usize, coverage: Ints<S>) -> Mask<S> {
        let (shot, covered) = (self.shot, !coverage.eq(0));
        let material =
            &shot.draws.materials[shot.draws.instance_of(self.ids.lane(lane)).material as usize];
        let AlphaMode::Mask(threshold) = material.alpha_mode else { return covered };
        if !std::mem::replace(&mut self.fetched, true) {
            self.triangles.fetch(simd, shot, &self.ids.store().0);
        }
        let mut pixels = pixel_centres(&self.tile, Tile::block_pixels(simd, block));
        if shot.pattern.len() > 1 {
            pixels += shot.pattern.centroid(coverage);
        }
        let mut hits = self.triangles.hits(
            &shot.lens,
            covered,
            Ints::splat(simd, lane as i32),
            pixels,
            Floats::splat(simd, 1.0),
        );
        if material.surface_fn.is_some() {
            hits.position = hits.positions().at(hits.weights);
            hits.to_eye = shot.lens.towards_eye(hits.position - shot.lens.eye);
        }
        opacity(simd, material, &hits, covered, shot.seconds).ge(threshold)
    }
}

impl<S: Simd> Holes<S> for CutOuts<'_, S> {
    #[inline(always)]
    fn begin_pack(&mut self, ids: Ints<S>, lanes: Mask<S>) {
        (self.ids, self.fetched) = (ids.or_else(lanes, ids.max_lane()), false);
    }

    #[inline(always)]
    fn solid(&mut self, lane: usize, block: usize, coverage: Ints<S>) -> Mask<S> {
        self.test(coverage.simd(), lane, block, coverage)
    }
}
