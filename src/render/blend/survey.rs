//! The depths and slopes that lines and points are tested against.

use crate::raster::draw_list::Pass;
use crate::raster::strokes::slopes::{self, Counted};
use crate::raster::tiles::{TILE_BLOCKS, Tile};
use crate::raster::zbuffer::Order;
use crate::render::ScreenTriangles;
use crate::shading::blend::strokes::Terrain;
use crate::shading::holes::CutOuts;
use crate::simd::{Aligned, Simd, apply, kernel};

/// Draws a tile's triangles again, for their depth and slope at every sample. Keeping those from
/// [`Stage::Rasterize`](crate::Stage) would cost every tile what only tiles with strokes need.
#[apply(kernel)]
pub(super) fn survey<S: Simd>(
    simd: S,
    triangles: &ScreenTriangles,
    tile: &Tile,
    terrain: &mut Terrain,
) {
    let Terrain { surfaces, slopes, glass_slopes } = terrain;
    surfaces.z.clear();
    slopes.clear();
    glass_slopes.clear();
    if !triangles.bins().any(|bins| bins.touches(tile.index)) {
        return;
    }
    let shot = &*triangles.shot;
    let (pattern, far_z) = (shot.pattern, shot.view.far_z());
    surfaces.clear(simd, tile, pattern, far_z);
    slopes.resize(TILE_BLOCKS * pattern.len(), Aligned::default());
    let cut_outs = triangles.in_tile(Pass::CutOut, tile.index).map(|bins| (bins, Order::Nearest));
    let holed =
        cut_outs.chain(triangles.painted.as_deref().map(|bins| (bins, Order::Last { far_z })));
    for (bins, order) in holed.clone() {
        let holes = &mut CutOuts::new(simd, shot, *tile);
        surfaces.draw_with_holes(simd, bins, tile, pattern, order, holes);
    }
    let solid = triangles.in_tile(Pass::Opaque, tile.index).map(|bins| (bins, Counted::Nearest));
    for (bins, counted) in solid.chain(holed.map(|(bins, _)| (bins, Counted::Recorded))) {
        slopes::measure(simd, bins, tile, pattern, counted, &mut surfaces.z, slopes);
    }
    for bins in triangles.in_tile(Pass::Blended, tile.index) {
        glass_slopes.resize(slopes.len(), Aligned::default());
        slopes::measure(simd, bins, tile, pattern, Counted::InFront, &mut surfaces.z, glass_slopes);
    }
}
