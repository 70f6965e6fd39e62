//! Watertight intersection of rays with a triangle, after Woop, Benthin and Wald.
//!
//! Space is sheared so that the ray becomes a point in a plane, and the test is then the
//! rasterizer's: on which side of each edge is it? An edge's answer depends only on its two ends,
//! so the triangles that share it get exactly opposite ones, and no ray slips between them.

use super::walk::Rays;
use crate::scene::mesh::Facet;
use crate::simd::{Floats, Mask, Simd, Vec2s, Vec3s};

/// Rays, ready to be tested against triangles.
pub(super) struct Sheared<S: Simd> {
    rays: Rays<S>,
    /// Two axes at right angles to each ray.
    across: Vec3s<S>,
    down: Vec3s<S>,
}

/// Where the rays' lines pass through a triangle.
pub(super) struct Crossing<S: Simd> {
    /// Those that come to its front, and to its back.
    pub fronts: Mask<S>,
    pub backs: Mask<S>,
    pub distance: Floats<S>,
    /// The barycentric weights of the second and third corners.
    pub weights: Vec2s<S>,
}

impl<S: Simd> Sheared<S> {
    /// `shrink` brings lengths to about 1, so that their products stay in range.
    #[inline(always)]
    pub fn new(rays: &Rays<S>, shrink: f32) -> Self {
        let longest = rays.direction.largest();
        let (is_x, is_z) = (rays.direction.x.abs().eq(longest), rays.direction.z.abs().eq(longest));
        let (Vec3s { x, y, z }, zero) = (rays.direction * (1.0 / longest), longest * 0.0);
        // Of the ray's cross products with the axes, the two that hold its longest coordinate.
        let (by_x, by_y, by_z) =
            (Vec3s::new(zero, z, -y), Vec3s::new(-z, zero, x), Vec3s::new(y, -x, zero));
        let across = by_y.or_else(is_x & !is_z, by_x) * shrink;
        Self { rays: *rays, across, down: by_y.or_else(is_z, by_z) * shrink }
    }

    #[inline(always)]
    fn flatten(&self, offset: Vec3s<S>) -> Vec2s<S> {
        Vec2s { x: offset.dot(self.across), y: offset.dot(self.down) }
    }

    /// `None` if all of `lanes` pass it by.
    #[inline(always)]
    pub fn cross(&self, facet: &Facet, lanes: Mask<S>) -> Option<Crossing<S>> {
        let (simd, Rays { origin, direction }) = (lanes.simd(), self.rays);
        let to_first = Vec3s::splat(simd, facet.corners[0]) - origin;
        let a = self.flatten(to_first);
        let b = self.flatten(Vec3s::splat(simd, facet.corners[1]) - origin);
        let c = self.flatten(Vec3s::splat(simd, facet.corners[2]) - origin);
        let (first, second, third) = (area(b, c), area(c, a), area(a, b));
        let agree = first.min(second).min(third).ge(0.0) | first.max(second).max(third).le(0.0);
        let total = first + second + third;
        let inside = lanes & agree & total.abs().gt(0.0);
        if !inside.any() {
            return None;
        }
        // The plane gives a better distance than the weights would, above all on a vast floor.
        let slope = direction.along(facet.normal);
        Some(Crossing {
            fronts: inside & slope.lt(0.0),
            backs: inside & slope.gt(0.0),
            distance: to_first.along(facet.normal) / slope,
            weights: Vec2s { x: second / total, y: third / total },
        })
    }
}

/// Twice the signed area between the ray and an edge.
#[inline(always)]
fn area<S: Simd>(from: Vec2s<S>, to: Vec2s<S>) -> Floats<S> {
    from.x * to.y - from.y * to.x
}
