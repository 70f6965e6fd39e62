//! Drawing triangles that span a few pixels each way.
//!
//! Such a triangle fills a lane or two of each block that it touches. So here the lanes are triangles
//! instead: all try the same pixel of their bounding boxes at once, and the few that are covered are then
//! written one by one.

use super::edges::PackSetup;
use crate::simd::{Aligned, LANES, Mask, Simd};
use crate::view::tiles::{BLOCK_BITS, BLOCK_SIDE, BLOCKS_ACROSS};

/// The most pixels that one spans each way.
const SIDE: usize = 4;

/// Those of a pack's triangles that are small enough.
#[inline(always)]
pub(super) fn are_small<S: Simd>(pack: &PackSetup<S>) -> Mask<S> {
    let [left, top] = pack.bounds.first;
    let [right, bottom] = pack.bounds.last;
    (right - left).max(bottom - top).lt(SIDE as i32)
}

/// Calls `draw` with `block × 16 + lane`, the z and the id at each pixel whose centre one of them covers.
#[inline(always)]
pub(super) fn for_each_pixel<S: Simd>(
    pack: &PackSetup<S>,
    lanes: Mask<S>,
    mut draw: impl FnMut(usize, f32, i32),
) {
    const IN_BLOCK: i32 = BLOCK_SIDE as i32 - 1;
    let [left, top] = pack.bounds.first;
    let [right, bottom] = pack.bounds.last;
    let [a, b, c] = &pack.edges;
    let mut row_start = [left; 3];
    for (start, edge) in row_start.iter_mut().zip(&pack.edges) {
        *start = edge.start + edge.per_column * left + edge.per_row * top;
    }
    // By row, by column and by triangle: a bit for whether the pixel is covered, where it is, and its z.
    let mut covered = [0_u64; SIDE];
    let mut places = [[Aligned::<i32>::default(); SIDE]; SIDE];
    let mut z = [[Aligned::<f32>::default(); SIDE]; SIDE];
    let columns = (right - left).only(lanes).max_lane() as usize % SIDE + 1;
    let rows = (bottom - top).only(lanes).max_lane() as usize % SIDE + 1;
    for row in 0..rows {
        let y = top + row as i32;
        let in_row = lanes & y.le(bottom);
        let row_place =
            ((y >> BLOCK_BITS) * (BLOCKS_ACROSS * LANES) as i32) | ((y & IN_BLOCK) << BLOCK_BITS);
        let row_z = y.to_floats() * pack.depth.per_row + pack.depth.start;
        let mut edges = row_start;
        for column in 0..columns {
            let x = left + column as i32;
            let is_inside = in_row & (edges[0] | edges[1] | edges[2] | (right - x)).ge(0);
            covered[row] |= u64::from(is_inside.bits()) << (column * LANES);
            places[row][column] =
                (row_place | (x & !IN_BLOCK) << BLOCK_BITS | x & IN_BLOCK).store();
            z[row][column] = (row_z + x.to_floats() * pack.depth.per_column).store();
            edges = [edges[0] + a.per_column, edges[1] + b.per_column, edges[2] + c.per_column];
        }
        row_start = [row_start[0] + a.per_row, row_start[1] + b.per_row, row_start[2] + c.per_row];
    }
    let ids = pack.ids.store();
    for row in 0..rows {
        let mut bits = covered[row];
        while bits != 0 {
            let bit = bits.trailing_zeros() as usize;
            let [column, lane] = [bit / LANES % SIDE, bit % LANES];
            draw(places[row][column][lane] as usize, z[row][column][lane], ids[lane]);
            bits &= bits - 1;
        }
    }
}
