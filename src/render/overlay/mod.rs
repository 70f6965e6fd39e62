//! [`Stage::Overlay`](super::Stage): developing each camera's picture into the 8-bit frame.

mod debug_view;

use std::iter::once;

use bevy_ecs::prelude::*;

use self::debug_view::Inspector;
use super::frame::Capture;
use super::shadow::Shadows;
use super::{ColorBuffer, Frame, FrameRequest, ScreenTriangles, Warnings};
use crate::raster::tiles::TILE_SIDE;
use crate::scene::{Background, Camera, Color, Image};
use crate::shading::encode::Film;
use crate::simd::{Cpu, dispatch};

pub(super) fn develop(
    cpu: Res<Cpu>,
    request: Res<FrameRequest>,
    cameras: Query<(Entity, Option<&Name>, &Camera, &ColorBuffer, &ScreenTriangles, &Shadows)>,
    mut frame: ResMut<Frame>,
    mut warnings: ResMut<Warnings>,
) -> Result {
    let Frame { image, captures, is_drawn_on, .. } = &mut *frame;
    if *is_drawn_on {
        warnings.scene("early canvas", || {
            "a system drew on the `Frame` before `Stage::Overlay`, which paints over it; add that \
             system to `Render`, in `Stage::Overlay`"
                .into()
        });
    }
    let mut cameras: Vec<_> = cameras
        .iter()
        .filter(|(_, _, _, colors, ..)| !colors.raster.shot.view.is_empty())
        .collect();
    cameras.sort_by_key(|(entity, _, camera, ..)| camera.rank(*entity));
    if image.size() != request.size {
        *image = Image::new(request.size.x, request.size.y, Color::BLACK)?;
    } else if cameras
        .first()
        .is_none_or(|(_, _, _, colors, ..)| colors.raster.shot.view.size != request.size)
    {
        image.pixels_mut().fill(Color::BLACK.to_srgba_u8());
    }

    captures.clear();
    for (entity, name, camera, colors, triangles, shadows) in cameras {
        let mut exposure = camera.exposure;
        if !exposure.is_finite() {
            warnings.entity(entity, name, "exposure", || {
                "its exposure is not finite, so 1 is used".into()
            });
            exposure = 1.0;
        }
        let (view, grid, stride) =
            (&colors.raster.shot.view, colors.raster.shot.grid, request.size.x as usize);
        let is_opaque = is_opaque(&camera.background);
        let overlaps = captures.iter().any(|earlier| earlier.overlaps(view));
        let film = Film { exposure, tonemapping: camera.tonemapping, over_others: overlaps };
        let inspector =
            camera.debug_view.map(|kind| Inspector::new(kind, &colors.raster, triangles, shadows));
        let first = view.origin.y as usize * stride + view.origin.x as usize;
        let bands = image.pixels_mut()[first..].chunks_mut(stride * TILE_SIDE as usize);
        let rows = (0..grid.rows).zip(bands).map(|(row, band)| (row, once((row, band))));
        // Backwards, to start with the tiles that the last stage left in the cache.
        cpu.for_each_in_rows(&mut Vec::new(), rows.rev(), |(), (row, band)| {
            let tiles = row * grid.columns..(row + 1) * grid.columns;
            if let Some(inspector) = &inspector {
                for tile in tiles.map(|index| grid.tile(index)) {
                    inspector.draw(&tile, &mut band[tile.origin.x as usize..], stride);
                }
            } else {
                let (size, tiles) =
                    (grid.size.with_y(grid.tile(tiles.start).size.y), &colors.tiles[tiles]);
                dispatch!(cpu.simd(), simd => film.develop(simd, tiles, size, band, stride));
            }
        });
        captures.push(Capture { raster: colors.raster.clone(), is_opaque });
    }
    Ok(())
}

fn is_opaque(background: &Background) -> bool {
    match background {
        Background::Color(color) => color.a >= 1.0,
        Background::Gradient { zenith, horizon, nadir } => {
            [zenith, horizon, nadir].iter().all(|color| color.a >= 1.0)
        }
        Background::Panorama(texture) => texture.is_opaque(),
    }
}
