//! The area of a polygon in space, and its division into triangles.

use glam::{DVec2, DVec3};

/// Points along the polygon's normal, and is as long as twice its area (Newell's method).
pub(super) fn area_vector(mut corners: impl Iterator<Item = DVec3>) -> DVec3 {
    let first = corners.next().unwrap_or_default();
    let add_triangle = |(sum, previous): (DVec3, DVec3), corner: DVec3| {
        (sum + previous.cross(corner - first), corner - first)
    };
    corners.fold((DVec3::ZERO, DVec3::ZERO), add_triangle).0
}

/// Calls `emit` with the corner numbers of triangles that cover the polygon and turn as it does.
pub(in crate::load) fn triangulate(corners: &[DVec3], mut emit: impl FnMut([usize; 3])) {
    let count = corners.len();
    let normal = area_vector(corners.iter().copied());
    let turn = |[a, b, c]: [usize; 3]| {
        (corners[b] - corners[a]).cross(corners[c] - corners[a]).dot(normal)
    };
    // A fan covers the polygon exactly when none of its triangles is turned over.
    let fan = (2..count).map(|last| [0, last - 1, last]);
    if fan.clone().any(|triangle| turn(triangle) < 0.0) {
        let ears = clip_ears(corners, normal);
        if !ears.is_empty() {
            for &[a, b, c] in ears.as_chunks().0 {
                emit(if turn([a, b, c]) < 0.0 { [a, c, b] } else { [a, b, c] });
            }
            return;
        }
    }
    fan.for_each(emit);
}

/// Triangulates the polygon as seen along the axis nearest to its normal.
fn clip_ears(corners: &[DVec3], normal: DVec3) -> Vec<usize> {
    let axis = normal.abs().max_position();
    let flatten = |&corner: &DVec3| {
        let offset = corner - corners[0];
        DVec2::new(offset[(axis + 1) % 3], offset[(axis + 2) % 3]).to_array()
    };
    let mut triangles = Vec::new();
    earcut::Earcut::new().earcut(corners.iter().map(flatten), &[], &mut triangles);
    triangles
}
