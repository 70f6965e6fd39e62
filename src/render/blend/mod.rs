//! [`Stage::Blend`](super::Stage): fog, lines, points, transparent surfaces, and one colour for
//! each pixel.

pub(super) mod strokes;
mod survey;

use std::sync::Arc;

use bevy_ecs::prelude::*;

use self::strokes::{ScreenStrokes, StrokeMarks};
use self::survey::survey;
use super::rasterize::Raster;
use super::shade::tile_shader;
use super::shadow::Shadows;
use super::trace::Tracing;
use super::{ColorBuffer, ScreenTriangles};
use crate::raster::draw_list::Pass;
use crate::raster::strokes::marks::Marks;
use crate::raster::tiles::Tile;
use crate::scene::{Camera, Fog};
use crate::shading::blend::apply_fog;
use crate::shading::blend::samples::{Opaque, SampleColors};
use crate::shading::blend::strokes::Page;
use crate::shading::blend::transparent::{Sorting, Transparency};
use crate::shading::colors::ColorTile;
use crate::shading::lamps::{Lamp, Lighting};
use crate::shading::shadow::LampShadow;
use crate::simd::{Cpu, Simd, dispatch};
use crate::trace::sight::Sight;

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
        let ColorBuffer { raster, tiles, lighting, .. } = &mut *colors;
        let (shot, fog) = (&*raster.shot, camera.fog.as_ref());
        if !Arc::ptr_eq(&triangles.shot, &raster.shot) {
            continue;
        }
        let (shadows, sight, brightest) =
            (&shadows.0, tracing.sight(entity, shot), camera.brightest());
        let blender =
            Blender { raster, triangles, strokes, lighting, shadows, sight, fog, brightest };
        let rows = shot.grid.in_rows(tiles).zip(shot.grid.in_rows(&mut marks.0));
        let unfinished = rows.map(|((row, tiles), (_, marks))| {
            (row, tiles.zip(marks).filter(|((tile, _), _)| blender.has_work_in(tile)))
        });
        cpu.for_each_in_rows(&mut scratch, unfinished, |scratch, ((tile, colors), (_, marks))| {
            dispatch!(cpu.simd(), simd => blender.finish_tile(simd, &tile, colors, marks, scratch));
        });
    }
}

/// All that one camera has for finishing its tiles.
struct Blender<'a> {
    raster: &'a Raster,
    triangles: &'a ScreenTriangles,
    strokes: &'a ScreenStrokes,
    lighting: &'a Lighting,
    shadows: &'a [LampShadow],
    sight: Option<&'a Sight>,
    fog: Option<&'a Fog>,
    brightest: f32,
}

impl Blender<'_> {
    fn has_work_in(&self, tile: &Tile) -> bool {
        let fragments = &self.raster.tiles[tile.index];
        self.fog.is_some()
            || fragments.blended_z.is_some()
            || !fragments.runs.is_empty()
            || self.strokes.touch(tile.index)
    }

    /// Each step is a kernel of its own, so this needs no instruction set.
    fn finish_tile<S: Simd>(
        &self,
        simd: S,
        tile: &Tile,
        colors: &mut ColorTile,
        marks: &mut Marks,
        Scratch { lamps, sorting, samples }: &mut Scratch,
    ) {
        let Self { raster, triangles, strokes, lighting, shadows, sight, fog, brightest } = *self;
        let (shot, fragments) = (&*raster.shot, &raster.tiles[tile.index]);
        if let Some(fog) = fog {
            apply_fog(simd, fog, shot, tile, fragments, colors);
        }
        samples.start_tile(shot.pattern);
        let (behind, is_stroked) = (Opaque { fragments, colors }, strokes.touch(tile.index));
        if is_stroked {
            let (sketch, page) = (&mut sorting.sketch, Page { shot, fog, tile, behind });
            marks.copy_from(&fragments.marks);
            survey(simd, triangles, tile, &mut sketch.terrain);
            sketch.draw(simd, page, &strokes.in_tile(tile.index), samples, marks);
        }
        if fragments.blended_z.is_some() {
            let shader = tile_shader(raster, lighting, tile, fragments.blended_z, lamps);
            let transparency = Transparency { shot, shader, shadows, sight, fog, brightest };
            let bins = triangles.in_tile(Pass::Blended, tile.index);
            transparency.blend_tile(simd, bins, tile, behind, sorting, samples);
        }
        if is_stroked {
            sorting.sketch.finish(simd, behind, samples);
        }
        samples.resolve(simd, shot.pattern, brightest, fragments, colors);
    }
}
