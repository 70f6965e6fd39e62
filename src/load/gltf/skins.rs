//! Joints, and the weights that tie vertices to them.

use std::sync::Arc;

use glam::{Affine3, Mat4};
use gltf_json as json;
use gltf_json::accessor::Type;
use gltf_json::mesh::Semantic;

use super::accessor::Accessor;
use super::document::{Document, check_finite, get};
use super::vertices::Vertices;
use crate::error::Error;
use crate::load::errors::malformed;
use crate::scene::animation::Influence;

/// Each set holds four joints for a vertex. No exporter writes nearly so many.
const MAX_SETS: u32 = 8;

/// The joints of each vertex, if a primitive has any.
pub(super) fn influences(vertices: &Vertices) -> Result<Option<Arc<[Influence]>>, Error> {
    let document = vertices.document;
    let pair = |set| {
        vertices.attribute(Semantic::Joints(set)).zip(vertices.attribute(Semantic::Weights(set)))
    };
    let mut sets = Vec::new();
    for (joints, weights) in (0..MAX_SETS).map_while(pair) {
        let joints = Accessor::open_unsigned(document, joints, Type::Vec4)?;
        let weights = Accessor::open(document, weights, &[Type::Vec4])?.into_normalized();
        sets.push((vertices.complete(joints, "joints")?, vertices.complete(weights, "weights")?));
    }
    if sets.is_empty() {
        return Ok(None);
    }
    let mut all = Vec::with_capacity(vertices.used.len() * sets.len() * 4);
    for &vertex in &vertices.used {
        let first = all.len();
        for (joints, weights) in &sets {
            let weights = weights.floats(vertex as usize, [0.0; 4]);
            check_finite(weights)?;
            all.extend(joints.integers::<4>(vertex as usize).into_iter().zip(weights).map(
                |(joint, weight)| Influence {
                    joint: joint.try_into().unwrap_or(u16::MAX),
                    weight: weight.clamp(0.0, 1e6),
                },
            ));
        }
        let own = &mut all[first..];
        let total: f32 = own.iter().map(|influence| influence.weight).sum();
        if total > 0.0 {
            own.iter_mut().for_each(|influence| influence.weight /= total);
        } else {
            // A vertex whose weights are all zero would collapse to the origin.
            own[0] = Influence { joint: 0, weight: 1.0 };
        }
    }
    Ok(Some(all.into()))
}

/// A skin of the file, as the meshes that use it share it.
pub(super) struct Skeleton {
    /// The model's nodes.
    pub joints: Arc<[usize]>,
    pub inverse_bind_matrices: Arc<[Affine3]>,
}

impl Skeleton {
    /// `node_numbers` gives the model's node for each of the file's that is in the scene.
    pub fn read(
        document: &Document,
        skin: &json::Skin,
        node_indices: &[Option<usize>],
    ) -> Result<Self, Error> {
        let in_scene = |&joint: &json::Index<json::Node>| {
            get(&document.root.nodes, joint, "node")?;
            node_indices[joint.value()]
                .ok_or_else(|| malformed(format!("node {joint} is not in the scene")))
        };
        let joints: Arc<[usize]> = skin.joints.iter().map(in_scene).collect::<Result<_, _>>()?;
        let Some(matrices) = skin.inverse_bind_matrices else {
            return Ok(Self {
                inverse_bind_matrices: vec![Affine3::IDENTITY; joints.len()].into(),
                joints,
            });
        };
        let matrices = Accessor::open(document, matrices, &[Type::Mat4])?;
        if matrices.count < joints.len() {
            let matrices = matrices.count;
            let joints = joints.len();
            return Err(malformed(format!("it has {matrices} matrices for {joints} joints")));
        }
        let matrix = |joint| {
            let columns = matrices.floats(joint, [0.0; 16]);
            check_finite(columns).map(|()| Affine3::from_mat4(Mat4::from_cols_array(&columns)))
        };
        Ok(Self {
            inverse_bind_matrices: (0..joints.len()).map(matrix).collect::<Result<_, _>>()?,
            joints,
        })
    }

    pub fn check(&self, influences: &[Influence]) -> Result<(), Error> {
        let count = self.joints.len();
        match influences.iter().find(|i| i.weight != 0.0 && usize::from(i.joint) >= count) {
            Some(Influence { joint, .. }) => Err(malformed(format!(
                "a vertex uses joint {joint}, but the skin has only {count}"
            ))),
            None => Ok(()),
        }
    }
}
