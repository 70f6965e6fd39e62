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

    /// Whether `entity` is in a subtree. `verdicts` starts with the root of that as `true`, and keeps
    /// the answer for each entity on the way up, so that no chain of parents is followed twice.
    pub fn is_within(&self, entity: Entity, verdicts: &mut EntityHashMap<bool>) -> bool {
        let parent = |below: &Entity| Some(self.parents.get(below)?.parent());
        let mut path = Vec::new();
        let mut is_within = false;
        for above in std::iter::successors(Some(entity), parent) {
            if let Some(&known) = verdicts.get(&above) {
                is_within = known;
                break;
            }
            // Marking it at once ends the walk if parents go round in a circle.
            verdicts.insert(above, false);
            path.push(above);
        }
        verdicts.extend(path.into_iter().map(|below| (below, is_within)));
        is_within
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
