//! Tangents for normal and bump maps, by Mikkelsen's method (MikkTSpace), which is what tools bake
//! normal maps against.
//!
//! Each triangle has a direction in which U rises. A vertex gets the mean of its triangles', made
//! perpendicular to its normal and weighted by their angles there. Vertices with equal positions,
//! normals and UVs count as one, and triangles whose UVs are mirrored are averaged apart from the
//! others.
//!
//! It is written here because a mesh that is edited needs it again in every frame, for which the
//! reference implementation is too slow. That also keeps apart triangles that meet at a vertex with no
//! chain of shared edges between them, and the two sides of a seam where the texture wraps around.

use std::collections::HashMap;

use glam::{DVec2, DVec3, Mat3, Vec2, Vec3, Vec4, Vec4Swizzles};

use super::clusters::Clusters;
use crate::math;

/// For each corner of a triangle: the unit direction in which U rises, and `w`, such that V rises
/// along `normal × tangent × w`. The size of `w` is a unit of V's length over a unit of U's. All zero
/// if the UVs do not change.
pub(crate) type TriangleTangents = [[f32; 4]; 3];

/// What the triangles of one orientation have added to a vertex, each times its angle.
#[derive(Clone, Copy, Default)]
struct Sum {
    tangent: Vec3,
    /// The lengths of a unit of U and of V.
    lengths: Vec2,
}

/// The tangents of each of the clusters' triangles.
pub(super) fn tangents(clusters: &Clusters) -> Vec<TriangleTangents> {
    let welded = weld(&clusters.vertices);
    let mut sums = vec![[Sum::default(); 2]; welded.len()];
    let mut orientations = Vec::with_capacity(clusters.triangles.len());
    for triangle in clusters.triangles.iter() {
        let records = triangle.map(|vertex| clusters.vertices[vertex as usize].map(Vec4::from));
        let positions = records.map(|[position, _]| position.truncate());
        let slopes =
            Slopes::new(positions, records.map(|[first, second]| Vec2::new(first.w, second.w)));
        orientations.push(slopes.as_ref().map(|slopes| usize::from(slopes.is_mirrored)));
        let Some(slopes) = slopes else { continue };
        for corner in 0..3 {
            let normal = records[corner][1].truncate();
            let flat = |vector: Vec3| (vector - normal * vector.dot(normal)).normalize_or_zero();
            let [a, b] =
                [1, 2].map(|other| flat(positions[(corner + other) % 3] - positions[corner]));
            let angle = math::acos(a.dot(b).clamp(-1.0, 1.0));
            let sum = &mut sums[welded[triangle[corner] as usize]][usize::from(slopes.is_mirrored)];
            sum.tangent += flat(slopes.along_u) * angle;
            sum.lengths += slopes.lengths * angle;
        }
    }
    join_wrapping_seams(&clusters.vertices, &mut sums);
    let tangent = |vertex: u32, orientation: Option<usize>| {
        let sums = &sums[welded[vertex as usize]];
        // A triangle with no area in the texture takes its neighbours' tangents.
        let orientation = orientation.unwrap_or(usize::from(sums[0].tangent == Vec3::ZERO));
        let Sum { tangent, lengths } = sums[orientation];
        let w = lengths.y / lengths.x * [1.0, -1.0][orientation];
        tangent.normalize_or_zero().extend(if w.is_finite() { w } else { 0.0 }).to_array()
    };
    let triangles = clusters.triangles.iter().zip(orientations);
    triangles
        .map(|(triangle, orientation)| triangle.map(|vertex| tangent(vertex, orientation)))
        .collect()
}

/// The same, from a tangent for each of the mesh's vertices, whose `w` is glTF's.
pub(super) fn by_corner(clusters: &Clusters, given: &[Vec4]) -> Vec<TriangleTangents> {
    let tangent = |vertex: usize| {
        let given = given[vertex];
        // V runs down the image.
        given.truncate().normalize_or_zero().extend(-given.w.signum()).to_array()
    };
    (0..clusters.triangles.len())
        .map(|triangle| clusters.mesh_corners(triangle).map(tangent))
        .collect()
}

