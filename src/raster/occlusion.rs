//! Occlusion culling: skipping clusters that are wholly behind large triangles.
//!
//! Clusters of large triangles (*occluders*) are projected first. Each block that one of their
//! triangles covers completely remembers how far away that is. Any other cluster whose box is
//! farther than that in all of its blocks cannot show, and is not projected at all.

use std::ops::Range;

use glam::{Vec2, Vec4};

use super::bins::Bins;
use super::draw_list::{DrawList, Pass};
use super::edges::PackSetup;
use super::project::ClipSpace;
use super::samples::{SUBPIXELS, SamplePattern};
use super::tiles::{BLOCK_SIDE, BLOCKS_ACROSS, TILE_SIDE, Tile, TileGrid};
use crate::scene::Aabb3d;
use crate::simd::{Aligned, Floats, Ints, LANES, Mask, Simd, apply, kernel};

/// The mean area, in pixels, of triangles that cover enough whole blocks to be worth the trouble.
const OCCLUDER_PIXELS: f32 = 2000.0;

/// For each block of a tile, by row: a z than which nothing farther can show.
pub(crate) type TileCover = [Aligned<f32>; BLOCKS_ACROSS];

/// What becomes of one cluster of a draw list.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    Ordinary,
    Occluder,
    Hidden,
}

/// Marks the occluders among some of a list's clusters. A rough guess will do, since a wrong one
/// costs only time. `pixel_width` is that at `w = 1`.
pub(crate) fn find_occluders(
    screen: &ClipSpace,
    pixel_width: f32,
    draws: &DrawList,
    first: usize,
    roles: &mut [Role],
) {
    let w_row = screen.clip_from_world.row(3);
    for (role, used) in roles.iter_mut().zip(&draws.clusters[first..]) {
        let instance = &draws.instances[used.instance as usize];
        let cluster =
            &draws.meshes[instance.mesh as usize].clusters().clusters[used.cluster as usize];
        let [x, y, z] = instance.rows.map(Vec4::from);
        let w = (x * w_row.x + y * w_row.y + z * w_row.z).dot(cluster.bounds.center().extend(1.0))
            + w_row.w;
        let scale_squared = (x * x + y * y + z * z).truncate().max_element();
        let is_large = cluster.mean_area * scale_squared
            > OCCLUDER_PIXELS * (pixel_width * w) * (pixel_width * w);
        if is_large && instance.pass == Pass::Opaque {
            *role = Role::Occluder;
        }
    }
}

/// Works out a tile's cover from the opaque triangles in `bins`.
#[apply(kernel)]
pub(crate) fn cover_tile<'a, S: Simd>(
    simd: S,
    bins: impl Iterator<Item = &'a Bins>,
    tile: &Tile,
    cover: &mut TileCover,
) {
    const SIDE: i32 = BLOCK_SIDE as i32;
    *cover = [Aligned([f32::NEG_INFINITY; LANES]); BLOCKS_ACROSS];
    let block_starts = Ints::lane_numbers(simd) * SIDE;
    for (pack, lanes) in bins.flat_map(|bins| bins.in_tile(tile.index)) {
        let pack = PackSetup::new(&pack.load(simd), tile, SamplePattern::CENTRE);
        let ([left, top], [right, bottom]) = (pack.bounds.first, pack.bounds.last);
        let roomy = pack.touching(lanes, SamplePattern::CENTRE)
            & (right - left).min(bottom - top).ge(SIDE - 1);
        // Each edge's function, and z, at the worst sample of the tile's first block.
        let mut worst = [left; 3];
        for (worst, edge) in worst.iter_mut().zip(&pack.edges) {
            *worst = edge.start + (edge.per_column + edge.per_row) * (SIDE - 1)
                - edge.greatest_gain(BLOCK_SIDE, true)
                - 1;
        }
        let (depth, half) = (&pack.depth, SIDE as f32 / 2.0);
        let climb = (depth.per_column.abs() + depth.per_row.abs()) * (half + 0.01);
        let farthest = depth.start + (depth.per_column + depth.per_row) * (half - 0.5) - climb;
        for lane in roomy.lanes() {
            let along_row =
                block_starts.to_floats() * depth.per_column.lane(lane) + farthest.lane(lane);
            for row in top.lane(lane) / SIDE..bottom.lane(lane) / SIDE + 1 {
                let mut signs = Ints::splat(simd, 0);
                for (worst, edge) in worst.iter().zip(&pack.edges) {
                    let down = worst.lane(lane) + edge.per_row.lane(lane) * row * SIDE;
                    signs = signs | (block_starts * edge.per_column.lane(lane) + down);
                }
                let (z, held) = (
                    along_row + depth.per_row.lane(lane) * (row * SIDE) as f32,
                    &mut cover[row as usize],
                );
                *held = z.or_else(signs.ge(0), f32::NEG_INFINITY).max(held.load(simd)).store();
            }
        }
    }
}

