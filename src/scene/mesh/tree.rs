//! A mesh's triangles as rays search them, built when the first ray comes near.

use glam::Vec3;

use super::clusters::TrianglePack;
use super::data::MeshData;
use crate::scene::Aabb3d;
use crate::scene::bvh::Bvh;
use crate::simd::LANES;

/// A triangle, with all that a ray needs to know of it.
#[derive(Clone, Copy)]
pub(crate) struct TracedTriangle {
    pub corners: [Vec3; 3],
    /// Of unit length. Worked out in double precision, since a sliver's would otherwise be rough.
    pub normal: Vec3,
}

/// Up to sixteen neighbouring triangles. One ray can be tested against all of them at once, which
/// is what keeps a fine mesh fast: there, the rays of a packet each end in a different leaf.
pub(crate) struct TracedPack {
    pub corners: TrianglePack,
    pub normals: [Vec3; LANES],
    /// A bit for each triangle that has an area and finite corners.
    pub used: u32,
}

pub(crate) struct TriangleTree {
    /// Over the packs.
    pub bvh: Bvh,
    /// In the order of the mesh's clusters.
    pub packs: Vec<TracedPack>,
    /// Brings lengths in the mesh to about 1.
    pub shrink: f32,
}

impl TriangleTree {
    /// The tree over a mesh's triangles, in this `order`, once `transform` has moved its vertices.
    pub fn new(mesh: &MeshData, order: &[u32], transform: impl Fn(Vec3) -> Vec3) -> Self {
        let traced = |&triangle: &u32| {
            let vertices = mesh.corner_indices()[triangle as usize];
            let corners = vertices.map(|vertex| transform(mesh.positions[vertex as usize]));
            let [a, b, c] = corners.map(Vec3::as_dvec3);
            TracedTriangle { corners, normal: (b - a).cross(c - a).normalize_or_zero().as_vec3() }
        };
        let pack = |triangles: &[u32]| TracedPack::new(triangles.iter().map(&traced));
        let (packs, bounds): (_, Vec<_>) = order.chunks(LANES).map(pack).unzip();
        let bvh = Bvh::new(&bounds);
        let size = bvh.nodes.first().map_or(1.0, |root| root.bounds.size().max_element());
        Self { bvh, packs, shrink: (1.0 / size).min(f32::MAX) }
    }
}

impl TracedPack {
    /// The pack, and the box around its triangles' own boxes.
    fn new(triangles: impl Iterator<Item = TracedTriangle>) -> (Self, Aabb3d) {
        let mut pack = Self { corners: Default::default(), normals: [Vec3::ZERO; LANES], used: 0 };
        let mut bounds = Aabb3d::EMPTY;
        for (lane, triangle) in
            triangles.enumerate().filter(|(_, triangle)| triangle.normal != Vec3::ZERO)
        {
            for ([x, y, z], corner) in pack.corners.iter_mut().zip(triangle.corners) {
                [x[lane], y[lane], z[lane]] = corner.to_array();
            }
            pack.normals[lane] = triangle.normal;
            pack.used |= 1 << lane;
            bounds = bounds.union(triangle.padded_bounds());
        }
        (pack, bounds)
    }

    #[inline(always)]
    pub fn triangle(&self, lane: usize) -> TracedTriangle {
        let corner = |corner: usize| {
            let [x, y, z] = &self.corners[corner];
            Vec3::new(x[lane], y[lane], z[lane])
        };
        TracedTriangle { corners: [corner(0), corner(1), corner(2)], normal: self.normals[lane] }
    }
}

impl TracedTriangle {
    /// Rounding can give a ray that passes just outside an edge to this triangle rather than to
    /// its neighbour, so the box has to catch that ray too.
    #[inline(always)]
    pub fn padded_bounds(&self) -> Aabb3d {
        let [a, b, c] = self.corners;
        let min = a.min(b).min(c);
        let max = a.max(b).max(c);
        let padding = min.abs().max(max.abs()) * 2e-7 + (max - min).max_element() * 1e-6;
        Aabb3d { min: min - padding, max: max + padding }
    }
}
