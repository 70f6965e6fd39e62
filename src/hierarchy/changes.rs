//! Finding the entities on which one type of component has changed, come or gone.

use bevy_ecs::entity_disabling::Disabled;
use bevy_ecs::prelude::*;
use bevy_ecs::system::SystemParam;

/// What has happened to one type of component since the last step.
///
/// Several of these pass over still entities much faster than one query with `Or<(Changed<A>, …)>`.
#[derive(SystemParam)]
pub(crate) struct Changes<'w, 's, T: Component> {
    pub changed: Query<'w, 's, (Entity, &'static T), (Changed<T>, Allow<Disabled>)>,
    pub removed: RemovedComponents<'w, 's, T>,
}

impl<T: Component> Changes<'_, '_, T> {
    /// Adds every entity concerned to a list. Some may have been despawned.
    pub fn list(&mut self, entities: &mut Vec<Entity>) {
        self.changed.iter().for_each(|(entity, _)| entities.push(entity));
        entities.extend(self.removed.read());
    }
}
