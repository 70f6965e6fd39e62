//! Finishing a tile: fog on its opaque fragments, lines, points and transparent surfaces over them,
//! and one colour for each pixel.

pub(crate) mod samples;
pub(crate) mod strokes;
pub(crate) mod transparent;
pub(crate) mod veils;

use super::colors::ColorTile;
use super::fog;
use crate::raster::draw_list::BACKGROUND;
use crate::raster::fragments::Fragments;
use crate::raster::shot::Shot;
use crate::raster::tiles::Tile;
use crate::scene::Fog;
use crate::simd::{PackedColors, Rgbas, Simd, apply, kernel};

/// Fades each opaque fragment by its own distance, so that fogged edges stay smooth.
#[apply(kernel)]
pub(crate) fn apply_fog<S: Simd>(
    simd: S,
    fog: &Fog,
    shot: &Shot,
    tile: &Tile,
    fragments: &Fragments,
    colors: &mut ColorTile,
) {
    for (packet, (ids, packed)) in fragments.packets.ids.iter().zip(&mut colors.packets).enumerate()
    {
        let surfaces = ids.load(simd).gt(BACKGROUND);
        if surfaces.any() {
            let depth = shot.lens.depth(fragments.packets.z[packet].load(simd));
            let offset =
                shot.lens.offset(fragments.positions(simd, tile, shot.pattern, packet), depth);
            let ((clearness, haze), color) =
                (fog::clearness(fog, &shot.lens, offset), packed.load(simd));
            *packed = PackedColors::new(Rgbas {
                rgb: haze.lerp(color.rgb, clearness).or_else(surfaces, color.rgb),
                ..color
            });
        }
    }
}
