//! Panoramas that are made in code.

use std::f32::consts::{PI, TAU};

use glam::{UVec2, Vec2, Vec3, vec2, vec3};

use crate::math;
use crate::scene::Texture;
use crate::scene::texture::HighRangeImage;

/// A panorama of this `width`, given the light from each unit direction.
fn panorama(width: u32, light: impl Fn(Vec3) -> Vec3) -> Texture {
    Texture::from_high_range(HighRangeImage::from_fn(UVec2::new(width, width / 2), |uv| {
        let (east, north) = math::sin_cos((uv.x - 0.5) * TAU);
        let (radius, y) = math::sin_cos(uv.y * PI);
        light(vec3(east * radius, y, -north * radius))
    }))
}

fn smoothstep(from: f32, to: f32, value: f32) -> f32 {
    let part = ((value - from) / (to - from)).clamp(0.0, 1.0);
    part * part * (3.0 - 2.0 * part)
}

pub(super) fn gradient([zenith, horizon, nadir]: [Vec3; 3]) -> Texture {
    panorama(128, |to| horizon.lerp(if to.y > 0.0 { zenith } else { nadir }, to.y.abs()))
}

/// A rectangular lamp with soft edges, a unit away.
struct Softbox {
    centre: Vec3,
    /// Along its sides, each as long as 1 over half the side.
    axes: [Vec3; 2],
    light: Vec3,
}

impl Softbox {
    fn new(towards: Vec3, half_size: Vec2, light: Vec3) -> Self {
        let centre = towards.normalize();
        let right = centre.cross(Vec3::Y).normalize();
        Self { centre, axes: [right / half_size.x, right.cross(centre) / half_size.y], light }
    }

    fn light_from(&self, direction: Vec3) -> Vec3 {
        let facing = direction.dot(self.centre).max(1e-3);
        let [x, y] = self.axes.map(|axis| direction.dot(axis).abs() / facing);
        let hot_spot = 1.0 - 0.2 * (x * x + y * y).min(2.0);
        self.light * (smoothstep(1.0, 0.85, x) * smoothstep(1.0, 0.85, y) * hot_spot)
    }
}

pub(super) fn studio() -> Texture {
    let lamps = [
        // The key, the fill, one overhead, and two behind that draw outlines.
        Softbox::new(vec3(-0.6, 0.65, 0.75), vec2(0.36, 0.28), vec3(6.2, 6.0, 5.6)),
        Softbox::new(vec3(1.0, 0.25, 0.55), vec2(0.22, 0.42), vec3(2.3, 2.4, 2.6)),
        Softbox::new(vec3(0.1, 1.0, -0.25), vec2(0.55, 0.16), Vec3::splat(3.2)),
        Softbox::new(vec3(-0.85, 0.25, -0.8), vec2(0.1, 0.45), Vec3::splat(5.0)),
        Softbox::new(vec3(0.75, 0.35, -0.9), vec2(0.16, 0.4), Vec3::splat(4.0)),
    ];
    panorama(512, |to| {
        let walls = Vec3::splat(0.2 + 0.2 * to.y);
        let floor = vec3(1.0, 0.97, 0.93) * (0.14 - 0.2 * to.y);
        let room = floor.lerp(walls, smoothstep(-0.06, 0.06, to.y));
        lamps.iter().fold(room, |light, lamp| light + lamp.light_from(to))
    })
}

pub(super) fn daylight() -> Texture {
    let to_sun = vec3(-0.5, 0.7, 0.5).normalize();
    panorama(512, |to| {
        let low = 1.0 - to.y.abs();
        let haze = (low * low) * (low * low);
        let sky = vec3(0.13, 0.27, 0.62).lerp(vec3(0.66, 0.75, 0.86), haze);
        let ground = vec3(0.17, 0.15, 0.12).lerp(vec3(0.3, 0.31, 0.3), haze * haze * haze);
        let from_sun = to.distance(to_sun);
        let glow = 0.5 / (1.0 + 40.0 * from_sun * from_sun);
        let sun = vec3(1.0, 0.94, 0.84) * (glow + 520.0 * smoothstep(0.045, 0.025, from_sun));
        ground.lerp(sky + sun, smoothstep(-0.015, 0.015, to.y))
    })
}
