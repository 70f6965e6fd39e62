//! Copying the whole world's meshes for rays, on those steps on which there may be any.

use std::sync::Arc;

use bevy_ecs::prelude::*;
use bevy_ecs::system::{RunSystemOnce, SystemParam};
use glam::Vec2;

use crate::cpu::{Cpu, SimdLevel, dispatch};
use crate::hierarchy::propagate::{FARTHEST, propagate_transforms};
use crate::render::request::FrameRequest;
use crate::scene::inherited::Inherited;
use crate::scene::{Camera, GlobalTransform, Material, Mesh, Ray3d, View};
use crate::trace::accel::scene::TracedScene;
use crate::trace::cast::RayHit;
use crate::view::draw_list::Drawable;

/// The world as rays see it. Users' rays read nothing else, so that a system which casts them is
/// free to change any component.
#[derive(Resource, Default)]
pub(crate) struct RayWorld {
    pub(super) scene: Arc<TracedScene>,
    /// Whether any system casts rays of its own.
    pub(super) has_users: bool,
    /// From the camera that draws first to the one that draws last.
    views: Vec<View>,
    simd: Option<SimdLevel>,
    seconds: f32,
}

impl RayWorld {
    /// Has it kept up to date from now on, starting with the world as it is.
    pub fn subscribe(world: &mut World) {
        let is_first = (world.get_resource_mut::<Self>())
            .is_some_and(|mut ray_world| !std::mem::replace(&mut ray_world.has_users, true));
        if is_first {
            // These need only what the renderer installed along with this resource.
            _ = world.run_system_once(propagate_transforms);
            _ = world.run_system_once(refresh_for_users);
        }
    }

    /// See [`TracedScene::cast`].
    pub fn cast(
        &self,
        ray: Ray3d,
        filter: &(dyn Fn(Entity) -> bool + Sync),
        visit: &mut (dyn FnMut(RayHit) -> bool + Send),
    ) {
        let level = self.simd.unwrap_or(SimdLevel::Baseline);
        dispatch!(level, simd => self.scene.cast(simd, ray, self.seconds, filter, visit));
    }

    /// The first surface along a ray that passes a filter.
    pub fn nearest(&self, ray: Ray3d, filter: &(dyn Fn(Entity) -> bool + Sync)) -> Option<RayHit> {
        let mut nearest = None;
        self.cast(ray, filter, &mut |hit| {
            nearest = Some(hit);
            false
        });
        nearest
    }

    /// The same through a point of the frame, unless it is beyond the far plane.
    pub fn seen_at(&self, pixel: Vec2, filter: &(dyn Fn(Entity) -> bool + Sync)) -> Option<RayHit> {
        let view = self.view_at(pixel)?;
        let hit = self.nearest(view.pixel_to_ray(pixel), filter)?;
        (-view.world_to_view(hit.point).z <= view.volume.far).then_some(hit)
    }

    /// The view of the topmost camera that draws at a point of the frame.
    pub fn view_at(&self, pixel: Vec2) -> Option<&View> {
        self.views.iter().rev().find(|view| view.contains(pixel))
    }
}

/// Every mesh in the world, in view or not.
#[derive(SystemParam)]
pub(crate) struct AllMeshes<'w, 's> {
    all: Query<
        'w,
        's,
        (
            Entity,
            &'static Mesh,
            Option<&'static Material>,
            &'static GlobalTransform,
            &'static Inherited,
        ),
    >,
}

impl AllMeshes<'_, '_> {
    pub(super) fn copy_to(&self, ray_world: &mut RayWorld) {
        let is_drawn = |mesh: &Mesh, transform: &GlobalTransform| {
            let bounds = mesh.bounds().under(&transform.0);
            let reach = bounds.min.abs() + bounds.max.abs();
            mesh.triangle_count() > 0 && reach.cmplt(glam::Vec3::splat(2.0 * FARTHEST)).all()
        };
        let mut shown: Vec<_> = (self.all.iter())
            .filter(|(_, mesh, _, transform, inherited)| {
                !inherited.hidden && is_drawn(mesh, transform)
            })
            .collect();
        shown.sort_by_key(|(entity, ..)| entity.index_u32());
        let default = Material::default();
        let mut scene = TracedScene::new(shown.into_iter().map(
            |(entity, mesh, material, transform, inherited)| {
                let drawable = Drawable {
                    entity,
                    mesh,
                    material: material.unwrap_or(&default),
                    world_from_local: &transform.0,
                    receives_shadows: !inherited.receives_no_shadow,
                };
                (drawable, inherited)
            },
        ));
        scene.reuse_tree_of(&ray_world.scene);
        ray_world.scene = Arc::new(scene);
    }
}

pub(crate) fn refresh_for_users(
    mut ray_world: ResMut<RayWorld>,
    meshes: AllMeshes,
    cameras: Query<(Entity, &Camera, &View)>,
    cpu: Option<Res<Cpu>>,
    request: Option<Res<FrameRequest>>,
) {
    if !ray_world.has_users {
        return;
    }
    meshes.copy_to(&mut ray_world);
    let mut cameras: Vec<_> = cameras.iter().collect();
    cameras.sort_by_key(|(entity, camera, _)| camera.rank(*entity));
    ray_world.views = cameras.into_iter().map(|(.., view)| *view).collect();
    ray_world.simd = cpu.map(|cpu| cpu.simd());
    ray_world.seconds = request.map_or(0.0, |request| request.seconds);
}
