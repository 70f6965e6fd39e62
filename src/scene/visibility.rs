//! Whether an entity is drawn, and what part it takes in shadows.

use bevy_ecs::prelude::*;

use crate::scene::{Aabb, Transform};

/// Shows or hides an entity and all its descendants, lights included. Without it, one is shown.
#[derive(Component, Clone, Copy, Debug, Default, PartialEq, Eq)]
#[require(Transform)]
#[non_exhaustive]
pub enum Visibility {
    /// Shown, unless an ancestor is hidden.
    #[default]
    Inherited,
    /// Not drawn, and casts no shadow.
    Hidden,
}

/// The entity and its descendants cast no shadows.
#[derive(Component, Clone, Copy, Debug, Default)]
#[require(Transform)]
pub struct NotShadowCaster;

/// No shadows fall on the entity and its descendants.
#[derive(Component, Clone, Copy, Debug, Default)]
#[require(Transform)]
pub struct NotShadowReceiver;

/// What an entity passes down to its children, besides its transform.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Inherited {
    pub hidden: bool,
    pub casts_no_shadow: bool,
    pub receives_no_shadow: bool,
}

/// All that culling needs to know of an entity, kept small because every entity's is read.
#[derive(Component, Clone, Copy, Debug)]
pub(crate) struct Presence {
    /// Around the entity's mesh, in the world. Empty if there is nothing to draw.
    pub bounds: Aabb,
    pub inherited: Inherited,
}

impl Default for Presence {
    /// Hidden until the entity has been placed.
    fn default() -> Self {
        Self { bounds: Aabb::EMPTY, inherited: Inherited { hidden: true, ..Inherited::default() } }
    }
}
