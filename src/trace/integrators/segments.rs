//! Rays that wait for their turn, packed without gaps so that every packet is full.

use crate::simd::{Aligned, Floats, Ints, LANES, Mask, Pick, Simd, Vec3s, simd};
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

const FIELDS: usize = 13;

#[derive(Default)]
pub(crate) struct RayQueue {
    packets: Vec<[Aligned<f32>; FIELDS]>,
    pub len: usize,
}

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
        let packet = self.len / LANES;
        let used = (self.len % LANES) as i32;
        self.len += lanes.count();
        if self.packets.len() < packet + 2 {
            self.packets.resize(packet + 2, Default::default());
        }
        let numbers = Ints::lane_numbers(simd);
        let sources = lanes.appending_at(used);
        for (field_index, field) in fields.iter().enumerate() {
            let values = field.pick(sources);
            self.packets[packet][field_index].overwrite(values, numbers.ge(used));
            self.packets[packet + 1][field_index] = values.store();
        }
    }

    pub fn packet_count(&self) -> usize {
        self.len.div_ceil(LANES)
    }

    /// A packet, and which of its lanes are in use.
    #[inline(always)]
    pub fn packet<S: Simd>(&self, simd: S, packet: usize) -> (PathSegments<S>, Mask<S>) {
        let mut fields = [Floats::splat(simd, 0.0); FIELDS];
        for (field, stored) in fields.iter_mut().zip(&self.packets[packet]) {
            *field = stored.load(simd);
        }
        let [x, y, z, dx, dy, dz, red, green, blue, width, spread, travelled, fragment] = fields;
        let segments = PathSegments {
            rays: Rays { origin: Vec3s::new(x, y, z), direction: Vec3s::new(dx, dy, dz) },
            cones: RayCones { width, spread },
            weight: Vec3s::new(red, green, blue),
            travelled,
            fragment: fragment.to_ints(),
        };
        (segments, Ints::lane_numbers(simd).lt((self.len - packet * LANES) as i32))
    }
}
