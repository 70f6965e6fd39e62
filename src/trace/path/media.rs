//! The solids of glass that paths are inside.

use glam::Vec3;

use crate::scene::Material;
use crate::shading::bsdf::specular::attenuation;
use crate::simd::{Floats, Ints, Mask, Simd, Vec3s, simd};

const AIR: i32 = -1;

/// The materials that each path has entered and not left, latest first. Where solids overlap, that is the one
/// that it is in. A fifth makes it forget the first.
#[derive(Clone, Copy)]
pub(super) struct Media<S: Simd>(pub [Ints<S>; 4]);

impl<S: Simd> Media<S> {
    #[inline(always)]
    pub fn air(simd: S) -> Self {
        Self([Ints::splat(simd, AIR); 4])
    }

    /// Takes some lanes through a surface of these materials: out where they meet its back, and otherwise in.
    #[inline(always)]
    pub fn crossed(&self, materials: Ints<S>, backs: Mask<S>, lanes: Mask<S>) -> Self {
        let air = Ints::splat(lanes.simd(), AIR);
        let mut crossed = *self;
        let mut has_left = Mask::splat(lanes.simd(), false);
        for (depth, medium) in crossed.0.iter_mut().enumerate() {
            has_left = has_left | lanes & backs & self.0[depth].eq(materials);
            let inner = if depth == 0 { materials } else { self.0[depth - 1] };
            let outer = *self.0.get(depth + 1).unwrap_or(&air);
            *medium = (lanes & !backs).select(inner, has_left.select(outer, *medium));
        }
        crossed
    }

    /// The index of refraction on this side of such a surface over that on the other. `channels` are those of
    /// the paths' states.
    #[simd]
    #[inline(never)]
    pub fn eta(
        &self,
        simd: S,
        table: &[Material],
        [materials, channels]: [Ints<S>; 2],
        [backs, thin, lanes]: [Mask<S>; 3],
    ) -> Floats<S> {
        let leaves = backs & !thin;
        let beyond = self.crossed(materials, leaves, lanes).0[0];
        let mut was_entered = Mask::splat(simd, false);
        for medium in &self.0 {
            was_entered = was_entered | medium.eq(materials);
        }
        // A path that began inside a solid has no record of it.
        let here = (leaves & !was_entered).select(materials, self.0[0]);
        let offset = (channels - 2).to_floats().only(channels.gt(0));
        let mut indices = [Floats::splat(simd, 1.0); 2];
        for (index, media) in indices.iter_mut().zip(&[here, beyond]) {
            let mut pending = lanes & media.gt(AIR);
            while let Some((material, group)) = pending.take_group(*media) {
                let material = &table[material as usize];
                let ior = material.optics().map_or(1.0, |optics| optics.ior);
                let spread = (ior - 1.0) * 0.025 * material.extensions().dispersion;
                *index = group.select((offset * spread + ior).clamp(1e-3, 1e3), *index);
            }
        }
        indices[0] / indices[1]
    }

    /// The share of light that goes some distance through them. Light from infinitely far has not been in them
    /// for long, since they must be open.
    #[simd]
    #[inline(never)]
    pub fn transmittance(
        &self,
        simd: S,
        table: &[Material],
        distance: &Floats<S>,
        lanes: Mask<S>,
    ) -> Vec3s<S> {
        let mut share = Vec3s::splat(simd, Vec3::ONE);
        let mut pending = lanes & self.0[0].gt(AIR) & distance.lt(f32::INFINITY);
        while let Some((material, group)) = pending.take_group(self.0[0]) {
            share =
                group.select(attenuation(table[material as usize].extensions(), *distance), share);
        }
        share
    }
}
