//! Parents and children.
//!
//! [`propagate`] passes transforms and visibility down to the entities with [`changes`]. A frame
//! keeps a [`snapshot`] of who is whose child, and [`despawn`] takes deep hierarchies apart.

pub(crate) mod changes;
pub(crate) mod despawn;
pub(crate) mod propagate;
pub(crate) mod snapshot;
