//! Sampling textures: wrapping, choosing a mipmap level, and filtering.
//!
//! Texels stay four bytes each, because fetching them is what costs most. They are decoded to
//! linear light and blended in 16-bit fixed point, two channels to a lane.

use glam::Affine2;

use crate::scene::texture::{Encoding, Mipmaps};
use crate::scene::{Filter, Texture, Wrap};
use crate::simd::{Floats, Halves, Ints, Mask, Rgbas, Simd, Vec2s, Vec3s, gather_pairs, simd};

/// The patch of UV space that each pixel covers: its centre, and the steps to the next pixels.
#[derive(Clone, Copy)]
pub(crate) struct Footprint<S: Simd> {
    pub uv: Vec2s<S>,
    pub across: Vec2s<S>,
    pub down: Vec2s<S>,
}

impl<S: Simd> Footprint<S> {
    #[inline(always)]
    pub fn transformed(self, by: &Affine2) -> Self {
        if is_identity(by) {
            return self;
        }
        Self {
            uv: self.uv.transformed(by),
            across: self.across.turned(by),
            down: self.down.turned(by),
        }
    }
}

#[inline(always)]
fn is_identity(transform: &Affine2) -> bool {
    bytemuck::cast::<_, [u64; 3]>(transform.to_cols_array())
        == bytemuck::cast::<_, [u64; 3]>(Affine2::IDENTITY.to_cols_array())
}

/// The texture's colour in some lanes.
#[inline(always)]
pub(crate) fn sample<S: Simd>(
    texture: &Texture,
    encoding: Encoding,
    at: &Footprint<S>,
    lanes: Mask<S>,
) -> Rgbas<S> {
    sample_transformed(
        lanes.simd(),
        texture,
        encoding,
        &at.transformed(&texture.uv_transform),
        lanes,
    )
}

/// The same, where the texture's own UV transform has been applied already.
#[inline(never)]
#[simd]
pub(crate) fn sample_transformed<S: Simd>(
    simd: S,
    texture: &Texture,
    encoding: Encoding,
    at: &Footprint<S>,
    lanes: Mask<S>,
) -> Rgbas<S> {
    let mipmaps = texture.mipmaps(encoding);
    let sampler = Sampler {
        mipmaps,
        encoding,
        uv: [wrapped(at.uv.x, texture.wrap[0]), wrapped(at.uv.y, texture.wrap[1])],
        repeats: [texture.wrap[0] == Wrap::Repeat, texture.wrap[1] == Wrap::Repeat],
        lanes,
    };
    let texels = match texture.filter {
        Filter::Nearest => sampler.nearest(),
        filter => {
            let level = if filter == Filter::Trilinear {
                level_of_detail(mipmaps, at).only(lanes)
            } else {
                Floats::splat(simd, 0.0)
            };
            let finer = level.to_ints();
            let (between, texels) = (level - finer.to_floats(), sampler.bilinear(finer));
            if between.gt(0.0).any() {
                let coarser = sampler.bilinear((finer + 1).min(mipmaps.last_level as i32));
                texels.lerp(coarser, Halves::from_fraction(between))
            } else {
                texels
            }
        }
    };
    let ([red, blue], [green, alpha]) =
        (texels.red_blue.to_floats(), texels.green_alpha.to_floats());
    Rgbas { rgb: Vec3s::new(red, green, blue), alpha } * (1.0 / ONE)
}

/// Brings a coordinate between 0 and 1.
#[inline(always)]
fn wrapped<S: Simd>(coordinate: Floats<S>, wrap: Wrap) -> Floats<S> {
    match wrap {
        Wrap::Repeat => coordinate - coordinate.floor(),
        Wrap::Clamp => coordinate,
        Wrap::Mirror => 1.0 - (coordinate - (coordinate * 0.5).floor() * 2.0 - 1.0).abs(),
    }
    .clamp(0.0, 1.0)
}

/// The level at which the longer side of a pixel's footprint is one texel.
#[inline(always)]
fn level_of_detail<S: Simd>(mipmaps: &Mipmaps, at: &Footprint<S>) -> Floats<S> {
    let size = Vec2s::splat(at.uv.x.simd(), mipmaps.widths[0], mipmaps.heights[0]);
    let (across, down) = (at.across * size, at.down * size);
    let longest_squared =
        (across.x * across.x + across.y * across.y).max(down.x * down.x + down.y * down.y);
    (longest_squared.max(1.0).rough_log2() * 0.5).min(mipmaps.last_level as f32)
}

struct Sampler<'a, S: Simd> {
    mipmaps: &'a Mipmaps,
    encoding: Encoding,
    uv: [Floats<S>; 2],
    repeats: [bool; 2],
    lanes: Mask<S>,
}

