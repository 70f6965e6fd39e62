//! Tiling textures for the scenes, with grain down to the single texel as photographs have.

use std::f32::consts::{PI, TAU};

use rastrum::math::sin;
use rastrum::prelude::*;

/// A number from 0 to 1 that looks unrelated to its arguments.
pub fn noise(x: u32, y: u32, seed: u32) -> f32 {
    let mix = |state: u32, value: u32| {
        let state = (state ^ value).wrapping_mul(0x9E37_79B1);
        state ^ (state >> 15)
    };
    ([seed, x, y, 0].into_iter().fold(1, mix) >> 8) as f32 / (1 << 24) as f32
}

/// A square of sRGB colours, `color(uv)` roughened by `grain`.
fn paint(side: u32, grain: f32, color: impl Fn(Vec2) -> Vec3) -> Result<Image> {
    let mut image = Image::new(side, side, Color::BLACK)?;
    for (index, pixel) in (0..).zip(image.pixels_mut()) {
        let x = index % side;
        let y = index / side;
        let rough = 1.0 + grain * (noise(x, y, 0) + noise(x / 8, y / 8, 1) - 1.0);
        let color = color((UVec2::new(x, y).as_vec2() + 0.5) / side as f32) * rough;
        *pixel = color.extend(1.0).to_array().map(|channel| (channel * 255.0) as u8);
    }
    Ok(image)
}

/// Staggered courses of blocks, this many across and down.
pub fn masonry(side: u32, blocks: Vec2, color: Vec3, seed: u32) -> Result<Image> {
    paint(side, 0.12, |uv| {
        let mut at = uv * blocks;
        at.x = (at.x + at.y.floor() / 2.0) % blocks.x;
        if (at.fract() / blocks).min_element() < 0.008 {
            return Vec3::splat(0.35);
        }
        color * (0.8 + 0.3 * noise(at.x as u32, at.y as u32, seed))
    })
}

/// The normal map of a surface whose height, in the units of its UVs, is `height(uv)`.
fn normals(side: u32, height: impl Fn(Vec2) -> f32) -> Result<Image> {
    let step = 1.0 / side as f32;
    paint(side, 0.02, |uv| {
        let slope = |along: Vec2| (height((uv + along * step).fract()) - height(uv)) / step;
        Vec3::new(-slope(Vec2::X), slope(Vec2::Y), 1.0).normalize() * 0.5 + 0.5
    })
}

/// The bevelled and slightly wavy blocks of [`masonry`].
pub fn masonry_normals(side: u32, blocks: Vec2) -> Result<Image> {
    normals(side, |uv| {
        let mut at = uv * blocks;
        at.x += at.y.floor() / 2.0;
        let from_joint = (at.fract().min(1.0 - at.fract()) / blocks).min_element();
        0.5 * from_joint.min(0.02) + 0.001 * sin(uv.x * 17.0 * TAU) * sin(uv.y * 13.0 * TAU)
    })
}

/// The normal map of hammered metal.
pub fn dents(side: u32) -> Result<Image> {
    normals(side, |uv| 0.003 * sin(uv.x * 16.0 * TAU) * sin(uv.y * 8.0 * TAU))
}

/// A panorama of clouds over dark ground.
pub fn sky(width: u32) -> Result<Image> {
    Ok(Image::from_fn(width, width / 2, |x, y| {
        let Vec2 { x: around, y: down } = (UVec2::new(x, y).as_vec2() + 0.5) * TAU / width as f32;
        let cloud =
            (sin(around * 3.0 + 2.0 * sin(down * 5.0)) * sin(down * 6.0) * 2.0).clamp(0.0, 1.0);
        let above = Vec3::new(0.15, 0.28, 0.55).lerp(Vec3::splat(0.95), cloud * sin(down));
        above.lerp(Vec3::new(0.14, 0.12, 0.09), ((down - PI / 2.0) * 12.0).clamp(0.0, 1.0)).into()
    })?)
}

/// Dyed cloth with a golden hem.
pub fn cloth(side: u32, dye: Vec3) -> Result<Image> {
    paint(side, 0.15, |uv| {
        let is_hem =
            (0.8..0.92).contains(&uv.y) && sin(uv.x * 20.0 * TAU) * sin(uv.y * 130.0) > -0.2;
        if is_hem { Vec3::new(0.8, 0.62, 0.2) } else { dye }
    })
}

/// Green with pale veins.
pub fn foliage(side: u32, color: Vec3) -> Result<Image> {
    paint(side, 0.15, |uv| {
        let is_vein = (uv.y * 6.0 + (uv.x - 0.5).abs() * 5.0).fract() < 0.1;
        if is_vein { color * 1.4 } else { color }
    })
}

/// White inside a leaf with this many lobes a side, and black outside.
pub fn leaf_mask(side: u32, lobes: f32) -> Result<Image> {
    paint(side, 0.0, |uv| {
        let half_width = sin(uv.y * PI) * (0.38 + 0.1 * sin(uv.y * lobes * TAU));
        Vec3::splat(f32::from((uv.x - 0.5).abs() < half_width))
    })
}
