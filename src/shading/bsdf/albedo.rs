//! Directional albedo: how much of an even light from all around a lobe reflects.
//!
//! This is the second half of Karis's split sum. The integrals have no closed form, so they are worked
//! out once, for a grid of viewing angles and roughnesses.

use std::f32::consts::{PI, TAU};
use std::sync::LazyLock;

use glam::{UVec2, Vec3, vec3};

use crate::math;
use crate::scene::texture::radiance_map::RadianceMap;
use crate::shading::texture::radiance::RadianceSampler;
use crate::simd::{Floats, Simd, Vec2s, Vec3s};

/// The least roughness of sheen. Below it, the rim is too narrow for pixels.
pub(super) const MIN_SHEEN_ROUGHNESS: f32 = 0.07;
const SIDE: usize = 32;
const GGX: usize = 0;
const SHEEN: usize = 1;

/// Across, `√(N·V)`, which spends more of the grid on grazing angles. Down, the roughness.
static TABLES: LazyLock<RadianceMap> = LazyLock::new(|| {
    let mut tables = RadianceMap::default();
    tables.lay_out(&[UVec2::splat(SIDE as u32); 2], 1.0);
    tables.fill(GGX, &tabulate(ggx_microfacets, ggx_reflection));
    tables.fill(SHEEN, &tabulate(sheen_microfacets, sheen_reflection));
    tables
});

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
    pub fn new(n_dot_v: Floats<S>, roughness: Floats<S>) -> Self {
        let Vec3s { x: scale, y: bias, .. } = look_up(GGX, n_dot_v, roughness);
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
    look_up(SHEEN, cosine, roughness).x
}

#[inline(always)]
fn look_up<S: Simd>(table: usize, cosine: Floats<S>, roughness: Floats<S>) -> Vec3s<S> {
    let uv = Vec2s { x: cosine.max(0.0).sqrt(), y: roughness };
    RadianceSampler { map: &TABLES, wraps: false }.bilinear(cosine.simd(), &uv, table)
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
    reflection: fn(f32, &Cosines) -> Vec3,
) -> Vec<Vec3> {
    const RINGS: usize = 32;
    const SPOKES: usize = 8;
    let centre = |index: usize, count: usize| (index as f32 + 0.5) / count as f32;
    // The integrand is symmetric about the plane of the eye, so half a turn is enough.
    let spokes: [f32; SPOKES] = std::array::from_fn(|spoke| math::cos(centre(spoke, SPOKES) * PI));
    let mut table = vec![Vec3::ZERO; SIDE * SIDE];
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
    table
}

fn ggx_microfacets(roughness: f32, choice: f32) -> [f32; 2] {
    let alpha_squared = (roughness * roughness) * (roughness * roughness);
    // The share of the distribution that is steeper. Squaring spends more rings on its long tail.
    let steeper = choice * choice;
    let n_dot_h = (steeper / (steeper + alpha_squared * (1.0 - steeper))).sqrt();
    [n_dot_h, 2.0 * choice / n_dot_h]
}

fn ggx_reflection(roughness: f32, &Cosines { n_dot_v, n_dot_l, v_dot_h }: &Cosines) -> Vec3 {
    let alpha_squared = (roughness * roughness) * (roughness * roughness);
    let stretched = |cosine: f32| (cosine * cosine * (1.0 - alpha_squared) + alpha_squared).sqrt();
    let visibility = 0.5 / (n_dot_l * stretched(n_dot_v) + n_dot_v * stretched(n_dot_l));
    let rest = (1.0 - v_dot_h).max(0.0);
    let grazing = (rest * rest) * (rest * rest) * rest;
    vec3(1.0 - grazing, grazing, 0.0) * visibility
}

fn sheen_microfacets(roughness: f32, choice: f32) -> [f32; 2] {
    let roughness = roughness.max(MIN_SHEEN_ROUGHNESS);
    let power = 1.0 / (roughness * roughness);
    // Fibres stand up, so most of their normals are nearly level.
    let n_dot_h = choice * choice;
    let distribution = (2.0 + power) * math::powf(1.0 - n_dot_h * n_dot_h, power / 2.0) / TAU;
    [n_dot_h, distribution * 2.0 * choice * TAU]
}

fn sheen_reflection(_roughness: f32, &Cosines { n_dot_v, n_dot_l, .. }: &Cosines) -> Vec3 {
    Vec3::X * (0.25 / (n_dot_l + n_dot_v - n_dot_l * n_dot_v))
}
