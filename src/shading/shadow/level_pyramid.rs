//! The least and the greatest level in ever larger squares of a shadow map, which bound any area of it in a
//! few reads.

use glam::{USizeVec2, UVec2, Vec2};

use crate::cpu::{Cpu, dispatch};
use crate::simd::{Simd, simd};
use crate::view::tiles::{TILE_SIDE, TileGrid};

/// Texels along a side of the smallest squares.
const CELL: usize = 8;
const TILE: usize = TILE_SIDE as usize;
/// The bounds of no texel.
const NONE: [u16; 2] = [u16::MAX, 0];

#[derive(Default)]
pub(super) struct LevelPyramid {
    /// From the finest: how many squares there are across and down, and their bounds, row by row.
    layers: Vec<(USizeVec2, Vec<[u16; 2]>)>,
}

impl LevelPyramid {
    /// Takes in the tiles that are `needed` of a map whose rows are `stride` apart.
    pub fn build(
        &mut self,
        cpu: &Cpu,
        size: UVec2,
        texels: &[u16],
        stride: usize,
        needed: &[bool],
    ) {
        let grid = TileGrid::new(size);
        let finest = USizeVec2::new(grid.columns, grid.rows) * (TILE / CELL);
        let count = finest.max_element().next_power_of_two().ilog2() as usize + 1;
        self.layers.resize_with(count, Default::default);
        for (index, (size, cells)) in self.layers.iter_mut().enumerate() {
            *size = finest.map(|side| side.div_ceil(1 << index));
            cells.clear();
            cells.resize(size.element_product(), NONE);
        }
        let bands = self.layers[0].1.chunks_mut(finest.x * TILE / CELL);
        let rows = texels.chunks(stride * TILE).zip(needed.chunks(grid.columns));
        cpu.for_each(bands.zip(rows), |(cells, (texels, needed))| {
            dispatch!(cpu.simd(), simd => bound_tiles(simd, texels, stride, needed, cells));
        });
        for index in 1..count {
            let [.., (fine_size, fine), (size, cells)] = &mut self.layers[..=index] else { break };
            for (y, row) in fine.chunks(fine_size.x).enumerate() {
                for (cell, pair) in cells[y / 2 * size.x..].iter_mut().zip(row.chunks(2)) {
                    *cell = union(*cell, union(pair[0], pair[pair.len() - 1]));
                }
            }
        }
    }

    /// Bounds on the levels of the texels from `low` to `high`, which is not before the first.
    #[inline(always)]
    pub fn bounds(&self, low: Vec2, high: Vec2) -> [u16; 2] {
        let low = low.as_uvec2().as_usizevec2() / CELL;
        let high = high.as_uvec2().as_usizevec2() / CELL;
        // The finest layer in which the area spans at most three squares each way.
        let index = ((high - low).max_element().saturating_sub(1) | 1).ilog2() as usize;
        let index = index.min(self.layers.len() - 1);
        let (size, cells) = &self.layers[index];
        let low = (low >> index as u32).min(*size - 1);
        let high = (high >> index as u32).min(*size - 1);
        let mut bounds = NONE;
        for y in low.y..high.y + 1 {
            for &cell in &cells[y * size.x..][low.x..high.x + 1] {
                bounds = union(bounds, cell);
            }
        }
        bounds
    }
}

#[inline(always)]
fn union(a: [u16; 2], b: [u16; 2]) -> [u16; 2] {
    [a[0].min(b[0]), a[1].max(b[1])]
}

/// Finds the smallest squares of one row of tiles. The loops over columns compile to vector instructions.
#[simd]
fn bound_tiles<S: Simd>(
    simd: S,
    texels: &[u16],
    stride: usize,
    needed: &[bool],
    cells: &mut [[u16; 2]],
) {
    for (rows, cells) in
        texels.chunks(stride * CELL).zip(cells.chunks_mut(needed.len() * TILE / CELL))
    {
        for column in (0..needed.len()).filter(|&column| needed[column]) {
            let mut least = [u16::MAX; TILE];
            let mut greatest = [0; TILE];
            for row in 0..CELL {
                let row = &rows[row * stride + column * TILE..][..TILE];
                for x in 0..TILE {
                    least[x] = least[x].min(row[x]);
                    greatest[x] = greatest[x].max(row[x]);
                }
            }
            let columns = least.as_chunks::<CELL>().0.iter().zip(greatest.as_chunks::<CELL>().0);
            for (cell, (least, greatest)) in cells[column * TILE / CELL..].iter_mut().zip(columns) {
                *cell = [
                    least.iter().copied().fold(u16::MAX, u16::min),
                    greatest.iter().copied().fold(0, u16::max),
                ];
            }
        }
    }
}
