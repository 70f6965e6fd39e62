//! Primary rays: filling the z-buffer by tracing a ray through each of the rasterizer's samples.

use super::search::{Found, Purpose, Search};
use super::sight::{Sight, pixel_cones};
use super::walk::Rays;
use crate::raster::draw_list::{BACKGROUND, Pass};
use crate::raster::samples::SUBPIXELS;
use crate::raster::shot::Shot;
use crate::raster::tiles::{TILE_BLOCKS, Tile};
use crate::raster::zbuffer::ZBuffer;
use crate::scene::ViewVolume;
use crate::simd::{Floats, Mask, Simd, Vec2s, Vec3s, apply, kernel};

impl Sight {
    /// Fills a cleared `buffer`. Rays pass through the triangles whose ids are in `dropped`,
    /// which is sorted.
    #[apply(kernel)]
    pub fn trace_tile<S: Simd>(
        &self,
        simd: S,
        shot: &Shot,
        dropped: &[i32],
        tile: &Tile,
        buffer: &mut ZBuffer,
    ) {
        let wanted = |instance: usize| {
            self.in_shot[instance].clone().next().is_some_and(|place| {
                let used = shot.draws.clusters[place as usize];
                let shown = &shot.draws.instances[used.instance as usize];
                !shown.removed && shown.pass != Pass::Blended
            })
        };
        let (lens, ViewVolume { near, far, .. }) = (&shot.lens, shot.view.volume);
        // Parallel rays start on the near plane, which may be behind the eye.
        let (start, end) = if lens.perspective { (near, far) } else { (0.0, far - near) };
        let (cones, far) = (pixel_cones(simd, lens), Floats::splat(simd, end));
        for block in 0..TILE_BLOCKS {
            let centres = tile.block_centres(simd, block);
            for (sample, &[x, y]) in shot.pattern.0.iter().enumerate() {
                let offset = Vec2s::splat(simd, x as f32, y as f32) * (1.0 / SUBPIXELS as f32);
                let rays = through(shot, centres + offset);
                let search = Search { rays: &rays, far, wanted: &wanted, purpose: Purpose::Seeing };
                let (mut lanes, mut found) =
                    (tile.holds(simd, block), Found::nothing(Floats::splat(simd, start)));
                while lanes.any() {
                    found =
                        self.scene.find_solid(simd, &search, &found, lanes, &cones, shot.seconds);
                    let ids = self.ids(&shot.draws, &found);
                    let mut shows = ids.gt(BACKGROUND);
                    if !dropped.is_empty() {
                        for lane in shows.lanes() {
                            let is_dropped = dropped.binary_search(&ids.lane(lane)).is_ok();
                            shows = shows ^ Mask::from_bits(simd, u32::from(is_dropped) << lane);
                        }
                    }
                    let z = match lens.perspective {
                        true => near / found.distance,
                        false => (end - found.distance) / end,
                    };
                    let place = block * shot.pattern.len() + sample;
                    buffer.z[place].overwrite(z, shows);
                    buffer.ids[place].overwrite(ids, shows);
                    lanes = found.lanes & !shows;
                }
            }
        }
    }
}

/// The rays through points of the picture. A unit of distance along them is a unit of depth.
#[inline(always)]
fn through<S: Simd>(shot: &Shot, pixels: Vec2s<S>) -> Rays<S> {
    let (simd, lens) = (pixels.x.simd(), &shot.lens);
    let sideways = lens.sideways(pixels);
    if lens.perspective {
        Rays { origin: Vec3s::splat(simd, lens.eye), direction: sideways + lens.gaze }
    } else {
        let origin = sideways + lens.gaze * shot.view.volume.near + lens.eye;
        Rays { origin, direction: Vec3s::splat(simd, lens.gaze) }
    }
}
