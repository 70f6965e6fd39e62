//! A mesh's triangles regrouped for speed.
//!
//! Triangles are sorted so that neighbours in space are neighbours in memory. Sixteen make a
//! *pack*, which fills a vector register, and four packs make a *cluster*, which is culled as one.

use std::sync::Arc;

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

impl Cluster {
    /// Corners that are not finite are left out. The loops over lanes compile to vector instructions.
    fn around(packs: &[TrianglePack], triangles: usize) -> Self {
        let mut least = [[f32::INFINITY; LANES]; 3];
        let mut greatest = [[f32::NEG_INFINITY; LANES]; 3];
        let mut areas = [0.0; LANES];
        for pack in packs {
            for [x, y, z] in pack {
                // Zero, or NaN if any coordinate is not finite. Comparisons with NaN are false.
                let zeros: [f32; LANES] =
                    std::array::from_fn(|at| x[at] * 0.0 + y[at] * 0.0 + z[at] * 0.0);
                for ((least, greatest), values) in
                    least.iter_mut().zip(&mut greatest).zip([x, y, z])
                {
                    for lane in 0..LANES {
                        let value = values[lane] + zeros[lane];
                        least[lane] = if value < least[lane] { value } else { least[lane] };
                        greatest[lane] =
                            if value > greatest[lane] { value } else { greatest[lane] };
                    }
                }
            }
            for (lane, sum) in areas.iter_mut().enumerate() {
                let corner =
                    |at: usize| Vec3::new(pack[at][0][lane], pack[at][1][lane], pack[at][2][lane]);
                let normal = (corner(1) - corner(0)).cross(corner(2) - corner(0));
                let area = normal.length_squared().sqrt() / 2.0;
                *sum += if area > 0.0 { area } else { 0.0 };
            }
        }
        let min = least.map(|lanes| lanes.into_iter().fold(f32::INFINITY, f32::min)).into();
        let max = greatest.map(|lanes| lanes.into_iter().fold(f32::NEG_INFINITY, f32::max)).into();
        Self {
            bounds: Aabb3d { min, max },
            mean_area: areas.iter().sum::<f32>() / triangles as f32,
        }
    }
}

/// Which triangles and vertices each cluster has. Edits keep it, and only refit the clusters.
#[derive(Clone)]
pub(super) struct ClusterLayout {
    triangles: Arc<[[u32; 3]]>,
    mesh_indices: Arc<[u32]>,
}

impl ClusterLayout {
    pub fn new(mesh: &MeshData, order: &[u32]) -> Self {
        let mut new_indices = vec![None; if order.is_empty() { 0 } else { mesh.positions.len() }];
        let mut mesh_indices = Vec::with_capacity(new_indices.len());
        let mut renumber = |vertex: u32| {
            *new_indices[vertex as usize].get_or_insert_with(|| {
                mesh_indices.push(vertex);
                mesh_indices.len() as u32 - 1
            })
        };
        let triangles =
            order.iter().map(|&at| mesh.corner_indices()[at as usize].map(&mut renumber));
        Self { triangles: triangles.collect(), mesh_indices: mesh_indices.into() }
    }
}

pub(crate) struct Clusters {
    pub clusters: Vec<Cluster>,
    pub packs: Vec<TrianglePack>,
    /// Each triangle's indices into `vertices`, in the order of the packs.
    pub triangles: Arc<[[u32; 3]]>,
    /// Position and U; unit normal and V. In order of first use, so that a cluster's lie together.
    pub vertices: Vec<[[f32; 4]; 2]>,
    /// For each of `vertices`, its index in the mesh.
    pub mesh_indices: Arc<[u32]>,
}

impl Clusters {
    /// The corners of one of its triangles, as indices into the mesh's own lists.
    #[inline(always)]
    pub fn mesh_corners(&self, triangle: usize) -> [usize; 3] {
        self.triangles[triangle].map(|vertex| self.mesh_indices[vertex as usize] as usize)
    }

    pub(super) fn new(mesh: &MeshData, layout: &ClusterLayout) -> Self {
        let ClusterLayout { triangles, mesh_indices } = layout.clone();
        let vertices = vertices(mesh, &mesh_indices);
        let mut packs = Vec::with_capacity(triangles.len().div_ceil(LANES));
        let mut clusters = Vec::with_capacity(triangles.len().div_ceil(CLUSTER_TRIANGLES));
        for triangles in triangles.chunks(CLUSTER_TRIANGLES) {
            let first = packs.len();
            for triangles in triangles.chunks(LANES) {
                let pack = packs.push_mut([[Aligned([f32::NAN; LANES]); 3]; 3]);
                for (lane, triangle) in triangles.iter().enumerate() {
                    for ([x, y, z], &vertex) in pack.iter_mut().zip(triangle) {
                        [x[lane], y[lane], z[lane], _] = vertices[vertex as usize][0];
                    }
                }
            }
            clusters.push(Cluster::around(&packs[first..], triangles.len()));
        }
        Self { clusters, packs, triangles, vertices, mesh_indices }
    }

    /// The corners of a triangle, counted in the order of the packs.
    #[inline]
    pub fn corners(&self, triangle: usize) -> [Vec3; 3] {
        self.triangles[triangle].map(|vertex| Vec3::from_slice(&self.vertices[vertex as usize][0]))
    }
}

fn vertices(mesh: &MeshData, mesh_indices: &[u32]) -> Vec<[[f32; 4]; 2]> {
    let is_smoothed = mesh.normals.is_none() && !mesh_indices.is_empty();
    let smooth = if is_smoothed { smooth_normals(mesh) } else { Vec::new() };
    let vertex = |&index: &u32| {
        let index = index as usize;
        let position = mesh.positions[index];
        let uv = mesh
            .uvs
            .as_ref()
            .map(|uvs| uvs[index])
            .filter(|uv| uv.is_finite())
            .unwrap_or(Vec2::ZERO);
        let normal =
            mesh.normals.as_ref().map_or_else(|| smooth[index], |given| given[index].as_dvec3());
        let normal = (normal * (1.0 / normal.length_squared().sqrt())).as_vec3();
        let normal = if normal.is_finite() { normal } else { Vec3::ZERO };
        [position.extend(uv.x).to_array(), normal.extend(uv.y).to_array()]
    };
    mesh_indices.iter().map(vertex).collect()
}

/// At each vertex, the sum of its triangles' normals weighted by their areas.
pub(super) fn smooth_normals(mesh: &MeshData) -> Vec<glam::DVec3> {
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
