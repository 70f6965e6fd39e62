//! Starting paths: from a point of a thin lens, through a point of a pixel.

use glam::Vec3;

use super::media::Media;
use super::paths::{Paths, state};
use super::sampler::{Choice, Sampler};
use super::setup::PathSetup;
use crate::scene::ViewVolume;
use crate::shading::background;
use crate::shading::bsdf::sampled::MIRROR_ALPHA;
use crate::shading::bsdf::visible_normals::on_circle;
use crate::simd::{Floats, Ints, Mask, Rgbas, Simd, Vec2s, Vec3s, simd};
use crate::trace::ray::{RayCones, Rays};
use crate::trace::view::pixel_cones;
use crate::view::tiles::Tile;

/// Samples are spread over the pixel already, so each filters textures over only this much of it.
const FOOTPRINT: f32 = 0.25;

impl PathSetup<'_> {
    /// One sample of a block's pixels, and the distances between which each sees.
    #[inline(always)]
    pub(super) fn start_paths<S: Simd>(
        &self,
        simd: S,
        tile: &Tile,
        block: usize,
        sample: u32,
    ) -> (Paths<S>, [Floats<S>; 2]) {
        let projection = &self.view.projection;
        let [x, y] = Tile::block_pixels(simd, block);
        let x = x + tile.origin.x as i32;
        let y = y + tile.origin.y as i32;
        let pixel = y << 16 | x;
        let sampler = Sampler::new(pixel, sample, 0);
        let sideways = projection.sideways(
            Vec2s { x: x.to_floats(), y: y.to_floats() } + sampler.pair(simd, Choice::Pixel),
        );

        let ViewVolume { near, far, .. } = self.view.camera.volume;
        let zero = Floats::splat(simd, 0.0);
        let mut origin = Vec3s::splat(simd, projection.eye);
        let mut direction = sideways + projection.gaze;
        if !projection.perspective {
            // Parallel rays start on the near plane, which may be behind the eye.
            origin = sideways + projection.gaze * near + projection.eye;
            direction = Vec3s::splat(simd, projection.gaze);
        } else if self.settings.aperture > 0.0 {
            let random = sampler.pair(simd, Choice::Lens);
            let on_lens = on_circle(random.y) * (random.x.sqrt() * (self.settings.aperture * 0.5));
            let axes = self.view.camera.world_from_view().matrix3;
            let offset = Vec3s::splat(simd, axes.x_axis) * on_lens.x
                + Vec3s::splat(simd, axes.y_axis) * on_lens.y;
            origin += offset;
            direction = direction - offset * (1.0 / self.settings.focus_distance);
        }
        let length = direction.dot(direction).sqrt();
        let range = if projection.perspective {
            [length * near, length * far]
        } else {
            [zero, zero + (far - near)]
        };
        let paths = Paths {
            rays: Rays { origin, direction: direction * (1.0 / length) },
            weight: Vec3s::splat(simd, Vec3::ONE),
            density: zero,
            least_alpha: zero + MIRROR_ALPHA,
            travelled: zero,
            pixel,
            material: Ints::splat(simd, 0),
            media: Media::air(simd),
            state: Ints::splat(simd, if self.settings.denoise { state::SEEKS_GUIDE } else { 0 }),
        };
        (paths, range)
    }

    /// Those by which paths that have come so far read textures.
    #[inline(always)]
    pub(super) fn cones<S: Simd>(&self, travelled: Floats<S>) -> RayCones<S> {
        if !self.has_textures {
            return RayCones::thin(travelled.simd());
        }
        let RayCones { width, spread } =
            pixel_cones(travelled.simd(), &self.view.projection).at(travelled);
        RayCones { width: width * FOOTPRINT, spread: spread * FOOTPRINT }
    }

    /// What the camera's own rays see where there is no surface, with its opacity multiplied in.
    #[simd]
    #[inline(never)]
    pub(super) fn background<S: Simd>(
        &self,
        simd: S,
        paths: &Paths<S>,
        lanes: Mask<S>,
    ) -> Rgbas<S> {
        let environment = self.lights.environment.as_ref();
        let background = &self.camera.background;
        if let Some(color) = background.clear_color() {
            Rgbas::splat(simd, color.to_vec4()).premultiplied()
        } else if self.view.projection.perspective {
            let angle = self.view.projection.pixel_width(1.0) * FOOTPRINT;
            background::towards(simd, background, environment, &paths.rays.direction, angle, lanes)
        } else {
            let centres = Vec2s {
                x: (paths.pixel & 0xFFFF).to_floats() + 0.5,
                y: (paths.pixel >> 16).to_floats() + 0.5,
            };
            let color = background::at_pixels(background, environment, self.view, centres);
            Rgbas { rgb: color.rgb * (1.0 / self.view.light_scale), ..color }
        }
    }
}
