//! Perspective-correct interpolation, as planes over the picture.
//!
//! A value that is linear over a triangle is not linear on the screen, but it is a ratio of two
//! things that are: itself over the depth, and one over the depth. No corner is divided by its own
//! depth here, so this holds for triangles that reach behind the eye.

use std::ops::{Add, Mul};

use super::attributes::TriangleAttributes;
use super::varying::Varying;
use crate::shading::texture::footprint::Footprint;
use crate::simd::{Floats, Pick, Picker, Simd, Vec2s, Vec3s};
use crate::view::draw_list::flag;
use crate::view::projection::PixelProjection;

/// A value that is linear on the screen: `across × x + down × y + origin`.
#[derive(Clone, Copy)]
struct Plane<T> {
    across: T,
    down: T,
    origin: T,
}

impl<T: Copy + Add<Output = T>> Plane<T> {
    #[inline(always)]
    fn at<S: Simd>(&self, pixels: Vec2s<S>) -> T
    where
        T: Mul<Floats<S>, Output = T>,
    {
        self.across * pixels.x + self.down * pixels.y + self.origin
    }

    #[inline(always)]
    fn pick<S: Simd>(&self, slots: impl Picker<S>) -> Self
    where
        T: Pick<S>,
    {
        let Self { across, down, origin } = self;
        Self { across: across.pick(slots), down: down.pick(slots), origin: origin.pick(slots) }
    }
}

impl<S: Simd> Plane<Floats<S>> {
    #[inline(always)]
    fn new(Vec3s { x, y, z }: Vec3s<S>) -> Self {
        Self { across: x, down: y, origin: z }
    }
}

/// The planes of up to sixteen triangles.
pub(crate) struct InterpolationPlanes<S: Simd> {
    /// Positive on the triangle. Every other plane gives its value times this one.
    divisor: Plane<Floats<S>>,
    /// The barycentric weights of the second and third corners.
    weights: Plane<Vec2s<S>>,
    /// Stale if the three corners share one normal.
    normals: Plane<Vec3s<S>>,
    /// Stale unless a material reads UVs.
    uvs: Plane<Vec2s<S>>,
}

impl<S: Simd> InterpolationPlanes<S> {
    #[inline(always)]
    pub fn new(simd: S) -> Self {
        let zero = Vec2s::splat(simd, 0.0, 0.0);
        let zeros = Vec3s::splat(simd, glam::Vec3::ZERO);
        let flat = Plane { across: zero, down: zero, origin: zero };
        let normals = Plane { across: zeros, down: zeros, origin: zeros };
        Self { divisor: Plane::new(zeros), weights: flat, normals, uvs: flat }
    }

    /// Fits the planes to some triangles.
    #[inline(always)]
    pub fn fit(&mut self, projection: &PixelProjection, attributes: &TriangleAttributes<S>) {
        let Varying { first, to_second, to_third } = attributes.positions;
        let to_second = projection.homogeneous_step(to_second);
        let to_third = projection.homogeneous_step(to_third);
        // A common factor cancels in the ratios. This one keeps the products in range.
        let shrink = 1.0 / to_second.max_abs().max(to_third.max_abs());
        let first = projection.homogeneous(first) * shrink;
        let to_second = to_second * shrink;
        let to_third = to_third * shrink;
        // By Cramer's rule, with the determinant's sign taken out.
        let divisor = to_second.cross(to_third);
        let sign = divisor.dot(first).lt(0.0).select(Floats::splat(shrink.simd(), -1.0), 1.0);
        let second = to_third.cross(first * sign);
        let third = (first * sign).cross(to_second);
        self.divisor = Plane::new(divisor * sign);
        self.weights = Plane {
            across: Vec2s { x: second.x, y: third.x },
            down: Vec2s { x: second.y, y: third.y },
            origin: Vec2s { x: second.z, y: third.z },
        };
        if attributes.uniform_normals.is_none() {
            self.normals = self.plane_of(&attributes.normals);
        }
        if attributes.any_has(flag::READS_UVS) {
            self.uvs = self.plane_of(&attributes.uvs);
        }
    }

    #[inline(always)]
    fn plane_of<T>(&self, values: &Varying<T>) -> Plane<T>
    where
        T: Copy + Add<Output = T> + Mul<Floats<S>, Output = T>,
    {
        let divisor = &self.divisor;
        let weights = &self.weights;
        Plane {
            across: values.first * divisor.across + values.change(weights.across),
            down: values.first * divisor.down + values.change(weights.down),
            origin: values.first * divisor.origin + values.change(weights.origin),
        }
    }

    /// The normal at some pixels of the triangles in `slots`. Its length means nothing, which saves
    /// dividing.
    #[inline(always)]
    pub fn normal(&self, slots: impl Picker<S>, pixels: Vec2s<S>) -> Vec3s<S> {
        self.normals.pick(slots).at(pixels)
    }

    /// The area of UV space that each pixel covers.
    #[inline(always)]
    pub fn footprint(&self, slots: impl Picker<S>, pixels: Vec2s<S>) -> Footprint<S> {
        let (uv, [across, down]) = self.with_steps(&self.uvs, slots, pixels);
        Footprint { uv, across, down }
    }

    /// The barycentric weights, and their steps to the next pixels across and down.
    #[inline(always)]
    pub fn weights(&self, slots: impl Picker<S>, pixels: Vec2s<S>) -> (Vec2s<S>, [Vec2s<S>; 2]) {
        let (Vec2s { x, y }, steps) = self.with_steps(&self.weights, slots, pixels);
        // Corners were snapped to subpixels for coverage, so a fragment can be just outside.
        (Vec2s { x: x.clamp(0.0, 1.0), y: y.clamp(0.0, 1.0) }, steps)
    }

    /// A value, and its derivatives by the quotient rule.
    #[inline(always)]
    fn with_steps(
        &self,
        plane: &Plane<Vec2s<S>>,
        slots: impl Picker<S>,
        pixels: Vec2s<S>,
    ) -> (Vec2s<S>, [Vec2s<S>; 2]) {
        let divisor = self.divisor.pick(slots);
        let scale = 1.0 / divisor.at(pixels);
        let plane = plane.pick(slots);
        let value = plane.at(pixels) * scale;
        let across = (plane.across - value * divisor.across) * scale;
        (value, [across, (plane.down - value * divisor.down) * scale])
    }
}