impl<S: Simd> Sampler<'_, S> {
    #[inline(always)]
    fn nearest(&self) -> Texels<S> {
        let (width, height) = (self.mipmaps.widths[0], self.mipmaps.heights[0]);
        let column = (self.uv[0] * width).min(width - 1.0).to_ints();
        let row = (self.uv[1] * height).min(height - 1.0).to_ints();
        let indices = row * (width as i32 + 1) + column;
        Texels::decode(
            gather_pairs(&self.mipmaps.texels, indices.only(self.lanes))[0],
            self.encoding,
        )
    }

    #[inline(always)]
    fn bilinear(&self, level: Ints<S>) -> Texels<S> {
        let (simd, mipmaps, encoding) = (level.simd(), self.mipmaps, self.encoding);
        let width = Floats::load(simd, &mipmaps.widths).pick(level);
        let height = Floats::load(simd, &mipmaps.heights).pick(level);
        let (column, across) = between_texels(self.uv[0], width, self.repeats[0]);
        let (row, down) = between_texels(self.uv[1], height, self.repeats[1]);
        let stride = width.to_ints() + 1;
        let first = (Ints::load(simd, &mipmaps.starts).pick(level) + row * stride + column)
            .only(self.lanes);
        let [top_left, top_right] = gather_pairs(&mipmaps.texels, first);
        let [bottom_left, bottom_right] = gather_pairs(&mipmaps.texels, first + stride);
        let top =
            Texels::decode(top_left, encoding).lerp(Texels::decode(top_right, encoding), across);
        let bottom = Texels::decode(bottom_left, encoding)
            .lerp(Texels::decode(bottom_right, encoding), across);
        top.lerp(bottom, down)
    }
}

/// The texel whose centre is at or before a coordinate, and how far it is to the next one's.
#[inline(always)]
fn between_texels<S: Simd>(
    coordinate: Floats<S>,
    size: Floats<S>,
    repeats: bool,
) -> (Ints<S>, Halves<S>) {
    let place = coordinate * size - 0.5;
    let place = if repeats {
        place.or_else(place.ge(0.0), place + size)
    } else {
        place.clamp(0.0, size - 1.0)
    };
    let texel = place.min(size - 1.0).to_ints();
    (texel, Halves::from_fraction(place - texel.to_floats()))
}

/// What stands for 1 in [`Texels`]. It leaves room for the sRGB curve's coefficients.
const ONE: f32 = 61_440.0;

/// Sixteen colours in linear light, in fixed point.
#[derive(Clone, Copy)]
struct Texels<S: Simd> {
    red_blue: Halves<S>,
    green_alpha: Halves<S>,
}

impl<S: Simd> Texels<S> {
    #[inline(always)]
    fn decode(bytes: Ints<S>, encoding: Encoding) -> Self {
        const HIGH_BYTES: i32 = 0xFF00_FF00_u32 as i32;
        /// Takes a byte of 255, in the top of a half, to [`ONE`].
        const PLAIN: u16 = 61_681;
        let simd = bytes.simd();
        let red_blue = Halves::from_ints((bytes << 8) & HIGH_BYTES);
        let green_alpha = Halves::from_ints(bytes & HIGH_BYTES);
        if encoding == Encoding::Linear {
            let plain = Halves::splat(simd, PLAIN, PLAIN);
            return Self { red_blue: red_blue.times(plain), green_alpha: green_alpha.times(plain) };
        }
        // Opacity is not on the curve, so its line never bends.
        Self {
            red_blue: srgb_curve(
                red_blue,
                Halves::splat(simd, TOE, TOE),
                Halves::splat(simd, KNEE, KNEE),
                simd,
            ),
            green_alpha: srgb_curve(
                green_alpha,
                Halves::splat(simd, TOE, PLAIN),
                Halves::splat(simd, KNEE, u16::MAX),
                simd,
            ),
        }
    }

    #[inline(always)]
    fn lerp(self, other: Self, amount: Halves<S>) -> Self {
        Self {
            red_blue: self.red_blue.lerp(other.red_blue, amount),
            green_alpha: self.green_alpha.lerp(other.green_alpha, amount),
        }
    }
}

/// The slope of the sRGB curve's straight start, and where it starts to bend.
const TOE: u16 = 4805;
const KNEE: u16 = 2700;

/// A line, plus a polynomial from the knee on. It is within 0.08 of a byte of the true curve.
#[inline(always)]
fn srgb_curve<S: Simd>(value: Halves<S>, slope: Halves<S>, knee: Halves<S>, simd: S) -> Halves<S> {
    let (square, cube) = (Halves::splat(simd, 38_460, 38_460), Halves::splat(simd, 31_858, 31_858));
    let (past, fourth) = (value.excess_over(knee), Halves::splat(simd, 7400, 7400));
    value.times(slope) + past.times(past).times(square + past.times(cube - past.times(fourth)))
}
