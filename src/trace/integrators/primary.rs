//! Primary rays: filling the z-buffer by tracing a ray through each of the rasterizer's samples.

use crate::raster::zbuffer::ZBuffer;
use crate::scene::{View, ViewVolume};
use crate::simd::{Floats, Mask, Simd, Vec2s, Vec3s, simd};
use crate::trace::accel::intersections::Intersections;
use crate::trace::accel::query::{QueryKind, RayQuery};
use crate::trace::ray::Rays;
use crate::trace::view::{TracedView, pixel_cones};
use crate::view::draw_list::{BACKGROUND, Pass};
use crate::view::extracted::ExtractedView;
use crate::view::samples::SUBPIXELS;
use crate::view::tiles::{TILE_BLOCKS, Tile};

impl TracedView {
    /// Fills a cleared `buffer`. Rays pass through the triangles whose ids are in `dropped`,
    /// which is sorted.
    #[simd]
    pub fn trace_tile<S: Simd>(
        &self,
        simd: S,
        view: &ExtractedView,
        dropped: &[i32],
        tile: &Tile,
        buffer: &mut ZBuffer,
    ) {
        let wanted = |instance: usize| {
            self.in_view[instance].clone().next().is_some_and(|index| {
                let used = view.draws.clusters[index as usize];
                let shown = &view.draws.instances[used.instance as usize];
                !shown.removed && shown.pass != Pass::Blended
            })
        };
        let projection = &view.projection;
        let ViewVolume { near, far, .. } = view.camera.volume;
        // Parallel rays start on the near plane, which may be behind the eye.
        let (start, end) = if projection.perspective { (near, far) } else { (0.0, far - near) };
        let View { zero_depth, depth_per_z, .. } = view.camera;
        let cones = pixel_cones(simd, projection);
        let far = Floats::splat(simd, end);
        for block in 0..TILE_BLOCKS {
            let centres = tile.block_centres(simd, block);
            for (sample, &[x, y]) in view.pattern.0.iter().enumerate() {
                let offset = Vec2s::splat(simd, x as f32, y as f32) * (1.0 / SUBPIXELS as f32);
                let rays = through(view, centres + offset);
                let query =
                    RayQuery { rays: &rays, far, wanted: &wanted, kind: QueryKind::NearestVisible };
                let mut lanes = tile.holds(simd, block);
                let mut found = Intersections::nothing(Floats::splat(simd, start));
                while lanes.any() {
                    found = self.scene.intersect_alpha_tested(
                        simd,
                        &query,
                        &found,
                        lanes,
                        &cones,
                        view.seconds,
                    );
                    let ids = self.ids(&view.draws, &found);
                    let mut shows = ids.gt(BACKGROUND);
                    if !dropped.is_empty() {
                        for lane in shows.lanes() {
                            let is_dropped = dropped.binary_search(&ids.lane(lane)).is_ok();
                            shows = shows ^ Mask::from_bits(simd, u32::from(is_dropped) << lane);
                        }
                    }
                    let z = match projection.perspective {
                        true => near / found.distance,
                        false => (zero_depth - near - found.distance) / depth_per_z,
                    };
                    let index = block * view.pattern.len() + sample;
                    buffer.z[index].overwrite(z, shows);
                    buffer.ids[index].overwrite(ids, shows);
                    lanes = found.lanes & !shows;
                }
            }
        }
    }
}

/// The rays through points of the picture. A unit of distance along them is a unit of depth.
#[inline(always)]
fn through<S: Simd>(view: &ExtractedView, pixels: Vec2s<S>) -> Rays<S> {
    let simd = pixels.x.simd();
    let projection = &view.projection;
    let sideways = projection.sideways(pixels);
    if projection.perspective {
        Rays { origin: Vec3s::splat(simd, projection.eye), direction: sideways + projection.gaze }
    } else {
        let origin = sideways + projection.gaze * view.camera.volume.near + projection.eye;
        Rays { origin, direction: Vec3s::splat(simd, projection.gaze) }
    }
}
