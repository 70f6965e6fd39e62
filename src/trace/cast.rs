//! Users' own rays, one at a time, through the same search as a camera's.

use bevy_ecs::entity::Entity;
use glam::{Vec2, Vec3};

use super::accel::intersections::Intersections;
use super::accel::query::{QueryKind, RayQuery};
use super::accel::scene::TracedScene;
use super::interaction::InteractionStorage;
use super::ray::{RayCones, Rays};
use crate::scene::Ray3d;
use crate::simd::{Floats, LANES, Mask, Simd, Vec3s, simd};

/// Where a ray meets a surface.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct RayHit {
    /// Whose mesh it is.
    pub entity: Entity,
    /// In world coordinates.
    pub point: Vec3,
    /// The mesh's unit normal there, in world coordinates, on the side that the ray came from.
    pub normal: Vec3,
    /// From the ray's origin, in world units.
    pub distance: f32,
    /// Which of the mesh's triangles: its corners are at three times this in `Mesh::indices`.
    pub triangle: usize,
    /// The weights of the triangle's three corners at the point. They add up to 1.
    pub barycentric: Vec3,
    /// The mesh's UV there, or zero if it has none.
    pub uv: Vec2,
}

impl TracedScene {
    /// Finds only the distances of hits, for packets of origins and directions. A miss is infinitely far.
    #[simd]
    pub fn measure<S: Simd>(
        &self,
        simd: S,
        packets: &[[[f32; LANES]; 6]],
        kind: QueryKind,
        distances: &mut [[f32; LANES]],
    ) {
        let start = Intersections::nothing(Floats::splat(simd, 0.0));
        let far = Floats::splat(simd, f32::INFINITY);
        for ([x, y, z, dx, dy, dz], distances) in packets.iter().zip(distances) {
            let rays = &Rays {
                origin: Vec3s::new(
                    Floats::load(simd, x),
                    Floats::load(simd, y),
                    Floats::load(simd, z),
                ),
                direction: Vec3s::new(
                    Floats::load(simd, dx),
                    Floats::load(simd, dy),
                    Floats::load(simd, dz),
                ),
            };
            let query = RayQuery { rays, far, wanted: &|_| true, kind };
            *distances =
                self.intersect(simd, &query, &start, Mask::splat(simd, true)).distance.store().0;
        }
    }

    /// Gives `visit` each hit on the instances that are `wanted`, nearest first, for as long as
    /// it returns true.
    #[simd]
    pub fn cast<S: Simd>(
        &self,
        simd: S,
        ray: Ray3d,
        seconds: f32,
        wanted: &dyn Fn(usize) -> bool,
        visit: &mut dyn FnMut(RayHit) -> bool,
    ) {
        // Its fields are public, so its direction may be of any length after all.
        let direction = Vec3s::splat(simd, ray.direction.normalize_or_zero());
        let rays = &Rays { origin: Vec3s::splat(simd, ray.origin), direction };

        let far = Floats::splat(simd, f32::INFINITY);
        let query = RayQuery { rays, far, wanted, kind: QueryKind::NearestVisible };
        let lane = Mask::from_bits(simd, 1);
        let cones = RayCones::thin(simd);
        let mut storage = InteractionStorage::new(simd);
        let mut found = Intersections::nothing(Floats::splat(simd, 0.0));
        loop {
            found = self.intersect_alpha_tested(simd, &query, &found, lane, &cones, seconds);
            if !found.lanes.any() {
                return;
            }
            let hits = self.hits(simd, rays, &found, &cones, &mut storage);
            let instance = &self.draws.instances[found.instances.lane(0) as usize];
            let mesh = &self.draws.meshes[instance.mesh as usize];
            let second = found.weights.x.lane(0);
            let third = found.weights.y.lane(0);
            let uv = hits.uvs().at(found.weights);
            let hit = RayHit {
                entity: instance.entity,
                point: hits.position().lane(0),
                normal: hits.normal().lane(0),
                distance: found.distance.lane(0),
                triangle: mesh.spatial_order()[found.triangles.lane(0) as usize] as usize,
                barycentric: Vec3::new(1.0 - second - third, second, third),
                uv: Vec2::new(uv.x.lane(0), uv.y.lane(0)),
            };
            if !visit(hit) {
                return;
            }
        }
    }
}
