//! Finding the entities that clips and skins refer to.

use std::collections::{BTreeMap, VecDeque};

use bevy_ecs::entity::EntityHashSet;
use bevy_ecs::entity_disabling::Disabled;
use bevy_ecs::prelude::*;
use bevy_ecs::system::SystemParam;

use crate::scene::animation::{ModelNode, NodeEntities};

/// Finds the nodes that a cloned rig or skin refers to.
#[derive(SystemParam)]
pub(super) struct ModelNodes<'w, 's> {
    nodes: Query<'w, 's, &'static ModelNode, Allow<Disabled>>,
    names: Query<'w, 's, &'static Name, Allow<Disabled>>,
    parents: Query<'w, 's, &'static ChildOf, Allow<Disabled>>,
    children: Query<'w, 's, &'static Children, Allow<Disabled>>,
}

impl ModelNodes<'_, '_> {
    /// The entities of some nodes that a component of `holder` refers to.
    pub fn entities<'a>(&self, holder: Entity, nodes: &'a mut NodeEntities) -> &'a [Entity] {
        nodes.get_or_find(|origin, wanted| self.find(holder, origin, wanted))
    }

    /// For each name, the nearest of `top` and its descendants that has it. The empty name is `top`'s.
    pub fn by_name(&self, top: Entity) -> BTreeMap<&str, Entity> {
        let mut found = BTreeMap::from([("", top)]);
        let mut visited = EntityHashSet::from_iter([top]);
        let mut pending = VecDeque::from([top]);
        while let Some(entity) = pending.pop_front() {
            if let Ok(name) = self.names.get(entity) {
                found.entry(name.as_str()).or_insert(entity);
            }
            let children = self.children.get(entity).into_iter().flatten().copied();
            pending.extend(children.filter(|&child| visited.insert(child)));
        }
        found
    }

    /// The nodes of the model spawned as `origin`, by index, that are the closest relatives of
    /// `start`. It searches below `start`, then below each of its ancestors in turn, until it has
    /// all of `wanted` or has searched the model's own entity. So a node that was cloned together
    /// with `start` is found before the original is.
    fn find(&self, start: Entity, origin: Entity, wanted: &[usize]) -> BTreeMap<usize, Entity> {
        let is_model = |entity| self.nodes.get(entity).is_ok_and(|node| node.index.is_none());
        let mut found = BTreeMap::new();
        let mut visited = EntityHashSet::new();
        let mut next_top = Some(start);
        // Meeting an ancestor again means that the hierarchy has a cycle.
        while let Some(top) = next_top.filter(|&top| visited.insert(top)) {
            let mut pending = VecDeque::from([top]);
            while let Some(entity) = pending.pop_front() {
                if let Ok(node) = self.nodes.get(entity)
                    && let Some(index) = node.index.filter(|_| node.origin == origin)
                {
                    found.entry(index).or_insert(entity);
                }
                // A model that is attached to this one keeps its nodes to itself.
                let children = self.children.get(entity).into_iter().flatten().copied();
                pending.extend(children.filter(|&child| !is_model(child) && visited.insert(child)));
            }
            let is_done = is_model(top) || wanted.iter().all(|index| found.contains_key(index));
            next_top = self.parents.get(top).ok().map(ChildOf::parent).filter(|_| !is_done);
        }
        found
    }
}
