//! From a file's geometry to meshes: one for each submesh and kind of element.

use glam::{Vec2, Vec3};

use super::geometry::{Corner, Element, Geometry, NONE, fit_in_f32};
use super::polygon;
use crate::error::Error;
use crate::scene::Mesh;

/// The meshes, each with the index of its submesh.
pub(in crate::load) fn build_meshes(mut geometry: Geometry) -> Result<Vec<(usize, Mesh)>, Error> {
    for &position in &geometry.positions {
        fit_in_f32(position, geometry.offset)?;
    }
    let mesh_key = |element: &Element| (element.submesh, 3 - element.count.min(3));
    geometry.elements.sort_by_key(mesh_key);
    let mut welder = Welder { latest: vec![NONE; geometry.positions.len()], vertices: Vec::new() };
    (geometry.elements.chunk_by(|a, b| mesh_key(a) == mesh_key(b)))
        .map(|elements| Ok((elements[0].submesh as usize, mesh(&geometry, elements, &mut welder)?)))
        .collect()
}

/// Builds a mesh from elements of one kind.
fn mesh(geometry: &Geometry, elements: &[Element], welder: &mut Welder) -> Result<Mesh, Error> {
    let mut indices = Vec::with_capacity(elements.len() * elements[0].count.min(3) as usize);
    let mut points = Vec::new();
    for element in elements {
        let corners = &geometry.corners[element.corners()];
        if corners.len() <= 3 {
            indices.extend(corners.iter().map(|&corner| welder.vertex(corner)));
        } else {
            points.clear();
            points.extend(element.corners().map(|corner| geometry.position(corner)));
            polygon::triangulate(&points, |triangle| {
                indices.extend(triangle.map(|corner| welder.vertex(corners[corner])));
            });
        }
    }
    let vertices = welder.finish();
    let positions =
        gather(&vertices, |vertex| geometry.positions[vertex.position as usize].as_vec3());
    let mut mesh = match elements[0].count {
        1 => Mesh::points(positions)?,
        2 => Mesh::lines(positions, indices.as_chunks().0)?,
        _ => Mesh::triangles(positions, indices.as_chunks().0)?
            .with_normals(gather(&vertices, |vertex| {
                geometry.normals.get(vertex.normal as usize).copied().unwrap_or(Vec3::ZERO)
            }))?,
    };
    if vertices.iter().any(|vertex| vertex.uv != NONE) {
        // A missing UV is the file's (0, 0).
        let uv = |vertex: &Corner| geometry.uvs.get(vertex.uv as usize).copied().unwrap_or(Vec2::Y);
        mesh = mesh.with_uvs(gather(&vertices, uv))?;
    }
    if !geometry.colors.is_empty() {
        mesh = mesh
            .with_colors(gather(&vertices, |vertex| geometry.colors[vertex.position as usize]))?;
    }
    Ok(mesh)
}

/// Gives equal corners one vertex of a mesh.
struct Welder {
    /// For each position, the vertex most recently made there.
    latest: Vec<u32>,
    /// Each with the vertex made before it at the same position.
    vertices: Vec<(Corner, u32)>,
}

impl Welder {
    /// Bounds the search where very many faces meet. A repeated vertex does no harm.
    const MAX_SEARCHED: usize = 16;

    fn vertex(&mut self, corner: Corner) -> u32 {
        let latest = &mut self.latest[corner.position as usize];
        let mut candidate = *latest;
        for _ in 0..Self::MAX_SEARCHED {
            match self.vertices.get(candidate as usize) {
                Some(&(known, _)) if known == corner => return candidate,
                Some(&(_, earlier)) => candidate = earlier,
                None => break,
            }
        }
        let vertex = self.vertices.len() as u32;
        self.vertices.push((corner, std::mem::replace(latest, vertex)));
        vertex
    }

    /// Returns the vertices, and is ready for the next mesh.
    fn finish(&mut self) -> Vec<Corner> {
        let vertices: Vec<Corner> = self.vertices.drain(..).map(|(corner, _)| corner).collect();
        vertices.iter().for_each(|vertex| self.latest[vertex.position as usize] = NONE);
        vertices
    }
}

fn gather<T>(vertices: &[Corner], attribute: impl Fn(&Corner) -> T) -> Vec<T> {
    vertices.iter().map(attribute).collect()
}
