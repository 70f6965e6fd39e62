//! One shadow map: the scene's depth as a lamp sees it, and filtered comparisons against it.

use glam::{Vec3, Vec4};

use super::ShadowPoints;
use crate::raster::bins::Bins;
use crate::raster::draw_list::Pass;
use crate::raster::samples::SamplePattern;
use crate::raster::shot::Shot;
use crate::raster::tiles::{BLOCK_SIDE, BLOCKS_ACROSS, TILE_BLOCKS, TILE_SIDE, Tile, TileGrid};
use crate::raster::zbuffer::{Order, ZBuffer, draw_depths};
use crate::scene::View;
use crate::shading::holes::CutOuts;
use crate::simd::{
    Aligned, Floats, Ints, LANES, Mask, Simd, Squares, WAVE, apply, kernel, prefetch,
    rows_of_blocks,
};

/// How far, in texels, a point is lifted off its triangle before it is compared.
///
/// The filter reads texels up to √2 away, where a sloping triangle is nearer to the lamp than at
/// the point itself, and would shadow it: *acne*. Lifting by just over √2 texels along the normal
/// clears that at any slope, since the gain in depth grows as `1 / cos`. It needs no tuning, and
/// moves a shadow by no more than that.
pub(super) const LIFT: f32 = 1.5;
/// The level of the near plane; that of the far plane is 0.
const NEAREST: f32 = 65_535.0;

/// Depths as 16-bit *levels*, which rise evenly from the far plane to the lamp.
#[derive(Default)]
pub(crate) struct ShadowMap {
    /// Has no pixels if the map is not in use.
    pub view: View,
    /// By tile: whether any visible point reads it. Other tiles are not drawn.
    pub needed: Vec<bool>,
    /// Row by row, `stride` apart.
    texels: Vec<u16>,
    stride: usize,
    /// Take a point relative to the eye to its column and row (times its depth, if the map is a
    /// perspective) and to its level.
    rows: [Vec4; 3],
    /// The lift at depth 1, or at any depth if the map is not a perspective.
    lift: f32,
    /// A further lift, for the rounding of large coordinates.
    slack: f32,
}

impl ShadowMap {
    /// Points the map, with no tile needed yet.
    pub(super) fn aim(&mut self, view: View, slack: f32) {
        let (grid, (corner, step)) = (TileGrid::new(view.size), view.pixel_grid());
        self.needed.clear();
        self.needed.resize(grid.len(), false);
        // An odd number of cache lines keeps a column's texels from crowding one set of the cache.
        self.stride = grid.columns * TILE_SIDE as usize + 32;
        let length = self.stride * grid.rows * TILE_SIDE as usize;
        if self.texels.len() < length {
            // Fresh zeroed memory costs nothing until it is touched.
            self.texels = Vec::new();
            self.texels = vec![0; length + length / 4];
        }
        let (axes, first) = (view.world_from_view().matrix3, -corner / step - 0.5);
        let w = if view.perspective { view.gaze().extend(0.0) } else { Vec4::W };
        let (start, far) = (if view.perspective { 0.0 } else { view.volume.near }, view.volume.far);
        self.rows = [
            (axes.x_axis / step.x).extend(0.0) + w * first.x,
            (axes.y_axis / step.y).extend(0.0) + w * first.y,
            (-view.gaze()).extend(far) * (NEAREST / (far - start)),
        ];
        (self.view, self.lift, self.slack) = (view, LIFT * step.x.max(-step.y), slack);
    }

    /// Where some lanes of a wave's `packet` fall in the map.
    #[inline(always)]
    pub(super) fn probe<S: Simd>(
        &self,
        packet: usize,
        points: &ShadowPoints<S>,
        lanes: Mask<S>,
    ) -> Probe<'_, S> {
        let (simd, view, position, normal) =
            (lanes.simd(), &self.view, points.position, points.normal);
        let offset = position - view.eye();
        let depth =
            if view.perspective { offset.along(view.gaze()) } else { Floats::splat(simd, 1.0) };
        let lifted = offset + normal * (depth * self.lift + self.slack);
        let (mut x, mut y) = (lifted.times_row(self.rows[0]), lifted.times_row(self.rows[1]));
        if view.perspective {
            let shrink = 1.0 / lifted.along(view.gaze());
            (x, y) = (x * shrink, y * shrink);
        }
        let last = view.size.as_vec2() - 1.001;
        let (x, y) = (x.clamp(0.0, last.x), y.clamp(0.0, last.y));
        let (column, row) = (x.to_ints(), y.to_ints());
        let (across, down) = (x - column.to_floats(), y - row.to_floats());
        // Both levels were rounded, so allow for that.
        let level = (lifted.times_row(self.rows[2]).clamp(0.0, NEAREST) + 2.0).to_ints();

