//! Sampling textures: wrapping, choosing a mipmap level, and filtering.
//!
//! Texels are blended as light, in 16-bit fixed point with two channels to a lane.

use arrayvec::ArrayVec;
use glam::Affine2;

use crate::scene::texture::{Encoding, GREEN, Mipmaps, RED_BLUE};
use crate::scene::{Filter, Texture, Wrap};
use crate::simd::{
    Floats, Halves, Ints, Mask, Rgbas, Simd, Squares, Vec2s, Vec3s, WAVE, Wave, simd,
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
    bytemuck::bytes_of(transform) == bytemuck::bytes_of(&Affine2::IDENTITY)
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
#[derive(Clone, Copy)]
pub(crate) struct Lookup<'a, S: Simd> {
    texture: &'a Texture,
    mipmaps: &'a Mipmaps,
    /// Its colours or its opacities.
    texels: &'a [i32],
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
            texels: &mipmaps.colors,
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
        let top_left =
            Ints::load(simd, &mipmaps.starts).pick(level) + row * mipmaps.stride as i32 + column;
        let squares = Squares::new(self.texels, top_left.only(self.lanes), mipmaps.stride);
        Taps { squares, across, down }
    }
}

/// Fills an empty `colors` with those of up to a wave of look-ups.
#[inline(always)]
pub(crate) fn sample_all<S: Simd>(simd: S, lookups: &[Lookup<'_, S>], colors: &mut Wave<Rgbas<S>>) {
    filter(simd, lookups, colors);
    if lookups.iter().any(|lookup| !lookup.mipmaps.opacities.is_empty()) {
        add_opacities(simd, lookups, colors);
    }
}

#[inline(never)]
#[simd]
fn add_opacities<S: Simd>(simd: S, lookups: &[Lookup<'_, S>], colors: &mut Wave<Rgbas<S>>) {
    let (mut again, mut alphas, mut opacities) = (Wave::new(), Wave::new(), Wave::new());
    for (lookup, color) in
        lookups.iter().zip(colors).filter(|(lookup, _)| !lookup.mipmaps.opacities.is_empty())
    {
        again.push(Lookup { texels: &lookup.mipmaps.opacities, ..*lookup });
        alphas.push(&mut color.alpha);
    }
    filter(simd, &again, &mut opacities);
    for (alpha, opacity) in alphas.into_iter().zip(&opacities) {
        *alpha = opacity.rgb.x;
    }
}

/// Appends each look-up's three channels to `colors`.
#[inline(never)]
#[simd]
fn filter<S: Simd>(simd: S, lookups: &[Lookup<'_, S>], colors: &mut Wave<Rgbas<S>>) {
    // Trilinear filtering is bilinear filtering in two levels, unless one of them has no weight.
    let (mut taps, mut has_coarser) = (ArrayVec::<_, { 2 * WAVE }>::new(), [false; WAVE]);
    for (lookup, has_coarser) in lookups.iter().zip(&mut has_coarser) {
        let finer = lookup.level.to_ints();
        taps.push(lookup.taps(finer));
        *has_coarser = lookup.level.gt(finer.to_floats()).any();
        if *has_coarser {
            taps.push(lookup.taps((finer + 1).min(i32::from(lookup.mipmaps.last_level))));
        }
    }
    let mut filtered = ArrayVec::<_, { 2 * WAVE }>::new();
    for taps in &taps {
        filtered.push(taps.bilinear(simd));
    }
    let mut next = 0;
    for (lookup, has_coarser) in lookups.iter().zip(has_coarser) {
        let (finer, coarser) = (filtered[next], filtered[next + usize::from(has_coarser)]);
        next += 1 + usize::from(has_coarser);
        let between = Halves::from_fraction(lookup.level - lookup.level.to_ints().to_floats());
        let [red, blue] = finer.red_blue.lerp(coarser.red_blue, between).to_floats();
        let [green, _] = finer.green.lerp(coarser.green, between).to_floats();
        colors.push(Rgbas::opaque(Vec3s::new(red, green, blue) * (1.0 / ONE)));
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
    (longest_squared.max(1.0).rough_log2() * 0.5).min(f32::from(mipmaps.last_level))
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

/// What stands for 1 in [`Texels`]: the square of a texel's greatest code, as a fraction.
const ONE: f32 = 32_704.0;

/// Sixteen colours in linear light, in fixed point.
#[derive(Clone, Copy)]
struct Texels<S: Simd> {
    red_blue: Halves<S>,
    /// In the low half.
    green: Halves<S>,
}

/// A square of four texels for each lane, and the weights of its right and its bottom side.
struct Taps<'a, S: Simd> {
    squares: Squares<'a, i32>,
    across: Halves<S>,
    down: Halves<S>,
}

impl<S: Simd> Taps<'_, S> {
    #[inline(always)]
    fn bilinear(&self, simd: S) -> Texels<S> {
        let [[top_left, top_right], [bottom_left, bottom_right]] = self.squares.read(simd);
        self.squares.prefetch_below();
        let left = self.column(top_left & RED_BLUE, bottom_left & RED_BLUE);
        let right = self.column(top_right & RED_BLUE, bottom_right & RED_BLUE);
        // Green from the left and from the right share a vector.
        let greens = self.column(
            green(top_left) | green(top_right) << 16,
            green(bottom_left) | green(bottom_right) << 16,
        );
        Texels {
            red_blue: left.lerp(right, self.across),
            green: greens.lerp(Halves::from_ints(greens.to_ints() >> 16), self.across),
        }
    }

    /// Squares the codes of two texels, one above the other, and blends them.
    #[inline(always)]
    fn column(&self, top: Ints<S>, bottom: Ints<S>) -> Halves<S> {
        let (top, bottom) = (Halves::from_ints(top), Halves::from_ints(bottom));
        top.times(top).lerp(bottom.times(bottom), self.down)
    }
}

/// Joins the two parts of green's code, where red's is.
#[inline(always)]
fn green<S: Simd>(texels: Ints<S>) -> Ints<S> {
    let places = Halves::from_ints(Ints::splat(texels.simd(), 1 << 5 | 1 << (16 + 10)));
    Halves::from_ints(texels & GREEN).dot(places)
}
