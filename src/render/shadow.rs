//! [`Stage::Shadow`](super::Stage): drawing shadow maps, and adding the light that was held back.

use bevy_ecs::prelude::*;
use glam::Vec3;

use super::ColorBuffer;
use super::cull::Drawables;
use super::trace::Tracing;
use crate::raster::draw_list::Pass;
use crate::raster::frustum::Frustum;
use crate::raster::project::ClipSpace;
use crate::raster::projector::Projector;
use crate::raster::samples::SamplePattern;
use crate::raster::shot::Shot;
use crate::raster::zbuffer::ZBuffer;
use crate::shading::shadow::LampShadow;
use crate::shading::shadow::fit::Receiver;
use crate::shading::shadow::map::ShadowMap;
use crate::simd::dispatch;

/// A camera's shadow maps, by shadow slot. Transparent surfaces read them later.
#[derive(Component, Default)]
pub(super) struct Shadows(pub Vec<LampShadow>);

/// Working memory for drawing one map after another.
#[derive(Default)]
pub(super) struct Workshop {
    receivers: Vec<Receiver>,
    boxes: Vec<[Vec3; 8]>,
    shot: Shot,
    projector: Projector,
    buffers: Vec<ZBuffer>,
}

pub(super) fn shadow(
    mut cameras: Query<(Entity, &mut ColorBuffer, &mut Shadows)>,
    tracing: Res<Tracing>,
    mut drawables: Drawables,
    mut workshop: Local<Workshop>,
) {
    let workshop = &mut *workshop;
    for (entity, mut colors, mut shadows) in &mut cameras {
        let needs_maps = tracing.full_sight(entity, &colors.raster.shot).is_none();
        let casters = if needs_maps { colors.lighting.shadow_casters.len() } else { 0 };
        shadows.0.resize_with(casters, LampShadow::default);
        for (slot, shadow) in shadows.0.iter_mut().enumerate() {
            let (shot, lamp) =
                (&colors.raster.shot, &colors.lighting.lamps[colors.lighting.shadow_casters[slot]]);
            find_receivers(&colors, slot, &mut workshop.receivers);
            shadow.fit(lamp, shot, &workshop.receivers, &mut workshop.boxes);
            for map in shadow.maps.iter_mut().filter(|map| !map.view.is_empty()) {
                workshop.draw(map, shot, &mut drawables);
            }
        }
        if casters == 0 {
            continue;
        }
        let (ColorBuffer { raster, tiles, .. }, cpu) = (&mut *colors, &drawables.cpu);
        let shot = &*raster.shot;
        cpu.for_each_in_rows(&mut Vec::new(), shot.grid.in_rows(tiles), |(), (tile, colors)| {
            let fragments = &raster.tiles[tile.index];
            for (slot, shadow) in shadows.0.iter().enumerate() {
                dispatch!(cpu.simd(), simd => {
                    shadow.add_light(simd, shot, &tile, fragments, slot, colors)
                });
            }
            colors.drop_shares();
        });
    }
    workshop.shot.draws.clear();
}

/// Lists where a lamp's light is being held, and where transparent surfaces may yet want it.
fn find_receivers(colors: &ColorBuffer, slot: usize, receivers: &mut Vec<Receiver>) {
    let raster = &colors.raster;
    receivers.clear();
    for (tile, (fragments, colors)) in
        raster.shot.grid.tiles().zip(raster.tiles.iter().zip(&colors.tiles))
    {
        let opaque = fragments.z_range.filter(|_| !colors.shares[slot].packets.is_empty());
        receivers.extend(
            opaque
                .into_iter()
                .chain(fragments.blended_z)
                .map(|z| Receiver { tile, depths: raster.depths(z) }),
        );
    }
}

impl Workshop {
    /// Runs the first stages again, from the lamp.
    fn draw(&mut self, map: &mut ShadowMap, camera: &Shot, drawables: &mut Drawables) {
        let Self { shot, projector, buffers, .. } = self;
        shot.reset(&map.view, SamplePattern::CENTRE, camera.seconds);
        // The sun is infinitely far away, so there is no end to what may be in its way.
        let (frustum, clips_near) = (Frustum::new(&map.view), map.view.perspective);
        let frustum = if clips_near { frustum } else { frustum.open_towards_the_eye() };
        drawables.collect(&frustum, &mut shot.draws, |mesh, material, inherited| {
            let is_traced = camera.traces && material.is_glass();
            !inherited.casts_no_shadow
                && !inherited.has_no_surface
                && !is_traced
                && Pass::of(mesh, material) != Pass::Blended
        });
        let cpu = &drawables.cpu;
        let screen = ClipSpace { clips_near, culls_backs: false, ..ClipSpace::new(&shot.view) };
        projector.project(cpu, shot, &screen, true);
        cpu.for_each_with(buffers, map.bands(), |buffer, mut band| {
            dispatch!(cpu.simd(), simd => band.draw(simd, shot, &projector.passes, buffer));
        });
    }
}
