//! Testing rays against boxes: sixteen against one, one against eight, and a whole packet against eight.
//!
//! A ray is in a box while it is between all three pairs of its faces. Each test here rounds alike, or
//! errs towards a hit, so it makes no difference which of them a search uses.

use glam::Vec3;

use crate::scene::Aabb3d;
use crate::scene::bvh::Planes;
use crate::simd::{EightFloats, Floats, Mask, Simd, Vec3s};
use crate::trace::ray::Rays;

/// Covers the rounding here and in the triangle test.
const SLACK: f32 = 1e-6;

/// Rays, ready to be tested against boxes.
pub(crate) struct Slabs<S: Simd> {
    origin: Vec3s<S>,
    /// One over the direction, kept finite so that no product with it is NaN.
    inverse: Vec3s<S>,
}

/// The stretch of each ray that is in a box.
#[derive(Clone, Copy)]
pub(crate) struct Span<S: Simd> {
    pub enter: Floats<S>,
    pub exit: Floats<S>,
}

impl<S: Simd> Slabs<S> {
    #[inline(always)]
    pub fn new(Rays { origin, direction }: &Rays<S>) -> Self {
        let inverse = Vec3s::new(
            (1.0 / direction.x).clamp(f32::MIN, f32::MAX),
            (1.0 / direction.y).clamp(f32::MIN, f32::MAX),
            (1.0 / direction.z).clamp(f32::MIN, f32::MAX),
        );
        Self { origin: *origin, inverse }
    }

    #[inline(always)]
    pub fn span(&self, bounds: &Aabb3d) -> Span<S> {
        let simd = self.origin.x.simd();
        self.span_between([Vec3s::splat(simd, bounds.min), Vec3s::splat(simd, bounds.max)])
    }

    /// The same in a box for each ray, given by two corners.
    #[inline(always)]
    pub(super) fn span_between(&self, [min, max]: [Vec3s<S>; 2]) -> Span<S> {
        let low = (min - self.origin) * self.inverse;
        let high = (max - self.origin) * self.inverse;
        Span {
            enter: low.x.min(high.x).max(low.y.min(high.y)).max(low.z.min(high.z)) * (1.0 - SLACK),
            exit: low.x.max(high.x).min(low.y.max(high.y)).min(low.z.max(high.z)) * (1.0 + SLACK),
        }
    }

    /// Where one of the rays enters a box and where it leaves.
    #[inline(always)]
    pub(super) fn span_of(&self, lane: usize, bounds: &Aabb3d) -> [f32; 2] {
        let origin = self.origin.lane(lane);
        let inverse = self.inverse.lane(lane);
        let low = (bounds.min - origin) * inverse;
        let high = (bounds.max - origin) * inverse;
        let enter = Vec3::new(lesser(low.x, high.x), lesser(low.y, high.y), lesser(low.z, high.z));
        let exit =
            Vec3::new(greater(low.x, high.x), greater(low.y, high.y), greater(low.z, high.z));
        [
            greater(greater(enter.x, enter.y), enter.z) * (1.0 - SLACK),
            lesser(lesser(exit.x, exit.y), exit.z) * (1.0 + SLACK),
        ]
    }

    /// Whether some lanes all run the same way along at least two axes.
    #[inline(always)]
    pub(super) fn are_coherent(&self, lanes: u32) -> bool {
        let mut agreeing = 0;
        for inverse in [&self.inverse.x, &self.inverse.y, &self.inverse.z] {
            let backwards = inverse.lt(0.0).bits() & lanes;
            agreeing += u32::from(backwards == 0 || backwards == lanes);
        }
        agreeing >= 2
    }
}

impl<S: Simd> Span<S> {
    /// Where some of it lies between two distances.
    #[inline(always)]
    pub fn overlaps(&self, near: Floats<S>, far: Floats<S>) -> Mask<S> {
        near.max(self.enter).le(far.min(self.exit))
    }
}

/// [`Floats::min`] for one lane.
#[inline(always)]
pub(super) fn lesser(a: f32, b: f32) -> f32 {
    if a < b { a } else { b }
}

/// [`Floats::max`] for one lane.
#[inline(always)]
pub(super) fn greater(a: f32, b: f32) -> f32 {
    if a > b { a } else { b }
}

/// The stretch of a ray that is in each of eight boxes, if it meets them.
pub(super) struct BoxHits<S: Simd> {
    pub enter: EightFloats<S>,
    pub exit: EightFloats<S>,
}

impl<S: Simd> BoxHits<S> {
    /// A bit for each that is met.
    #[inline(always)]
    pub fn slots(&self) -> u32 {
        self.enter.le(self.exit)
    }

