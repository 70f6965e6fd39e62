//! The positions, attributes and elements of a whole OBJ file, gathered from `tobj`'s lists.

use glam::{DVec3, Vec3};

use super::structure::Structure;
use crate::load::bounds::Bounds;
use crate::load::options::LoadOptions;
use crate::load::polygons::{Corner, Element, Geometry, NONE, flipped};
use crate::scene::Color;

pub(super) fn gather(
    sections: Vec<tobj::Model>,
    structure: &Structure,
    options: &LoadOptions,
) -> Geometry {
    let mut positions = Pool::new();
    let mut uvs = Pool::new();
    let mut normals = Pool::new();
    let mut raw_colors = Vec::new();
    let mut corners = Vec::with_capacity(structure.corners.len());
    let mut elements = Vec::with_capacity(structure.runs.iter().map(|run| run.elements).sum());
    let mut runs = structure.runs.iter().flat_map(|run| std::iter::repeat_n(run, run.elements));
    for tobj::Model { mesh, .. } in sections {
        // `tobj` lists no sizes when every face is a triangle.
        let triangles = if mesh.face_arities.is_empty() { mesh.indices.len() / 3 } else { 0 };
        let sizes = mesh.face_arities.iter().copied().chain(std::iter::repeat_n(3, triangles));
        let mut first = corners.len() as u32;
        for (count, run) in sizes.zip(&mut runs) {
            let submesh = run.submesh as u32;
            let smoothing_group = run.smoothing_group;
            elements.push(Element { first, count, submesh, smoothing_group });
            first += count;
        }
        let numbers = &structure.corners[corners.len()..][..mesh.indices.len()];
        for (at, &[position, uv, normal]) in numbers.iter().enumerate() {
            let position = positions.index_of(position, mesh.indices.get(at), |index| {
                raw_colors.push(vector(&mesh.vertex_color, index));
                vector(&mesh.positions, index)
            });
            let uv = uvs.index_of(uv, mesh.texcoord_indices.get(at), |index| {
                flipped(mesh.texcoords.as_chunks().0[index])
            });
            let normal = normals.index_of(normal, mesh.normal_indices.get(at), |index| {
                vector(&mesh.normals, index).normalize_or_zero().as_vec3()
            });
            let is_usable = normals.values.get(normal as usize) != Some(&Vec3::ZERO);
            corners.push(Corner { position, uv, normal: if is_usable { normal } else { NONE } });
        }
    }
    let mut positions = positions.values;
    let uvs = uvs.values;
    let normals = normals.values;
    let offset = Bounds::of(positions.iter().copied()).offset(options);
    positions.iter_mut().for_each(|position| *position -= offset);
    Geometry { offset, positions, normals, uvs, colors: colors(&raw_colors), corners, elements }
}

/// The values of one attribute that are in use, each once however many sections hold it.
struct Pool<T> {
    /// For each of the file's numbers, an index into `values` or [`NONE`].
    indices: Vec<u32>,
    values: Vec<T>,
}

impl<T> Pool<T> {
    fn new() -> Self {
        Self { indices: Vec::new(), values: Vec::new() }
    }

    /// The index in `values` of the file's value `number`, which is read from its section the first
    /// time.
    fn index_of(
        &mut self,
        number: u32,
        in_section: Option<&u32>,
        read: impl FnOnce(usize) -> T,
    ) -> u32 {
        let number @ 1.. = number as usize else { return NONE };
        let Some(&in_section) = in_section else { return NONE };
        if number >= self.indices.len() {
            self.indices.resize(number + 1, NONE);
        }
        if self.indices[number] == NONE {
            self.indices[number] = self.values.len() as u32;
            self.values.push(read(in_section as usize));
        }
        self.indices[number]
    }
}

fn vector(values: &[f64], index: usize) -> DVec3 {
    DVec3::from_slice(&values[3 * index..])
}

/// Vertex colours are sRGB, from 0 to 1 or, if any is clearly greater, to 255.
fn colors(values: &[DVec3]) -> Vec<Color> {
    let is_given = |color: &DVec3| color.is_finite() && color.max_element() >= 0.0;
    let Some(greatest) =
        values.iter().copied().filter(is_given).map(DVec3::max_element).reduce(f64::max)
    else {
        return Vec::new();
    };
    let white = if greatest >= 2.0 { 255.0 } else { 1.0 };
    let decode = |color: DVec3| {
        let Vec3 { x, y, z } = (color / white).as_vec3().clamp(Vec3::ZERO, Vec3::ONE);
        Color::srgb(x, y, z)
    };
    values
        .iter()
        .copied()
        .map(|color| if is_given(&color) { decode(color) } else { Color::WHITE })
        .collect()
}
