//! A mesh's vertices and indices, as they were given.

use std::sync::Arc;

use glam::{Vec2, Vec3, Vec4};

use crate::scene::Color;

/// What a mesh's indices join its vertices into.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Topology {
    /// Three indices make a triangle.
    Triangles,
    /// Two indices make a line.
    Lines,
    /// Every vertex is a point; there are no indices.
    Points,
}

/// Each optional list has one value for each position.
#[derive(Clone)]
pub(crate) struct MeshData {
    pub topology: Topology,
    pub positions: Vec<Vec3>,
    pub normals: Option<Vec<Vec3>>,
    pub uvs: Option<Vec<Vec2>>,
    pub second_uvs: Option<Vec<Vec2>>,
    /// As in glTF.
    pub tangents: Option<Vec<Vec4>>,
    pub colors: Option<Vec<Color>>,
    pub indices: Arc<[u32]>,
}

impl MeshData {
    /// The vertices of each triangle; empty for lines and points.
    #[inline]
    pub fn corner_indices(&self) -> &[[u32; 3]] {
        if self.topology == Topology::Triangles { self.indices.as_chunks().0 } else { &[] }
    }
}
