//! Primitives, in each of their modes.

use std::sync::Arc;

use glam::Vec3;
use gltf_json::accessor::Type;
use gltf_json::mesh::{Mode, Primitive, Semantic};

use super::accessor::Accessor;
use super::document::{Document, known};
use super::materials::{ImportedMaterial, Materials};
use super::vertices::Vertices;
use super::{morphs, skins};
use crate::error::Error;
use crate::load::errors::{check_element_count, malformed};
use crate::load::report::Report;
use crate::scene::Mesh;
use crate::scene::animation::RestShape;

/// A primitive, ready for every node that uses it.
pub(super) struct ImportedPrimitive<'a> {
    pub mesh: Mesh,
    pub material: &'a ImportedMaterial,
    /// If it has joints or morph targets.
    pub shape: Option<Arc<RestShape>>,
    /// How many triangles, lines or points it has.
    pub elements: usize,
}

/// Reads a primitive, unless it has nothing to draw. `elements_before` counts towards the limit.
pub(super) fn read<'a>(
    document: &Document,
    primitive: &Primitive,
    materials: &'a Materials,
    elements_before: usize,
    report: &mut Report,
) -> Result<Option<ImportedPrimitive<'a>>, Error> {
    let mut vertices = Vertices { document, primitive, total: 0, used: Vec::new() };
    let Some(positions) = vertices.attribute(Semantic::Positions) else {
        document.warn(report, "skipped a primitive without positions");
        return Ok(None);
    };
    let positions = Accessor::open(document, positions, &[Type::Vec3])?;
    let indices = primitive
        .indices
        .map(|i| Accessor::open_unsigned(document, i, Type::Scalar))
        .transpose()?;
    let mode = known(&primitive.mode, "mode")?;
    let count = indices.as_ref().unwrap_or(&positions).count;
    let elements = element_count(mode, count)?;
    check_element_count(elements_before.saturating_add(elements))?;
    if elements == 0 {
        document.warn(report, "skipped a primitive with too few vertices to draw");
        return Ok(None);
    }

    vertices.total = positions.count;
    let indices = match indices {
        Some(indices) => vertices.select((0..count).map(|at| indices.integers::<1>(at)[0]))?,
        None => vertices.select(0..count as u32)?,
    };
    let mesh = join(mode, vertices.gather(&positions, [0.0; 3], Vec3::from), &indices, elements)?;
    let material = materials.get(primitive.material)?;
    let mesh = vertices.add_attributes(mesh, material.uv_set)?;
    let mesh = vertices.add_optional_attributes(mesh, material, report)?;
    if material.material.maps().next().is_some() && mesh.uvs().is_none() {
        document.warn(report, "a primitive lacks the UVs that its material's maps need");
    }
    let influences = skins::influences(&vertices)?;
    let targets = morphs::targets(&vertices, report);
    let shape = (!influences.is_empty() || !targets.is_empty())
        .then(|| Arc::new(RestShape::new(mesh.clone(), &influences, targets)));
    Ok(Some(ImportedPrimitive { mesh, material, shape, elements }))
}

fn element_count(mode: Mode, indices: usize) -> Result<usize, Error> {
    let whole = |corners: usize, what: &str| match indices % corners {
        0 => Ok(indices / corners),
        _ => Err(malformed(format!("{indices} indices do not make a whole number of {what}"))),
    };
    match mode {
        Mode::Points => Ok(indices),
        Mode::Lines => whole(2, "lines"),
        Mode::LineLoop if indices > 1 => Ok(indices),
        Mode::LineLoop | Mode::LineStrip => Ok(indices.saturating_sub(1)),
        Mode::Triangles => whole(3, "triangles"),
        Mode::TriangleStrip | Mode::TriangleFan => Ok(indices.saturating_sub(2)),
    }
}

/// Makes the mesh that a mode describes.
fn join(mode: Mode, positions: Vec<Vec3>, indices: &[u32], elements: usize) -> Result<Mesh, Error> {
    fn list<const N: usize>(
        indices: &[u32],
        count: usize,
        at: fn(usize) -> [usize; N],
    ) -> Vec<[u32; N]> {
        (0..count)
            .map(|element| at(element).map(|corner| indices[corner % indices.len()]))
            .collect()
    }
    if !positions.iter().all(|position| position.is_finite()) {
        return Err(malformed("it has a position that is not finite"));
    }
    match mode {
        Mode::Points => Mesh::points(positions),
        Mode::Lines => Mesh::lines(positions, indices.as_chunks().0),
        Mode::LineLoop | Mode::LineStrip => {
            Mesh::lines(positions, list(indices, elements, |i| [i, i + 1]))
        }
        Mode::Triangles => Mesh::triangles(positions, indices.as_chunks().0),
        // Every other triangle of a strip is turned, so that all face one way.
        Mode::TriangleStrip => Mesh::triangles(
            positions,
            list(indices, elements, |i| [i, i + 1 + i % 2, i + 2 - i % 2]),
        ),
        Mode::TriangleFan => {
            Mesh::triangles(positions, list(indices, elements, |i| [0, i + 1, i + 2]))
        }
    }
}
