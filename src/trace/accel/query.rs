//! Finding the triangle that each of sixteen rays meets first.

use super::intersections::Intersections;
use super::scene::TracedScene;
use super::traversal::{BvhTraversal, TraversalStack};
use super::triangle::ShearedRays;
use crate::simd::{Floats, Ints, LANES, Mask, SetBits, Simd, simd};
use crate::trace::ray::Rays;
use crate::view::draw_list::flag;

/// Scales the distance to the back faces of glass, so that a floor that it stands on is met first.
const GLASS_BACK_BIAS: f32 = 1.0 + 2e-5;

/// The fraction of its distance by which a depth bias of 1 puts a surface in front.
const SCALE_PER_DEPTH_BIAS: f32 = 5e-5;

/// What rays are looking for.
#[derive(Clone, Copy)]
pub(crate) struct RayQuery<'a, S: Simd> {
    pub rays: &'a Rays<S>,
    /// Nothing beyond this counts.
    pub far: Floats<S>,
    /// Whether an instance counts. It is asked in no set order.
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

impl TracedScene {
    /// The first triangles that some lanes meet `after` earlier intersections, with no alpha test.
    #[simd]
    pub fn intersect<S: Simd>(
        &self,
        simd: S,
        query: &RayQuery<'_, S>,
        after: &Intersections<S>,
        lanes: Mask<S>,
    ) -> Intersections<S> {
        let top_level = self.top_level();
        let rays = query.rays;
        let near = after.distance;
        let mut found = Intersections::nothing(query.far);
        // Infinity or NaN times zero is NaN.
        let is_finite = (rays.origin * 0.0).dot(rays.direction).eq(0.0);
        let mut lanes = lanes & is_finite & rays.direction.max_abs().gt(0.0);
        let mut outer = TraversalStack::new();
        let mut inner = TraversalStack::new();
        let mut entities = BvhTraversal::new(&top_level.bvh, rays, lanes, &mut outer);
        while let Some(entity) = entities.next(lanes, near, found.distance) {
            if !(query.wanted)(entity.item) {
                continue;
            }
            let instance = &self.draws.instances[entity.item];
            let transform = &top_level.transforms[entity.item];
            let tree = match &transform.flattened {
                Some(tree) => tree,
                None => self.draws.meshes[instance.mesh as usize].tree(),
            };
            let local = Rays {
                origin: (rays.origin - transform.origin).transformed(&transform.local_from_world),
                direction: rays.direction.transformed(&transform.local_from_world),
            };
            let sees_backs = Mask::splat(
                simd,
                instance.has(flag::DOUBLE_SIDED) || query.kind != QueryKind::NearestVisible,
            );
            // No hit may be nearer than its box, so a depth bias moves all else away instead.
            let mut front_scale = 1.0;
            if query.kind == QueryKind::NearestVisible {
                front_scale += (self.greatest_depth_bias - self.draws.depth_bias(instance))
                    * SCALE_PER_DEPTH_BIAS;
            }
            let back_scale = front_scale
                * if self.material(entity.item).is_glass() { GLASS_BACK_BIAS } else { 1.0 };
            let sheared = ShearedRays::new(&local, tree.shrink);
            let mut triangles = BvhTraversal::new(&tree.bvh, &local, entity.lanes, &mut inner);
            while let Some(leaf) = triangles.next(lanes & entity.lanes, near, found.distance) {
                let pack = &tree.packs[leaf.item];
                for index in SetBits(sheared.candidates(pack, leaf.lanes)) {
                    let traced = pack.triangle(index);
                    let Some(hits) = sheared.intersect(&traced, leaf.lanes) else { continue };
                    let instance = entity.item as i32;
                    let triangle = (leaf.item * LANES + index) as i32;
                    let span = triangles.slabs.span(&traced.padded_bounds());
                    let distance =
                        hits.distance.clamp(span.enter, span.exit).max(entity.span.enter);
                    let distance = hits.backs.select(distance * back_scale, distance * front_scale);
                    let wins = (hits.fronts | hits.backs & sees_backs)
                        & span.overlaps(near, found.distance)
                        & after.precedes(distance, instance)
                        & found.loses_to(distance, instance, triangle);
                    let candidate = Intersections {
                        lanes: wins,
                        backs: hits.backs,
                        distance,
                        instances: Ints::splat(simd, instance),
                        triangles: Ints::splat(simd, triangle),
                        weights: hits.weights,
                    };
                    found.merge(wins, &candidate);
                    if query.kind == QueryKind::Any {
                        lanes = lanes & !wins;
                        if !lanes.any() {
                            return found;
                        }
                    }
                }
            }
        }
        found
    }
}
