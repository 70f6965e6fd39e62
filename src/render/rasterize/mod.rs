//! [`Stage::Rasterize`](super::Stage): the nearest triangle at every sample.

mod depth_buffer;

use std::sync::OnceLock;

use bevy_ecs::prelude::*;

pub use self::depth_buffer::DepthBuffer;
pub(crate) use self::depth_buffer::Raster;
use super::ScreenTriangles;
use super::trace::Tracing;
use crate::raster::draw_list::Pass;
use crate::raster::fragments::Fragments;
use crate::raster::layers;
use crate::raster::tiles::Tile;
use crate::raster::zbuffer::{Order, ZBuffer};
use crate::shading::holes::CutOuts;
use crate::simd::{Cpu, Simd, apply, dispatch, kernel};
use crate::trace::sight::Sight;

pub(super) fn rasterize(
    cpu: Res<Cpu>,
    mut cameras: Query<(Entity, &ScreenTriangles, &mut DepthBuffer)>,
    tracing: Res<Tracing>,
    mut scratch: Local<Vec<ZBuffer>>,
) {
    for (entity, triangles, mut depth) in &mut cameras {
        let sight = tracing.full_sight(entity, &triangles.shot);
        let (raster, grid) = (super::reclaim(&mut depth.raster), triangles.shot.grid);
        (raster.shot, raster.simd) = (triangles.shot.clone(), cpu.simd());
        raster.tiles.resize_with(grid.len(), Fragments::default);
        raster.normals.clear();
        raster.normals.resize_with(grid.len(), OnceLock::new);
        let rows = grid.in_rows(&mut raster.tiles);
        cpu.for_each_in_rows(&mut scratch, rows, |samples, (tile, fragments)| {
            fragments.clear();
            if sight.is_some() || triangles.bins().any(|bins| bins.touches(tile.index)) {
                dispatch!(cpu.simd(), simd => {
                    rasterize_tile(simd, triangles, sight, &tile, samples, fragments)
                });
            }
            if sight.is_some() {
                tracing.count_primary_rays(&triangles.shot, &tile);
            }
        });
    }
}

/// With anti-aliasing, samples are drawn in `samples`, and only their fragments are kept.
#[apply(kernel)]
fn rasterize_tile<S: Simd>(
    simd: S,
    triangles: &ScreenTriangles,
    sight: Option<&Sight>,
    tile: &Tile,
    samples: &mut ZBuffer,
    fragments: &mut Fragments,
) {
    let shot = &*triangles.shot;
    let (pattern, far_z) = (shot.pattern, shot.view.far_z());
    let buffer = if pattern.len() == 1 { &mut fragments.packets } else { &mut *samples };
    buffer.clear(simd, tile, pattern, far_z);
    if let Some(sight) = sight {
        sight.trace_tile(simd, shot, &triangles.dropped, tile, buffer);
    } else {
        for bins in triangles.in_tile(Pass::Opaque, tile.index) {
            buffer.draw(simd, bins, tile, pattern);
        }
        let cut_outs =
            triangles.in_tile(Pass::CutOut, tile.index).map(|bins| (bins, Order::Nearest));
        for (bins, order) in
            cut_outs.chain(triangles.painted.as_deref().map(|bins| (bins, Order::Last { far_z })))
        {
            buffer.draw_with_holes(
                simd,
                bins,
                tile,
                pattern,
                order,
                &mut CutOuts::new(simd, shot, *tile),
            );
        }
    }
    if !shot.blanks.is_empty() {
        shot.blanks.blank_out(simd, buffer, &mut fragments.marks);
    }
    for bins in triangles.in_tile(Pass::Blended, tile.index) {
        layers::measure(simd, bins, tile, pattern, &mut fragments.blended_z);
    }
    if pattern.len() > 1 {
        fragments.group(simd, samples, pattern);
        if fragments.blended_z.is_some() {
            fragments.sample_z.extend_from_slice(&samples.z);
        }
    }
    fragments.measure(simd);
}
