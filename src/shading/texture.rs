//! Sampling textures: wrapping, choosing a mipmap level, and filtering.
//!
//! Texels stay four bytes each, because fetching them is what costs most. They are decoded to
//! linear light and blended in 16-bit fixed point, two channels to a lane.

use arrayvec::ArrayVec;
use glam::Affine2;

use crate::scene::texture::{Encoding, Mipmaps};
use crate::scene::{Filter, Texture, Wrap};
use crate::simd::{
    Aligned, Floats, Halves, Ints, Mask, Rgbas, Simd, Squares, Vec2s, Vec3s, WAVE, Wave, simd,
};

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

/// A texture's colour in some lanes. Where there are many, [`sample_all`] is faster.
#[inline(never)]
#[simd]
pub(crate) fn sample<S: Simd>(
    simd: S,
    texture: &Texture,
    encoding: Encoding,
    at: &Footprint<S>,
    lanes: Mask<S>,
) -> Rgbas<S> {
    let mut colors = Wave::new();
    sample_all(
        simd,
        &[Lookup::new(texture, encoding, &at.transformed(&texture.uv_transform), lanes)],
        &mut colors,
    );
    colors[0]
}

/// A request for a texture's colour in some lanes.
pub(crate) struct Lookup<'a, S: Simd> {
    texture: &'a Texture,
    mipmaps: &'a Mipmaps,
    encoding: Encoding,
    /// Between 0 and 1.
    uv: [Floats<S>; 2],
    level: Floats<S>,
    lanes: Mask<S>,
}

impl<'a, S: Simd> Lookup<'a, S> {
    /// The texture's own UV transform must have been applied to `at` already.
    #[inline(always)]
    pub fn new(
        texture: &'a Texture,
        encoding: Encoding,
        at: &Footprint<S>,
        lanes: Mask<S>,
    ) -> Self {
        let mipmaps = texture.mipmaps(encoding);
        let uv = [wrapped(at.uv.x, texture.wrap[0]), wrapped(at.uv.y, texture.wrap[1])];
        let has_levels = Mask::splat(lanes.simd(), texture.filter == Filter::Trilinear);
        Self {
            texture,
            mipmaps,
            encoding,
            uv,
            level: level_of_detail(mipmaps, at).only(lanes & has_levels),
            lanes,
        }
    }

    /// The four texels of a level that are nearest to each lane's UV.
    #[inline(always)]
    fn taps(&self, level: Ints<S>) -> Taps<'a, S> {
        let (simd, mipmaps, texture) = (level.simd(), self.mipmaps, self.texture);
        let width = Floats::load(simd, &mipmaps.widths).pick(level);
        let height = Floats::load(simd, &mipmaps.heights).pick(level);
        let (column, across) = between_texels(self.uv[0], width, texture.wrap[0], texture.filter);
        let (row, down) = between_texels(self.uv[1], height, texture.wrap[1], texture.filter);
        let stride = width.to_ints() + 1;
        let top_left = Ints::load(simd, &mipmaps.starts).pick(level) + row * stride + column;
        let squares = Squares::new(&mipmaps.texels, top_left.only(self.lanes), stride);
        Taps { squares, across, down, encoding: self.encoding, is_opaque: texture.is_opaque() }
    }
}