        let squares = Squares::new(
            &self.texels,
            (row * self.stride as i32 + column).only(lanes),
            self.stride,
        );
        Probe { packet, lanes, squares, across, down, level }
    }

    /// The rows of tiles, which can be drawn at the same time.
    pub fn bands(&mut self) -> impl Iterator<Item = Band<'_>> {
        let (grid, stride) = (TileGrid::new(self.view.size), self.stride);
        let texels = self.texels.chunks_mut(stride * TILE_SIDE as usize);
        (0..).zip(self.needed.chunks(grid.columns.max(1)).zip(texels)).map(
            move |(row, (needed, texels))| Band {
                first_tile: row * grid.columns,
                needed,
                texels,
                stride,
            },
        )
    }

    /// The level, from 0 to 1, at a place from 0 to 1 across and down; 0 where it was not drawn.
    pub fn brightness(&self, place: glam::Vec2) -> f32 {
        let texel = (place * self.view.size.as_vec2()).as_uvec2();
        let is_drawn =
            TileGrid::new(self.view.size).address(texel).is_some_and(|at| self.needed[at.tile]);
        if is_drawn {
            f32::from(self.texels[texel.y as usize * self.stride + texel.x as usize]) / NEAREST
        } else {
            0.0
        }
    }

    /// Where a point falls in the map, in texels, unless it is behind the lamp.
    pub(super) fn texel_of(&self, point: Vec3) -> Option<glam::Vec2> {
        let offset = point - self.view.eye();
        let depth = if self.view.perspective { offset.dot(self.view.gaze()) } else { 1.0 };
        let texel = glam::Vec2::new(
            self.rows[0].dot(offset.extend(1.0)),
            self.rows[1].dot(offset.extend(1.0)),
        );
        (depth > 0.0).then(|| texel / depth + 0.5)
    }
}

/// Sixteen points in a map: the texels around each, the weights of the right and the bottom ones,
/// and the point's own level.
pub(super) struct Probe<'a, S: Simd> {
    packet: usize,
    lanes: Mask<S>,
    squares: Squares<'a, u16>,
    across: Floats<S>,
    down: Floats<S>,
    level: Ints<S>,
}

impl<S: Simd> Probe<'_, S> {
    /// Percentage-closer filtering: compares with the four nearest texels, and blends the answers.
    #[apply(kernel)]
    pub fn answer(simd: S, probes: &[Self], visibility: &mut [Floats<S>; WAVE]) {
        for probe in probes {
            let [top, bottom] = probe.squares.read(simd);
            probe.squares.prefetch_below();
            let (top, bottom) = (probe.row(top), probe.row(bottom));
            let visibility = &mut visibility[probe.packet % WAVE];
            *visibility = (top + (bottom - top) * probe.down).or_else(probe.lanes, *visibility);
        }
    }

    #[inline(always)]
    fn row(&self, pairs: Ints<S>) -> Floats<S> {
        (1.0 - self.across).only(self.level.ge(pairs & 0xFFFF))
            + self.across.only(self.level.ge(pairs.shift_in_zeros(16)))
    }
}

/// One row of a map's tiles.
pub(crate) struct Band<'a> {
    first_tile: usize,
    needed: &'a [bool],
    texels: &'a mut [u16],
    stride: usize,
}

impl Band<'_> {
    /// Draws the casters of `shot`, which `passes` hold.
    #[apply(kernel)]
    pub fn draw<S: Simd>(
        &mut self,
        simd: S,
        shot: &Shot,
        passes: &[[Bins; 3]],
        buffer: &mut ZBuffer,
    ) {
        for column in (0..self.needed.len()).filter(|&column| self.needed[column]) {
            let tile = shot.grid.tile(self.first_tile + column);
            let start = tile.origin.x as usize;
            for row in 0..TILE_SIDE as usize {
                prefetch(
                    self.texels,
                    row * self.stride + start..row * self.stride + start + TILE_SIDE as usize,
                );
            }
            buffer.z.clear();
            buffer.z.resize(TILE_BLOCKS, Aligned([0.0; LANES]));
            for bins in passes
                .iter()
                .map(|bins| &bins[Pass::Opaque as usize])
                .filter(|bins| bins.touches(tile.index))
            {
                draw_depths(simd, bins, &tile, &mut buffer.z);
            }
            for bins in passes
                .iter()
                .map(|bins| &bins[Pass::CutOut as usize])
                .filter(|bins| bins.touches(tile.index))
            {
                // Which triangle is nearest does not matter here, so the ids are never cleared.
                buffer.ids.resize(TILE_BLOCKS, Aligned::default());
                let holes = &mut CutOuts::new(simd, shot, tile);
                buffer.draw_with_holes(
                    simd,
                    bins,
                    &tile,
                    SamplePattern::CENTRE,
                    Order::Nearest,
                    holes,
                );
            }
            self.store(simd, &shot.view, &tile, &buffer.z);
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
                *levels = (nearness.clamp(0.0, 1.0) * NEAREST).to_ints();
            }
            let (top, left) = (strip / STRIPS_ACROSS * SIDE, strip % STRIPS_ACROSS * LANES);
            for (line, levels) in rows_of_blocks(blocks).into_iter().enumerate() {
                let start = (top + line) * self.stride + tile.origin.x as usize + left;
                self.texels[start..][..LANES].copy_from_slice(&levels.to_shorts());
            }
        }
    }
}
