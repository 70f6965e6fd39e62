//! References to a spawned model's nodes that survive the cloning of entities.
//!
//! bevy_ecs clones a hierarchy from the top down, and maps the `Entity`s in a component as it
//! copies it. Deeper entities have no copy yet at that point, so `#[entities]` would leave a clone
//! pointing at the original's joints. Here each node carries its index instead, and a clone looks
//! its nodes up when it first needs them.

use std::collections::BTreeMap;
use std::sync::Arc;

use bevy_ecs::prelude::*;

/// Marks the entities of a model that has clips or skins.
#[derive(Component, Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct ModelNode {
    /// The entity that `Model::spawn` returned. Clones keep the original's, since it serves only to
    /// tell these nodes from those of other models.
    pub origin: Entity,
    /// The node's index in the model, or `None` for the model's own entity.
    pub index: Option<usize>,
}

/// The entities of some of a model's nodes. A clone of it has yet to find its own.
pub(crate) struct NodeEntities {
    origin: Entity,
    indices: Arc<[usize]>,
    entities: Option<Vec<Entity>>,
}

impl Clone for NodeEntities {
    fn clone(&self) -> Self {
        Self { origin: self.origin, indices: self.indices.clone(), entities: None }
    }
}

impl NodeEntities {
    /// The nodes at `indices` of the model that was spawned as `origin`, with `all` as its nodes.
    pub fn new(origin: Entity, indices: Arc<[usize]>, all: &[Entity]) -> Self {
        let entities = Some(indices.iter().map(|&index| all[index]).collect());
        Self { origin, indices, entities }
    }

    /// An entity for each index. A node that was not cloned has one that does not exist.
    ///
    /// After cloning, the first call passes `find` the model's origin and the wanted indices.
    pub fn get_or_find(
        &mut self,
        find: impl FnOnce(Entity, &[usize]) -> BTreeMap<usize, Entity>,
    ) -> &[Entity] {
        self.entities.get_or_insert_with(|| {
            let found = find(self.origin, &self.indices);
            let entity = |index| found.get(index).copied().unwrap_or(Entity::PLACEHOLDER);
            self.indices.iter().map(entity).collect()
        })
    }
}
