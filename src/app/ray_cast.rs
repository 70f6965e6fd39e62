//! Finding what a ray meets, or what the cursor is over.

use bevy_ecs::prelude::*;
use bevy_ecs::system::SystemParam;

use super::input::Mouse;
use crate::render::RayWorld;
use crate::scene::Ray3d;
pub use crate::trace::cast::RayHit;

/// Casts rays at the meshes in the world.
///
/// Rays meet what a camera could see, in view or not: they pass through hidden entities, the holes
/// in cut-outs, lines, points, and the backs of one-sided triangles other than glass. Transparent
/// surfaces stop them. Each method takes a filter that says which entities count; `|_| true`
/// takes all. Billboards face the camera that draws first.
///
/// The world is as [`Stage::CameraTransform`](crate::Stage::CameraTransform) last left it, which
/// in `Update` is the picture on the screen. It is a copy, so the same system may change any
/// component.
///
/// ```
/// # use rastrum::prelude::*;
/// fn paint(rays: RayCast, buttons: Res<ButtonInput<MouseButton>>, mut materials: Query<&mut Material>) {
///     if buttons.just_pressed(MouseButton::Left)
///         && let Some(hit) = rays.under_cursor(|_| true)
///         && let Ok(mut material) = materials.get_mut(hit.entity)
///     {
///         material.color = Color::RED;
///     }
/// }
/// # App::headless(8, 8).add_systems(Update, paint).step(1).unwrap();
/// ```
#[derive(SystemParam)]
pub struct RayCast<'w, 's> {
    _subscription: Local<'s, Subscription>,
    ray_world: Res<'w, RayWorld>,
    mouse: Res<'w, Mouse>,
}

/// Created with each system that takes a [`RayCast`], to turn on the copying of meshes that rays
/// need. An app that casts no rays does not pay for it.
struct Subscription;

impl FromWorld for Subscription {
    fn from_world(world: &mut World) -> Self {
        RayWorld::subscribe(world);
        Self
    }
}

impl RayCast<'_, '_> {
    /// The first surface along a ray.
    pub fn nearest(&self, ray: Ray3d, filter: impl Fn(Entity) -> bool + Sync) -> Option<RayHit> {
        self.ray_world.nearest(ray, &filter)
    }

    /// Every surface along a ray, from near to far.
    pub fn all(&self, ray: Ray3d, filter: impl Fn(Entity) -> bool + Sync) -> Vec<RayHit> {
        let mut hits = Vec::new();
        self.ray_world.cast(ray, &filter, &mut |hit| {
            hits.push(hit);
            true
        });
        hits
    }

    /// The ray through the cursor, from the near plane of the topmost camera there. `None` if the
    /// cursor is in no viewport, and before the first frame.
    pub fn cursor_ray(&self) -> Option<Ray3d> {
        let pixel = self.mouse.position()?;
        Some(self.ray_world.view_at(pixel)?.pixel_to_ray(pixel))
    }

    /// The first surface along [`RayCast::cursor_ray`] as that camera sees it: on its layers, and not beyond its
    /// far plane.
    pub fn under_cursor(&self, filter: impl Fn(Entity) -> bool + Sync) -> Option<RayHit> {
        self.ray_world.seen_at(self.mouse.position()?, &filter)
    }
}
