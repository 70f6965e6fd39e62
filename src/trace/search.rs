//! Finding the triangle that each of sixteen rays meets first.

use glam::Mat3;

use super::points::{Cones, Landing};
use super::scene::{Scene, lanes_where};
use super::triangle::Sheared;
use super::walk::{Rays, Waiting, Walk};
use crate::raster::draw_list::Pass;
use crate::raster::draw_list::flag;
use crate::scene::AlphaMode;
use crate::shading::surface::opacity;
use crate::simd::{Floats, Ints, LANES, Mask, SetBits, Simd, Vec2s, Vec3s, apply, kernel};

/// How much farther the inside of glass seems, so that a floor that it stands on always wins.
const GLASS_YIELDS: f32 = 1.0 + 2e-5;

/// What rays are looking for.
#[derive(Clone, Copy)]
pub(super) struct Search<'a, S: Simd> {
    pub rays: &'a Rays<S>,
    /// Nothing beyond this counts.
    pub far: Floats<S>,
    /// Whether an instance counts. It is asked in no set order.
    pub wanted: &'a dyn Fn(usize) -> bool,
    pub purpose: Purpose,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Purpose {
    /// The nearest surface that a camera would see: not the back of a one-sided triangle.
    Seeing,
    /// The nearest surface, from either side.
    Crossing,
    /// Any surface at all. Only [`Found::lanes`] means anything afterwards.
    Blocking,
}

/// What rays have met.
#[derive(Clone, Copy)]
pub(super) struct Found<S: Simd> {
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

impl<S: Simd> Found<S> {
    /// Nothing, at some distance. Searching on from here finds only what is farther.
    #[inline(always)]
    pub fn nothing(distance: Floats<S>) -> Self {
        let simd = distance.simd();
        let (no, none) = (Mask::splat(simd, false), Ints::splat(simd, -1));
        let weights = Vec2s::splat(simd, 0.0, 0.0);
        Self { lanes: no, backs: no, distance, instances: none, triangles: none, weights }
    }

    /// Takes some lanes from `other`.
    #[inline(always)]
    fn merge(&mut self, lanes: Mask<S>, other: &Self) {
        self.lanes = other.lanes & lanes | self.lanes & !lanes;
        self.backs = other.backs & lanes | self.backs & !lanes;
        self.distance = other.distance.or_else(lanes, self.distance);
        self.instances = other.instances.or_else(lanes, self.instances);
        self.triangles = other.triangles.or_else(lanes, self.triangles);
        self.weights = other.weights.or_else(lanes, self.weights);
    }

    /// Where a triangle comes before this.
    #[inline(always)]
    fn loses_to(&self, distance: Floats<S>, instance: i32, triangle: i32) -> Mask<S> {
        let by_order =
            self.instances.lt(instance) | self.instances.eq(instance) & self.triangles.lt(triangle);
        distance.lt(self.distance) | distance.eq(self.distance) & by_order
    }