/// The same, from those of the mesh at `rest`. Each turns as its vertex's normal and one of its edges
/// have, which is far quicker than working it out again, and keeps the tangents that a file gave.
pub(super) fn deformed(
    rest: &Clusters,
    at_rest: &[TriangleTangents],
    clusters: &Clusters,
) -> Vec<TriangleTangents> {
    let mut rotations = vec![None; clusters.vertices.len()];
    let triangles = clusters.triangles.iter().zip(at_rest);
    let turn = |(triangle, tangents): (&[u32; 3], &TriangleTangents)| {
        std::array::from_fn(|corner| {
            let rotation: &mut Option<Mat3> = &mut rotations[triangle[corner] as usize];
            if rotation.is_none() {
                let frames = frame(rest, triangle, corner).zip(frame(clusters, triangle, corner));
                *rotation = frames.map(|(before, after)| after * before.transpose());
            }
            let tangent = Vec4::from(tangents[corner]);
            (rotation.unwrap_or(Mat3::IDENTITY) * tangent.xyz()).extend(tangent.w).to_array()
        })
    };
    triangles.map(turn).collect()
}

/// Unit axes at a corner: along its next edge, across that, and its normal. `None` if there is no edge.
fn frame(clusters: &Clusters, triangle: &[u32; 3], corner: usize) -> Option<Mat3> {
    let record = |step: usize| &clusters.vertices[triangle[(corner + step) % 3] as usize];
    let edge = |step| Vec3::from_slice(&record(step)[0]) - Vec3::from_slice(&record(0)[0]);
    let mut normal = Vec3::from_slice(&record(0)[1]);
    if normal == Vec3::ZERO {
        normal = edge(1).cross(edge(2)).try_normalize()?;
    }
    let across = normal.cross(edge(1)).try_normalize()?;
    Some(Mat3::from_cols(across.cross(normal), across, normal))
}

/// How a triangle's position changes with its UVs.
struct Slopes {
    /// Of unit length.
    along_u: Vec3,
    lengths: Vec2,
    /// Whether its corners run the other way round in the texture.
    is_mirrored: bool,
}

impl Slopes {
    /// `None` if it has no area in space or in the texture.
    fn new(positions: [Vec3; 3], uvs: [Vec2; 3]) -> Option<Self> {
        let [second, third] = [1, 2].map(|corner| (positions[corner] - positions[0]).as_dvec3());
        let [uv_second, uv_third] = [1, 2].map(|corner| (uvs[corner] - uvs[0]).as_dvec2());
        // Solves `edge = along_u × Δu + along_v × Δv` for both edges.
        let determinant = uv_second.perp_dot(uv_third);
        let along_u = (second * uv_third.y - third * uv_second.y) / determinant;
        let along_v = (third * uv_second.x - second * uv_third.x) / determinant;
        let lengths = DVec2::new(along_u.length(), along_v.length()).as_vec2();
        let along_u = along_u.try_normalize().filter(|_| second.cross(third) != DVec3::ZERO)?;
        Some(Self { along_u: along_u.as_vec3(), lengths, is_mirrored: determinant < 0.0 })
    }
}

/// Where a texture wraps around a mesh, as on a ball, the UVs jump from 1 to 0 but the picture goes on.
/// Adds up the two sides of such a seam, if they run much the same way.
fn join_wrapping_seams(vertices: &[[[f32; 4]; 2]], sums: &mut [[Sum; 2]]) {
    let records = || vertices.iter().map(|vertex| vertex.map(Vec4::from));
    let extent = records().fold(0.0_f32, |most, [at, _]| most.max(at.xyz().abs().max_element()));
    let mut firsts = HashMap::new();
    for (index, [first, second]) in records().enumerate() {
        let uv = Vec2::new(first.w, second.w).fract_gl();
        if uv.min_element() != 0.0 {
            continue;
        }
        // The two sides are often computed apart, and differ by rounding.
        let place = [first.xyz() / extent, second.xyz(), uv.extend(0.0)];
        let key = place.map(|part| (part * 65_536.0).round().as_ivec3());
        let other = *firsts.entry(key).or_insert(index);
        let Ok([own, its]) = sums.get_disjoint_mut([index, other]) else { continue };
        for (own, its) in own.iter_mut().zip(its) {
            if own.tangent.normalize_or_zero().dot(its.tangent.normalize_or_zero()) > 0.6 {
                own.tangent += its.tangent;
                own.lengths += its.lengths;
                *its = *own;
            }
        }
    }
}

