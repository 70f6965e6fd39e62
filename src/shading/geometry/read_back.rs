//! The normals and depths of a tile's pixels, for users who ask for them.

use super::batch::Batches;
use super::interaction::SurfaceInteraction;
use crate::raster::fragments::Fragments;
use crate::scene::ViewVolume;
use crate::simd::{Aligned, Floats, Simd, Vec2s, Vec3s, Wave, simd};
use crate::view::extracted::ExtractedView;
use crate::view::tiles::{TILE_BLOCKS, Tile};

/// What is known of the surface at each pixel of a block.
#[derive(Clone, Copy, Default)]
pub(crate) struct BlockGeometry {
    /// The mesh's unit normal, by axis.
    pub normal: [Aligned<f32>; 3],
    /// That of the triangle's plane at the pixel's centre, within the triangle's own depths.
    pub depth: Aligned<f32>,
}

/// The geometry of each block of a tile.
#[simd]
pub(crate) fn tile_geometry<S: Simd>(
    simd: S,
    view: &ExtractedView,
    tile: &Tile,
    fragments: &Fragments,
) -> Vec<BlockGeometry> {
    let mut batches = Batches::new();
    let mut wave = Wave::new();
    let mut blocks = vec![BlockGeometry::default(); TILE_BLOCKS];
    while batches.next_wave(simd, view, &fragments.packets.ids[..TILE_BLOCKS], &mut wave) {
        for packet in &wave {
            let pixels = fragments.positions(simd, tile, view.pattern, packet.index);
            let z = &fragments.packets.z[packet.index];
            let hits = batches.hits(&view.projection, packet, pixels, z);
            let Vec3s { x, y, z } = hits.normal();
            let depth = plane_depth(view, &hits, tile.block_centres(simd, packet.index)).store();
            blocks[packet.index] =
                BlockGeometry { normal: [x.store(), y.store(), z.store()], depth };
        }
    }
    blocks
}

/// The depth at which the rays through some pixels meet the planes of their triangles.
#[inline(always)]
fn plane_depth<S: Simd>(
    view: &ExtractedView,
    hits: &SurfaceInteraction<'_, S>,
    pixels: Vec2s<S>,
) -> Floats<S> {
    let projection = &view.projection;
    let ViewVolume { near, far, .. } = view.camera.volume;
    let corners = hits.positions();
    let normal = hits.face_normal();
    let first = corners.first - projection.eye;
    let a = first.along(projection.gaze);
    let b = a + corners.to_second.along(projection.gaze);
    let c = a + corners.to_third.along(projection.gaze);
    let least = a.min(b).min(c).clamp(near, far);
    let greatest = a.max(b).max(c).clamp(near, far);

    let sideways = projection.sideways(pixels);
    let depth = if projection.perspective {
        let depth = first.dot(normal) / (sideways + projection.gaze).dot(normal);
        // Above the plane's horizon, the ray would meet it only behind the eye.
        depth.gt(0.0).select(depth, greatest)
    } else {
        (first - sideways).dot(normal) / normal.along(projection.gaze)
    };
    depth.clamp(least, greatest)
}
