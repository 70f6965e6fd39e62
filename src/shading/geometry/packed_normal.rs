//! Normals in fifteen bits, small enough to be stored beside a colour.

use glam::Vec3;

use crate::simd::{Ints, Simd, Vec3s};

/// A unit normal in five bits an axis, which is plenty for a shadow's bias.
#[inline(always)]
pub(crate) fn pack_normal<S: Simd>(normal: Vec3s<S>) -> Ints<S> {
    let mut packed = Ints::splat(normal.x.simd(), 0);
    for axis in [normal.z, normal.y, normal.x] {
        packed = packed << 5 | (axis * 15.0 + 15.5).clamp(0.0, 31.0).to_ints();
    }
    packed
}

#[inline(always)]
pub(crate) fn unpack_normal<S: Simd>(packed: Ints<S>) -> Vec3s<S> {
    let codes = Vec3s::new(
        (packed & 31).to_floats(),
        ((packed >> 5) & 31).to_floats(),
        (packed >> 10).to_floats(),
    );
    codes * (1.0 / 15.0) - Vec3::ONE
}
