//! The triangles that sixteen rays have met, and which of two comes first.

use crate::simd::{Floats, Ints, Mask, Simd, Vec2s};

/// What rays have met.
#[derive(Clone, Copy)]
pub(crate) struct Intersections<S: Simd> {
    /// Those that have met anything.
    pub lanes: Mask<S>,
    /// Those that came from behind the triangle.
    pub backs: Mask<S>,
    pub distance: Floats<S>,
    pub instances: Ints<S>,
    /// In the order of the mesh's clusters.
    pub triangles: Ints<S>,
    pub weights: Vec2s<S>,
}

impl<S: Simd> Intersections<S> {
    /// Nothing, at some distance. Searching on from here finds only what is farther.
    #[inline(always)]
    pub fn nothing(distance: Floats<S>) -> Self {
        let simd = distance.simd();
        let no = Mask::splat(simd, false);
        let none = Ints::splat(simd, -1);
        let weights = Vec2s::splat(simd, 0.0, 0.0);
        Self { lanes: no, backs: no, distance, instances: none, triangles: none, weights }
    }

    /// Takes some lanes from `other`.
    #[inline(always)]
    pub fn merge(&mut self, lanes: Mask<S>, other: &Self) {
        self.lanes = other.lanes & lanes | self.lanes & !lanes;
        self.backs = other.backs & lanes | self.backs & !lanes;
        self.distance = lanes.select(other.distance, self.distance);
        self.instances = lanes.select(other.instances, self.instances);
        self.triangles = lanes.select(other.triangles, self.triangles);
        self.weights = lanes.select(other.weights, self.weights);
    }

    /// The lanes in which a hit on this triangle, at this distance, replaces the one found so far.
    #[inline(always)]
    pub fn loses_to(&self, distance: Floats<S>, instance: i32, triangle: i32) -> Mask<S> {
        let by_order =
            self.instances.lt(instance) | self.instances.eq(instance) & self.triangles.lt(triangle);
        distance.lt(self.distance) | distance.eq(self.distance) & by_order
    }

    /// Where a surface comes after this. A ray through an edge meets the triangles on both sides
    /// of it at nearly one distance; that is one crossing, not two.
    #[inline(always)]
    pub fn precedes(&self, distance: Floats<S>, instance: i32) -> Mask<S> {
        let beyond =
            self.instances.eq(instance).select(self.distance * (1.0 + 2e-6), self.distance);
        distance.gt(beyond) | distance.eq(self.distance) & self.instances.gt(instance)
    }
}
