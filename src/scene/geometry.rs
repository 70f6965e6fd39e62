//! Boxes and rays.

use glam::{Affine3, Vec3};

use crate::scene::GlobalTransform;

/// A box whose sides run along the axes.
///
/// ```
/// # use rastrum::prelude::*;
/// let crate_bounds = Mesh::cube(1.0).bounds();
/// let placed = |x| crate_bounds.transformed(Transform::from_xyz(x, 0.0, 0.0));
/// assert!(placed(0.0).intersects(&placed(0.9)) && !placed(0.0).intersects(&placed(1.1)));
/// assert!(placed(3.0).contains(Vec3::new(3.4, 0.0, 0.0)));
/// assert_eq!(placed(3.0), Aabb3d::from_center_size(Vec3::X * 3.0, Vec3::ONE));
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Aabb3d {
    /// The corner with the lowest coordinates.
    pub min: Vec3,
    /// The corner with the highest coordinates.
    pub max: Vec3,
}

impl Aabb3d {
    /// Holds nothing; its union with any box is that box.
    pub const EMPTY: Self = Self { min: Vec3::INFINITY, max: Vec3::NEG_INFINITY };

    /// The box with this middle and these lengths of its sides.
    pub fn from_center_size(center: Vec3, size: Vec3) -> Self {
        Self { min: center - size * 0.5, max: center + size * 0.5 }
    }

    /// The smallest box around the points. Points that are not finite are ignored.
    pub fn from_points(points: impl IntoIterator<Item = Vec3>) -> Self {
        let finite = points.into_iter().filter(|point| point.is_finite());
        finite.fold(Self::EMPTY, |all, point| all.union(Self { min: point, max: point }))
    }

    /// Whether it holds no point at all.
    pub fn is_empty(&self) -> bool {
        !self.min.cmple(self.max).all()
    }

    /// The smallest box around both.
    #[inline]
    pub fn union(self, other: Self) -> Self {
        Self { min: self.min.min(other.min), max: self.max.max(other.max) }
    }

    /// The point in the middle.
    #[inline]
    pub fn center(&self) -> Vec3 {
        self.min * 0.5 + self.max * 0.5
    }

    /// The lengths of the sides.
    #[inline]
    pub fn size(&self) -> Vec3 {
        self.max - self.min
    }

    /// The eight corners. Bits 0, 1 and 2 of the index choose the high side in x, y and z.
    pub fn corners(&self) -> [Vec3; 8] {
        std::array::from_fn(|index| {
            let high = glam::BVec3::new(index & 1 != 0, index & 2 != 0, index & 4 != 0);
            Vec3::select(high, self.max, self.min)
        })
    }

    /// Whether a point is inside it or on it.
    pub fn contains(&self, point: Vec3) -> bool {
        self.min.cmple(point).all() && point.cmple(self.max).all()
    }

    /// Whether the two have any point in common.
    pub fn intersects(&self, other: &Self) -> bool {
        self.min.max(other.min).cmple(self.max.min(other.max)).all()
    }

    /// The smallest box around this one once a [`Transform`](crate::Transform) or a
    /// [`GlobalTransform`] has moved it.
    pub fn transformed(&self, transform: impl Into<GlobalTransform>) -> Self {
        self.under(&transform.into().0)
    }

    #[inline]
    pub(crate) fn under(&self, transform: &Affine3) -> Self {
        if self.is_empty() {
            return Self::EMPTY;
        }
        let center = transform.transform_point3(self.center());
        let reach = transform.matrix3.abs() * (self.max * 0.5 - self.min * 0.5);
        Self { min: center - reach, max: center + reach }
    }
}

/// A half-line.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Ray3d {
    /// Where it starts.
    pub origin: Vec3,
    /// Which way it goes; of unit length.
    pub direction: Vec3,
}

impl Ray3d {
    /// A ray along `direction`, which is normalised here. A zero direction hits nothing.
    pub fn new(origin: Vec3, direction: Vec3) -> Self {
        Self { origin, direction: direction.normalize_or_zero() }
    }

    /// The point at `distance` from the origin.
    pub fn get_point(&self, distance: f32) -> Vec3 {
        self.origin + self.direction * distance
    }

    /// The distance to the plane through `point` with this `normal`, if the ray meets it.
    pub fn intersect_plane(&self, point: Vec3, normal: Vec3) -> Option<f32> {
        let distance = (point - self.origin).dot(normal) / self.direction.dot(normal);
        (distance.is_finite() && distance >= 0.0).then_some(distance)
    }
}