/// A whole picture's cover.
#[derive(Clone, Copy)]
pub(crate) struct Cover<'a> {
    pub screen: &'a ClipSpace,
    pub grid: TileGrid,
    pub tiles: &'a [TileCover],
}

impl Cover<'_> {
    /// Marks the hidden ones among some of a list's ordinary clusters.
    #[apply(kernel)]
    pub fn find_hidden<S: Simd>(
        &self,
        simd: S,
        draws: &DrawList,
        first: usize,
        roles: &mut [Role],
    ) {
        let mut current = (u32::MAX, [Vec4::ZERO; 4]);
        for (role, used) in roles.iter_mut().zip(&draws.clusters[first..]) {
            let instance = &draws.instances[used.instance as usize];
            // A user may yet erase the opaque surface in front of a transparent one.
            if *role != Role::Ordinary || instance.pass == Pass::Blended {
                continue;
            }
            if current.0 != used.instance {
                current = (used.instance, self.screen.clip_from_local(instance));
            }
            let bounds = &draws.meshes[instance.mesh as usize].clusters().clusters
                [used.cluster as usize]
                .bounds;
            if let Some((blocks, z)) = self.extent(&current.1, bounds)
                && self.hides(simd, blocks, z)
            {
                *role = Role::Hidden;
            }
        }
    }

    /// The columns and rows of blocks that a box may touch, and the nearest z that it may have,
    /// by interval arithmetic. `None` if it reaches the eye.
    #[inline(always)]
    fn extent(&self, rows: &[Vec4; 4], bounds: &Aabb3d) -> Option<([Range<usize>; 2], f32)> {
        let (center, half) = (bounds.center().extend(1.0), (bounds.size() * 0.5).extend(0.0));
        let half = half + (center.abs() + half) * 1e-6;
        let (middle, reach) = (
            Vec4::from(rows.map(|row| row.dot(center))),
            Vec4::from(rows.map(|row| row.abs().dot(half))),
        );
        let (low, high) = (middle - reach, middle + reach);
        if !(low.w > 0.0 && high.is_finite() && low.is_finite()) {
            return None;
        }
        let [a, b] = [1.0 / low.w, 1.0 / high.w];
        let (least, most) = ((low * a).min(low * b), (high * a).max(high * b));
        let block = |subpixels: Vec4, margin: f32| {
            let pixel = (Vec2::new(subpixels.x, subpixels.y) + self.screen.centre.as_vec2())
                / SUBPIXELS as f32
                + margin;
            (pixel.as_uvec2().min(self.grid.size - 1) / BLOCK_SIDE).as_usizevec2()
        };
        let (first, last) = (block(least, -0.1), block(most, 0.1));
        // Rounding can carry a sliver's z past its corners', by a part of the span between them.
        Some((
            [first.x..last.x + 1, first.y..last.y + 1],
            most.z + (most.z - least.z) * 0.5 + most.z.abs() * 1e-5,
        ))
    }

    #[inline(always)]
    fn hides<S: Simd>(&self, simd: S, [columns, rows]: [Range<usize>; 2], z: f32) -> bool {
        const ACROSS: usize = (TILE_SIDE / BLOCK_SIDE) as usize;
        for tile_column in columns.start / ACROSS..columns.end.div_ceil(ACROSS) {
            let numbers = Ints::lane_numbers(simd) + (tile_column * ACROSS) as i32;
            let wanted: Mask<S> = numbers.ge(columns.start as i32) & numbers.lt(columns.end as i32);
            for row in rows.clone() {
                let cover: Floats<S> = self.tiles[row / ACROSS * self.grid.columns + tile_column]
                    [row % ACROSS]
                    .load(simd);
                if (wanted & !cover.gt(z)).any() {
                    return false;
                }
            }
        }
        true
    }
}