    /// Where a surface comes after this. A ray through an edge meets the triangles on both sides
    /// of it at nearly one distance; that is one crossing, not two.
    #[inline(always)]
    fn precedes(&self, distance: Floats<S>, instance: i32) -> Mask<S> {
        let beyond =
            (self.distance * (1.0 + 2e-6)).or_else(self.instances.eq(instance), self.distance);
        distance.gt(beyond) | distance.eq(self.distance) & self.instances.gt(instance)
    }
}

/// A matrix times sixteen vectors.
#[inline(always)]
pub(super) fn transform<S: Simd>(matrix: &Mat3, vector: Vec3s<S>) -> Vec3s<S> {
    let rows = matrix.transpose();
    Vec3s::new(vector.along(rows.x_axis), vector.along(rows.y_axis), vector.along(rows.z_axis))
}

impl Scene {
    /// The first triangles that some lanes meet `after` an earlier find, holes or no holes.
    #[apply(kernel)]
    pub(super) fn find<S: Simd>(
        &self,
        simd: S,
        search: &Search<'_, S>,
        after: &Found<S>,
        lanes: Mask<S>,
    ) -> Found<S> {
        let (index, rays, near) = (self.index(), search.rays, after.distance);
        let mut found = Found::nothing(search.far);
        // Times zero, only finite numbers give zero.
        let is_finite = (rays.origin * 0.0).dot(rays.direction).eq(0.0);
        let mut lanes = lanes & is_finite & rays.direction.largest().gt(0.0);
        let (mut outer, mut inner) = (Waiting::new(), Waiting::new());
        let mut entities = Walk::new(&index.bvh, rays, lanes, &mut outer);
        while let Some(entity) = entities.next(lanes, near, found.distance) {
            if !(search.wanted)(entity.item) {
                continue;
            }
            let (instance, placement) =
                (&self.draws.instances[entity.item], &index.placements[entity.item]);
            let tree = match &placement.flattened {
                Some(tree) => tree,
                None => self.draws.meshes[instance.mesh as usize].tree(),
            };
            let local = Rays {
                origin: transform(&placement.local_from_world, rays.origin - placement.origin),
                direction: transform(&placement.local_from_world, rays.direction),
            };
            let sees_backs = Mask::splat(
                simd,
                instance.has(flag::DOUBLE_SIDED) || search.purpose != Purpose::Seeing,
            );
            let back_scale = if self.material(entity.item).is_glass() { GLASS_YIELDS } else { 1.0 };
            let sheared = Sheared::new(&local, tree.shrink);
            let mut triangles = Walk::new(&tree.bvh, &local, entity.lanes, &mut inner);
            while let Some(leaf) = triangles.next(lanes & entity.lanes, near, found.distance) {
                let pack = &tree.packs[leaf.item];
                for place in SetBits(sheared.candidates(pack, leaf.lanes)) {
                    let facet = pack.facet(place);
                    let Some(crossing) = sheared.cross(&facet, leaf.lanes) else { continue };
                    let (instance, triangle) =
                        (entity.item as i32, (leaf.item * LANES + place) as i32);
                    let span = triangles.slabs.span(&facet.padded_bounds());
                    let distance =
                        crossing.distance.clamp(span.enter, span.exit).max(entity.span.enter);
                    let distance = (distance * back_scale).or_else(crossing.backs, distance);
                    let wins = (crossing.fronts | crossing.backs & sees_backs)
                        & span.overlaps(near, found.distance)
                        & after.precedes(distance, instance)
                        & found.loses_to(distance, instance, triangle);
                    let candidate = Found {
                        lanes: wins,
                        backs: crossing.backs,
                        distance,
                        instances: Ints::splat(simd, instance),
                        triangles: Ints::splat(simd, triangle),
                        weights: crossing.weights,
                    };
                    found.merge(wins, &candidate);
                    if search.purpose == Purpose::Blocking {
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

    /// The same, but passing through the holes in cut-outs.
    #[apply(kernel)]
    pub(super) fn find_solid<S: Simd>(
        &self,
        simd: S,
        search: &Search<'_, S>,
        after: &Found<S>,
        lanes: Mask<S>,
        cones: &Cones<S>,
        seconds: f32,
    ) -> Found<S> {
        let mut found = self.find(simd, search, after, lanes);
        let mut doubtful = found.lanes & Mask::splat(simd, self.has_cut_outs);
        loop {
            doubtful = lanes_where(found.instances, doubtful, |instance| {
                self.draws.instances[instance].pass == Pass::CutOut
            });
            if !doubtful.any() {
                return found;
            }
            let mut landing = Landing::new(simd);
            let cut_outs = Found { lanes: doubtful, ..found };
            let hits = self.hits(simd, search.rays, &cut_outs, cones, &mut landing);
            let (materials, mut holes) = (hits.materials(), Mask::splat(simd, false));
            while let Some((material, group)) = doubtful.take_group(materials) {
                let material = &self.draws.materials[material as usize];
                if let AlphaMode::Mask(threshold) = material.alpha_mode {
                    let solid = opacity(simd, material, &hits, group, seconds).ge(threshold);
                    holes = holes | group & !solid;
                }
            }
            if holes.any() {
                let next = self.find(simd, search, &found, holes);
                found.merge(holes, &next);
                doubtful = next.lanes;
            }
        }
    }
}
