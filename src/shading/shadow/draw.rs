//! Drawing the shadow casters into a map.

use super::map::{Casters, NEAREST, ShadowMap};
use super::transparent::TransparentCasters;
use crate::raster::projector::Projector;
use crate::raster::zbuffer::{Order, ZBuffer, draw_depths};
use crate::scene::View;
use crate::shading::material::alpha_test::TileAlphaTest;
use crate::simd::{Aligned, Floats, Ints, LANES, Simd, prefetch, rows_of_blocks, simd};
use crate::view::draw_list::{BACKGROUND, Pass};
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
        let band = stride * TILE_SIDE as usize;
        let Casters { levels, opacities, .. } = &mut self.transparent;
        let mut transparent = levels.chunks_mut(band).zip(opacities.chunks_mut(band));
        let rows = self.needed.chunks(grid.columns.max(1)).zip(self.solid.levels.chunks_mut(band));
        (0..).zip(rows).map(move |(row, (needed, levels))| TileRow {
            first_tile: row * grid.columns,
            needed,
            levels,
            transparent: transparent.next(),
            stride,
            level_scale,
        })
    }
}

/// One row of a map's tiles.
pub(crate) struct TileRow<'a> {
    first_tile: usize,
    needed: &'a [bool],
    levels: &'a mut [u16],
    /// The levels and the opacities of transparent casters.
    transparent: Option<(&'a mut [u16], &'a mut [u16])>,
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
                    self.levels,
                    row * self.stride + start..row * self.stride + start + TILE_SIDE as usize,
                );
            }
            buffer.z.clear();
            buffer.z.resize(TILE_BLOCKS, Aligned([0.0; LANES]));
            draw_depths(simd, projector.bins(Pass::Opaque), &tile, &mut buffer.z);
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
            let scale = self.level_scale;
            store(
                &mut self.levels[start..],
                self.stride,
                #[inline(always)]
                |block| levels_of(&view.camera, scale, buffer.z[block].load(simd)),
            );
            if self.transparent.is_some() {
                self.draw_transparent(simd, view, projector, &tile, buffer);
            }
        }
    }

    /// `buffer` holds the tile's solid casters.
    #[simd]
    #[inline(never)]
    fn draw_transparent<S: Simd>(
        &mut self,
        simd: S,
        view: &ExtractedView,
        projector: &Projector,
        tile: &Tile,
        buffer: &mut ZBuffer,
    ) {
        let Some((levels, opacities)) = &mut self.transparent else { return };
        // With no ids, a transparent caster wins every tie with a solid one.
        buffer.ids.clear();
        buffer.ids.resize(TILE_BLOCKS, Aligned([BACKGROUND; LANES]));
        let casters = &mut TransparentCasters::new(TileAlphaTest::new(simd, view, *tile));
        for bins in projector.bins(Pass::Blended).touching(tile.index) {
            buffer.draw_alpha_tested(
                simd,
                bins,
                tile,
                SamplePattern::CENTRE,
                Order::Nearest,
                casters,
            );
        }
        let start = tile.origin.x as usize;
        store(
            &mut levels[start..],
            self.stride,
            #[inline(always)]
            |block| levels_of(&view.camera, self.level_scale, casters.z[block].load(simd)),
        );
        store(
            &mut opacities[start..],
            self.stride,
            #[inline(always)]
            |block| (casters.opacity(simd, block) * 65_535.0).round_to_ints(),
        );
    }
}

#[inline(always)]
fn levels_of<S: Simd>(view: &View, level_scale: f32, z: Floats<S>) -> Ints<S> {
    let nearness = if view.perspective { 1.0 - view.far_z() / z } else { z };
    (nearness * level_scale).clamp(0.0, NEAREST).to_ints()
}

/// Writes a tile's blocks as rows that start at its corner, a strip of four at a time.
#[inline(always)]
fn store<S: Simd>(texels: &mut [u16], stride: usize, block: impl Fn(usize) -> Ints<S>) {
    const SIDE: usize = BLOCK_SIDE as usize;
    for first in (0..TILE_BLOCKS).step_by(SIDE) {
        let rows =
            rows_of_blocks([block(first), block(first + 1), block(first + 2), block(first + 3)]);
        let start = first / BLOCKS_ACROSS * SIDE * stride + first % BLOCKS_ACROSS * SIDE;
        for (line, values) in rows.iter().enumerate() {
            texels[start + line * stride..][..LANES].copy_from_slice(&values.to_shorts());
        }
    }
}
