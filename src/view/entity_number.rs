//! Numbers for entities that do not change from one release to the next.

use bevy_ecs::entity::Entity;

/// Resources are entities, so each that an app starts with moves up the indices of all users' entities.
/// This is how many more there are than in 0.1.0.
const ADDED_RESOURCES: u32 = 4;

/// The index that an entity would have had in 0.1.0. Use it wherever an entity decides a pixel.
#[inline]
pub(crate) fn entity_number(entity: Entity) -> u32 {
    entity.index_u32().wrapping_sub(ADDED_RESOURCES)
}
