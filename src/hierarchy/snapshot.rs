//! Entities' names and parents, which a frame keeps so that it can speak of whole models.

use std::sync::Arc;

use bevy_ecs::entity::EntityHashMap;
use bevy_ecs::prelude::*;

use super::changes::Changes;

/// A copy of every entity's name and parent. Clones share their data until one is changed.
#[derive(Resource, Clone, Default)]
pub(crate) struct HierarchySnapshot {
    names: Arc<EntityHashMap<Name>>,
    parents: Arc<EntityHashMap<ChildOf>>,
}

impl HierarchySnapshot {
    /// Brings it up to date.
    pub fn update(&mut self, names: Changes<Name>, parents: Changes<ChildOf>) {
        follow(names, &mut self.names);
        follow(parents, &mut self.parents);
    }

    pub fn name_of(&self, entity: Entity) -> Option<&Name> {
        self.names.get(&entity)
    }

    /// Whether `entity` is `ancestor` or one of its descendants.
    pub fn is_within(&self, entity: Entity, ancestor: Entity) -> bool {
        let parent = |below: &Entity| Some(self.parents.get(below)?.parent());
        // Parents may go round in a circle.
        let mut upwards = std::iter::successors(Some(entity), parent).take(self.parents.len() + 1);
        upwards.any(|above| above == ancestor)
    }
}

fn follow<T: Component + Clone>(mut changes: Changes<T>, copies: &mut Arc<EntityHashMap<T>>) {
    for entity in changes.removed.read() {
        Arc::make_mut(copies).remove(&entity);
    }
    changes.changed.iter().for_each(|(entity, value)| {
        Arc::make_mut(copies).insert(entity, value.clone());
    });
}
