//! The events that the cursor triggers on meshes.

use bevy_ecs::prelude::*;
use glam::Vec2;

use crate::app::input::MouseButton;
use crate::app::ray_cast::RayHit;

/// The cursor passes through this entity's mesh and those of its descendants, for the pointer events.
#[derive(Component, Clone, Copy, Debug, Default)]
pub struct NotPickable;

macro_rules! pointer_events {
    ($($(#[$doc:meta])* $name:ident { $($(#[$field_doc:meta])* $field:ident: $type:ty,)* })*) => {
        $(
            $(#[$doc])*
            #[derive(EntityEvent, Clone, Debug)]
            #[entity_event(propagate, auto_propagate)]
            #[non_exhaustive]
            pub struct $name {
                /// The entity that is being observed: the mesh's, and then each of its ancestors.
                pub entity: Entity,
                $($(#[$field_doc])* pub $field: $type,)*
            }
        )*

        /// Whether the world has ever had an observer of any of them.
        pub(super) fn are_observed(world: &World) -> bool {
            $(world.event_key::<$name>().is_some())||*
        }
    };
}

pointer_events! {
    /// The cursor has come onto a mesh, or the mesh under the cursor.
    PointerOver {
        /// Where.
        hit: RayHit,
    }
    /// The cursor is no longer on a mesh.
    PointerOut {}
    /// A button went down on a mesh.
    PointerPress {
        /// Which.
        button: MouseButton,
        /// Where.
        hit: RayHit,
    }
    /// A button came up on a mesh.
    PointerRelease {
        /// Which.
        button: MouseButton,
        /// Where.
        hit: RayHit,
    }
    /// A button went down and came up on one mesh, with no drag between.
    ///
    /// The pointer events go to the mesh under the cursor or the first finger, and then to each of its
    /// ancestors, unless an observer calls `propagate(false)`. They come before `PreUpdate`.
    ///
    /// ```
    /// # use rastrum::prelude::*;
    /// use rastrum::PointerClick;
    ///
    /// fn setup(mut commands: Commands) {
    ///     commands.spawn(Mesh::sphere(0.5)).observe(|click: On<PointerClick>, mut commands: Commands| {
    ///         commands.entity(click.entity).despawn();
    ///     });
    /// }
    /// # App::headless(8, 8).add_systems(Startup, setup).step(1).unwrap();
    /// ```
    PointerClick {
        /// Which.
        button: MouseButton,
        /// Where it came up.
        hit: RayHit,
    }
    /// The cursor has moved more than four logical pixels since a button went down on a mesh.
    PointerDragStart {
        /// Which.
        button: MouseButton,
        /// Where it went down.
        hit: RayHit,
    }
    /// The cursor has moved in a drag, whether or not it is still on the mesh. If the mesh or an ancestor
    /// observes this, dragging it moves no camera.
    PointerDrag {
        /// Which is down.
        button: MouseButton,
        /// Since the last such event, in the frame's pixels.
        delta: Vec2,
        /// Since the button went down.
        distance: Vec2,
    }
    /// The button of a drag came up, or the window lost the focus.
    PointerDragEnd {
        /// Which.
        button: MouseButton,
        /// Since the button went down, in the frame's pixels.
        distance: Vec2,
    }
}
