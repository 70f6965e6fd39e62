//! Finding the triangles at the centres of pixels, where four samples leave that open.

use crate::raster::fragments::Fragments;
use crate::raster::projector::Projector;
use crate::raster::zbuffer::ZBuffer;
use crate::shading::material::alpha_test::TileAlphaTest;
use crate::simd::{Aligned, Ints, LANES, Simd, simd};
use crate::view::draw_list::{BACKGROUND, Pass};
use crate::view::extracted::ExtractedView;
use crate::view::samples::SamplePattern;
use crate::view::tiles::{TILE_BLOCKS, Tile};

/// By block: the triangle of each pixel's own entity that is at its centre, or if there is none, that of
/// its first sample. In a perspective view, pixels without an edge are left out.
#[simd]
pub(super) fn triangles_at_centres<S: Simd>(
    simd: S,
    view: &ExtractedView,
    projector: Option<&Projector>,
    tile: &Tile,
    fragments: &Fragments,
) -> Vec<Aligned<i32>> {
    let mut centres = ZBuffer::default();
    if let Some(projector) = projector {
        let far_z = view.camera.far_z();
        centres.clear(simd, tile, SamplePattern::CENTRE, far_z);
        centres.draw(simd, projector.bins(Pass::Opaque), tile, SamplePattern::CENTRE);
        for (bins, order) in projector.alpha_tested(tile.index, far_z) {
            let test = &mut TileAlphaTest::new(simd, view, *tile);
            centres.draw_alpha_tested(simd, bins, tile, SamplePattern::CENTRE, order, test);
        }
    }
    let instance = |id: i32| view.draws.triangle(id).instance;
    let whole = (1 << view.pattern.len()) - 1;
    let mut triangles = vec![Aligned([BACKGROUND; LANES]); TILE_BLOCKS];
    for (block, triangles) in triangles.iter_mut().enumerate() {
        let own = fragments.packets.ids[block].load(simd);
        let is_at_edge = !fragments.coverage(simd, view.pattern, block).eq(whole);
        *triangles = if view.camera.perspective {
            is_at_edge.select(own, Ints::splat(simd, BACKGROUND))
        } else {
            own
        }
        .store();
        let Some(found) = centres.ids.get(block) else { continue };
        let is_other =
            found.load(simd).gt(BACKGROUND) & own.gt(BACKGROUND) & !found.load(simd).eq(own);
        for lane in (is_at_edge & is_other).lanes() {
            if instance(found[lane]) == instance(triangles[lane]) {
                triangles[lane] = found[lane];
            }
        }
    }
    triangles
}
