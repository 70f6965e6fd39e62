//! Shading the opaque fragments of a tile.

use super::background;
use super::batch::Batches;
use super::colors::ColorTile;
use super::shader::{Lit, Shader};
use super::shadow::pack_normal;
use super::shot::Shot;
use crate::raster::draw_list::BACKGROUND;
use crate::raster::fragments::{Fragments, pixel_centres};
use crate::raster::tiles::{TILE_BLOCKS, Tile};
use crate::scene::Background;
use crate::simd::{Aligned, Mask, PackedColors, Rgbas, SetBits, Simd, simd};

/// Fills an emptied `colors` with one colour for each fragment, and the lamps' shares.
#[simd]
pub(crate) fn shade_tile<S: Simd>(
    simd: S,
    shot: &Shot,
    shader: &Shader<'_>,
    background: &Background,
    tile: &Tile,
    fragments: &Fragments,
    colors: &mut ColorTile,
) {
    let is_plain = matches!(background, Background::Color(_));
    if fragments.len() == 0 {
        for block in 0..if is_plain { 0 } else { TILE_BLOCKS } {
            let pixels = pixel_centres(tile, Tile::block_pixels(simd, block));
            colors.packets.push(PackedColors::new(background::at_pixels(
                background,
                shot,
                pixels,
                Mask::splat(simd, true),
            )));
        }
        return;
    }
    let (mut batches, mut lit) = (Batches::new(simd), Lit::new(simd));
    let ids = &fragments.packets.ids;
    colors.packets.reserve(ids.len());
    for (packet, z) in fragments.packets.z.iter().enumerate() {
        let surfaces = ids[packet].load(simd).gt(BACKGROUND);
        if is_plain && !surfaces.any() {
            colors.packets.push(colors.plain);
            continue;
        }
        let pixels = fragments.positions(simd, tile, shot.pattern, packet);
        if surfaces.any() {
            let hits = batches.hits(shot, ids, packet, pixels, z.load(simd));
            shader.shade(simd, &hits, surfaces, &mut lit);
            for slot in SetBits(lit.used_shares) {
                let shares = &mut colors.shares[slot];
                shares.packets.push(packet as u32);
                shares.light.push(PackedColors::with_extra(
                    lit.shares[slot],
                    pack_normal(hits.face_normal()),
                ));
            }
        }
        let mut color = Rgbas::opaque(lit.color.rgb);
        if !surfaces.all() {
            color =
                color.or_else(surfaces, background::at_pixels(background, shot, pixels, !surfaces));
        }
        colors.packets.push(PackedColors::new(color));
    }
}

/// The mesh's unit normal at each pixel of a tile, by block and then by axis.
#[simd]
pub(crate) fn tile_normals<S: Simd>(
    simd: S,
    shot: &Shot,
    tile: &Tile,
    fragments: &Fragments,
) -> Vec<[Aligned<f32>; 3]> {
    let (mut batches, ids) = (Batches::new(simd), &fragments.packets.ids[..TILE_BLOCKS]);
    let mut normals = vec![[Aligned::default(); 3]; TILE_BLOCKS];
    for (block, normals) in normals.iter_mut().enumerate() {
        if ids[block].load(simd).gt(BACKGROUND).any() {
            let pixels = fragments.positions(simd, tile, shot.pattern, block);
            let normal = batches
                .hits(shot, ids, block, pixels, fragments.packets.z[block].load(simd))
                .normal();
            *normals = [normal.x.store(), normal.y.store(), normal.z.store()];
        }
    }
    normals
}
