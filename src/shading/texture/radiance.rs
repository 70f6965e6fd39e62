//! Reading a [`RadianceMap`].

use arrayvec::ArrayVec;
use glam::vec3;

use crate::scene::texture::radiance_map::{LEAST_EXPONENT, MANTISSA_BITS, MAX_LEVELS, RadianceMap};
use crate::simd::{Floats, Ints, Picker, Quads, Simd, Vec2s, Vec3s, WAVE, Wave, simd, with_picker};

/// A request for a map's light in each lane.
#[derive(Clone, Copy)]
pub(crate) struct RadianceLookup<S: Simd> {
    pub uv: Vec2s<S>,
    /// With a fraction, the levels on either side are blended.
    pub level: Floats<S>,
}

/// What lies at UVs of 0 and 1.
#[derive(Clone, Copy)]
pub(crate) enum Edges {
    /// The outer sides of the outermost texels.
    Clamped,
    /// The same, but the right edge joins the left, as a panorama's does.
    Wrapped,
    /// The centres of the outermost texels, as in an octahedral map.
    Centred,
}

/// A map, ready to be read.
#[derive(Clone, Copy)]
pub(crate) struct RadianceSampler<'a> {
    pub map: &'a RadianceMap,
    pub edges: Edges,
    /// Multiplies what is read.
    pub intensity: f32,
}

impl<'a> RadianceSampler<'a> {
    /// The light of one look-up. Where there are many, [`RadianceSampler::sample_all`] is faster.
    #[inline(always)]
    pub fn sample<S: Simd>(self, lookup: RadianceLookup<S>) -> Vec3s<S> {
        let mut light = Wave::new();
        self.sample_all(lookup.level.simd(), &[lookup], &mut light);
        light[0]
    }

    /// Appends the light of up to a wave of look-ups, filtered trilinearly.
    #[simd]
    pub fn sample_all<S: Simd>(
        self,
        simd: S,
        lookups: &[RadianceLookup<S>],
        light: &mut Wave<Vec3s<S>>,
    ) {
        let mut taps = ArrayVec::<_, { 2 * WAVE }>::new();
        let mut has_coarser = 0_u32;
        for (index, lookup) in lookups.iter().enumerate() {
            let level = lookup.level.clamp(0.0, (MAX_LEVELS - 2) as f32);
            let finer = level.to_ints();
            let between = level - finer.to_floats();
            taps.push(with_picker!(finer, MAX_LEVELS, |at| self.taps(
                lookup.uv,
                at,
                1.0 - between
            )));
            if between.gt(0.0).any() {
                taps.push(
                    with_picker!(finer + 1, MAX_LEVELS, |at| self.taps(lookup.uv, at, between))
                );
                has_coarser |= 1 << index;
            }
        }
        let mut filtered = ArrayVec::<_, { 2 * WAVE }>::new();
        for taps in &taps {
            filtered.push(taps.bilinear(simd));
        }
        let step = 1.0 / (1 << MANTISSA_BITS) as f32;
        let unit = f32::from_bits(LEAST_EXPONENT << 23) * self.map.scale * self.intensity;
        let units = vec3(unit, unit * step, unit * step * step);
        let mut next = 0;
        for index in 0..lookups.len() {
            let mut sum = filtered[next];
            next += 1;
            if has_coarser >> index & 1 == 1 {
                sum += filtered[next];
                next += 1;
            }
            light.push(sum * units);
        }
    }

    /// The four texels of each lane's level that are nearest to its UV, which share a `weight`.
    #[inline(always)]
    fn taps<S: Simd>(self, uv: Vec2s<S>, level: impl Picker<S>, weight: Floats<S>) -> Taps<'a, S> {
        let simd = weight.simd();
        let width = Floats::pick_in(simd, &self.map.widths, level);
        let height = Floats::pick_in(simd, &self.map.heights, level);
        let (x, y) = match self.edges {
            Edges::Centred => {
                (uv.x.clamp(0.0, 1.0) * (width - 1.0), uv.y.clamp(0.0, 1.0) * (height - 1.0))
            }
            edges => {
                let x = uv.x * width - 0.5;
                let x = match edges {
                    Edges::Wrapped => (x + width.only(x.lt(0.0))).clamp(0.0, width),
                    _ => x.clamp(0.0, width - 1.0),
                };
                (x, (uv.y * height - 0.5).clamp(0.0, height - 1.0))
            }
        };
        let left = x.to_ints();
        let top = y.to_ints();
        let start = Ints::pick_in(simd, &self.map.starts, level);
        let top_left = start + top * self.map.stride as i32 + left;
        let lower = (y - top.to_floats()) * weight;
        Taps {
            quads: Quads::new(&self.map.texels, top_left, self.map.stride),
            across: x - left.to_floats(),
            rows: [weight - lower, lower],
        }
    }
}

/// A square of four texels for each lane, and the weights of its right side and of each row.
struct Taps<'a, S: Simd> {
    quads: Quads<'a, i32>,
    across: Floats<S>,
    rows: [Floats<S>; 2],
}

impl<S: Simd> Taps<'_, S> {
    #[inline(always)]
    fn bilinear(&self, simd: S) -> Vec3s<S> {
        // Each arm is compiled by itself, and the first decodes each texel only once.
        match self.quads.read_if_same(simd) {
            Some(texels) => self.blend(texels),
            None => self.blend(self.quads.read(simd)),
        }
    }

    #[inline(always)]
    fn blend(&self, texels: [[Ints<S>; 2]; 2]) -> Vec3s<S> {
        let [[top_left, top_right], [bottom_left, bottom_right]] = texels;
        let [upper, lower] = self.rows;
        weighted(top_left, upper - upper * self.across)
            + weighted(top_right, upper * self.across)
            + weighted(bottom_left, lower - lower * self.across)
            + weighted(bottom_right, lower * self.across)
    }
}

/// The light of some texels times a weight from 0 to 1, each channel in units of its lowest bit's place.
#[inline(always)]
fn weighted<S: Simd>(texels: Ints<S>, weight: Floats<S>) -> Vec3s<S> {
    const MASK: i32 = (1 << MANTISSA_BITS) - 1;
    let mantissas = Vec3s::new(
        (texels & MASK).to_floats(),
        (texels & MASK << MANTISSA_BITS).to_floats(),
        (texels & MASK << (2 * MANTISSA_BITS)).to_floats(),
    );
    // Adding to a float's exponent multiplies it. A weight of 0 stays too small to count.
    let exponent = texels.shift_in_zeros(3 * MANTISSA_BITS);
    mantissas * (weight.to_bits() + (exponent << 23)).as_floats()
}
