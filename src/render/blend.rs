//! [`Stage::Blend`](super::Stage): fog, transparent surfaces, and one colour for each pixel.

use std::sync::Arc;

use bevy_ecs::prelude::*;

use super::shade::tile_shader;
use super::shadow::Shadows;
use super::trace::Tracing;
use super::{ColorBuffer, ScreenTriangles};
use crate::raster::draw_list::Pass;
use crate::scene::Camera;
use crate::shading::blend::apply_fog;
use crate::shading::blend::samples::{Opaque, SampleColors};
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
    mut cameras: Query<(Entity, &Camera, &ScreenTriangles, &Shadows, &mut ColorBuffer)>,
    tracing: Res<Tracing>,
    mut scratch: Local<Vec<Scratch>>,
) {
    for (entity, camera, triangles, shadows, mut colors) in &mut cameras {
        let ColorBuffer { raster, tiles, lighting } = &mut *colors;
        let (shot, fog) = (&*raster.shot, camera.fog.as_ref());
        if !Arc::ptr_eq(&triangles.shot, &raster.shot) {
            continue;
        }
        let unfinished = shot.grid.tiles().zip(raster.tiles.iter().zip(tiles));
        let unfinished = unfinished.filter(|(_, (fragments, _))| {
            fog.is_some() || fragments.blended_z.is_some() || !fragments.runs.is_empty()
        });
        cpu.for_each_with(&mut scratch, unfinished, |Scratch { lamps, sorting, samples }, (tile, (fragments, colors))| {
            if let Some(fog) = fog {
                dispatch!(cpu.simd(), simd => apply_fog(simd, fog, shot, &tile, fragments, colors));
            }
            samples.start_tile(shot.pattern);
            if fragments.blended_z.is_some() {
                let shader = tile_shader(raster, lighting, &tile, fragments.blended_z, lamps);
                let transparency = Transparency { shot, shader, shadows: &shadows.0, sight: tracing.sight(entity, shot), fog };
                let (bins, behind) = (triangles.in_tile(Pass::Blended, tile.index), Opaque { fragments, colors });
                dispatch!(cpu.simd(), simd => transparency.blend_tile(simd, bins, &tile, behind, sorting, samples));
            }
            dispatch!(cpu.simd(), simd => samples.resolve(simd, shot.pattern, fragments, colors));
        });
    }
}
