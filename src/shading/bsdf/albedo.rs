//! Directional albedo: how much of an even light from all around a lobe reflects.
//!
//! This is the second half of Karis's split sum. The integrals have no closed form, so they are worked
//! out once, for a grid of viewing angles and roughnesses.

use std::f32::consts::{PI, TAU};
use std::sync::LazyLock;

use glam::{Vec2, vec2};

use crate::math;
use crate::shading::material::inputs::ShadingInputs;
use crate::simd::{Floats, Halves, Ints, Quads, Simd, Vec3s};

/// The least roughness of sheen. Below it, the rim is too narrow for pixels.
pub(super) const MIN_SHEEN_ROUGHNESS: f32 = 0.07;
const SIDE: usize = 32;
/// What stands for 1 in a [`Table`].
const ONE: f32 = i16::MAX as f32;
/// Sheen's table holds its albedo over this.
const MAX_SHEEN_ALBEDO: f32 = 16.0;

/// Two fractions in each entry, so that one read filters both. Across, `√(N·V)`, which spends more of
/// the grid on grazing angles. Down, the roughness.
type Table = LazyLock<Vec<i32>>;

static GGX: Table = LazyLock::new(|| tabulate(ggx_microfacets, ggx_reflection));
static SHEEN: Table = LazyLock::new(|| tabulate(sheen_microfacets, sheen_reflection));

/// The albedo of a GGX lobe is `f0 × scale + f90 × bias`, by its reflectance head on and edge on.
#[derive(Clone, Copy)]
pub(crate) struct GgxAlbedo<S: Simd> {
    scale: Floats<S>,
    bias: Floats<S>,
}

/// The light that a lobe reflects off one microfacet, and that which takes several.
#[derive(Clone, Copy)]
pub(crate) struct Scattered<S: Simd> {
    pub once: Vec3s<S>,
    pub often: Vec3s<S>,
}

impl<S: Simd> GgxAlbedo<S> {
    #[inline(always)]
    pub fn new(inputs: &ShadingInputs<S>, roughness: Floats<S>) -> Self {
        let n_dot_v = inputs.normal.dot(inputs.to_eye).abs();
        let [scale, bias] = look_up(&GGX, n_dot_v, roughness);
        Self { scale, bias }
    }

    /// Makes up for multiple scattering as Fdez-Agüera does, so that a white metal loses nothing.
    #[inline(always)]
    pub fn scattered(self, f0: Vec3s<S>, f90: Floats<S>) -> Scattered<S> {
        let once = f0 * self.scale + Vec3s::grey(f90 * self.bias);
        let mean_fresnel = f0 * (20.0 / 21.0) + Vec3s::grey(f90 * (1.0 / 21.0));
        // The share that goes on to another microfacet, at each bounce.
        let Vec3s { x, y, z } = mean_fresnel * (1.0 - self.scale - self.bias).max(0.0);
        Scattered { once, often: once * Vec3s::new(x / (1.0 - x), y / (1.0 - y), z / (1.0 - z)) }
    }
}

/// The albedo of white sheen, before it is scaled down to conserve energy. It passes 1 at a low
/// roughness and a grazing angle.
#[inline(always)]
pub(crate) fn sheen_albedo<S: Simd>(cosine: Floats<S>, roughness: Floats<S>) -> Floats<S> {
    look_up(&SHEEN, cosine, roughness)[0] * MAX_SHEEN_ALBEDO
}

#[inline(always)]
fn look_up<S: Simd>(table: &[i32], cosine: Floats<S>, roughness: Floats<S>) -> [Floats<S>; 2] {
    let x = grid_position(cosine.max(0.0).sqrt());
    let y = grid_position(roughness);
    let quads = Quads::new(table, (y >> 15) * SIDE as i32 + (x >> 15), SIDE);
    let [[top_left, top_right], [bottom_left, bottom_right]] = match quads.read_if_same(x.simd()) {
        Some(entries) => entries,
        None => quads.read(x.simd()),
    };
    let across = Halves::fraction_of(x);
    let top = Halves::from_ints(top_left).lerp(Halves::from_ints(top_right), across);
    let bottom = Halves::from_ints(bottom_left).lerp(Halves::from_ints(bottom_right), across);
    let [first, second] = top.lerp(bottom, Halves::fraction_of(y)).to_floats();
    [first * (1.0 / ONE), second * (1.0 / ONE)]
}

/// How far a value from 0 to 1 is past the first entry, with fifteen bits of fraction.
#[inline(always)]
fn grid_position<S: Simd>(value: Floats<S>) -> Ints<S> {
    ((value * SIDE as f32 - 0.5).clamp(0.0, (SIDE - 1) as f32) * 32_768.0).to_ints()
}

