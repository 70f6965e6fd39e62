//! A mesh's triangles regrouped for speed, once per edit.
//!
//! Triangles are sorted so that neighbours in space are neighbours in memory. Sixteen make a
//! *pack*, which fills a vector register, and four packs make a *cluster*, which is culled as one.

use glam::{Vec2, Vec3};

use super::data::MeshData;
use crate::scene::Aabb3d;
use crate::simd::{Aligned, LANES};

pub(crate) const CLUSTER_TRIANGLES: usize = 4 * LANES;

/// The corners of sixteen triangles, by corner and then by axis. Unused lanes are NaN.
///
/// Shared vertices are repeated: transforming one again costs less than looking it up.
pub(crate) type TrianglePack = [[Aligned<f32>; 3]; 3];

/// What lets a cluster be culled without looking at its triangles.
#[derive(Clone, Copy)]
pub(crate) struct Cluster {
    pub bounds: Aabb3d,
    /// Of its triangles.
    pub mean_area: f32,
}

pub(crate) struct Clusters {
    pub clusters: Vec<Cluster>,
    pub packs: Vec<TrianglePack>,
    /// Each triangle's indices into `vertices`, in the order of the packs.
    pub triangles: Vec<[u32; 3]>,
    /// Position and U; unit normal and V. In order of first use, so that a cluster's lie together.
    pub vertices: Vec<[[f32; 4]; 2]>,
    /// For each of `vertices`, its index in the mesh.
    pub mesh_indices: Vec<u32>,
}

impl Clusters {
    /// The corners of one of its triangles, as indices into the mesh's own lists.
    #[inline(always)]
    pub fn mesh_corners(&self, triangle: usize) -> [usize; 3] {
        self.triangles[triangle].map(|vertex| self.mesh_indices[vertex as usize] as usize)
    }

    pub(super) fn new(mesh: &MeshData, order: &[u32]) -> Self {
        let positions = &mesh.positions;
        let mut triangles: Vec<[u32; 3]> =
            order.iter().map(|&triangle| mesh.corner_indices()[triangle as usize]).collect();
        let corners = |triangle: &[u32; 3]| triangle.map(|vertex| positions[vertex as usize]);
        let packs = triangles.chunks(LANES).map(|triangles| {
            let mut pack = [[Aligned([f32::NAN; LANES]); 3]; 3];
            for (lane, triangle) in triangles.iter().enumerate() {
                for (corner, position) in pack.iter_mut().zip(corners(triangle)) {
                    [corner[0][lane], corner[1][lane], corner[2][lane]] = position.to_array();
                }
            }
            pack
        });
        let clusters = triangles.chunks(CLUSTER_TRIANGLES).map(|triangles| Cluster {
            bounds: Aabb3d::from_points(triangles.iter().flat_map(corners)),
            mean_area: triangles
                .iter()
                .map(corners)
                .map(|[a, b, c]| (b - a).cross(c - a).length())
                .sum::<f32>()
                / (2 * triangles.len()) as f32,
        });
        let clusters = clusters.collect();
        let packs = packs.collect();
        if triangles.is_empty() {
            return Self {
                clusters,
                packs,
                triangles,
                vertices: Vec::new(),
                mesh_indices: Vec::new(),
            };
        }
        let mut new_indices = vec![None; positions.len()];
        let mut mesh_indices = Vec::with_capacity(positions.len());
        for vertex in triangles.as_flattened_mut() {
            *vertex = *new_indices[*vertex as usize].get_or_insert_with(|| {
                mesh_indices.push(*vertex);
                mesh_indices.len() as u32 - 1
            });
        }
        Self { clusters, packs, triangles, vertices: vertices(mesh, &mesh_indices), mesh_indices }
    }

    /// The corners of a triangle, counted in the order of the packs.
    #[inline]
    pub fn corners(&self, triangle: usize) -> [Vec3; 3] {
        self.triangles[triangle].map(|vertex| Vec3::from_slice(&self.vertices[vertex as usize][0]))
    }
}

fn vertices(mesh: &MeshData, mesh_indices: &[u32]) -> Vec<[[f32; 4]; 2]> {
    let normals: Vec<glam::DVec3> = match &mesh.normals {
        Some(normals) => normals.iter().map(|normal| normal.as_dvec3()).collect(),
        None => smooth_normals(mesh),
    };
    let vertex = |&index: &u32| {
        let index = index as usize;
        let position = mesh.positions[index];
        let uv = mesh
            .uvs
            .as_ref()
            .map(|uvs| uvs[index])
            .filter(|uv| uv.is_finite())
            .unwrap_or(Vec2::ZERO);
        let normal = normals[index].normalize_or_zero().as_vec3();
        [position.extend(uv.x).to_array(), normal.extend(uv.y).to_array()]
    };
    mesh_indices.iter().map(vertex).collect()
}

/// At each vertex, the sum of its triangles' normals weighted by their areas.
fn smooth_normals(mesh: &MeshData) -> Vec<glam::DVec3> {
    let mut normals = vec![glam::DVec3::ZERO; mesh.positions.len()];
    for triangle in mesh.corner_indices() {
        let [a, b, c] = triangle.map(|vertex| mesh.positions[vertex as usize].as_dvec3());
        let normal = (b - a).cross(c - a);
        if normal.is_finite() {
            triangle.iter().for_each(|&vertex| normals[vertex as usize] += normal);
        }
    }
    normals
}

/// The mesh's triangles in the order of the leaves of a k-d tree over their centres.
pub(super) fn spatial_order(mesh: &MeshData) -> Vec<u32> {
    let centre = |triangle: &[u32; 3]| -> Vec3 {
        let centre: Vec3 =
            triangle.iter().map(|&vertex| mesh.positions[vertex as usize] / 3.0).sum();
        if centre.is_finite() { centre } else { Vec3::ZERO }
    };
    let mut centres: Vec<(Vec3, u32)> = mesh.corner_indices().iter().map(centre).zip(0..).collect();
    split(&mut centres);
    centres.into_iter().map(|(_, triangle)| triangle).collect()
}

/// Halves along the longest axis, at a whole number of clusters or packs.
fn split(centres: &mut [(Vec3, u32)]) {
    if centres.len() <= LANES {
        // The order settles depth ties, so it must not depend on how the library selects.
        centres.sort_unstable_by_key(|&(_, triangle)| triangle);
        return;
    }
    let axis = Aabb3d::from_points(centres.iter().map(|&(centre, _)| centre)).size().max_position();
    let unit = if centres.len() > CLUSTER_TRIANGLES { CLUSTER_TRIANGLES } else { LANES };
    let middle = centres.len().div_ceil(unit) / 2 * unit;
    centres
        .select_nth_unstable_by(middle, |a, b| a.0[axis].total_cmp(&b.0[axis]).then(a.1.cmp(&b.1)));
    let (low, high) = centres.split_at_mut(middle);
    split(low);
    split(high);
}
