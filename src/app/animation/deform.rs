//! The system that brings meshes to the pose of their joints and morph weights.

use bevy_ecs::entity::EntityHashMap;
use bevy_ecs::prelude::*;
use glam::DAffine3;

use super::nodes::ModelNodes;
use crate::cpu::Cpu;
use crate::scene::animation::{DeformedMesh, Pose};
use crate::scene::{Mesh, MorphWeights, Transform};

pub(super) fn deform(
    mut meshes: Query<(Entity, &mut DeformedMesh, &mut Mesh)>,
    morphs: Query<&MorphWeights>,
    hierarchy: Hierarchy,
    model_nodes: ModelNodes,
    cpu: Res<Cpu>,
) {
    let mut transforms = WorldTransforms { hierarchy, known: EntityHashMap::new() };
    let mut changed = Vec::new();
    for (entity, deformed, mesh) in &mut meshes {
        let DeformedMesh { shape, skin, morphed_by, pose } = deformed.into_inner();
        // With a joint or the weights gone, that part of the pose stays as it was.
        let joints = skin.as_mut().and_then(|(skin, joints)| {
            let joints = model_nodes.entities(entity, joints);
            joints.iter().all(|&joint| transforms.hierarchy.contains(joint)).then_some(())?;
            skin.matrices(transforms.of(entity), joints.iter().map(|&joint| transforms.of(joint)))
        });
        let morph_weights = morphed_by.as_mut().and_then(|node| {
            let weights = morphs.get(model_nodes.entities(entity, node)[0]).ok()?.weights();
            Some(
                weights
                    .iter()
                    .map(|&weight| if weight.is_finite() { weight } else { 0.0 })
                    .collect(),
            )
        });
        let new = Pose {
            joints: joints.unwrap_or_else(|| pose.joints.clone()),
            morph_weights: morph_weights.unwrap_or_else(|| pose.morph_weights.clone()),
        };
        if new != *pose {
            *pose = new;
            changed.push((&*shape, &*pose, mesh.into_inner()));
        }
    }
    cpu.for_each(changed.into_iter(), |(shape, pose, mesh)| {
        shape.deform(&cpu, mesh, pose);
        // Left to the system that needs them, the bounds would be found on one thread.
        _ = mesh.bounds();
    });
}

type Hierarchy<'w, 's> = Query<'w, 's, (&'static Transform, Option<&'static ChildOf>)>;

/// Computes and caches world transforms. `GlobalTransform`s cannot serve, since they are only
/// updated after skinning.
struct WorldTransforms<'w, 's> {
    hierarchy: Hierarchy<'w, 's>,
    known: EntityHashMap<DAffine3>,
}

impl WorldTransforms<'_, '_> {
    fn of(&mut self, entity: Entity) -> DAffine3 {
        let mut ancestors = Vec::new();
        let mut world_from_local = DAffine3::IDENTITY;
        let mut next = Some(entity);
        while let Some(entity) = next {
            if let Some(&known) = self.known.get(&entity) {
                world_from_local = known;
                break;
            }
            let Ok((transform, child_of)) = self.hierarchy.get(entity) else { break };
            // Caching a placeholder now ends the loop even if an entity is its own ancestor.
            self.known.insert(entity, DAffine3::IDENTITY);
            ancestors.push((entity, transform.affine().as_daffine3()));
            next = child_of.map(ChildOf::parent);
        }
        for (entity, local) in ancestors.into_iter().rev() {
            world_from_local *= local;
            self.known.insert(entity, world_from_local);
        }
        world_from_local
    }
}
