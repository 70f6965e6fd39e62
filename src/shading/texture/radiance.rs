//! Reading a [`RadianceMap`].

use crate::scene::texture::radiance_map::{LEAST_EXPONENT, MANTISSA_BITS, MAX_LEVELS, RadianceMap};
use crate::simd::{Floats, Ints, Pick, Quads, Simd, Vec2s, Vec3s, apply, kernel};

/// A map, and whether its right edge joins its left, as a panorama's does.
#[derive(Clone, Copy)]
pub(crate) struct RadianceSampler<'a> {
    pub map: &'a RadianceMap,
    pub wraps: bool,
}

impl RadianceSampler<'_> {
    /// Filters the two levels on either side of `level`, and blends them.
    #[apply(kernel)]
    pub fn trilinear<S: Simd>(self, simd: S, uv: &Vec2s<S>, level: &Floats<S>) -> Vec3s<S> {
        let level = level.clamp(0.0, (MAX_LEVELS - 2) as f32);
        let whole = level.floor();
        let between = level - whole;
        let finer = self.at_levels(*uv, whole.to_ints());
        if !between.gt(0.0).any() {
            return finer;
        }
        finer.lerp(self.at_levels(*uv, whole.to_ints() + 1), between)
    }

    /// Filters one level.
    #[apply(kernel)]
    pub fn bilinear<S: Simd>(self, simd: S, uv: &Vec2s<S>, level: usize) -> Vec3s<S> {
        let size = Vec2s::splat(simd, self.map.widths[level], self.map.heights[level]);
        self.filter(*uv, size, Ints::splat(simd, self.map.starts[level]))
    }

    #[inline(always)]
    fn at_levels<S: Simd>(self, uv: Vec2s<S>, levels: Ints<S>) -> Vec3s<S> {
        let simd = levels.simd();
        let size = Vec2s {
            x: Floats::load(simd, &self.map.widths).pick(levels),
            y: Floats::load(simd, &self.map.heights).pick(levels),
        };
        self.filter(uv, size, Ints::load(simd, &self.map.starts).pick(levels))
    }

    #[inline(always)]
    fn filter<S: Simd>(self, uv: Vec2s<S>, size: Vec2s<S>, start: Ints<S>) -> Vec3s<S> {
        let mut x = uv.x * size.x - 0.5;
        if self.wraps {
            x = (x + size.x.only(x.lt(0.0))).clamp(0.0, size.x);
        } else {
            x = x.clamp(0.0, size.x - 1.0);
        }
        let y = (uv.y * size.y - 0.5).clamp(0.0, size.y - 1.0);
        let left = x.floor();
        let top = y.floor();
        let index = start + top.to_ints() * self.map.stride as i32 + left.to_ints();
        let [[top_left, top_right], [bottom_left, bottom_right]] =
            Quads::new(&self.map.texels, index, self.map.stride).read(start.simd());
        let across = x - left;
        let lower = (y - top) * self.map.scale;
        let upper = self.map.scale - lower;
        weighted(top_left, upper - upper * across)
            + weighted(top_right, upper * across)
            + weighted(bottom_left, lower - lower * across)
            + weighted(bottom_right, lower * across)
    }
}

/// The light of some texels, times a weight.
#[inline(always)]
fn weighted<S: Simd>(texels: Ints<S>, weight: Floats<S>) -> Vec3s<S> {
    const MASK: i32 = (1 << MANTISSA_BITS) - 1;
    let exponent = texels.shift_in_zeros(3 * MANTISSA_BITS) + LEAST_EXPONENT as i32;
    let mantissas = Vec3s::new(
        (texels & MASK).to_floats(),
        (texels >> MANTISSA_BITS & MASK).to_floats(),
        (texels >> (2 * MANTISSA_BITS) & MASK).to_floats(),
    );
    mantissas * ((exponent << 23).as_floats() * weight)
}
