//! Stochastic filtering: reading one point of a footprint in place of the mean over it.
//!
//! The share of such points that pass an alpha test is the share of the image that does, however
//! much it has shrunk. As in Wyman and McGuire's hashed alpha testing, the choice is tied to the
//! texture and not to the screen, so it holds still while the camera moves.

use glam::Vec2;

use super::footprint::Footprint;
use crate::simd::{Floats, Ints, Simd, Vec2s, hash};

/// A footprint of no size, at a random point near each of `at`, in an image of this `size`. Lanes
/// with different `seeds` choose independently.
#[inline(always)]
pub(crate) fn random_point<S: Simd>(at: &Footprint<S>, size: Vec2, seeds: Ints<S>) -> Footprint<S> {
    let u = GridCell::new(at.uv.x, at.across.x, at.down.x, size.x);
    let v = GridCell::new(at.uv.y, at.across.y, at.down.y, size.y);
    let bits = hash(hash(hash(seeds) ^ u.index.to_bits()) ^ v.index.to_bits());
    let fraction = 1.0 / 65_536.0;
    let uv = Vec2s {
        x: u.point((bits & 0xFFFF).to_floats() * fraction) * (1.0 / size.x),
        y: v.point(bits.shift_in_zeros(16).to_floats() * fraction) * (1.0 / size.y),
    };
    let none = Vec2s::splat(seeds.simd(), 0.0, 0.0);
    Footprint { uv, across: none, down: none }
}

/// Along one axis: the cell, of a grid about as fine as the pixels, that holds a footprint's centre.
struct GridCell<S: Simd> {
    /// In texels.
    centre: Floats<S>,
    /// A power of two, in texels.
    width: Floats<S>,
    index: Floats<S>,
}

impl<S: Simd> GridCell<S> {
    #[inline(always)]
    fn new(coordinate: Floats<S>, across: Floats<S>, down: Floats<S>, size: f32) -> Self {
        const EXPONENT: i32 = 0x7F80_0000;
        let extent = (across.abs().max(down.abs()) * size).clamp(1.0, 1e30);
        let width = (extent.to_bits() & EXPONENT).as_floats();
        // The index is hashed by its bits, so it must be neither NaN nor −0.
        let centre = (coordinate * size).clamp(-1e30, 1e30);
        Self { centre, width, index: (centre / width).floor() + 0.0 }
    }

    /// The point this `fraction` of the way from half a cell before it to half a cell after it,
    /// which spans the whole footprint. A footprint under two texels keeps its centre.
    #[inline(always)]
    fn point(&self, fraction: Floats<S>) -> Floats<S> {
        self.width.gt(1.0).select((self.index + fraction * 2.0 - 0.5) * self.width, self.centre)
    }
}
