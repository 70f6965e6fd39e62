//! Making transparent surfaces count for depth, normal and entity, for cameras that ask.

use std::sync::Arc;

use bevy_ecs::prelude::*;

use crate::cpu::{Cpu, dispatch};
use crate::raster::fragments::Fragments;
use crate::raster::projector::Projector;
use crate::raster::zbuffer::Order;
use crate::render::clip::ScreenTriangles;
use crate::render::passes::Idle;
use crate::render::rasterize::depth_buffer::DepthBuffer;
use crate::render::shade::color_buffer::ColorBuffer;
use crate::scene::Camera;
use crate::shading::material::alpha_test::TileAlphaTest;
use crate::simd::{Simd, simd};
use crate::view::draw_list::Pass;
use crate::view::extracted::ExtractedView;
use crate::view::samples::SamplePattern;
use crate::view::tiles::Tile;

/// The picture is finished, so drawing them into the z-buffer now hides nothing.
pub(in crate::render) fn record_transparent_surfaces(
    cpu: Res<Cpu>,
    mut cameras: Query<
        (&Camera, &ScreenTriangles, &mut DepthBuffer, &mut ColorBuffer),
        Without<Idle>,
    >,
) {
    for (camera, triangles, mut depth, mut colors) in &mut cameras {
        let were_drawn = Arc::ptr_eq(&triangles.view, &colors.visibility.view);
        let Some(least_opacity) = camera.depth_opacity.filter(|_| were_drawn) else { continue };
        colors.edit_visibility(&mut depth, |visibility| {
            visibility.forget_geometry();
            let view = &*triangles.view;
            let tiles = view.grid.tiles().zip(&mut visibility.tiles);
            cpu.for_each(tiles.filter(|(_, own)| own.blended_z.is_some()), |(tile, fragments)| {
                dispatch!(cpu.simd(), simd => {
                    draw_tile(simd, view, &triangles.projector, least_opacity, &tile, fragments)
                });
            });
        });
    }
}

#[simd]
fn draw_tile<S: Simd>(
    simd: S,
    view: &ExtractedView,
    projector: &Projector,
    least_opacity: f32,
    tile: &Tile,
    fragments: &mut Fragments,
) {
    for bins in projector.bins(Pass::Blended).touching(tile.index) {
        let test = &mut TileAlphaTest::new(simd, view, *tile).with_threshold(least_opacity);
        fragments.packets.draw_alpha_tested(
            simd,
            bins,
            tile,
            SamplePattern::CENTRE,
            Order::Nearest,
            test,
        );
    }
    fragments.unshaded.erase_behind(simd, &fragments.packets, view);
    fragments.update_z_range(simd);
}
