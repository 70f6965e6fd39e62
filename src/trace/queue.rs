//! Rays that wait for their turn, packed without gaps so that every packet is full.

use crate::simd::{Aligned, Floats, Ints, LANES, Mask, Pick, Simd};

/// Records of so many floats, sixteen to a packet.
#[derive(Default)]
pub(crate) struct PacketQueue<const FIELDS: usize> {
    packets: Vec<[Aligned<f32>; FIELDS]>,
    pub len: usize,
}

impl<const FIELDS: usize> PacketQueue<FIELDS> {
    /// Appends some lanes.
    #[inline(always)]
    pub fn push<S: Simd>(&mut self, simd: S, fields: &[Floats<S>; FIELDS], lanes: Mask<S>) {
        let packet = self.len / LANES;
        let used = (self.len % LANES) as i32;
        self.len += lanes.count();
        if self.packets.len() < packet + 2 {
            self.packets.resize(packet + 2, [Aligned::default(); FIELDS]);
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
    pub fn packet<S: Simd>(&self, simd: S, packet: usize) -> ([Floats<S>; FIELDS], Mask<S>) {
        let mut fields = [Floats::splat(simd, 0.0); FIELDS];
        for (field, stored) in fields.iter_mut().zip(&self.packets[packet]) {
            *field = stored.load(simd);
        }
        (fields, Ints::lane_numbers(simd).lt((self.len - packet * LANES) as i32))
    }
}
