//! Deciding, as [`Stage::Cull`](super::Stage) ends, which of a camera's entities are wireframes.

use std::sync::Arc;

use bevy_ecs::prelude::*;

use super::VisibleEntities;
use crate::raster::draw_list::Pass;
use crate::raster::shot::Shot;
use crate::raster::strokes::marks::Blanks;
use crate::scene::visibility::Inherited;
use crate::scene::{Camera, Topology, Wireframe, WireframeMode};

pub(super) fn choose_wireframes(
    mut cameras: Query<(&mut VisibleEntities, Option<&Wireframe>), With<Camera>>,
    wireframes: Query<&Wireframe>,
    heirs: Query<&Inherited>,
) {
    if wireframes.is_empty() {
        return;
    }
    for (mut visible, for_all) in &mut cameras {
        let Shot { draws, wireframes: chosen, blanks, .. } = Arc::make_mut(&mut visible.shot);
        for instance in &mut draws.instances {
            let source = heirs.get(instance.entity).ok().and_then(|heir| heir.wireframe);
            let wireframe = source.and_then(|source| wireframes.get(source).ok()).or(for_all);
            let has_edges = draws.meshes[instance.mesh as usize].topology() == Topology::Triangles;
            let wireframe = wireframe.copied().filter(|_| has_edges);
            if instance.pass == Pass::Blended && wireframe.is_some_and(|own| !own.shows_surface()) {
                instance.pass = Pass::Opaque;
            }
            chosen.push(wireframe);
        }
        let is =
            |mode, instance: u32| chosen[instance as usize].is_some_and(|own| own.mode == mode);
        draws.clusters.retain(|used| !is(WireframeMode::AllEdges, used.instance));
        *blanks = Blanks::new(draws, |instance| is(WireframeMode::HiddenLine, instance));
    }
}