/// For each vertex, the first that is equal to it.
fn weld(vertices: &[[[f32; 4]; 2]]) -> Vec<usize> {
    let mut firsts = HashMap::with_capacity(vertices.len());
    // Adding zero turns −0 into 0.
    let bits =
        |vertex: &[[f32; 4]; 2]| vertex.map(|half| half.map(|value| (value + 0.0).to_bits()));
    (0..)
        .zip(vertices)
        .map(|(index, vertex)| *firsts.entry(bits(vertex)).or_insert(index))
        .collect()
}

#[cfg(test)]
mod tests {
    use bevy_mikktspace::{Geometry, TangentSpace, generate_tangents};

    use super::*;
    use crate::scene::Mesh;

    struct Reference<'a> {
        clusters: &'a Clusters,
        tangents: Vec<TriangleTangents>,
    }

    impl Reference<'_> {
        fn record(&self, face: usize, corner: usize) -> [[f32; 4]; 2] {
            self.clusters.vertices[self.clusters.triangles[face][corner] as usize]
        }
    }

    impl Geometry for Reference<'_> {
        fn num_faces(&self) -> usize {
            self.clusters.triangles.len()
        }

        fn num_vertices_of_face(&self, _: usize) -> usize {
            3
        }

        fn position(&self, face: usize, corner: usize) -> [f32; 3] {
            Vec3::from_slice(&self.record(face, corner)[0]).into()
        }

        fn normal(&self, face: usize, corner: usize) -> [f32; 3] {
            Vec3::from_slice(&self.record(face, corner)[1]).into()
        }

        fn tex_coord(&self, face: usize, corner: usize) -> [f32; 2] {
            self.record(face, corner).map(|half| half[3])
        }

        fn set_tangent(&mut self, space: Option<TangentSpace>, face: usize, corner: usize) {
            self.tangents[face][corner] = space.unwrap().tangent_encoded();
        }
    }

    #[test]
    fn tangents_equal_those_of_the_reference_implementation() {
        let mut mirrored = Mesh::torus(2.0, 0.7);
        for uv in mirrored.uvs_mut().unwrap() {
            *uv = Vec2::new((uv.x - 0.5).abs() + uv.y * 0.2, uv.y * uv.y);
        }
        for mesh in [Mesh::sphere(1.0), Mesh::cuboid(1.0, 2.0, 3.0), mirrored] {
            let clusters = mesh.clusters();
            let found = tangents(clusters);
            let mut reference = Reference { clusters, tangents: vec![[[0.0; 4]; 3]; found.len()] };
            generate_tangents(&mut reference).unwrap();
            let corners = found.as_flattened().iter().zip(reference.tangents.as_flattened());
            for ((found, expected), &vertex) in corners.zip(clusters.triangles.as_flattened()) {
                let [[.., u], [.., v]] = clusters.vertices[vertex as usize];
                // The sphere's seam is joined. The cuboid's corners have whole UVs both ways.
                if mesh.triangle_count() > 12 && (u.fract() == 0.0 || v.fract() == 0.0) {
                    continue;
                }
                let found = Vec4::from(*found).with_w(found[3].signum());
                assert!(
                    found.abs_diff_eq((*expected).into(), 1e-3),
                    "{mesh:?}: {found}, not {expected:?}"
                );
            }
        }
    }
}
