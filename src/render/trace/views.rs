//! The cameras that trace rays in this frame.

use std::collections::BTreeMap;

use bevy_ecs::prelude::*;

use super::progress::TraceCounter;
use crate::trace::view::TracedView;
use crate::view::extracted::ExtractedView;
use crate::view::tiles::Tile;

/// The cameras that trace rays in this frame.
#[derive(Component, Default)]
pub(crate) struct TracedViews {
    pub(super) views: BTreeMap<Entity, TracedView>,
    pub(super) counter: TraceCounter,
}

impl TracedViews {
    /// What a camera traces, if anything.
    pub fn get(&self, camera: Entity, view: &ExtractedView) -> Option<&TracedView> {
        self.views.get(&camera).filter(|_| view.traces)
    }

    /// The same, if rays stand in for its z-buffer and its shadow maps.
    pub fn fully_traced(&self, camera: Entity, view: &ExtractedView) -> Option<&TracedView> {
        self.get(camera, view).filter(|traced| traced.traces_everything)
    }

    pub fn count_primary_rays(&self, view: &ExtractedView, tile: &Tile) {
        self.counter.add(tile.size.element_product() as usize * view.pattern.len());
    }
}
