//! [`Stage::Blend`](super::Stage): fog, lines, points, transparent surfaces, and one colour for
//! each pixel.

use std::sync::Arc;

use bevy_ecs::prelude::*;

use super::shade::tile_shader;
use super::shadow::Shadows;
use super::strokes::{ScreenStrokes, StrokeMarks, survey};
use super::trace::Tracing;
use super::{ColorBuffer, ScreenTriangles};
use crate::raster::draw_list::Pass;
use crate::scene::Camera;
use crate::shading::blend::apply_fog;
use crate::shading::blend::samples::{Opaque, SampleColors};
use crate::shading::blend::strokes::Page;
use crate::shading::blend::transparent::{Sorting, Transparency};
use crate::shading::lamps::Lamp;
use crate::simd::{Cpu, dispatch};

/// One thread's working memory.
#[derive(Default)]
pub(super) struct Scratch {
    lamps: Vec<Lamp>,
    sorting: Sorting,
    samples: SampleColors,
}

pub(super) fn blend(
    cpu: Res<Cpu>,
    mut cameras: Query<(
        Entity,
        &Camera,
        &ScreenTriangles,
        &ScreenStrokes,
        &Shadows,
        &mut ColorBuffer,
        &mut StrokeMarks,
    )>,
    tracing: Res<Tracing>,
    mut scratch: Local<Vec<Scratch>>,
) {
    for (entity, camera, triangles, strokes, shadows, mut colors, mut marks) in &mut cameras {
        let ColorBuffer { raster, tiles, lighting } = &mut *colors;
        let (shot, fog) = (&*raster.shot, camera.fog.as_ref());
        if !Arc::ptr_eq(&triangles.shot, &raster.shot) {
            continue;
        }
        let brightest = camera.brightest();
        let unfinished = shot.grid.tiles().zip(raster.tiles.iter().zip(tiles)).zip(&mut marks.0);
        let unfinished = unfinished.filter(|((tile, (fragments, _)), _)| {
            fog.is_some()
                || fragments.blended_z.is_some()
                || !fragments.runs.is_empty()
                || strokes.touch(tile.index)
        });
        cpu.for_each_with(&mut scratch, unfinished, |Scratch { lamps, sorting, samples }, ((tile, (fragments, colors)), marks)| {
            if let Some(fog) = fog {
                dispatch!(cpu.simd(), simd => apply_fog(simd, fog, shot, &tile, fragments, colors));
            }
            samples.start_tile(shot.pattern);
            let (behind, is_stroked) = (Opaque { fragments, colors }, strokes.touch(tile.index));
            if is_stroked {
                let (sketch, page) = (&mut sorting.sketch, Page { shot, fog, tile: &tile, behind });
                marks.copy_from(&fragments.marks);
                dispatch!(cpu.simd(), simd => survey(simd, triangles, &tile, &mut sketch.terrain));
                dispatch!(cpu.simd(), simd => sketch.draw(simd, page, &strokes.in_tile(tile.index), samples, marks));
            }
            if fragments.blended_z.is_some() {
                let shader = tile_shader(raster, lighting, &tile, fragments.blended_z, lamps);
                let sight = tracing.sight(entity, shot);
                let transparency = Transparency { shot, shader, shadows: &shadows.0, sight, fog, brightest };
                let bins = triangles.in_tile(Pass::Blended, tile.index);
                dispatch!(cpu.simd(), simd => transparency.blend_tile(simd, bins, &tile, behind, sorting, samples));
            }
            if is_stroked {
                dispatch!(cpu.simd(), simd => sorting.sketch.finish(simd, behind, samples));
            }
            dispatch!(cpu.simd(), simd => samples.resolve(simd, shot.pattern, fragments, colors));
        });
    }
}
