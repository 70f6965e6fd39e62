//! Reading a [`VisibilityBuffer`] a block at a time, into arrays of pixels.

use std::array::from_fn;
use std::iter::once;

use glam::{UVec2, Vec3};

use super::visibility_buffer::VisibilityBuffer;
use crate::pixel_array::PixelArray;
use crate::scene::mesh::CLUSTER_TRIANGLES;
use crate::simd::LANES;
use crate::view::draw_list::BACKGROUND;
use crate::view::tiles::{Address, BLOCK_SIDE, TILE_BLOCKS, TILE_SIDE, Tile};

impl VisibilityBuffer {
    /// Copies what `read` gives for each block of each tile, but for `see_through` values, to the
    /// part of `array` that starts at `origin`.
    pub fn copy_to<T: Copy + PartialEq + Send + Sync>(
        &self,
        array: &mut PixelArray<T>,
        origin: UVec2,
        see_through: Option<T>,
        read: impl Fn(usize, usize) -> [T; LANES] + Sync,
    ) {
        const SIDE: usize = BLOCK_SIDE as usize;
        let grid = self.view.grid;
        // A user may have put an image of another size in the frame.
        if grid.len() == 0 || (origin + grid.size).cmpgt(array.size()).any() {
            return;
        }
        let stride = array.size().x as usize;
        let first = origin.y as usize * stride + origin.x as usize;
        let bands = array.values_mut()[first..].chunks_mut(stride * TILE_SIDE as usize);
        let rows = (0..grid.rows).zip(bands).map(|(row, band)| (row, once((row, band))));
        self.cpu.for_each_in_rows(&mut Vec::new(), rows, |(), (row, band)| {
            for tile in (0..grid.columns).map(|column| grid.tile(row * grid.columns + column)) {
                for block in 0..TILE_BLOCKS {
                    let offset = Tile::block_offset(block);
                    let size = tile.size.saturating_sub(offset).min(UVec2::splat(BLOCK_SIDE));
                    if size.min_element() == 0 {
                        continue;
                    }
                    let start = offset.y as usize * stride + (tile.origin.x + offset.x) as usize;
                    let values = read(tile.index, block);
                    for (y, values) in
                        values.as_chunks::<SIDE>().0[..size.y as usize].iter().enumerate()
                    {
                        let line = &mut band[start + y * stride..][..size.x as usize];
                        if see_through.is_none() && line.len() == SIDE {
                            line.copy_from_slice(values);
                        } else {
                            let shown = line
                                .iter_mut()
                                .zip(values)
                                .filter(|(_, new)| Some(**new) != see_through);
                            shown.for_each(|(old, &new)| *old = new);
                        }
                    }
                }
            }
        });
    }

    /// The ids of a block, unless it has something besides triangles and the background.
    #[inline]
    fn plain_ids(&self, tile: usize, block: usize) -> Option<&[i32; LANES]> {
        let fragments = &self.tiles[tile];
        let ids = fragments.packets.ids.get(block).map_or(&[BACKGROUND; LANES], |ids| &ids.0);
        fragments.unshaded.is_empty().then_some(ids)
    }

    #[inline]
    pub fn depths_in(&self, tile: usize, block: usize) -> [f32; LANES] {
        let camera = &self.view.camera;
        match self.plain_ids(tile, block) {
            Some(ids) if ids == &[BACKGROUND; LANES] => [f32::INFINITY; LANES],
            // Most blocks hold their depths as they are.
            Some(ids) if camera.perspective && self.tiles[tile].block_coverage(block).is_none() => {
                let depths = self.tiles[tile].packets.z[block].0.map(|z| camera.volume.near / z);
                from_fn(|lane| if ids[lane] == BACKGROUND { f32::INFINITY } else { depths[lane] })
            }
            _ => from_fn(|lane| self.depth(Address { tile, block, lane }).unwrap_or(f32::INFINITY)),
        }
    }

    #[inline]
    pub fn normals_in(&self, tile: usize, block: usize) -> [Vec3; LANES] {
        match self.plain_ids(tile, block) {
            Some(ids) if ids == &[BACKGROUND; LANES] => [Vec3::ZERO; LANES],
            Some(_) => {
                let [x, y, z] = &self.normals(tile)[block];
                from_fn(|lane| Vec3::new(x[lane], y[lane], z[lane]))
            }
            None => from_fn(|lane| self.normal(Address { tile, block, lane }).unwrap_or_default()),
        }
    }

    /// What `value` gives for the index of the instance at each pixel of a block.
    #[inline]
    pub fn by_instance<T: Copy>(
        &self,
        tile: usize,
        block: usize,
        nothing: T,
        value: impl Fn(usize) -> T,
    ) -> [T; LANES] {
        let at = |lane| self.instance(Address { tile, block, lane }).map_or(nothing, &value);
        let is_one_cluster = |ids: &[i32; LANES]| {
            (0..CLUSTER_TRIANGLES as i32)
                .contains(&ids.iter().fold(0, |bits, id| bits | (id ^ ids[0])))
        };
        if self.plain_ids(tile, block).is_some_and(is_one_cluster) {
            [at(0); LANES]
        } else {
            from_fn(at)
        }
    }
}
