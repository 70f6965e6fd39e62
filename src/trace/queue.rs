//! Rays that wait for their turn, packed without gaps so that every packet is full.

use super::points::Cones;
use super::walk::Rays;
use crate::simd::{Aligned, Floats, Ints, LANES, Mask, Pick, Simd, Vec3s, apply, kernel};

/// Sixteen stretches of paths from the eye. Their directions are of unit length.
#[derive(Clone, Copy)]
pub(super) struct Branches<S: Simd> {
    pub rays: Rays<S>,
    pub cones: Cones<S>,
    /// The fraction of the light along it that gets to the eye.
    pub weight: Vec3s<S>,
    /// How long the path is up to the ray's origin.
    pub travelled: Floats<S>,
    /// Which of the tile's fragments it adds to.
    pub fragment: Ints<S>,
}

const FIELDS: usize = 13;

#[derive(Default)]
pub(super) struct Queue {
    packets: Vec<[Aligned<f32>; FIELDS]>,
    pub len: usize,
}

impl Queue {
    /// Appends some lanes.
    #[apply(kernel)]
    pub fn push<S: Simd>(&mut self, simd: S, branches: &Branches<S>, lanes: Mask<S>) {
        let Branches { rays: Rays { origin, direction }, cones, weight, travelled, fragment } =
            *branches;
        #[rustfmt::skip]
        let fields = [
            origin.x, origin.y, origin.z, direction.x, direction.y, direction.z,
            weight.x, weight.y, weight.z, cones.width, cones.spread, travelled, fragment.to_floats(),
        ];
        let (packet, used) = (self.len / LANES, (self.len % LANES) as i32);
        self.len += lanes.count();
        if self.packets.len() < packet + 2 {
            self.packets.resize(packet + 2, Default::default());
        }
        let (numbers, sources) = (Ints::lane_numbers(simd), lanes.appending_at(used));
        for (place, field) in fields.iter().enumerate() {
            let values = field.pick(sources);
            self.packets[packet][place].overwrite(values, numbers.ge(used));
            self.packets[packet + 1][place] = values.store();
        }
    }

    pub fn packet_count(&self) -> usize {
        self.len.div_ceil(LANES)
    }

    /// A packet, and which of its lanes are in use.
    #[inline(always)]
    pub fn packet<S: Simd>(&self, simd: S, packet: usize) -> (Branches<S>, Mask<S>) {
        let mut fields = [Floats::splat(simd, 0.0); FIELDS];
        for (field, stored) in fields.iter_mut().zip(&self.packets[packet]) {
            *field = stored.load(simd);
        }
        let [x, y, z, dx, dy, dz, red, green, blue, width, spread, travelled, fragment] = fields;
        let branches = Branches {
            rays: Rays { origin: Vec3s::new(x, y, z), direction: Vec3s::new(dx, dy, dz) },
            cones: Cones { width, spread },
            weight: Vec3s::new(red, green, blue),
            travelled,
            fragment: fragment.to_ints(),
        };
        (branches, Ints::lane_numbers(simd).lt((self.len - packet * LANES) as i32))
    }
}
