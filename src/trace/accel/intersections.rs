//! The triangles that sixteen rays have met, and which of two comes first.

use crate::simd::{Floats, Ints, Mask, Simd, Vec2s};

/// A ray through an edge meets the triangles on both sides of it at nearly one distance. Up to this
/// ratio, that is one crossing and not two.
const SAME_CROSSING: f32 = 1.0 + 2e-6;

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
    pub fn loses_to(&self, distance: Floats<S>, instance: Ints<S>, triangle: Ints<S>) -> Mask<S> {
        let by_order =
            self.instances.lt(instance) | self.instances.eq(instance) & self.triangles.lt(triangle);
        distance.lt(self.distance) | distance.eq(self.distance) & by_order
    }

    /// The same in one lane.
    #[inline(always)]
    pub fn loses_in(&self, lane: usize, distance: f32, instance: i32, triangle: i32) -> bool {
        let own = self.distance.lane(lane);
        distance < own
            || distance == own
                && (self.instances.lane(lane), self.triangles.lane(lane)) < (instance, triangle)
    }

    /// Whether a surface comes after this in one lane.
    #[inline(always)]
    pub fn precedes_in(&self, lane: usize, distance: f32, instance: i32) -> bool {
        let own = self.distance.lane(lane);
        let own_instance = self.instances.lane(lane);
        distance > own * if own_instance == instance { SAME_CROSSING } else { 1.0 }
            || distance == own && own_instance > instance
    }

    /// The same in all.
    #[inline(always)]
    pub fn precedes(&self, distance: Floats<S>, instance: Ints<S>) -> Mask<S> {
        let beyond =
            self.instances.eq(instance).select(self.distance * SAME_CROSSING, self.distance);
        distance.gt(beyond) | distance.eq(self.distance) & self.instances.gt(instance)
    }
}