/// Appends the colours of up to a wave of look-ups to `colors`.
#[inline(never)]
#[simd]
pub(crate) fn sample_all<S: Simd>(simd: S, lookups: &[Lookup<'_, S>], colors: &mut Wave<Rgbas<S>>) {
    // Trilinear filtering is bilinear filtering in two levels, unless one of them has no weight.
    let (mut taps, mut has_coarser) = (ArrayVec::<_, { 2 * WAVE }>::new(), [false; WAVE]);
    for (lookup, has_coarser) in lookups.iter().zip(&mut has_coarser) {
        let finer = lookup.level.to_ints();
        taps.push(lookup.taps(finer));
        *has_coarser = lookup.level.gt(finer.to_floats()).any();
        if *has_coarser {
            taps.push(lookup.taps((finer + 1).min(lookup.mipmaps.last_level as i32)));
        }
    }
    let mut squares = ArrayVec::<_, { 2 * WAVE }>::new();
    for (index, taps) in taps.iter().enumerate() {
        squares.push(Default::default());
        taps.squares.read(&mut squares[index]);
    }
    let mut filtered = ArrayVec::<_, { 2 * WAVE }>::new();
    for (taps, square) in taps.iter().zip(&squares) {
        filtered.push(taps.bilinear(simd, square));
    }
    let mut next = 0;
    for (lookup, has_coarser) in lookups.iter().zip(has_coarser) {
        let (finer, coarser) = (filtered[next], filtered[next + usize::from(has_coarser)]);
        next += 1 + usize::from(has_coarser);
        let between = Halves::from_fraction(lookup.level - lookup.level.to_ints().to_floats());
        let [red, blue] = finer.red_blue.lerp(coarser.red_blue, between).to_floats();
        let [green, alpha] = finer.green_alpha.lerp(coarser.green_alpha, between).to_floats();
        colors.push(Rgbas { rgb: Vec3s::new(red, green, blue), alpha } * (1.0 / f32::from(ONE)));
    }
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

/// The texel whose centre is at or before a coordinate, and the weight of the next one.
#[inline(always)]
fn between_texels<S: Simd>(
    coordinate: Floats<S>,
    size: Floats<S>,
    wrap: Wrap,
    filter: Filter,
) -> (Ints<S>, Halves<S>) {
    let place = coordinate * size - 0.5;
    let place = match (filter, wrap) {
        (Filter::Nearest, _) => (coordinate * size).min(size - 1.0).floor(),
        (_, Wrap::Repeat) => place.or_else(place.ge(0.0), place + size),
        _ => place.clamp(0.0, size - 1.0),
    };
    let texel = place.min(size - 1.0).to_ints();
    (texel, Halves::from_fraction(place - texel.to_floats()))
}

/// What stands for 1 in [`Texels`]. It leaves room for the sRGB curve's coefficients.
const ONE: i16 = 30_720;
/// Where a byte lies in each half, to stand for a fraction.
const BYTES: i32 = 0x7F80_7F80;

/// Sixteen colours in linear light, in fixed point.
#[derive(Clone, Copy)]
struct Texels<S: Simd> {
    red_blue: Halves<S>,
    green_alpha: Halves<S>,
}

/// A square of four texels for each lane, and the weights of its right and its bottom side.
struct Taps<'a, S: Simd> {
    squares: Squares<'a, i32>,
    across: Halves<S>,
    down: Halves<S>,
    encoding: Encoding,
    is_opaque: bool,
}

impl<S: Simd> Taps<'_, S> {
    #[inline(always)]
    fn bilinear(&self, simd: S, [top, bottom]: &[Aligned<u64>; 2]) -> Texels<S> {
        let ([top_left, top_right], [bottom_left, bottom_right]) =
            (top.split(simd), bottom.split(simd));
        let left = self.column(top_left << 7, bottom_left << 7, self.encoding);
        let right = self.column(top_right << 7, bottom_right << 7, self.encoding);
        // Green from the left and the right share a vector, so that opacity can be left out.
        let (top, bottom) = (
            low_halves(top_left >> 1, top_right >> 1),
            low_halves(bottom_left >> 1, bottom_right >> 1),
        );
        let green = self.column(top, bottom, self.encoding).to_ints();
        let mut alpha = Halves::splat(simd, ONE).to_ints();
        if !self.is_opaque {
            let (top, bottom) = (
                low_halves(top_left >> 17, top_right >> 17),
                low_halves(bottom_left >> 17, bottom_right >> 17),
            );
            alpha = self.column(top, bottom, Encoding::Linear).to_ints();
        }
        let sides = [low_halves(green, alpha), low_halves(green >> 16, alpha >> 16)];
        Texels {
            red_blue: left.lerp(right, self.across),
            green_alpha: Halves::from_ints(sides[0]).lerp(Halves::from_ints(sides[1]), self.across),
        }
    }

    /// Decodes the [`BYTES`] of two texels, one above the other, and blends them.
    #[inline(always)]
    fn column(&self, top: Ints<S>, bottom: Ints<S>, encoding: Encoding) -> Halves<S> {
        let (top, bottom) = (Halves::from_ints(top & BYTES), Halves::from_ints(bottom & BYTES));
        match encoding {
            Encoding::Srgb => srgb_curve(top).lerp(srgb_curve(bottom), self.down),
            // This takes a byte of 255 to `ONE`.
            Encoding::Linear => {
                top.lerp(bottom, self.down).times(Halves::splat(top.simd(), 30_840))
            }
        }
    }
}

#[inline(always)]
fn low_halves<S: Simd>(low: Ints<S>, high: Ints<S>) -> Ints<S> {
    (low & 0xFFFF) | high << 16
}

/// The sRGB curve's straight start, plus a polynomial from where it bends. It is within 0.09 of a
/// byte of the true curve, and takes 255 to exactly [`ONE`].
#[inline(always)]
fn srgb_curve<S: Simd>(value: Halves<S>) -> Halves<S> {
    let simd = value.simd();
    let (slope, knee) = (Halves::splat(simd, 2395), Halves::splat(simd, 1350));
    let (square, cube, fourth) =
        (Halves::splat(simd, 19_250), Halves::splat(simd, 15_934), Halves::splat(simd, 3720));
    let past = value.excess_over(knee);
    value.times(slope) + past.times(past).times(square + past.times(cube - past.times(fourth)))
}
