//! One shadow map: the scene's depth as a light sees it, and filtered comparisons against it.

use glam::{Vec3, Vec4};

use super::points::ShadowPoints;
use crate::error::Error;
use crate::limits::out_of_memory;
use crate::scene::View;
use crate::simd::{Floats, Ints, Mask, Quads, Simd, WAVE, simd};
use crate::view::tiles::{TILE_SIDE, TileGrid};

/// How far, in texels, a point is moved off its triangle before it is compared.
///
/// The filter reads texels up to √2 away, where a sloping triangle is nearer to the light than at
/// the point itself, and would shadow it: *acne*. Moving it by just over √2 texels along the normal
/// clears that at any slope, since the gain in depth grows as `1 / cos`. It needs no tuning, and
/// moves a shadow by no more than that.
pub(super) const NORMAL_OFFSET: f32 = 1.5;
/// The greatest level. That of the far plane is 0.
pub(super) const NEAREST: f32 = 65_535.0;

/// A point's level and the map's were both rounded, so the point gets this many more.
const LEVEL_BIAS: f32 = 2.0;

/// Depths as 16-bit *levels*, which rise evenly from the far plane to the light.
#[derive(Default)]
pub(crate) struct ShadowMap {
    /// Has no pixels if the map is not in use.
    pub view: View,
    /// By tile: whether any visible point reads it. Other tiles are not drawn.
    pub needed: Vec<bool>,
    /// Row by row, `stride` apart.
    pub(super) texels: Vec<u16>,
    pub(super) stride: usize,
    /// Take a point relative to the eye to its column and row (times its depth, if the map is a
    /// perspective) and to its level.
    rows: [Vec4; 3],
    /// The normal offset at depth 1, or at any depth if the map is not a perspective.
    normal_offset: f32,
    /// A further offset, for the rounding of large coordinates.
    slack: f32,
    /// The depth that has the level [`NEAREST`], as do all nearer ones.
    pub(super) start: f32,
}

impl ShadowMap {
    /// Points the map, with no tile needed yet.
    pub(super) fn aim(&mut self, view: View, start: f32, slack: f32) {
        let grid = TileGrid::new(view.size);
        let (corner, step) = view.pixel_grid();
        self.needed.clear();
        self.needed.resize(grid.len(), false);
        // An odd number of cache lines keeps a column's texels from crowding one set of the cache.
        self.stride = grid.columns * TILE_SIDE as usize + 32;

        let axes = view.world_from_view().matrix3;
        let first = -corner / step - 0.5;
        let w = if view.perspective { view.gaze().extend(0.0) } else { Vec4::W };

        let far = view.volume.far;
        self.rows = [
            (axes.x_axis / step.x).extend(0.0) + w * first.x,
            (axes.y_axis / step.y).extend(0.0) + w * first.y,
            (-view.gaze()).extend(far) * (NEAREST / (far - start)),
        ];
        self.view = view;
        self.normal_offset = NORMAL_OFFSET * step.x.max(-step.y);
        self.slack = slack;
        self.start = start;
    }

    /// Makes room for its texels.
    pub fn allocate(&mut self) -> Result<(), Error> {
        let length = self.stride * TileGrid::new(self.view.size).rows * TILE_SIDE as usize;
        if self.texels.len() < length {
            // Fresh zeroed memory costs nothing until it is touched.
            self.texels = Vec::new();
            self.texels = bytemuck::try_zeroed_vec(length + length / 4)
                .map_err(|()| out_of_memory("a shadow map", length * size_of::<u16>()))?;
        }
        Ok(())
    }

    /// The least distance that it resolves, across or along its gaze, at some depth from the light.
    pub(super) fn resolution(&self, depth: f32) -> f32 {
        let texel =
            self.normal_offset / NORMAL_OFFSET * if self.view.perspective { depth } else { 1.0 };
        texel.max(LEVEL_BIAS * (self.view.volume.far - self.start) / NEAREST).max(self.slack)
    }

    /// Where some lanes of a wave's `packet` fall in the map.
    #[inline(always)]
    pub(super) fn query<S: Simd>(
        &self,
        packet: usize,
        points: &ShadowPoints<S>,
        lanes: Mask<S>,
    ) -> PcfQuery<'_, S> {
        let simd = lanes.simd();
        let view = &self.view;
        let position = points.position;
        let normal = points.normal;
        let offset = position - view.eye();
        let depth =
            if view.perspective { offset.along(view.gaze()) } else { Floats::splat(simd, 1.0) };
        let moved = offset + normal * (depth * self.normal_offset + self.slack);
        let mut x = moved.times_row(self.rows[0]);
        let mut y = moved.times_row(self.rows[1]);
        if view.perspective {
            let inv_w = 1.0 / moved.along(view.gaze());
            x = x * inv_w;
            y = y * inv_w;
        }
        let last = view.size.as_vec2() - 1.001;
        let x = x.clamp(0.0, last.x);
        let y = y.clamp(0.0, last.y);
        let column = x.to_ints();
        let row = y.to_ints();
        let across = x - column.to_floats();
        let down = y - row.to_floats();

        let level = (moved.times_row(self.rows[2]).clamp(0.0, NEAREST) + LEVEL_BIAS).to_ints();

        let quads =
            Quads::new(&self.texels, (row * self.stride as i32 + column).only(lanes), self.stride);
        PcfQuery { packet, lanes, quads, across, down, level }
    }

    /// The level, from 0 to 1, at a point from 0 to 1 across and down; 0 where it was not drawn.
    pub fn brightness(&self, uv: glam::Vec2) -> f32 {
        let texel = (uv * self.view.size.as_vec2()).as_uvec2();
        let is_drawn =
            TileGrid::new(self.view.size).address(texel).is_some_and(|at| self.needed[at.tile]);
        if is_drawn {
            f32::from(self.texels[texel.y as usize * self.stride + texel.x as usize]) / NEAREST
        } else {
            0.0
        }
    }

    /// Where a point falls in the map, in texels, unless it is behind the light.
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
pub(super) struct PcfQuery<'a, S: Simd> {
    packet: usize,
    lanes: Mask<S>,
    quads: Quads<'a, u16>,
    across: Floats<S>,
    down: Floats<S>,
    level: Ints<S>,
}

impl<S: Simd> PcfQuery<'_, S> {
    /// Percentage-closer filtering: compares with the four nearest texels, and blends the answers.
    #[simd]
    pub fn filter(simd: S, queries: &[Self], unblocked: &mut [Floats<S>; WAVE]) {
        for query in queries {
            let [top, bottom] = query.quads.read(simd);
            query.quads.prefetch_below();
            let top = query.row(top);
            let bottom = query.row(bottom);
            unblocked[query.packet % WAVE]
                .overwrite(top + (bottom - top) * query.down, query.lanes);
        }
    }

    #[inline(always)]
    fn row(&self, pairs: Ints<S>) -> Floats<S> {
        (1.0 - self.across).only(self.level.ge(pairs & 0xFFFF))
            + self.across.only(self.level.ge(pairs.shift_in_zeros(16)))
    }
}
