//! The segments of Whitted's paths, and the queue in which they wait.

use crate::simd::{Floats, Ints, Mask, Simd, Vec3s, simd};
use crate::trace::queue::PacketQueue;
use crate::trace::ray::{RayCones, Rays};

/// Sixteen segments of paths from the eye. Their directions are of unit length.
#[derive(Clone, Copy)]
pub(crate) struct PathSegments<S: Simd> {
    pub rays: Rays<S>,
    pub cones: RayCones<S>,
    /// The fraction of the light along it that gets to the eye.
    pub weight: Vec3s<S>,
    /// How long the path is up to the ray's origin.
    pub travelled: Floats<S>,
    /// Which of the tile's fragments it adds to.
    pub fragment: Ints<S>,
}

#[derive(Default)]
pub(crate) struct RayQueue(pub PacketQueue<13>);

impl RayQueue {
    /// Appends some lanes.
    #[simd]
    pub fn push<S: Simd>(&mut self, simd: S, segments: &PathSegments<S>, lanes: Mask<S>) {
        let PathSegments { rays: Rays { origin, direction }, cones, weight, travelled, fragment } =
            *segments;
        #[rustfmt::skip]
        let fields = [
            origin.x, origin.y, origin.z, direction.x, direction.y, direction.z,
            weight.x, weight.y, weight.z, cones.width, cones.spread, travelled, fragment.to_floats(),
        ];
        self.0.push(simd, &fields, lanes);
    }

    /// A packet, and which of its lanes are in use.
    #[inline(always)]
    pub fn packet<S: Simd>(&self, simd: S, packet: usize) -> (PathSegments<S>, Mask<S>) {
        let (fields, lanes) = self.0.packet(simd, packet);
        let [x, y, z, dx, dy, dz, red, green, blue, width, spread, travelled, fragment] = fields;
        let segments = PathSegments {
            rays: Rays { origin: Vec3s::new(x, y, z), direction: Vec3s::new(dx, dy, dz) },
            cones: RayCones { width, spread },
            weight: Vec3s::new(red, green, blue),
            travelled,
            fragment: fragment.to_ints(),
        };
        (segments, lanes)
    }
}
