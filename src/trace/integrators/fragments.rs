//! The points that a few of a tile's fragments show, for those that send out rays.

use crate::shading::geometry::batch::TriangleBatch;
use crate::shading::geometry::interaction::{HitPoints, SurfaceInteraction};
use crate::simd::{Aligned, Ints, LANES, Mask, Simd, Vec2s, simd};
use crate::view::draw_list::BACKGROUND;
use crate::view::extracted::ExtractedView;
use crate::view::samples::SUBPIXELS;

/// The triangles that were last looked up, which the next packet often shows again.
pub(crate) struct TriangleCache<S: Simd> {
    triangles: TriangleBatch<S>,
    ids: Ints<S>,
    count: usize,
}

impl<S: Simd> TriangleCache<S> {
    #[inline(always)]
    pub fn new(simd: S) -> Self {
        Self { triangles: TriangleBatch::new(simd), ids: Ints::splat(simd, BACKGROUND), count: 0 }
    }

    /// The points at these pixels, with this z, on the triangles that some lanes of `ids` name.
    #[inline(always)]
    pub fn hits<'a>(
        &'a mut self,
        view: &'a ExtractedView,
        ids: Ints<S>,
        lanes: Mask<S>,
        pixels: Vec2s<S>,
        z: &'a Aligned<f32>,
    ) -> SurfaceInteraction<'a, S> {
        let slots = self.slots(ids.simd(), view, ids, lanes);
        self.triangles.hits(&view.projection, lanes, slots, pixels, z)
    }

    /// The lane of `triangles` that holds each id, once they have all been looked up.
    #[simd]
    fn slots(&mut self, simd: S, view: &ExtractedView, ids: Ints<S>, lanes: Mask<S>) -> Ints<S> {
        let mut pending = lanes;
        let mut slots = Ints::splat(simd, 0);
        let mut known = self.count;
        while let Some((id, group)) = pending.take_group(ids) {
            let slot = self.ids.eq(id).lanes().next().unwrap_or(self.count);
            if slot == LANES {
                // Full: start again with this packet's triangles alone.
                self.ids = Ints::splat(simd, BACKGROUND);
                self.count = 0;
                known = 0;
                pending = lanes;
                continue;
            }
            self.ids =
                Ints::lane_numbers(simd).eq(slot as i32).select(Ints::splat(simd, id), self.ids);
            self.count = self.count.max(slot + 1);
            slots = group.select(Ints::splat(simd, slot as i32), slots);
        }
        if self.count > known {
            self.triangles.fetch(simd, view, &self.ids.store()[..self.count]);
        }
        slots
    }
}

/// Moves the points at which fragments with this `coverage` were shaded to one of their samples.
///
/// A shadow or a mirror image can have an edge anywhere in a triangle, so anti-aliasing it takes
/// a ray from every sample.
#[inline(always)]
pub(crate) fn at_sample<S: Simd>(
    view: &ExtractedView,
    shaded: &SurfaceInteraction<'_, S>,
    coverage: Ints<S>,
    sample: usize,
) -> HitPoints<S> {
    let mut points = shaded.points(coverage.simd());
    if view.pattern.len() > 1 {
        let [x, y] = view.pattern.0[sample];
        let [across, down] = points.weight_steps;
        let offset = Vec2s::splat(coverage.simd(), x as f32, y as f32) * (1.0 / SUBPIXELS as f32)
            - view.pattern.centroid(coverage);
        let step = across * offset.x + down * offset.y;
        let Vec2s { x: second, y: third } = points.weights + step;
        points.weights = Vec2s { x: second.clamp(0.0, 1.0), y: third.clamp(0.0, 1.0) };
        points.position += shaded.positions().change(step);
        points.to_eye = view.projection.towards_eye(points.position - view.projection.eye);
    }
    points
}
