//! Preparing a panorama for the split sum, once and outside the timing.
//!
//! Each part takes the form that is cheapest for llvmpipe to read: spherical harmonics for diffuse light,
//! and plain 8-bit 2D textures for the rest, in place of cube maps of floats.

use std::f32::consts::{PI, TAU};

use rastrum::math::{atan2, sin_cos};
use rastrum::prelude::*;

use super::gl::Sampler;
use super::{Device, Uniform, uniform};
use crate::common::scene_file::Environment;

/// Of the octahedral map, whose levels go from a roughness of 0 to one of 1.
const SIDE: u32 = 256;
const LEVELS: u32 = 5;
const TABLE_SIDE: u32 = 32;
const SAMPLES: u32 = 256;

/// Binds its textures for good, and returns its uniforms.
pub fn upload(device: &Device, environment: &Environment) -> Result<Vec<Uniform>> {
    let image = Image::load(&environment.panorama)?;
    let linear = |&[red, green, blue, _]: &[u8; 4]| Color::srgb_u8(red, green, blue).to_vec3();
    let panorama =
        Panorama { size: image.size(), texels: image.pixels().iter().map(linear).collect() };

    let level = |level: u32| {
        let roughness = level as f32 / (LEVELS - 1) as f32;
        // Square roots spend the bytes evenly, as sRGB does, and take one multiplication to undo.
        square(SIDE >> level, |uv| panorama.blurred(from_octahedral(uv), roughness).map(f32::sqrt))
    };
    device.levels(&(0..LEVELS).map(level).collect::<Result<Vec<_>>>()?, Sampler::Environment)?;
    device.levels(&[square(TABLE_SIDE, |uv| albedo(uv.x, uv.y).extend(0.0))?], Sampler::Albedo)?;
    Ok(vec![
        uniform("harmonics", &panorama.irradiance().map(|term| term * environment.intensity)),
        uniform("environment_intensity", &[environment.intensity]),
    ])
}

/// A texture of plain numbers from 0 to 1.
fn square(side: u32, texel: impl Fn(Vec2) -> Vec3) -> Result<Image> {
    Ok(Image::from_fn(side, side, |x, y| {
        let [red, green, blue] = texel((UVec2::new(x, y).as_vec2() + 0.5) / side as f32).into();
        Color::srgb(red, green, blue)
    })?)
}

fn from_octahedral(uv: Vec2) -> Vec3 {
    let flat = uv * 2.0 - 1.0;
    let y = 1.0 - flat.abs().element_sum();
    let Vec2 { x, y: z } = flat + flat.signum() * y.min(0.0);
    Vec3::new(x, y, z).normalize()
}

/// Normals of microfacets around +Z, as dense as GGX has them.
fn microfacets(roughness: f32) -> impl Iterator<Item = Vec3> {
    let alpha_squared = (roughness * roughness) * (roughness * roughness);
    (0..SAMPLES).map(move |index| {
        let share = (index as f32 + 0.5) / SAMPLES as f32;
        let z_squared = (1.0 - share) / (1.0 + (alpha_squared - 1.0) * share);
        let around = Vec2::from(sin_cos(index as f32 * 0.618_034 % 1.0 * TAU));
        (around * (1.0 - z_squared).max(0.0).sqrt()).extend(z_squared.sqrt())
    })
}

/// The factor of the head-on reflectance in a GGX lobe's albedo, and the rest of it.
fn albedo(n_dot_v: f32, roughness: f32) -> Vec2 {
    let alpha_squared = (roughness * roughness) * (roughness * roughness);
    let stretched = |cosine: f32| (cosine * cosine * (1.0 - alpha_squared) + alpha_squared).sqrt();
    let to_eye = Vec3::new((1.0 - n_dot_v * n_dot_v).sqrt(), 0.0, n_dot_v);
    let reflected = |half: Vec3| {
        let v_dot_h = to_eye.dot(half);
        let n_dot_l = (2.0 * v_dot_h * half.z - n_dot_v).max(0.0);
        let visibility = 0.5 / (n_dot_l * stretched(n_dot_v) + n_dot_v * stretched(n_dot_l));
        let rest = 1.0 - v_dot_h;
        let grazing = (rest * rest) * (rest * rest) * rest;
        Vec2::new(1.0 - grazing, grazing) * (visibility * n_dot_l * 4.0 * v_dot_h / half.z)
    };
    microfacets(roughness).map(reflected).sum::<Vec2>() / SAMPLES as f32
}

struct Panorama {
    size: UVec2,
    texels: Vec<Vec3>,
}

impl Panorama {
    fn light(&self, from: Vec3) -> Vec3 {
        let uv = Vec2::new(
            atan2(from.x, -from.z) / TAU + 0.5,
            atan2(from.with_y(0.0).length(), from.y) / PI,
        );
        let texel = (uv * self.size.as_vec2()).as_uvec2().min(self.size - 1);
        self.texels[(texel.y * self.size.x + texel.x) as usize]
    }

    /// The mean light in the lobe of a surface that is seen head on.
    fn blurred(&self, normal: Vec3, roughness: f32) -> Vec3 {
        if roughness == 0.0 {
            return self.light(normal);
        }
        let (right, up) = normal.any_orthonormal_pair();
        let weighted = |half: Vec3| {
            let to_light = half * (2.0 * half.z) - Vec3::Z;
            self.light(Mat3::from_cols(right, up, normal) * to_light).extend(1.0)
                * to_light.z.max(0.0)
        };
        let sum: Vec4 = microfacets(roughness).map(weighted).sum();
        sum.truncate() / sum.w
    }

    /// What a white, matte surface reflects, as factors of the polynomials in `irradiance` of the shader.
    fn irradiance(&self) -> [Vec3; 9] {
        // Each is the square of the harmonic's constant, times its band's share of a cosine lobe.
        let weights =
            [4.0, 8.0, 8.0, 8.0, 15.0, 15.0, 15.0, 1.25, 3.75].map(|own| own / (16.0 * PI));
        let texel = Vec2::new(TAU, PI) / self.size.as_vec2();
        let mut sums = [Vec3::ZERO; 9];
        for (row, lights) in self.texels.chunks(self.size.x as usize).enumerate() {
            let (radius, y) = sin_cos((row as f32 + 0.5) * texel.y);
            for (column, &light) in lights.iter().enumerate() {
                let (east, north) = sin_cos((column as f32 + 0.5) * texel.x - PI);
                let Vec2 { x, y: z } = Vec2::new(east, -north) * radius;
                let terms = [1.0, x, y, z, x * y, y * z, z * x, 3.0 * z * z - 1.0, x * x - y * y];
                for (sum, (term, weight)) in sums.iter_mut().zip(terms.into_iter().zip(weights)) {
                    *sum += light * (term * weight * radius * texel.element_product());
                }
            }
        }
        sums
    }
}
