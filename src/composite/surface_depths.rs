//! The depths and slopes that lines and points are tested against.

use crate::raster::projector::Projector;
use crate::raster::strokes::slopes;
use crate::raster::strokes::slopes::{SlopeSource, biased_z};
use crate::raster::zbuffer::ZBuffer;
use crate::shading::material::alpha_test::TileAlphaTest;
use crate::simd::{Aligned, Floats, Mask, Simd, simd};
use crate::view::draw_list::Pass;
use crate::view::extracted::ExtractedView;
use crate::view::tiles::{TILE_BLOCKS, Tile};

/// What strokes are tested against in a tile, laid out as in a z-buffer.
#[derive(Default)]
pub(crate) struct SurfaceDepths {
    /// The nearest opaque surface. Empty if there is none.
    surfaces: ZBuffer,
    slopes: Vec<Aligned<f32>>,
    /// The steepest transparent surface in front of it. Empty if there is none.
    transparent_slopes: Vec<Aligned<f32>>,
}

impl SurfaceDepths {
    /// Where a stroke is not behind the opaque surface.
    #[inline(always)]
    pub(super) fn shows<S: Simd>(&self, index: usize, z: Floats<S>, reach: Floats<S>) -> Mask<S> {
        let simd = z.simd();
        match self.surfaces.z.get(index) {
            Some(held) => biased_z(z, self.slopes[index].load(simd), reach).ge(held.load(simd)),
            None => Mask::splat(simd, true),
        }
    }

    /// The z by which a stroke is ranked among transparent surfaces. Theirs is a mean over a
    /// pixel, so it may be from half a pixel farther off.
    #[inline(always)]
    pub(super) fn sort_z<S: Simd>(
        &self,
        index: usize,
        z: Floats<S>,
        reach: Floats<S>,
    ) -> Floats<S> {
        match self.transparent_slopes.get(index) {
            Some(slope) => biased_z(z, slope.load(z.simd()), reach + 0.5),
            None => z,
        }
    }
}

/// Draws a tile's triangles again, for their depth and slope at every sample. Keeping those from
/// [`Stage::Rasterize`](crate::Stage) would cost every tile what only tiles with strokes need.
#[simd]
pub(crate) fn measure_surfaces<S: Simd>(
    simd: S,
    view: &ExtractedView,
    projector: &Projector,
    tile: &Tile,
    depths: &mut SurfaceDepths,
) {
    let SurfaceDepths { surfaces, slopes, transparent_slopes } = depths;
    surfaces.z.clear();
    slopes.clear();
    transparent_slopes.clear();
    if !projector.touches(tile.index) {
        return;
    }

    let pattern = view.pattern;
    let far_z = view.camera.far_z();
    surfaces.clear(simd, tile, pattern, far_z);
    slopes.resize(TILE_BLOCKS * pattern.len(), Aligned::default());
    let alpha_tested = projector.alpha_tested(tile.index, far_z);
    for (bins, order) in alpha_tested.clone() {
        let alpha_test = &mut TileAlphaTest::new(simd, view, *tile);
        surfaces.draw_alpha_tested(simd, bins, tile, pattern, order, alpha_test);
    }
    let solid =
        projector.bins(Pass::Opaque).touching(tile.index).map(|bins| (bins, SlopeSource::Nearest));
    for (bins, source) in solid.chain(alpha_tested.map(|(bins, _)| (bins, SlopeSource::Recorded))) {
        slopes::measure(simd, bins, tile, pattern, source, &mut surfaces.z, slopes);
    }
    for bins in projector.bins(Pass::Blended).touching(tile.index) {
        transparent_slopes.resize(slopes.len(), Aligned::default());
        slopes::measure(
            simd,
            bins,
            tile,
            pattern,
            SlopeSource::InFront,
            &mut surfaces.z,
            transparent_slopes,
        );
    }
}
