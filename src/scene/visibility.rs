//! Whether an entity is drawn, and what part it takes in shadows.

use bevy_ecs::prelude::*;

use crate::scene::Transform;

/// Shows or hides an entity and all its descendants, lights included. Without it, one is shown.
/// A camera goes by [`Camera::is_active`](crate::Camera::is_active) instead.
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

/// What an entity has from its own components and its ancestors', besides its transform.
#[derive(Component, Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Inherited {
    pub hidden: bool,
    pub casts_no_shadow: bool,
    pub receives_no_shadow: bool,
    /// The nearest of them all that has a `Wireframe`.
    pub wireframe: Option<Entity>,
    /// Whether that wireframe takes the place of the surface.
    pub has_no_surface: bool,
}
