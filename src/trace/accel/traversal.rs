//! Going down a tree of boxes with sixteen rays, into every box that any of them meets.

use smallvec::SmallVec;

use crate::scene::Aabb3d;
use crate::scene::bvh::{Bvh, Node};
use crate::simd::{Floats, Mask, Simd, Vec3s};
use crate::trace::ray::Rays;

/// Rays, ready to be tested against boxes.
pub(crate) struct Slabs<S: Simd> {
    origin: Vec3s<S>,
    /// One over the direction, kept finite so that no product with it is NaN.
    inverse: Vec3s<S>,
}

/// The stretch of each ray that is in a box.
#[derive(Clone, Copy)]
pub(crate) struct Span<S: Simd> {
    pub enter: Floats<S>,
    pub exit: Floats<S>,
}

impl<S: Simd> Slabs<S> {
    #[inline(always)]
    pub fn new(Rays { origin, direction }: &Rays<S>) -> Self {
        let inverse = Vec3s::new(
            (1.0 / direction.x).clamp(f32::MIN, f32::MAX),
            (1.0 / direction.y).clamp(f32::MIN, f32::MAX),
            (1.0 / direction.z).clamp(f32::MIN, f32::MAX),
        );
        Self { origin: *origin, inverse }
    }

    /// A ray is in a box while it is between all three pairs of its faces.
    #[inline(always)]
    pub fn span(&self, bounds: &Aabb3d) -> Span<S> {
        /// Covers the rounding here and in the triangle test.
        const SLACK: f32 = 1e-6;
        let simd = self.origin.x.simd();
        let low = (Vec3s::splat(simd, bounds.min) - self.origin) * self.inverse;
        let high = (Vec3s::splat(simd, bounds.max) - self.origin) * self.inverse;
        Span {
            enter: low.x.min(high.x).max(low.y.min(high.y)).max(low.z.min(high.z)) * (1.0 - SLACK),
            exit: low.x.max(high.x).min(low.y.max(high.y)).min(low.z.max(high.z)) * (1.0 + SLACK),
        }
    }
}

impl<S: Simd> Span<S> {
    /// Where some of it lies between two distances.
    #[inline(always)]
    pub fn overlaps(&self, near: Floats<S>, far: Floats<S>) -> Mask<S> {
        near.max(self.enter).le(far.min(self.exit))
    }
}

/// The nodes that a [`BvhTraversal`] has yet to visit.
pub(crate) type TraversalStack = SmallVec<[u32; 64]>;

/// A traversal of a tree that stops at each leaf, roughly from near to far.
pub(crate) struct BvhTraversal<'a, S: Simd> {
    nodes: &'a [Node],
    stack: &'a mut TraversalStack,
    pub slabs: Slabs<S>,
    /// A bit for each axis along which most of the rays run backwards.
    backwards: u32,
}

/// An item whose box some of the rays meet.
pub(crate) struct Leaf<S: Simd> {
    pub item: usize,
    pub lanes: Mask<S>,
    pub span: Span<S>,
}

impl<'a, S: Simd> BvhTraversal<'a, S> {
    #[inline(always)]
    pub fn new(
        bvh: &'a Bvh,
        rays: &Rays<S>,
        lanes: Mask<S>,
        stack: &'a mut TraversalStack,
    ) -> Self {
        stack.clear();
        if !bvh.nodes.is_empty() {
            stack.push(0);
        }
        let Vec3s { x, y, z } = rays.direction;
        let half = lanes.count() / 2;
        let backwards = u32::from((x.lt(0.0) & lanes).count() > half)
            | u32::from((y.lt(0.0) & lanes).count() > half) << 1
            | u32::from((z.lt(0.0) & lanes).count() > half) << 2;
        Self { nodes: &bvh.nodes, stack, slabs: Slabs::new(rays), backwards }
    }

    /// The next leaf that any of `lanes` meets between `near` and `far`, which may shrink as hits
    /// are found.
    #[inline(always)]
    pub fn next(&mut self, lanes: Mask<S>, near: Floats<S>, far: Floats<S>) -> Option<Leaf<S>> {
        let mut index = self.stack.pop()?;
        loop {
            let node = &self.nodes[index as usize];
            let span = self.slabs.span(&node.bounds);
            let lanes = lanes & span.overlaps(near, far);
            if !lanes.any() {
                index = self.stack.pop()?;
            } else if let Some(axis) = node.axis {
                let nearer = self.backwards >> axis & 1;
                self.stack.push(node.index + 1 - nearer);
                index = node.index + nearer;
            } else {
                return Some(Leaf { item: node.index as usize, lanes, span });
            }
        }
    }
}
