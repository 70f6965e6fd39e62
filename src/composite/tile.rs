//! One tile's opaque picture, and its fog.

use crate::framebuffer::color_tile::ColorTile;
use crate::framebuffer::packed::PackedColors;
use crate::framebuffer::samples::OpaqueColors;
use crate::raster::fragments::Fragments;
use crate::scene::Fog;
use crate::shading::blend::{BlendSource, MAX_LIGHT};
use crate::shading::fog::FogSample;
use crate::simd::{Floats, Mask, Rgbas, Simd, simd};
use crate::view::draw_list::BACKGROUND;
use crate::view::extracted::ExtractedView;
use crate::view::tiles::Tile;

/// One tile of one view, with the opaque picture that the rest goes over.
#[derive(Clone, Copy)]
pub(crate) struct CompositeTile<'a> {
    pub view: &'a ExtractedView,
    pub fog: Option<&'a Fog>,
    pub tile: &'a Tile,
    pub behind: OpaqueColors<'a>,
}

impl CompositeTile<'_> {
    /// Readies a stroke's fragments, which have this z in a block, to go over the picture.
    #[inline(always)]
    pub(super) fn stroke_source<S: Simd>(
        &self,
        color: Rgbas<S>,
        block: usize,
        z: Floats<S>,
        is_additive: bool,
    ) -> BlendSource<S> {
        let simd = z.simd();
        let mut fog = None;
        if let Some(settings) = self.fog {
            let projection = &self.view.projection;
            let offset =
                projection.offset(self.tile.block_centres(simd, block), projection.depth(z));
            fog = Some(FogSample::new(settings, projection, offset));
        }
        let additive = is_additive.then_some(Mask::splat(simd, true));
        let color = Rgbas { rgb: color.rgb * self.view.light_scale, ..color };
        BlendSource::new(color, additive, fog.as_ref(), Floats::splat(simd, MAX_LIGHT))
    }
}

/// Fades each opaque fragment by its own distance, so that fogged edges stay smooth.
#[simd]
pub(crate) fn apply_fog<S: Simd>(
    simd: S,
    fog: &Fog,
    view: &ExtractedView,
    tile: &Tile,
    fragments: &Fragments,
    colors: &mut ColorTile,
) {
    let projection = &view.projection;
    for (packet, (ids, packed)) in fragments.packets.ids.iter().zip(&mut colors.packets).enumerate()
    {
        let surfaces = ids.load(simd).gt(BACKGROUND);
        if surfaces.any() {
            let depth = projection.depth(fragments.packets.z[packet].load(simd));
            let pixels = fragments.positions(simd, tile, view.pattern, packet);
            let fog = FogSample::new(fog, projection, projection.offset(pixels, depth));
            let color = packed.load(simd);
            let rgb = surfaces.select(fog.apply(color.rgb), color.rgb);
            *packed = PackedColors::new(Rgbas { rgb, ..color });
        }
    }
}