    #[inline(always)]
    fn new(enter: [EightFloats<S>; 3], exit: [EightFloats<S>; 3], near: f32, far: f32) -> Self {
        let simd = enter[0].simd();
        let enter = EightFloats::splat(simd, near)
            .max(enter[0].max(enter[1]).max(enter[2]) * (1.0 - SLACK));
        let exit =
            EightFloats::splat(simd, far).min(exit[0].min(exit[1]).min(exit[2]) * (1.0 + SLACK));
        Self { enter, exit }
    }
}

/// One ray, ready to be tested against eight boxes.
pub(super) struct OneRay<S: Simd> {
    origin: [EightFloats<S>; 3],
    inverse: [EightFloats<S>; 3],
    /// By axis, whether it meets the high side of a box first.
    backwards: [bool; 3],
}

impl<S: Simd> OneRay<S> {
    #[inline(always)]
    pub fn new(simd: S, slabs: &Slabs<S>, lane: usize) -> Self {
        let inverse = slabs.inverse.lane(lane);
        Self {
            origin: splat_axes(simd, slabs.origin.lane(lane)),
            inverse: splat_axes(simd, inverse),
            backwards: [
                inverse.x.is_sign_negative(),
                inverse.y.is_sign_negative(),
                inverse.z.is_sign_negative(),
            ],
        }
    }

    #[inline(always)]
    pub fn meets(&self, planes: &Planes, near: f32, far: f32) -> BoxHits<S> {
        let simd = self.origin[0].simd();
        let mut enter = self.origin;
        let mut exit = self.origin;
        for axis in 0..3 {
            let first = EightFloats::load(simd, &planes[axis][usize::from(self.backwards[axis])]);
            let last = EightFloats::load(simd, &planes[axis][usize::from(!self.backwards[axis])]);
            enter[axis] = (first - self.origin[axis]) * self.inverse[axis];
            exit[axis] = (last - self.origin[axis]) * self.inverse[axis];
        }
        BoxHits::new(enter, exit, near, far)
    }
}

#[inline(always)]
pub(super) fn splat_axes<S: Simd>(simd: S, Vec3 { x, y, z }: Vec3) -> [EightFloats<S>; 3] {
    [EightFloats::splat(simd, x), EightFloats::splat(simd, y), EightFloats::splat(simd, z)]
}

/// Bounds on a packet's rays, which by interval arithmetic rule out the boxes that none of them meets.
pub(super) struct RayIntervals([AxisIntervals; 3]);

#[derive(Clone, Copy)]
struct AxisIntervals {
    /// The origins that are foremost and hindmost along the way that the rays go.
    origins: [f32; 2],
    /// The least and the greatest.
    inverses: [f32; 2],
    backwards: bool,
}

impl RayIntervals {
    #[inline(always)]
    pub fn new<S: Simd>(Slabs { origin, inverse }: &Slabs<S>, lanes: Mask<S>) -> Self {
        // An axis along which the rays go both ways rules nothing out.
        let open =
            AxisIntervals { origins: [f32::MAX, f32::MIN], inverses: [1.0; 2], backwards: false };
        let mut axes = [open; 3];
        let values = [(&origin.x, &inverse.x), (&origin.y, &inverse.y), (&origin.z, &inverse.z)];
        for (axis, (origin, inverse)) in axes.iter_mut().zip(values) {
            let inverses = range_of(*inverse, lanes);
            let [low, high] = range_of(*origin, lanes);
            if inverses[0] > 0.0 {
                *axis = AxisIntervals { origins: [high, low], inverses, backwards: false };
            } else if inverses[1] < 0.0 {
                *axis = AxisIntervals { origins: [low, high], inverses, backwards: true };
            }
        }
        Self(axes)
    }

    #[inline(always)]
    pub fn may_meet<S: Simd>(&self, simd: S, planes: &Planes, far: f32) -> BoxHits<S> {
        let mut enter = [EightFloats::splat(simd, 0.0); 3];
        let mut exit = enter;
        for (axis, &AxisIntervals { origins, inverses: [least, greatest], backwards }) in
            self.0.iter().enumerate()
        {
            let first = EightFloats::load(simd, &planes[axis][usize::from(backwards)]) - origins[0];
            let last = EightFloats::load(simd, &planes[axis][usize::from(!backwards)]) - origins[1];
            enter[axis] = (first * least).min(first * greatest);
            exit[axis] = (last * least).max(last * greatest);
        }
        BoxHits::new(enter, exit, 0.0, far)
    }
}

/// The least and the greatest of some lanes, none of which may be NaN.
#[inline(always)]
fn range_of<S: Simd>(values: Floats<S>, lanes: Mask<S>) -> [f32; 2] {
    [lanes.select(values, f32::MAX).min_lane(), lanes.select(values, f32::MIN).max_lane()]
}
