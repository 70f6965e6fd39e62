//! The normals of a tile's pixels, for users who ask for them.

use super::batch::Batches;
use crate::raster::fragments::Fragments;
use crate::simd::{Aligned, Simd, Wave, apply, kernel};
use crate::view::extracted::ExtractedView;
use crate::view::tiles::{TILE_BLOCKS, Tile};

/// The mesh's unit normal at each pixel of a tile, by block and then by axis.
#[apply(kernel)]
pub(crate) fn tile_normals<S: Simd>(
    simd: S,
    view: &ExtractedView,
    tile: &Tile,
    fragments: &Fragments,
) -> Vec<[Aligned<f32>; 3]> {
    let mut batches = Batches::new();
    let mut wave = Wave::new();
    let mut normals = vec![[Aligned::default(); 3]; TILE_BLOCKS];
    while batches.next_wave(simd, view, &fragments.packets.ids[..TILE_BLOCKS], &mut wave) {
        for packet in &wave {
            let pixels = fragments.positions(simd, tile, view.pattern, packet.index);
            let z = &fragments.packets.z[packet.index];
            let normal = batches.hits(&view.projection, packet, pixels, z).normal();
            normals[packet.index] = [normal.x.store(), normal.y.store(), normal.z.store()];
        }
    }
    normals
}
