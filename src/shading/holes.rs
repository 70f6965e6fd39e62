//! Telling the rasterizer where alpha cut-outs have holes.

use super::batch::Triangles;
use super::hit::Points;
use super::surface::opacity;
use crate::raster::shot::Shot;
use crate::raster::tiles::Tile;
use crate::raster::zbuffer::Holes;
use crate::scene::AlphaMode;
use crate::simd::{Aligned, Ints, LANES, Mask, Simd, apply, kernel};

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

    #[apply(kernel)]
    fn test(&mut self, simd: S, lane: usize, block: usize, coverage: Ints<S>) -> Mask<S> {
        let (shot, covered) = (self.shot, !coverage.eq(0));
        let material =
            &shot.draws.materials[shot.draws.instance_of(self.ids.lane(lane)).material as usize];
        let AlphaMode::Mask(threshold) = material.alpha_mode else { return covered };
        if !std::mem::replace(&mut self.fetched, true) {
            self.triangles.fetch(simd, shot, &self.ids.store().0);
        }
        let mut pixels = self.tile.block_centres(simd, block);
        if shot.pattern.len() > 1 {
            pixels += shot.pattern.centroid(coverage);
        }
        let (slots, no_z) = (Ints::splat(simd, lane as i32), &Aligned([1.0; LANES]));
        let (mut hits, points);
        hits = self.triangles.hits(&shot.lens, covered, slots, pixels, no_z);
        if material.surface_fn.is_some() {
            // There is no z yet to find the position by.
            let seen = hits.points(simd);
            points = Points { position: hits.positions().at(seen.weights), ..seen };
            hits = hits.moved_to(&points);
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
