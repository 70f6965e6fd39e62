//! Users' own rays, one at a time, through the same search as a camera's.

use bevy_ecs::entity::Entity;
use glam::{Vec2, Vec3};

use super::points::{Cones, Landing};
use super::scene::Scene;
use super::search::{Found, Purpose, Search};
use super::walk::Rays;
use crate::scene::Ray3d;
use crate::simd::{Floats, Mask, Simd, Vec3s, apply, kernel};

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

impl Scene {
    /// Gives `visit` each hit on the entities that pass `filter`, nearest first, for as long as
    /// it returns true.
    #[apply(kernel)]
    pub fn cast<S: Simd>(
        &self,
        simd: S,
        ray: Ray3d,
        seconds: f32,
        filter: &dyn Fn(Entity) -> bool,
        visit: &mut dyn FnMut(RayHit) -> bool,
    ) {
        // Its fields are public, so its direction may be of any length after all.
        let direction = Vec3s::splat(simd, ray.direction.normalize_or_zero());
        let rays = &Rays { origin: Vec3s::splat(simd, ray.origin), direction };
        let wanted = &|instance: usize| filter(self.draws.instances[instance].entity);
        let far = Floats::splat(simd, f32::INFINITY);
        let search = Search { rays, far, wanted, purpose: Purpose::Seeing };
        let (lane, cones, mut landing) =
            (Mask::from_bits(simd, 1), Cones::thin(simd), Landing::new(simd));
        let mut found = Found::nothing(Floats::splat(simd, 0.0));
        loop {
            found = self.find_solid(simd, &search, &found, lane, &cones, seconds);
            if !found.lanes.any() {
                return;
            }
            let hits = self.hits(simd, rays, &found, &cones, &mut landing);
            let instance = &self.draws.instances[found.instances.lane(0) as usize];
            let mesh = &self.draws.meshes[instance.mesh as usize];
            let (second, third) = (found.weights.x.lane(0), found.weights.y.lane(0));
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
