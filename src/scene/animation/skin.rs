//! Linear blend skinning: each vertex moves by a weighted sum of its joints' matrices.

use std::sync::Arc;

use bevy_ecs::prelude::*;
use glam::{Affine3, DAffine3, Mat3, Vec3};

use super::nodes::NodeEntities;
use crate::scene::Mesh;

/// How a mesh is bound to its joints. Copies of a model share it.
#[derive(Debug)]
pub(crate) struct Skin {
    /// The mesh as it was when it was bound to the joints.
    pub bind_mesh: Mesh,
    /// For each joint, the map from that mesh's coordinates to the joint's.
    pub inverse_bind_matrices: Arc<[Affine3]>,
    /// Vertex by vertex, equally many for each. A vertex's weights add up to 1.
    pub influences: Arc<[Influence]>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Influence {
    pub joint: u16,
    pub weight: f32,
}

/// Makes the entity's `Mesh` follow its joints.
#[derive(Component, Clone)]
pub(crate) struct SkinnedMesh {
    pub skin: Arc<Skin>,
    pub joints: NodeEntities,
    /// The pose that the mesh is in, so that a still model costs next to nothing.
    pub pose: Vec<Affine3>,
}

impl Skin {
    /// For each joint, the map from the bound mesh to the posed one. `None` if the mesh's entity
    /// is scaled to nothing.
    pub fn pose(
        &self,
        world_from_mesh: DAffine3,
        world_from_joints: impl Iterator<Item = DAffine3>,
    ) -> Option<Vec<Affine3>> {
        // The joints alone decide where vertices go, so the entity's own transform is cancelled.
        let mesh_from_world = world_from_mesh.inverse();
        (world_from_joints.zip(self.inverse_bind_matrices.iter()))
            .map(|(world_from_joint, &joint_from_mesh)| {
                let posed = (mesh_from_world * world_from_joint).as_affine3() * joint_from_mesh;
                posed.is_finite().then_some(posed)
            })
            .collect()
    }

    /// Sets the positions and normals of `mesh`, unless it is no longer a copy of the bound one.
    pub fn deform(&self, mesh: &mut Mesh, pose: &[Affine3]) {
        let positions = self.bind_mesh.positions();
        if mesh.positions().len() != positions.len() || positions.is_empty() {
            return;
        }
        let blend = |influences: &[Influence]| {
            let mut sum = Affine3::ZERO;
            for influence in influences.iter().filter(|influence| influence.weight != 0.0) {
                let joint = &pose[usize::from(influence.joint)];
                sum.matrix3 += joint.matrix3 * influence.weight;
                sum.translation += joint.translation * influence.weight;
            }
            sum
        };
        let per_vertex = self.influences.len() / positions.len();
        let blends: Vec<Affine3> = self.influences.chunks(per_vertex).map(blend).collect();
        for ((posed, &unposed), blend) in
            mesh.positions_mut().iter_mut().zip(positions).zip(&blends)
        {
            *posed = blend.transform_point3(unposed);
        }
        if let (Some(posed), Some(unposed)) = (mesh.normals_mut(), self.bind_mesh.normals()) {
            for ((posed, &unposed), blend) in posed.iter_mut().zip(unposed).zip(&blends) {
                *posed = transform_normal(blend.matrix3, unposed);
            }
        }
    }
}

/// By the inverse transpose, up to a positive factor, so that it stays perpendicular to the
/// surface.
fn transform_normal(matrix: Mat3, normal: Vec3) -> Vec3 {
    let Mat3 { x_axis: x, y_axis: y, z_axis: z } = matrix;
    let cofactors = Mat3::from_cols(y.cross(z), z.cross(x), x.cross(y));
    (cofactors * normal * matrix.determinant().signum()).normalize_or_zero()
}
