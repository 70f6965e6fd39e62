//! Shading sixteen points: the one piece of material and lighting code that everything shares.

use arrayvec::ArrayVec;
use glam::{Vec3, Vec4};

use super::corners::flag;
use super::custom;
use super::hit::Hits;
use super::lamps::{Arriving, Lamp, Lighting};
use super::reflect::{self, Angles};
use super::surface::{Patch, Surfaces, evaluate};
use crate::limits::MAX_SHADOW_LIGHTS;
use crate::scene::material::LightingFn;
use crate::scene::{Material, MaterialProperties, Reflectance, Shading};
use crate::simd::{Floats, Mask, Rgbas, Simd, Vec2s, Vec3s, WAVE, Wave, simd};

/// The light that leaves sixteen points, before anything is known about shadows.
#[derive(Clone, Copy)]
pub(crate) struct Lit<S: Simd> {
    /// What no shadow can take away, and the surface's opacity before any opacity texture.
    pub color: Rgbas<S>,
    /// By shadow slot: the light of each lamp that casts shadows, where it is not blocked.
    pub shares: [Vec3s<S>; MAX_SHADOW_LIGHTS],
    /// A bit for each share that holds anything.
    pub used_shares: u32,
}

impl<S: Simd> Lit<S> {
    #[inline(always)]
    pub fn new(simd: S) -> Self {
        let color = Rgbas::splat(simd, Vec4::ZERO);
        Self { color, shares: [color.rgb; MAX_SHADOW_LIGHTS], used_shares: 0 }
    }

    /// Adds a lamp's light, which is zero in lanes that it does not reach.
    #[inline(always)]
    fn add(&mut self, lamp: &Lamp, mut light: Vec3s<S>, receives_shadows: Mask<S>) {
        let Some(slot) = lamp.shadow_slot else {
            self.color.rgb += light;
            return;
        };
        if !receives_shadows.all() {
            self.color.rgb += light.only(!receives_shadows);
            light = light.only(receives_shadows);
        }
        let share = &mut self.shares[slot % MAX_SHADOW_LIGHTS];
        *share = if self.used_shares >> slot & 1 == 1 { *share + light } else { light };
        self.used_shares |= 1 << slot;
    }
}

/// How a material answers to lamps.
#[derive(Clone, Copy)]
enum Formula<'a> {
    Matte,
    Blinn,
    Phong,
    MetallicRoughness,
    Custom(&'a LightingFn),
}

impl<'a> Formula<'a> {
    #[inline(always)]
    fn of(material: &'a MaterialProperties) -> Self {
        let is_matte = material.specular.to_vec3() == Vec3::ZERO && material.surface_fn.is_none();
        match (&material.lighting_fn, material.reflectance) {
            (Some(function), _) => Self::Custom(function),
            (None, Reflectance::MetallicRoughness) => Self::MetallicRoughness,
            (None, _) if is_matte => Self::Matte,
            (None, Reflectance::Blinn) => Self::Blinn,
            (None, Reflectance::Phong) => Self::Phong,
        }
    }
}

/// Sixteen points at which light is computed.
struct LitPoints<'a, S: Simd> {
    packet: usize,
    lanes: Mask<S>,
    receives_shadows: Mask<S>,
    formula: Formula<'a>,
    surfaces: &'a Surfaces<S>,
    position: &'a Vec3s<S>,
    /// Of unit length, unless the surface is matte and has no use for it.
    to_eye: Vec3s<S>,
    /// For Gouraud shading: how much this corner counts.
    weight: Option<&'a Floats<S>>,
}

/// What shading needs besides the points.
#[derive(Clone, Copy)]
pub(crate) struct Shader<'a> {
    pub materials: &'a [Material],
    pub lighting: &'a Lighting,
    /// Those of the lighting's lamps that may reach the points.
    pub lamps: &'a [Lamp],
    pub seconds: f32,
    /// Whether traced rays will stand in for part of the colour of mirrors and glass.
    pub traces: bool,
}

