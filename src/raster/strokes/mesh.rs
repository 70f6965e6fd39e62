//! Lines and points in space.

use glam::{DVec4, Mat4, Vec3};

use super::style::StrokeStyle;
use crate::scene::Color;
use crate::scene::mesh::Edge;

/// Strokes that share their vertices and their style.
pub(crate) struct StrokeMesh<'a> {
    pub style: StrokeStyle,
    pub world_from_local: Mat4,
    pub positions: &'a [Vec3],
    pub topology: StrokeTopology<'a>,
    /// A vertex's colour is its own times `tint`, plus `emissive`.
    pub colors: Option<&'a [Color]>,
    pub tint: Color,
    pub emissive: Vec3,
    /// That of its material.
    pub depth_bias: f32,
}

/// What a mesh's vertices are joined into.
#[derive(Clone, Copy)]
pub(crate) enum StrokeTopology<'a> {
    Points,
    Lines(&'a [[u32; 2]]),
    /// With an eye, in the mesh's coordinates, only the edges of triangles that face it.
    Edges(&'a [Edge], Option<DVec4>),
}

impl StrokeMesh<'_> {
    /// How many strokes it has.
    pub fn len(&self) -> usize {
        match self.topology {
            StrokeTopology::Points => self.positions.len(),
            StrokeTopology::Lines(lines) => lines.len(),
            StrokeTopology::Edges(edges, _) => edges.len(),
        }
    }

    #[inline]
    pub fn color(&self, vertex: usize) -> [f32; 4] {
        let Color { r, g, b, a } = self.colors.map_or(self.tint, |own| own[vertex] * self.tint);
        [r + self.emissive.x, g + self.emissive.y, b + self.emissive.z, a]
    }
}
