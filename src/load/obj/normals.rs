//! Normals for the corners that an OBJ file gives none.
//!
//! Faces that meet at a vertex share a normal there if they are in one smoothing group. A file
//! with neither normals nor groups says nothing of what its author meant, so there the angle
//! decides: a scan comes out smooth, and a box keeps its edges.

use glam::{DVec3, Vec3};

use super::geometry::{Element, Geometry, NONE};
use super::outline::Outline;
use super::polygon::area_vector;

/// The cosine of 55°. Faces that differ by more meet in a crease.
const CREASE_COSINE: f64 = 0.573_576;
/// Comparing every pair of faces at a vertex is too slow past this many.
const MAX_COMPARED: usize = 64;

/// A corner that needs a normal, and its element.
#[derive(Clone, Copy, Default)]
struct Need {
    corner: u32,
    element: u32,
}

/// Gives a normal to each corner of a face that has none. Flat triangles are left without, which
/// means their own.
pub(super) fn complete(geometry: &mut Geometry, outline: &Outline) {
    let by_angle = !outline.has_smoothing_groups && geometry.normals.is_empty();
    let elements = std::mem::take(&mut geometry.elements);
    let mut areas = Vec::new();
    let mut needs = Vec::new();
    for (index, element) in elements.iter().enumerate() {
        let lacking = element.corners().filter(|&at| geometry.corners[at].normal == NONE).count();
        let is_smooth = by_angle || element.smoothing_group != 0;
        if element.count < 3 || lacking == 0 || (!is_smooth && element.count == 3 && lacking == 3) {
            continue;
        }
        let area = area_vector(element.corners().map(|at| geometry.position(at)));
        let mut flat = None;
        for corner in element.corners() {
            if geometry.corners[corner].normal != NONE {
                continue;
            } else if is_smooth {
                areas.resize(elements.len(), DVec3::ZERO);
                areas[index] = area;
                needs.push(Need { corner: corner as u32, element: index as u32 });
            } else {
                geometry.corners[corner].normal = *flat.get_or_insert_with(|| add(geometry, area));
            }
        }
    }
    let vertex = |geometry: &Geometry, need: &Need| geometry.corners[need.corner as usize].position;
    let (mut needs, ends) =
        group_by(&needs, geometry.positions.len(), |need| vertex(geometry, need));
    let mut start = 0;
    for end in ends {
        let around = &mut needs[start..end as usize];
        if by_angle {
            smooth_by_angle(geometry, around, &areas);
        } else {
            smooth_by_group(geometry, around, &areas, &elements);
        }
        start = end as usize;
    }
    geometry.elements = elements;
}

/// A counting sort: the needs in order of their keys, and where each key's end.
fn group_by(needs: &[Need], keys: usize, key: impl Fn(&Need) -> u32) -> (Vec<Need>, Vec<u32>) {
    let mut next = vec![0; keys];
    needs.iter().for_each(|need| next[key(need) as usize] += 1);
    let mut total = 0;
    for slot in &mut next {
        total += std::mem::replace(slot, total);
    }
    let mut sorted = vec![Need::default(); needs.len()];
    for need in needs {
        let slot = &mut next[key(need) as usize];
        sorted[*slot as usize] = *need;
        *slot += 1;
    }
    (sorted, next)
}

fn smooth_by_group(
    geometry: &mut Geometry,
    around: &mut [Need],
    areas: &[DVec3],
    elements: &[Element],
) {
    let group = |need: &Need| elements[need.element as usize].smoothing_group;
    around.sort_by_key(group);
    for together in around.chunk_by(|a, b| group(a) == group(b)) {
        let normal = add(geometry, together.iter().map(|need| areas[need.element as usize]).sum());
        together.iter().for_each(|need| geometry.corners[need.corner as usize].normal = normal);
    }
}

fn smooth_by_angle(geometry: &mut Geometry, around: &[Need], areas: &[DVec3]) {
    let area = |need: &Need| areas[need.element as usize];
    let are_alike = |a: DVec3, b: DVec3| {
        let cosine = a.dot(b);
        cosine >= 0.0
            && cosine * cosine
                >= CREASE_COSINE * CREASE_COSINE * a.length_squared() * b.length_squared()
    };
    let all: DVec3 = around.iter().map(area).sum();
    let mut latest: Option<(DVec3, u32)> = None;
    for need in around {
        let own = area(need);
        let sum = match around.len() {
            ..=MAX_COMPARED => around.iter().map(area).filter(|&other| are_alike(own, other)).sum(),
            _ if are_alike(own, all) => all,
            _ => own,
        };
        let known = latest.filter(|&(earlier, _)| earlier == sum);
        let (_, normal) = *latest.insert(known.unwrap_or_else(|| (sum, add(geometry, sum))));
        geometry.corners[need.corner as usize].normal = normal;
    }
}

/// Adds a normal along `direction`, and returns its number.
fn add(geometry: &mut Geometry, direction: DVec3) -> u32 {
    geometry.normals.push(direction.try_normalize().map_or(Vec3::ZERO, |unit| unit.as_vec3()));
    geometry.normals.len() as u32 - 1
}
