//! The points that a few of a tile's fragments show, for those that send out rays.

use crate::raster::draw_list::BACKGROUND;
use crate::raster::samples::SUBPIXELS;
use crate::raster::shot::Shot;
use crate::shading::batch::Triangles;
use crate::shading::hit::{Hits, Points};
use crate::simd::{Aligned, Ints, LANES, Mask, Simd, Vec2s, apply, kernel};

/// The triangles that were last looked up, which the next packet often shows again.
pub(super) struct TriangleCache<S: Simd> {
    triangles: Triangles<S>,
    ids: Ints<S>,
    count: usize,
}

impl<S: Simd> TriangleCache<S> {
    #[inline(always)]
    pub fn new(simd: S) -> Self {
        Self { triangles: Triangles::new(simd), ids: Ints::splat(simd, BACKGROUND), count: 0 }
    }

    /// The points at these pixels, with this z, on the triangles that some lanes of `ids` name.
    #[inline(always)]
    pub fn hits<'a>(
        &'a mut self,
        shot: &'a Shot,
        ids: Ints<S>,
        lanes: Mask<S>,
        pixels: Vec2s<S>,
        z: &'a Aligned<f32>,
    ) -> Hits<'a, S> {
        let slots = self.slots(ids.simd(), shot, ids, lanes);
        self.triangles.hits(&shot.lens, lanes, slots, pixels, z)
    }

    /// The lane of `triangles` that holds each id, once they have all been looked up.
    #[apply(kernel)]
    fn slots(&mut self, simd: S, shot: &Shot, ids: Ints<S>, lanes: Mask<S>) -> Ints<S> {
        let (mut pending, mut slots, mut known) = (lanes, Ints::splat(simd, 0), self.count);
        while let Some((id, group)) = pending.take_group(ids) {
            let slot = self.ids.eq(id).lanes().next().unwrap_or(self.count);
            if slot == LANES {
                // Full: start again with this packet's triangles alone.
                (self.ids, self.count, known, pending) =
                    (Ints::splat(simd, BACKGROUND), 0, 0, lanes);
                continue;
            }
            self.ids = self.ids.or_else(!Ints::lane_numbers(simd).eq(slot as i32), id);
            self.count = self.count.max(slot + 1);
            slots = slots.or_else(!group, slot as i32);
        }
        if self.count > known {
            self.triangles.fetch(simd, shot, &self.ids.store()[..self.count]);
        }
        slots
    }
}

/// Moves the points at which fragments with this `coverage` were shaded to one of their samples.
///
/// A shadow or a mirror image can have an edge anywhere in a triangle, so anti-aliasing it takes
/// a ray from every sample.
#[inline(always)]
pub(super) fn at_sample<S: Simd>(
    shot: &Shot,
    shaded: &Hits<'_, S>,
    coverage: Ints<S>,
    sample: usize,
) -> Points<S> {
    let mut points = shaded.points(coverage.simd());
    if shot.pattern.len() > 1 {
        let ([x, y], [across, down]) = (shot.pattern.0[sample], points.weight_steps);
        let offset = Vec2s::splat(coverage.simd(), x as f32, y as f32) * (1.0 / SUBPIXELS as f32)
            - shot.pattern.centroid(coverage);
        let step = across * offset.x + down * offset.y;
        let Vec2s { x: second, y: third } = points.weights + step;
        points.weights = Vec2s { x: second.clamp(0.0, 1.0), y: third.clamp(0.0, 1.0) };
        points.position += shaded.positions().change(step);
        points.to_eye = shot.lens.towards_eye(points.position - shot.lens.eye);
    }
    points
}
