//! From a PLY file's vertices and faces to meshes.

use std::collections::HashMap;

use glam::{DVec3, Vec3};

use super::faces::Faces;
use super::vertices::Vertices;
use crate::error::Error;
use crate::load::bounds::Bounds;
use crate::load::budget::Budget;
use crate::load::errors::{check_element_count, malformed};
use crate::load::options::LoadOptions;
use crate::load::polygons::{BYTES_PER_POSITION, Geometry, NONE, complete_normals, fit_in_f32};
use crate::scene::{Color, Mesh};

/// The vertices that are finite as a cloud of points, and what was subtracted from them.
pub(super) fn point_cloud(
    vertices: &Vertices,
    budget: &Budget,
    options: &LoadOptions,
) -> Result<(Mesh, DVec3), Error> {
    check_element_count(vertices.len())?;
    let color_bytes = if vertices.has_colors() { size_of::<Color>() } else { 0 };
    budget.charge_each("its points", vertices.len(), size_of::<Vec3>() + color_bytes)?;
    let mut bounds = Bounds::EMPTY;
    let mut has_gaps = false;
    let mut positions = vertices.map_positions(|position| {
        match position.is_finite() {
            true => bounds = bounds.including(position),
            false => has_gaps = true,
        }
        position.as_vec3()
    });
    let offset = bounds.offset(options);
    if offset != DVec3::ZERO {
        drop(positions);
        positions = vertices.map_positions(|position| (position - offset).as_vec3());
    }
    let mut colors = vertices.colors();
    // A depth camera writes NaN where it saw nothing.
    if has_gaps {
        let mut kept = positions.iter().map(|position| position.is_finite());
        colors.retain(|_| kept.next() == Some(true));
        positions.retain(|position| position.is_finite());
    }
    if positions.is_empty() {
        return Err(malformed("it has no finite vertices"));
    }
    bounds.ends().into_iter().try_for_each(|end| fit_in_f32(end - offset, offset).map(drop))?;
    let mesh = Mesh::points(positions)?;
    Ok((if colors.is_empty() { mesh } else { mesh.with_colors(colors)? }, offset))
}

/// The faces with all their attributes. `is_textured` leaves the colours out: beside a texture they
/// are a coarse copy of it, or a default grey.
pub(super) fn geometry(
    vertices: &Vertices,
    faces: Faces,
    is_textured: bool,
    budget: &Budget,
    options: &LoadOptions,
) -> Result<Geometry, Error> {
    budget.charge_each("its vertices", vertices.len(), BYTES_PER_POSITION)?;
    let Faces { mut corners, elements, uvs: corner_uvs, colors: face_colors, .. } = faces;
    let mut positions = vertices.map_positions(|position| position);
    let mut is_used = vec![false; positions.len()];
    corners.iter().for_each(|corner| is_used[corner.position as usize] = true);
    let used = || positions.iter().enumerate().filter(|&(index, _)| is_used[index]);
    if let Some((index, _)) = used().find(|(_, position)| !position.is_finite()) {
        return Err(malformed(format!("vertex {index}, counted from 0, is not finite")));
    }
    let offset = Bounds::of(used().map(|(_, &position)| position)).offset(options);
    for (position, is_used) in positions.iter_mut().zip(is_used) {
        *position = if is_used { *position - offset } else { DVec3::ZERO };
    }

    let mut normals = vertices.normals();
    // Some programs write zeros for normals that they never worked out.
    if normals.iter().all(|&normal| normal == Vec3::ZERO) {
        normals.clear();
    }
    let mut uvs = vertices.uvs();
    let has_vertex_uvs = !uvs.is_empty();
    // Corners with equal UVs get one index, so that they can share a vertex.
    let mut known_uvs = HashMap::new();
    for corner in &mut corners {
        if normals.get(corner.position as usize).is_some_and(|&normal| normal != Vec3::ZERO) {
            corner.normal = corner.position;
        }
        corner.uv = match corner_uvs.get(corner.uv as usize) {
            Some(&uv) => *known_uvs.entry(uv.to_array().map(f32::to_bits)).or_insert_with(|| {
                uvs.push(uv);
                uvs.len() as u32 - 1
            }),
            None if has_vertex_uvs => corner.position,
            None => NONE,
        };
    }
    let colors = if is_textured { Vec::new() } else { vertices.colors() };
    let mut geometry = Geometry { offset, positions, normals, uvs, colors, corners, elements };
    complete_normals(&mut geometry, false);
    // Where vertices have colours, one colour on all faces is only the exporter's default.
    let is_default =
        vertices.has_colors() && face_colors.iter().all(|own| own.1 == face_colors[0].1);
    if !is_textured && !is_default && !face_colors.is_empty() {
        color_faces(&mut geometry, &face_colors);
    }
    Ok(geometry)
}

/// Colours belong to positions, so each corner of a coloured face gets a position of its own.
fn color_faces(geometry: &mut Geometry, face_colors: &[(usize, Color)]) {
    let Geometry { positions, colors, corners, elements, .. } = geometry;
    colors.resize(positions.len(), Color::WHITE);
    for &(element, color) in face_colors {
        for corner in &mut corners[elements[element].corners()] {
            positions.push(positions[corner.position as usize]);
            colors.push(color);
            corner.position = positions.len() as u32 - 1;
        }
    }
}