impl Shader<'_> {
    /// Shades packets of hits, each into its own [`Lit`]. It is fastest with a whole wave of them.
    #[inline(never)]
    #[simd]
    pub fn shade<S: Simd>(&self, simd: S, packets: &[Hits<'_, S>], lit: &mut [Lit<S>]) {
        let mut patches = Wave::new();
        for (packet, hits) in packets.iter().enumerate() {
            let (materials, mut pending) = (hits.materials(), hits.lanes);
            lit[packet].used_shares = 0;
            while let Some((material, lanes)) = pending.take_group(materials) {
                if patches.is_full() {
                    self.shade_patches(simd, &patches, lit);
                    patches.clear();
                }
                patches.push(Patch {
                    packet,
                    hits,
                    material: &self.materials[material as usize],
                    lanes,
                });
            }
        }
        self.shade_patches(simd, &patches, lit);
    }

    #[inline(never)]
    #[simd]
    fn shade_patches<S: Simd>(&self, simd: S, patches: &[Patch<'_, S>], lit: &mut [Lit<S>]) {
        let (mut surfaces, mut points) = (Wave::new(), Wave::new());
        evaluate(simd, patches, self.seconds, &mut surfaces);
        if self.traces {
            for (patch, surfaces) in patches.iter().zip(&mut surfaces) {
                surfaces.color.rgb = surfaces.color.rgb * patch.material.diffuse_share();
            }
        }
        for (patch @ &Patch { packet, hits, material, lanes }, surfaces) in
            patches.iter().zip(&surfaces)
        {
            let formula = Formula::of(material);
            let to_eye = if matches!(formula, Formula::Matte) {
                hits.to_eye
            } else {
                hits.to_eye.normalize()
            };
            let mut color = surfaces.color;
            if material.shading != Shading::Unlit {
                color.rgb = color.rgb * self.ambient(surfaces, formula, to_eye);
            }
            color.rgb += surfaces.emission;
            lit[packet].color = color.or_else(lanes, lit[packet].color);
            match material.shading {
                Shading::Unlit => {}
                Shading::Flat | Shading::Gouraud => {
                    self.light_at_vertices(simd, patch, surfaces, lit)
                }
                Shading::Phong => {
                    let (position, receives_shadows) =
                        (&hits.position, hits.has(flag::RECEIVES_SHADOWS));
                    points.push(LitPoints {
                        packet,
                        lanes,
                        receives_shadows,
                        formula,
                        surfaces,
                        position,
                        to_eye,
                        weight: None,
                    });
                }
            }
        }
        shine(simd, self.lamps, &points, lit);
    }

    #[inline(always)]
    fn ambient<S: Simd>(
        &self,
        surfaces: &Surfaces<S>,
        formula: Formula<'_>,
        to_eye: Vec3s<S>,
    ) -> Vec3s<S> {
        let mut upwards = surfaces.normal.y;
        if matches!(formula, Formula::MetallicRoughness) {
            // Polished metal shows the sky and the ground as a mirror does.
            let polish = (surfaces.metallic * (1.0 - surfaces.roughness)).clamp(0.0, 1.0);
            upwards += (to_eye.mirrored(surfaces.normal).y - upwards) * polish;
        }
        self.lighting.ambient(upwards)
    }

    /// Gouraud shading lights the three corners and blends the results; flat shading lights the
    /// centre. Those may be far from the pixel, so every lamp is tried.
    #[inline(never)]
    #[simd]
    fn light_at_vertices<S: Simd>(
        &self,
        simd: S,
        patch: &Patch<'_, S>,
        surfaces: &Surfaces<S>,
        lit: &mut [Lit<S>],
    ) {
        let Patch { packet, hits, material, lanes } = *patch;
        let is_flat = material.shading == Shading::Flat;
        let places: &[[f32; 2]] =
            if is_flat { &[[1.0 / 3.0; 2]] } else { &[[0.0, 0.0], [1.0, 0.0], [0.0, 1.0]] };
        let weights =
            [(1.0 - hits.weights.x - hits.weights.y).max(0.0), hits.weights.x, hits.weights.y];
        let (mut vertices, mut points) = (ArrayVec::<_, 3>::new(), ArrayVec::<_, 3>::new());
        for &[x, y] in places {
            let place = Vec2s::splat(simd, x, y);
            let normal =
                if is_flat { surfaces.normal } else { hits.normals().at(place).normalize() };
            vertices.push((hits.positions().at(place), Surfaces { normal, ..*surfaces }));
        }

        for ((position, surfaces), weight) in vertices.iter().zip(&weights) {
            let to_eye =
                if hits.converging { hits.to_eye + hits.position - *position } else { hits.to_eye }
                    .normalize();
            let (formula, receives_shadows) =
                (Formula::of(material), hits.has(flag::RECEIVES_SHADOWS));
            let weight = (!is_flat).then_some(weight);
            points.push(LitPoints {
                packet,
                lanes,
                receives_shadows,
                formula,
                surfaces,
                position,
                to_eye,
                weight,
            });
        }
        shine(simd, &self.lighting.lamps, &points, lit);
    }
}

/// Adds the light that each lamp sends to the eye by way of up to a wave of points.
#[inline(never)]
#[simd]
fn shine<S: Simd>(simd: S, lamps: &[Lamp], points: &[LitPoints<'_, S>], lit: &mut [Lit<S>]) {
    let (mut highlights, mut has_highlight) = ([Floats::splat(simd, 0.0); WAVE], [false; WAVE]);
    for lamp in lamps {
        let mut reached = Wave::new();
        for points in points {
            let Some(mut arriving) = lamp.arriving(*points.position, points.lanes) else {
                continue;
            };
            let facing = points.surfaces.normal.dot(arriving.to_light);
            // A user's function may want light from behind.
            if !matches!(points.formula, Formula::Custom(_)) {
                arriving.lanes = arriving.lanes & facing.gt(0.0);
            }
            if arriving.lanes.any() {
                reached.push((points, arriving, facing));
            }
        }
        for (index, (points, arriving, facing)) in reached.iter().enumerate() {
            let (surfaces, angles) = (points.surfaces, points.angles(arriving, *facing));
            let highlight = match points.formula {
                Formula::Blinn => reflect::blinn(surfaces, &angles, arriving.lanes),
                Formula::Phong => Some(reflect::phong(surfaces, &angles)),
                Formula::Matte | Formula::MetallicRoughness | Formula::Custom(_) => None,
            };
            has_highlight[index] = highlight.is_some();
            if let Some(highlight) = highlight {
                highlights[index] = highlight;
            }
        }
        for (index, (points, arriving, facing)) in reached.iter().enumerate() {
            let (surfaces, angles) = (points.surfaces, points.angles(arriving, *facing));
            let mut light = match points.formula {
                _ if has_highlight[index] => {
                    arriving.color * reflect::shiny(surfaces, &angles, highlights[index])
                }
                Formula::Matte | Formula::Blinn | Formula::Phong => {
                    arriving.color * reflect::lambert(surfaces, &angles)
                }
                Formula::MetallicRoughness => {
                    arriving.color * reflect::metallic_roughness(surfaces, &angles)
                }
                Formula::Custom(function) => {
                    let (position, to_eye) = (points.position, &points.to_eye);
                    custom::run_lighting_fn(simd, function, surfaces, position, to_eye, arriving)
                }
            };
            if let Some(&weight) = points.weight {
                light = light * weight;
            }
            lit[points.packet].add(lamp, light.only(arriving.lanes), points.receives_shadows);
        }
    }
}

impl<S: Simd> LitPoints<'_, S> {
    #[inline(always)]
    fn angles(&self, arriving: &Arriving<S>, facing: Floats<S>) -> Angles<S> {
        let facing_eye = self.surfaces.normal.dot(self.to_eye);
        Angles { to_light: arriving.to_light, to_eye: self.to_eye, facing, facing_eye }
    }
}
