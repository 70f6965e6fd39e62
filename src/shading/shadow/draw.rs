//! Drawing the shadow casters into a map.

use super::map::{NEAREST, ShadowMap};
use crate::raster::projector::Projector;
use crate::raster::zbuffer::{Order, ZBuffer, draw_depths};
use crate::scene::View;
use crate::shading::material::alpha_test::TileAlphaTest;
use crate::simd::{Aligned, Ints, LANES, Simd, prefetch, rows_of_blocks, simd};
use crate::view::draw_list::Pass;
use crate::view::extracted::ExtractedView;
use crate::view::samples::SamplePattern;
use crate::view::tiles::{BLOCK_SIDE, BLOCKS_ACROSS, TILE_BLOCKS, TILE_SIDE, Tile, TileGrid};

impl ShadowMap {
    /// The rows of tiles, which can be drawn at the same time.
    pub fn tile_rows(&mut self) -> impl Iterator<Item = TileRow<'_>> {
        let grid = TileGrid::new(self.view.size);
        let stride = self.stride;
        let far = self.view.volume.far;
        let level_scale = far / (far - self.start) * NEAREST;
        let texels = self.texels.chunks_mut(stride * TILE_SIDE as usize);
        (0..).zip(self.needed.chunks(grid.columns.max(1)).zip(texels)).map(
            move |(row, (needed, texels))| TileRow {
                first_tile: row * grid.columns,
                needed,
                texels,
                stride,
                level_scale,
            },
        )
    }
}

/// One row of a map's tiles.
pub(crate) struct TileRow<'a> {
    first_tile: usize,
    needed: &'a [bool],
    texels: &'a mut [u16],
    stride: usize,
    /// Levels for each unit of `1 − depth / far`.
    level_scale: f32,
}

impl TileRow<'_> {
    /// Draws the casters of `view`, which `projector` has binned.
    #[simd]
    pub fn draw<S: Simd>(
        &mut self,
        simd: S,
        view: &ExtractedView,
        projector: &Projector,
        buffer: &mut ZBuffer,
    ) {
        for column in (0..self.needed.len()).filter(|&column| self.needed[column]) {
            let tile = view.grid.tile(self.first_tile + column);
            let start = tile.origin.x as usize;
            for row in 0..TILE_SIDE as usize {
                prefetch(
                    self.texels,
                    row * self.stride + start..row * self.stride + start + TILE_SIDE as usize,
                );
            }
            buffer.z.clear();
            buffer.z.resize(TILE_BLOCKS, Aligned([0.0; LANES]));
            for bins in projector.bins(Pass::Opaque).touching(tile.index) {
                draw_depths(simd, bins, &tile, &mut buffer.z);
            }
            for bins in projector.bins(Pass::CutOut).touching(tile.index) {
                // Which triangle is nearest does not matter here, so the ids are never cleared.
                buffer.ids.resize(TILE_BLOCKS, Aligned::default());
                let alpha_test = &mut TileAlphaTest::new(simd, view, tile);
                buffer.draw_alpha_tested(
                    simd,
                    bins,
                    &tile,
                    SamplePattern::CENTRE,
                    Order::Nearest,
                    alpha_test,
                );
            }
            self.store(simd, &view.camera, &tile, &buffer.z);
        }
    }

    /// Turns a tile's z into levels, and its blocks into rows, a strip of four at a time.
    #[inline(always)]
    fn store<S: Simd>(&mut self, simd: S, view: &View, tile: &Tile, z: &[Aligned<f32>]) {
        const SIDE: usize = BLOCK_SIDE as usize;
        const STRIPS_ACROSS: usize = BLOCKS_ACROSS / SIDE;
        let far_z = view.far_z();
        for (strip, z) in z.as_chunks::<SIDE>().0.iter().enumerate() {
            let mut blocks = [Ints::splat(simd, 0); SIDE];
            for (levels, z) in blocks.iter_mut().zip(z) {
                let nearness =
                    if view.perspective { 1.0 - far_z / z.load(simd) } else { z.load(simd) };
                *levels = (nearness * self.level_scale).clamp(0.0, NEAREST).to_ints();
            }
            let top = strip / STRIPS_ACROSS * SIDE;
            let left = strip % STRIPS_ACROSS * LANES;
            for (line, levels) in rows_of_blocks(blocks).into_iter().enumerate() {
                let start = (top + line) * self.stride + tile.origin.x as usize + left;
                self.texels[start..][..LANES].copy_from_slice(&levels.to_shorts());
            }
        }
    }
}
