//! Triangles with a colour at each corner, mixed by barycentric coordinates.
//!
//! Lines from a point to the corners cut a triangle into three. The share of the area that lies
//! *opposite* a corner is that corner's weight: 1 at the corner itself, falling evenly to 0 along
//! the far edge. The three weights are the point's *barycentric coordinates*.
//!
//! ```text
//!         a
//!        /|\
//!       / p \       weight of a = area(p, b, c) / area(a, b, c)
//!      /.' '.\
//!     b-------c
//! ```
//!
//! Which samples are inside is left to the scan-line fill, so that a triangle fits exactly against
//! any other polygon.

use glam::{DVec2, DVec3};

use super::blend::Premultiplied;
use super::target::Target;

pub(super) fn draw(target: &mut Target, corners: [DVec2; 3], colors: [Premultiplied; 3]) {
    let mut edges = target.edge_table();
    edges.add_polygon(&corners);
    target.shade(edges, |point| {
        let weights = weights(corners, point).as_vec3();
        colors[0] * weights.x + colors[1] * weights.y + colors[2] * weights.z
    });
}

/// The barycentric coordinates of a point inside a triangle that is wound either way.
fn weights([a, b, c]: [DVec2; 3], point: DVec2) -> DVec3 {
    // A cross product is twice a triangle's area; the twos cancel in the division.
    let area = |from: DVec2, to: DVec2| (from - point).perp_dot(to - point).abs();
    let areas = DVec3::new(area(b, c), area(c, a), area(a, b));
    let total = areas.element_sum();
    if total > 0.0 { areas / total } else { DVec3::splat(1.0 / 3.0) }
}
