//! Confirming in one pass over the tables that no mesh in the world has been touched.
//!
//! It only saves time: if one has, a camera's contents are compared one by one.

use bevy_ecs::change_detection::Tick;
use bevy_ecs::prelude::*;
use bevy_ecs::system::{SystemChangeTick, SystemParam};

use crate::scene::{GlobalTransform, Material, Mesh, Wireframe};

/// Holding the clones gives a mesh or a material a new identity when it is edited, however that is done.
pub(super) struct MeshesSnapshot {
    meshes: Vec<(Entity, Mesh, Option<Material>)>,
    wireframes: Vec<(Entity, Wireframe)>,
    /// When it was last found to hold.
    confirmed: Tick,
}

#[derive(SystemParam)]
pub(in crate::render) struct Meshes<'w, 's> {
    meshes: Query<
        'w,
        's,
        (Entity, &'static Mesh, Option<&'static Material>, Ref<'static, GlobalTransform>),
    >,
    wireframes: Query<'w, 's, (Entity, &'static Wireframe)>,
    ticks: SystemChangeTick,
}

impl Meshes<'_, '_> {
    pub(super) fn snapshot(&self) -> MeshesSnapshot {
        let meshes = self.meshes.iter();
        MeshesSnapshot {
            meshes: meshes
                .map(|(entity, mesh, material, _)| (entity, mesh.clone(), material.cloned()))
                .collect(),
            wireframes: self.wireframes.iter().map(|(entity, &own)| (entity, own)).collect(),
            confirmed: self.ticks.this_run(),
        }
    }

    /// Whether all is as it was. Whatever an entity inherits is written along with its
    /// `GlobalTransform`, so that one's tick stands for all of it.
    pub(super) fn confirm(&self, snapshot: &mut MeshesSnapshot) -> bool {
        let now = self.ticks.this_run();
        let then = std::mem::replace(&mut snapshot.confirmed, now);
        let mut kept = snapshot.meshes.iter();
        // A fold goes through the tables several times as fast as `all` does.
        let are_same =
            self.meshes.iter().fold(true, |are_same, (entity, mesh, material, place)| {
                are_same
                    && !place.last_changed().is_newer_than(then, now)
                    && kept.next().is_some_and(|old| {
                        old.0 == entity
                            && old.1.identity() == mesh.identity()
                            && old.2.as_ref().map(Material::identity)
                                == material.map(Material::identity)
                    })
            });
        let wireframes = self.wireframes.iter().map(|(entity, &own)| (entity, own));
        are_same && kept.next().is_none() && wireframes.eq(snapshot.wireframes.iter().copied())
    }
}
