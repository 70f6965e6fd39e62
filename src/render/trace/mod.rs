//! The systems that cameras which trace rays add to the stages.
//!
//! [`prepare`] ends `Cull`. `Rasterize` then traces the view, if the camera asks for that.
//! [`trace_shadows`] begins `Shadow`, and [`trace_mirrors`] ends it.

mod progress;
mod ray_world;

use std::collections::BTreeMap;
use std::sync::Arc;

use bevy_ecs::prelude::*;

use self::progress::Tally;
pub use self::progress::TraceProgress;
use self::ray_world::Meshes;
pub(crate) use self::ray_world::{RayWorld, refresh_for_users};
use super::{ColorBuffer, FrameStats, VisibleEntities};
use crate::error::{Error, ErrorKind};
use crate::limits::MAX_BOUNCES;
use crate::raster::draw_list::Pass;
use crate::raster::shot::Shot;
use crate::raster::tiles::Tile;
use crate::scene::{Camera, RenderMethod};
use crate::simd::{Cpu, dispatch};
use crate::trace::scene::solidify_optics;
use crate::trace::sight::Sight;
use crate::trace::whitted::{Mirrors, Paths};

/// The cameras that trace rays in this frame.
#[derive(Resource, Default)]
pub(super) struct Tracing {
    sights: BTreeMap<Entity, Sight>,
    tally: Tally,
}

impl Tracing {
    /// What a camera traces, if anything.
    pub fn sight(&self, camera: Entity, shot: &Shot) -> Option<&Sight> {
        self.sights.get(&camera).filter(|_| shot.traces)
    }

    /// The same, if rays stand in for its z-buffer and its shadow maps.
    pub fn full_sight(&self, camera: Entity, shot: &Shot) -> Option<&Sight> {
        self.sight(camera, shot).filter(|sight| sight.traces_everything)
    }

    pub fn count_primary_rays(&self, shot: &Shot, tile: &Tile) {
        self.tally.add(tile.size.element_product() as usize * shot.pattern.len());
    }
}

pub(super) fn prepare(
    cpu: Res<Cpu>,
    mut cameras: Query<(Entity, &Camera, &mut VisibleEntities)>,
    meshes: Meshes,
    mut ray_world: ResMut<RayWorld>,
    mut tracing: ResMut<Tracing>,
    progress: Option<Res<TraceProgress>>,
) -> Result {
    *tracing = Tracing::default();
    tracing.tally.listener = progress.as_deref().cloned();
    for (entity, camera, mut visible) in &mut cameras {
        let traces_everything = match camera.method {
            _ if visible.shot.view.is_empty() => continue,
            RenderMethod::RayTraced => true,
            RenderMethod::Hybrid => false,
            RenderMethod::ZBuffer | RenderMethod::Painter | RenderMethod::Bsp => continue,
        };
        let bounces = camera.ray_bounces;
        if bounces > MAX_BOUNCES {
            let message = format!("{bounces} ray bounces are over the limit of {MAX_BOUNCES}");
            return Err(Error::new(ErrorKind::Limit, message)
                .at(format!("camera {entity}"))
                .into());
        }
        if tracing.sights.is_empty() {
            meshes.copy_to(&mut ray_world);
        }
        let shot = Arc::make_mut(&mut visible.shot);
        shot.traces = true;
        solidify_optics(&mut shot.draws);
        if traces_everything {
            build_trees(&cpu, shot);
        }
        tracing.tally.total += shot.grid.len() * (2 + usize::from(traces_everything));
        let sight = Sight::new(ray_world.scene.clone(), shot, traces_everything, bounces);
        tracing.sights.insert(entity, sight);
    }
    if tracing.sights.is_empty()
        && !ray_world.has_users
        && !ray_world.scene.draws.instances.is_empty()
    {
        ray_world.scene = Arc::default();
    }
    Ok(())
}

/// Builds the trees of new meshes in view side by side, before a tile has to wait for one.
fn build_trees(cpu: &Cpu, shot: &Shot) {
    let solid = shot.draws.instances.iter().filter(|instance| instance.pass != Pass::Blended);
    let mut new: Vec<_> =
        solid.map(|instance| &shot.draws.meshes[instance.mesh as usize]).collect();
    new.retain(|mesh| !mesh.has_tree());
    new.dedup_by_key(|mesh| mesh.identity());
    cpu.for_each(new.into_iter(), |mesh| _ = mesh.tree());
}

pub(super) fn trace_shadows(
    cpu: Res<Cpu>,
    tracing: Res<Tracing>,
    mut cameras: Query<(Entity, &mut ColorBuffer)>,
) {
    for (entity, mut colors) in &mut cameras {
        let ColorBuffer { raster, tiles, lighting, .. } = &mut *colors;
        let (shot, lighting) = (&*raster.shot, &*lighting);
        let Some(sight) = tracing.sight(entity, shot) else { continue };
        cpu.for_each(shot.grid.tiles().zip(tiles), |(tile, colors)| {
            let fragments = &raster.tiles[tile.index];
            let rays = dispatch!(cpu.simd(), simd => sight.shadow_tile(simd, shot, lighting, &tile, fragments, colors));
            tracing.tally.add(rays);
        });
    }
}

pub(super) fn trace_mirrors(
    cpu: Res<Cpu>,
    tracing: Res<Tracing>,
    mut cameras: Query<(Entity, &Camera, &mut ColorBuffer)>,
    mut stats: ResMut<FrameStats>,
    mut scratch: Local<Vec<Paths>>,
) {
    for (entity, camera, mut colors) in &mut cameras {
        let ColorBuffer { raster, tiles, lighting, .. } = &mut *colors;
        let shot = &*raster.shot;
        let Some(sight) = tracing.sight(entity, shot) else { continue };
        let (background, fog) = (&camera.background, camera.fog.as_ref());
        let mirrors =
            Mirrors { sight, shot, lighting, background, fog, brightest: camera.brightest() };
        let sees_any = shot.draws.materials.iter().any(|material| material.optics().is_some());
        cpu.for_each_with(&mut scratch, shot.grid.tiles().zip(tiles), |paths, (tile, colors)| {
            let (fragments, mut rays) = (&raster.tiles[tile.index], 0);
            if sees_any {
                rays = dispatch!(cpu.simd(), simd => mirrors.trace_tile(simd, &tile, fragments, colors, paths));
            }
            tracing.tally.add(rays);
        });
    }
    stats.rays_traced = tracing.tally.rays();
}
