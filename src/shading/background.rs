//! What shows where there is no surface.

use std::f32::consts::{PI, TAU};

use super::texture::footprint::Footprint;
use super::texture::sampler::sample;
use crate::scene::texture::Encoding;
use crate::scene::{Background, Wrap};
use crate::simd::{Mask, Rgbas, Simd, Vec2s, Vec3s, apply, kernel};
use crate::view::extracted::ExtractedView;

/// The background at pixels of a view, with its opacity multiplied in.
#[inline(always)]
pub(crate) fn at_pixels<S: Simd>(
    background: &Background,
    view: &ExtractedView,
    pixels: Vec2s<S>,
) -> Rgbas<S> {
    let lanes = Mask::splat(pixels.x.simd(), true);
    // Parallel rays would all see one colour, so they get the sky of a modest perspective.
    let projection = &view.projection;
    let spread = if projection.perspective {
        1.0
    } else {
        1.0 / (view.camera.volume.top - view.camera.volume.bottom)
    };
    let direction = (projection.sideways(pixels) * spread + projection.gaze).normalize();
    towards(lanes.simd(), background, &direction, projection.pixel_width(1.0) * spread, lanes)
}

/// The background in unit directions, seen through pixels that each span `pixel_angle` radians.
#[apply(kernel)]
pub(crate) fn towards<S: Simd>(
    simd: S,
    background: &Background,
    direction: &Vec3s<S>,
    pixel_angle: f32,
    lanes: Mask<S>,
) -> Rgbas<S> {
    match background {
        Background::Color(color) => Rgbas::splat(simd, color.to_vec4()).premultiplied(),
        Background::Gradient { zenith, horizon, nadir } => {
            let pole = Rgbas::splat(simd, zenith.to_vec4()).premultiplied();
            let pole = direction
                .y
                .gt(0.0)
                .select(pole, Rgbas::splat(simd, nadir.to_vec4()).premultiplied());
            Rgbas::splat(simd, horizon.to_vec4()).premultiplied().lerp(pole, direction.y.abs())
        }
        Background::Panorama(texture) => {
            let horizontal = (direction.x * direction.x + direction.z * direction.z).sqrt();
            let mut uv = Vec2s {
                x: direction.x.atan2(-direction.z) * (1.0 / TAU) + 0.5,
                y: horizontal.atan2(direction.y) * (1.0 / PI),
            };
            if texture.wrap[1] == Wrap::Repeat {
                // The sky must not bleed into the ground at the poles.
                let half_texel = 0.5 / texture.image().height() as f32;
                uv.y = uv.y.clamp(half_texel, 1.0 - half_texel);
            }
            let across = Vec2s::splat(simd, pixel_angle / TAU, 0.0);
            let down = Vec2s::splat(simd, 0.0, pixel_angle / PI);
            sample(simd, texture, Encoding::Srgb, &Footprint { uv, across, down }, lanes)
                .premultiplied()
        }
    }
}
