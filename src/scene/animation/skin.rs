//! What a deformed mesh follows: the joints of its skin, and its morph weights.

use std::sync::Arc;

use bevy_ecs::prelude::*;
use glam::{Affine3, DAffine3};

use super::deform::{JointMatrix, Pose, RestShape};
use super::nodes::NodeEntities;

/// How meshes are bound to joints. Copies of a model share it.
#[derive(Clone, Debug)]
pub(crate) struct Skin {
    /// The model's nodes.
    pub joints: Arc<[usize]>,
    /// For each joint, the map from the coordinates of the mesh at rest to the joint's.
    pub inverse_bind_matrices: Arc<[Affine3]>,
}

impl Skin {
    /// For each joint, the map from the mesh at rest to the posed one. `None` if the mesh's entity
    /// is scaled to nothing.
    pub fn matrices(
        &self,
        world_from_mesh: DAffine3,
        world_from_joints: impl Iterator<Item = DAffine3>,
    ) -> Option<Vec<JointMatrix>> {
        // The joints alone decide where vertices go, so the entity's own transform is cancelled.
        let mesh_from_world = world_from_mesh.inverse();
        (world_from_joints.zip(self.inverse_bind_matrices.iter()))
            .map(|(world_from_joint, &joint_from_mesh)| {
                let posed = (mesh_from_world * world_from_joint).as_affine3() * joint_from_mesh;
                let [x, y, z, w] = posed.to_cols_array_2d();
                posed.is_finite().then(|| [0, 1, 2].map(|row| [x[row], y[row], z[row], w[row]]))
            })
            .collect()
    }
}

/// Makes the entity's `Mesh` follow joints, morph weights, or both.
#[derive(Component, Clone)]
pub(crate) struct DeformedMesh {
    pub shape: Arc<RestShape>,
    pub skin: Option<(Skin, NodeEntities)>,
    /// The one node that has its `MorphWeights`.
    pub morphed_by: Option<NodeEntities>,
    /// The pose that the mesh is in, so that a still model costs next to nothing.
    pub pose: Pose,
}