/// The cosines between the normal, the eye, the light and the microfacet's normal.
struct Cosines {
    n_dot_v: f32,
    n_dot_l: f32,
    v_dot_h: f32,
}

/// Integrates over the microfacets' normals. `microfacets` maps a roughness and a number from 0 to 1
/// to `N·H`, and to the distribution `D` over the density of that choice. `reflection` is the rest of
/// the BRDF.
fn tabulate(
    microfacets: fn(f32, f32) -> [f32; 2],
    reflection: fn(f32, &Cosines) -> Vec2,
) -> Vec<i32> {
    const RINGS: usize = 32;
    const SPOKES: usize = 8;
    let centre = |index: usize, count: usize| (index as f32 + 0.5) / count as f32;
    // The integrand is symmetric about the plane of the eye, so half a turn is enough.
    let spokes: [f32; SPOKES] = std::array::from_fn(|spoke| math::cos(centre(spoke, SPOKES) * PI));
    let mut table = vec![Vec2::ZERO; SIDE * SIDE];
    for (row, sums) in table.chunks_mut(SIDE).enumerate() {
        let roughness = centre(row, SIDE);
        for ring in 0..RINGS {
            let [n_dot_h, weight] = microfacets(roughness, centre(ring, RINGS));
            for (column, sum) in sums.iter_mut().enumerate() {
                let n_dot_v = centre(column, SIDE) * centre(column, SIDE);
                let sines = ((1.0 - n_dot_h * n_dot_h).max(0.0) * (1.0 - n_dot_v * n_dot_v)).sqrt();
                for spoke in spokes {
                    let v_dot_h = n_dot_v * n_dot_h + sines * spoke;
                    let n_dot_l = 2.0 * v_dot_h * n_dot_h - n_dot_v;
                    if n_dot_l > 0.0 {
                        // A patch of microfacet normals reflects a patch 4 V·H times its size.
                        let weight = weight * n_dot_l * 4.0 * v_dot_h / (RINGS * SPOKES) as f32;
                        *sum +=
                            reflection(roughness, &Cosines { n_dot_v, n_dot_l, v_dot_h }) * weight;
                    }
                }
            }
        }
    }
    // A read may load, and ignore, a row and a few entries past the end.
    table.resize(SIDE * (SIDE + 1) + 4, Vec2::ZERO);
    let fixed = |fraction: f32| (fraction.clamp(0.0, 1.0) * ONE + 0.5) as i32;
    table.iter().map(|sum| fixed(sum.x) | fixed(sum.y) << 16).collect()
}

fn ggx_microfacets(roughness: f32, choice: f32) -> [f32; 2] {
    let alpha_squared = (roughness * roughness) * (roughness * roughness);
    // The share of the distribution that is steeper. Squaring spends more rings on its long tail.
    let steeper = choice * choice;
    let n_dot_h = (steeper / (steeper + alpha_squared * (1.0 - steeper))).sqrt();
    [n_dot_h, 2.0 * choice / n_dot_h]
}

fn ggx_reflection(roughness: f32, &Cosines { n_dot_v, n_dot_l, v_dot_h }: &Cosines) -> Vec2 {
    let alpha_squared = (roughness * roughness) * (roughness * roughness);
    let stretched = |cosine: f32| (cosine * cosine * (1.0 - alpha_squared) + alpha_squared).sqrt();
    let visibility = 0.5 / (n_dot_l * stretched(n_dot_v) + n_dot_v * stretched(n_dot_l));
    let rest = (1.0 - v_dot_h).max(0.0);
    let grazing = (rest * rest) * (rest * rest) * rest;
    vec2(1.0 - grazing, grazing) * visibility
}

fn sheen_microfacets(roughness: f32, choice: f32) -> [f32; 2] {
    let roughness = roughness.max(MIN_SHEEN_ROUGHNESS);
    let power = 1.0 / (roughness * roughness);
    // Fibres stand up, so most of their normals are nearly level.
    let n_dot_h = choice * choice;
    let distribution = (2.0 + power) * math::powf(1.0 - n_dot_h * n_dot_h, power / 2.0) / TAU;
    [n_dot_h, distribution * 2.0 * choice * TAU]
}

fn sheen_reflection(_roughness: f32, &Cosines { n_dot_v, n_dot_l, .. }: &Cosines) -> Vec2 {
    Vec2::X * (0.25 / MAX_SHEEN_ALBEDO / (n_dot_l + n_dot_v - n_dot_l * n_dot_v))
}
