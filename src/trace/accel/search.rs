//! What rays are looking for, and what they have found so far.

use super::intersections::Intersections;
use super::scene::TracedScene;
use super::slabs::Slabs;
use super::top_level::TopLevel;
use crate::simd::{Floats, Simd};
use crate::trace::ray::Rays;

/// What rays are looking for.
#[derive(Clone, Copy)]
pub(crate) struct RayQuery<'a, S: Simd> {
    pub rays: &'a Rays<S>,
    /// Nothing beyond this counts.
    pub far: Floats<S>,
    /// Whether an instance counts. It is asked in no set order, and at least of those that are met.
    pub wanted: &'a dyn Fn(usize) -> bool,
    pub kind: QueryKind,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum QueryKind {
    /// The nearest surface that a camera would see: not the back of a one-sided triangle.
    NearestVisible,
    /// The nearest surface, from either side.
    Nearest,
    /// Any surface at all. Only [`Intersections::lanes`] means anything afterwards.
    Any,
}

/// A query on its way through the top level.
pub(super) struct Search<'a, S: Simd> {
    pub scene: &'a TracedScene,
    pub top_level: &'a TopLevel,
    pub query: &'a RayQuery<'a, S>,
    pub after: &'a Intersections<S>,
    /// In the world.
    pub slabs: &'a Slabs<S>,
    pub found: Intersections<S>,
    /// These stand in for the masks of `found`, whose single lanes are slow to set.
    pub hits: u32,
    pub backs: u32,
}

impl QueryKind {
    /// See [`Visitor::flip`](super::visitor::Visitor::flip). A shadow ray starts among the boxes of its own
    /// surface, which take long to search and seldom block it.
    #[inline(always)]
    pub(super) fn flip(self) -> i32 {
        if self == Self::Any { i32::MAX } else { 0 }
    }
}
