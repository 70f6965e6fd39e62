//! Sutherland–Hodgman clipping, in homogeneous clip space.
//!
//! Clipping comes before the division by `w` because that division folds what is behind the eye
//! over to the front. Before it, every bound of the view is a plane and every edge is straight.

use glam::{DVec4, Vec4};

use super::clip_space::GUARD_BAND;

/// Each of five planes adds at most one corner to a convex polygon. Rounding can make a sliver
/// slightly concave, so there is room to spare.
const MAX_CORNERS: usize = 12;

/// A convex polygon's corners, in order.
#[derive(Clone, Copy, Default)]
pub(crate) struct Polygon {
    corners: [DVec4; MAX_CORNERS],
    len: usize,
}

impl Polygon {
    fn push(&mut self, corner: DVec4) {
        if self.len < MAX_CORNERS {
            self.corners[self.len] = corner;
            self.len += 1;
        }
    }

    /// The part where `plane · corner ≥ 0`.
    fn clipped(&self, plane: DVec4) -> Self {
        let mut kept = Self::default();
        for (index, &from) in self.iter().enumerate() {
            let to = self[(index + 1) % self.len];
            match (plane.dot(from) >= 0.0, plane.dot(to) >= 0.0) {
                (true, true) => kept.push(from),
                (true, false) => {
                    kept.push(from);
                    kept.push(crossing(plane, from, to));
                }
                (false, true) => kept.push(crossing(plane, to, from)),
                (false, false) => {}
            }
        }
        kept
    }
}

impl std::ops::Deref for Polygon {
    type Target = [DVec4];
    fn deref(&self) -> &[DVec4] {
        &self.corners[..self.len]
    }
}

/// Where an edge meets a plane. Always working from the inside out makes two triangles that share
/// the edge, and so run along it in opposite directions, get the very same point: no crack.
fn crossing(plane: DVec4, inside: DVec4, outside: DVec4) -> DVec4 {
    let above = plane.dot(inside);
    let below = plane.dot(outside);
    inside + (outside - inside) * (above / (above - below))
}

/// The part of a triangle within the guard band and beyond the near plane, if that is given.
///
/// The far plane needs no clipping: the z-buffer starts at its depth. A triangle that is not
/// finite, or too large for even 64-bit floats to cut, leaves nothing.
pub(crate) fn clip_triangle(corners: [Vec4; 3], near_z: Option<f32>) -> Polygon {
    let guard = f64::from(GUARD_BAND);
    let planes = [
        DVec4::new(0.0, 0.0, -1.0, near_z.unwrap_or(1.0).into()),
        DVec4::new(1.0, 0.0, 0.0, guard),
        DVec4::new(-1.0, 0.0, 0.0, guard),
        DVec4::new(0.0, 1.0, 0.0, guard),
        DVec4::new(0.0, -1.0, 0.0, guard),
    ];
    let mut polygon = Polygon::default();
    if corners.iter().all(|corner| corner.is_finite()) {
        corners.iter().for_each(|corner| polygon.push(corner.as_dvec4()));
    }
    for &plane in &planes[usize::from(near_z.is_none())..] {
        polygon = polygon.clipped(plane);
    }
    let is_sound = |corner: &DVec4| {
        corner.w > 1e-37 && corner.x.abs().max(corner.y.abs()) < corner.w * guard * 1.01
    };
    if polygon.iter().all(is_sound) { polygon } else { Polygon::default() }
}

#[cfg(test)]
mod tests {
    use glam::{DVec2, Vec2};

    use super::*;

    fn contains(corners: &[DVec2], point: DVec2) -> bool {
        let sides = || {
            (0..corners.len()).map(|i| {
                (corners[(i + 1) % corners.len()] - corners[i]).perp_dot(point - corners[i])
            })
        };
        corners.len() >= 3 && (sides().all(|side| side > 0.0) || sides().all(|side| side < 0.0))
    }

    /// Each corner takes every place: inside, beyond each side, and beyond each pair of sides.
    #[test]
    fn in_every_case_what_is_kept_is_the_triangle_within_the_band() {
        let regions: Vec<Vec2> =
            (0..9).map(|i| Vec2::new((i % 3 - 1) as f32, (i / 3 - 1) as f32) * 1.9).collect();
        let nudges = [Vec2::new(0.31, 0.12), Vec2::new(-0.42, 0.27), Vec2::new(0.05, -0.53)];
        for case in 0..9 * 9 * 9 {
            let flat = [0, 1, 2].map(|i| regions[case / [1, 9, 81][i] % 9] + nudges[i]);
            let corners = [0, 1, 2]
                .map(|i| (flat[i] * GUARD_BAND).extend(0.1).extend(1.0) * [1.0, 2.0, 8.0][i]);
            let kept = clip_triangle(corners, Some(1.0));
            let kept: Vec<DVec2> =
                kept.iter().map(|p| DVec2::new(p.x, p.y) / p.w / f64::from(GUARD_BAND)).collect();
            for probe in 0..15 * 15 {
                let point =
                    DVec2::new(f64::from(probe % 15) - 7.013, f64::from(probe / 15) - 6.971)
                        * 0.173;
                let expected =
                    contains(&flat.map(|p| p.as_dvec2()), point) && point.abs().max_element() < 1.0;
                assert_eq!(contains(&kept, point), expected, "case {case} at {point}");
            }
        }
    }

    #[test]
    fn the_near_plane_leaves_a_triangle_a_quadrilateral_a_triangle_or_nothing() {
        for behind in 0..8_u32 {
            let corners = [0, 1, 2].map(|i| {
                Vec4::new(
                    i as f32,
                    (i * i) as f32,
                    1.0,
                    if behind >> i & 1 == 1 { -3.0 } else { 5.0 },
                )
            });
            let kept = clip_triangle(corners, Some(1.0));
            assert_eq!(kept.len(), [3, 4, 3, 0][behind.count_ones() as usize]);
            // From w = 5 to w = −3, the plane w = 1 is exactly half way.
            for point in kept.iter().filter(|point| point.w != 5.0) {
                let is_middle =
                    |i: usize| ((corners[i] + corners[(i + 1) % 3]) / 2.0).as_dvec4() == *point;
                assert!((0..3).any(is_middle), "{point}");
            }
        }
    }
}
