//! Watertight intersection of rays with a triangle, after Woop, Benthin and Wald.
//!
//! Space is sheared so that the ray becomes a point in a plane, and the test is then the
//! rasterizer's: on which side of each edge is it? An edge's answer depends only on its two ends,
//! so the triangles that share it get exactly opposite ones, and no ray slips between them.

use crate::scene::mesh::{TracedPack, TracedTriangle};
use crate::simd::{Floats, Mask, Simd, Vec2s, Vec3s};
use crate::trace::ray::Rays;

/// Rays, ready to be tested against triangles.
pub(crate) struct ShearedRays<S: Simd> {
    rays: Rays<S>,
    /// Two axes at right angles to each ray.
    across: Vec3s<S>,
    down: Vec3s<S>,
}

/// Where the rays' lines pass through a triangle.
pub(crate) struct TriangleHits<S: Simd> {
    /// Those that come to its front, and to its back.
    pub fronts: Mask<S>,
    pub backs: Mask<S>,
    pub distance: Floats<S>,
    /// The barycentric weights of the second and third corners.
    pub weights: Vec2s<S>,
}

impl<S: Simd> ShearedRays<S> {
    /// `shrink` brings lengths to about 1, so that their products stay in range.
    #[inline(always)]
    pub fn new(rays: &Rays<S>, shrink: f32) -> Self {
        let longest = rays.direction.max_abs();
        let is_x = rays.direction.x.abs().eq(longest);
        let is_z = rays.direction.z.abs().eq(longest);
        let Vec3s { x, y, z } = rays.direction * (1.0 / longest);
        let zero = longest * 0.0;
        // Of the ray's cross products with the axes, the two that hold its longest coordinate.
        let by_x = Vec3s::new(zero, z, -y);
        let by_y = Vec3s::new(-z, zero, x);
        let by_z = Vec3s::new(y, -x, zero);
        let across = (is_x & !is_z).select(by_y, by_x) * shrink;
        Self { rays: *rays, across, down: is_z.select(by_y, by_z) * shrink }
    }

    #[inline(always)]
    fn flatten(&self, point: Vec3s<S>) -> Vec2s<S> {
        let offset = point - self.rays.origin;
        Vec2s { x: offset.dot(self.across), y: offset.dot(self.down) }
    }

    /// The corners' weights times the area, and where they agree that the ray is inside.
    #[inline(always)]
    fn weigh(&self, [a, b, c]: [Vec3s<S>; 3]) -> ([Floats<S>; 3], Mask<S>) {
        let a = self.flatten(a);
        let b = self.flatten(b);
        let c = self.flatten(c);
        let first = area(b, c);
        let second = area(c, a);
        let third = area(a, b);
        let agree = first.min(second).min(third).ge(0.0) | first.max(second).max(third).le(0.0);
        ([first, second, third], agree)
    }

    /// A bit for each triangle of a pack that some of `lanes` may pass through.
    #[inline(always)]
    pub fn candidates(&self, pack: &TracedPack, lanes: Mask<S>) -> u32 {
        if pack.used.count_ones() as usize <= lanes.count() {
            return pack.used;
        }
        // With few rays it is quicker to turn the test round: one ray against sixteen triangles.
        let simd = lanes.simd();
        let mut inside = 0;
        let mut corners = [self.across; 3];
        for (corner, [x, y, z]) in corners.iter_mut().zip(&pack.corners) {
            *corner = Vec3s::new(x.load(simd), y.load(simd), z.load(simd));
        }
        for lane in lanes.lanes() {
            let one = Self {
                rays: Rays { origin: Vec3s::splat(simd, self.rays.origin.lane(lane)), ..self.rays },
                across: Vec3s::splat(simd, self.across.lane(lane)),
                down: Vec3s::splat(simd, self.down.lane(lane)),
            };
            inside |= one.weigh(corners).1.bits();
        }
        inside & pack.used
    }

    /// `None` if all of `lanes` pass it by.
    #[inline(always)]
    pub fn intersect(&self, traced: &TracedTriangle, lanes: Mask<S>) -> Option<TriangleHits<S>> {
        let simd = lanes.simd();
        let Rays { origin, direction } = self.rays;
        let [a, b, c] = traced.corners;
        let corners = [Vec3s::splat(simd, a), Vec3s::splat(simd, b), Vec3s::splat(simd, c)];
        let ([first, second, third], agree) = self.weigh(corners);
        let total = first + second + third;
        let inside = lanes & agree & total.abs().gt(0.0);
        if !inside.any() {
            return None;
        }
        // The plane gives a better distance than the weights would, above all on a vast floor.
        let slope = direction.along(traced.normal);
        Some(TriangleHits {
            fronts: inside & slope.lt(0.0),
            backs: inside & slope.gt(0.0),
            distance: (corners[0] - origin).along(traced.normal) / slope,
            weights: Vec2s { x: second / total, y: third / total },
        })
    }
}

/// Twice the signed area between the ray and an edge.
#[inline(always)]
fn area<S: Simd>(from: Vec2s<S>, to: Vec2s<S>) -> Floats<S> {
    from.x * to.y - from.y * to.x
}
