//! A mesh's triangles as rays search them, built when the first ray comes near.

use glam::Vec3;

use crate::scene::bvh::Bvh;
use crate::scene::{Aabb, Mesh};

/// A triangle, with all that a ray needs to know of it.
#[derive(Clone, Copy)]
pub(crate) struct Facet {
    pub corners: [Vec3; 3],
    /// Of unit length. Worked out in double precision, since a sliver's would otherwise be rough.
    pub normal: Vec3,
}

pub(crate) struct TriangleTree {
    /// Leaves out triangles that have no area or a corner that is not finite.
    pub bvh: Bvh,
    /// In the order of the mesh's clusters.
    pub facets: Vec<Facet>,
    /// Brings lengths in the mesh to about 1.
    pub shrink: f32,
}

impl TriangleTree {
    /// The tree over a mesh whose vertices have been moved by `place`.
    pub fn new(mesh: &Mesh, place: impl Fn(Vec3) -> Vec3) -> Self {
        let facet = |&triangle: &u32| {
            let corners = mesh.corner_indices()[triangle as usize]
                .map(|vertex| place(mesh.positions()[vertex as usize]));
            let [a, b, c] = corners.map(Vec3::as_dvec3);
            Facet { corners, normal: (b - a).cross(c - a).normalize_or_zero().as_vec3() }
        };
        let facets: Vec<Facet> = mesh.spatial_order().iter().map(facet).collect();
        let bounds: Vec<Aabb> = facets.iter().map(Facet::padded_bounds).collect();
        let bvh = Bvh::new(&bounds);
        let size = bvh.nodes.first().map_or(1.0, |root| root.bounds.size().max_element());
        Self { bvh, facets, shrink: (1.0 / size).min(f32::MAX) }
    }
}

impl Facet {
    /// Rounding can give a ray that passes just outside an edge to this triangle rather than to
    /// its neighbour, so the box has to catch that ray too.
    fn padded_bounds(&self) -> Aabb {
        if self.normal == Vec3::ZERO {
            return Aabb::EMPTY;
        }
        let [a, b, c] = self.corners;
        let (min, max) = (a.min(b).min(c), a.max(b).max(c));
        let padding = min.abs().max(max.abs()) * 2e-7 + (max - min).max_element() * 1e-6;
        Aabb { min: min - padding, max: max + padding }
    }
}
