//! Shading sixteen points: the one piece of material and lighting code that everything shares.

use glam::{Vec3, Vec4};

use super::corners::flag;
use super::custom;
use super::hit::Hits;
use super::lamps::{Lamp, Lighting};
use super::reflect::{self, Angles};
use super::surface::Surfaces;
use crate::limits::MAX_SHADOW_LIGHTS;
use crate::scene::material::LightingFn;
use crate::scene::{Material, MaterialProperties, Reflectance, Shading};
use crate::simd::{Floats, Mask, Rgbas, Simd, Vec2s, Vec3s, simd};

/// The light that leaves sixteen points, before anything is known about shadows.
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

/// How a material answers to lamps. Materials that answer alike are lit together.
#[derive(Clone, Copy, PartialEq)]
struct Response<'a> {
    shading: Shading,
    formula: Formula<'a>,
}

#[derive(Clone, Copy, PartialEq)]
enum Formula<'a> {
    Matte,
    Blinn,
    Phong,
    MetallicRoughness,
    Custom(&'a LightingFn),
}

impl<'a> Response<'a> {
    #[inline(always)]
    fn of(material: &'a MaterialProperties) -> Self {
        let is_matte = material.specular.to_vec3() == Vec3::ZERO && material.surface_fn.is_none();
        let formula = match (&material.lighting_fn, material.reflectance) {
            (Some(function), _) => Formula::Custom(function),
            (None, Reflectance::MetallicRoughness) => Formula::MetallicRoughness,
            (None, _) if is_matte => Formula::Matte,
            (None, Reflectance::Blinn) => Formula::Blinn,
            (None, Reflectance::Phong) => Formula::Phong,
        };
        Self { shading: material.shading, formula }
    }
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
    /// Shades some lanes of `hits`. Other lanes of `lit.color` are left as they were.
    #[inline(never)]
    #[simd]
    pub fn shade<S: Simd>(&self, simd: S, hits: &Hits<'_, S>, lanes: Mask<S>, lit: &mut Lit<S>) {
        let (materials, normal, mut pending) = (hits.materials(), hits.normal(), lanes);
        lit.used_shares = 0;
        while let Some((material, mut group)) = pending.take_group(materials) {
            let material: &MaterialProperties = &self.materials[material as usize];
            let response = Response::of(material);
            let mut surfaces = Surfaces::new(material, hits, normal, group, self.seconds);
            if pending.any() {
                let joined = self.merge_alike(simd, hits, response, pending, &mut surfaces);
                (group, pending) = (group | joined, pending ^ joined);
            }
            let mut optical = group & Mask::splat(simd, self.traces);
            while let Some((material, lanes)) = optical.take_group(materials) {
                let own = surfaces.color.rgb * self.materials[material as usize].diffuse_share();
                surfaces.color.rgb = own.or_else(lanes, surfaces.color.rgb);
            }
            self.light(hits, &surfaces, response, group, lit);
        }
    }

    /// Adds to `surfaces` those of `lanes` whose materials have this response, and returns them.
    #[inline(never)]
    #[simd]
    fn merge_alike<S: Simd>(
        &self,
        simd: S,
        hits: &Hits<'_, S>,
        response: Response<'_>,
        lanes: Mask<S>,
        surfaces: &mut Surfaces<S>,
    ) -> Mask<S> {
        let (materials, normal) = (hits.materials(), hits.normal());
        let (mut pending, mut joined) = (lanes, Mask::splat(simd, false));
        while let Some((material, group)) = pending.take_group(materials) {
            let material: &MaterialProperties = &self.materials[material as usize];
            if Response::of(material) == response {
                surfaces.merge(group, &Surfaces::new(material, hits, normal, group, self.seconds));
                joined = joined | group;
            }
        }
        joined
    }

    #[inline(always)]
    fn light<S: Simd>(
        &self,
        hits: &Hits<'_, S>,
        surfaces: &Surfaces<S>,
        response: Response<'_>,
        lanes: Mask<S>,
        lit: &mut Lit<S>,
    ) {
        let Rgbas { rgb: color, alpha } = surfaces.color;
        if response.shading == Shading::Unlit {
            lit.color = Rgbas { rgb: color + surfaces.emission, alpha }.or_else(lanes, lit.color);
            return;
        }
        let to_eye =
            if response.formula == Formula::Matte { hits.to_eye } else { hits.to_eye.normalize() };
        let mut upwards = surfaces.normal.y;
        if response.formula == Formula::MetallicRoughness {
            // Polished metal shows the sky and the ground as a mirror does.
            let polish = (surfaces.metallic * (1.0 - surfaces.roughness)).clamp(0.0, 1.0);
            upwards += (to_eye.mirrored(surfaces.normal).y - upwards) * polish;
        }
        let rgb = color * self.lighting.ambient(upwards) + surfaces.emission;
        lit.color = Rgbas { rgb, alpha }.or_else(lanes, lit.color);
        if response.shading != Shading::Phong {
            return self.light_at_vertices(lanes.simd(), hits, surfaces, response, lanes, lit);
        }
        let point = LitPoint { position: hits.position, to_eye, surfaces };
        let (facing_eye, receives_shadows) =
            (surfaces.normal.dot(to_eye), hits.has(flag::RECEIVES_SHADOWS));
        for lamp in self.lamps {
            if let Some(light) = point.reflects(lamp, response.formula, facing_eye, lanes) {
                lit.add(lamp, light, receives_shadows);
            }
        }
    }

    /// Gouraud shading lights the three corners and blends the results; flat shading lights the
    /// centre. Those may be far from the pixel, so every lamp is tried.
    #[inline(never)]
    #[simd]
    fn light_at_vertices<S: Simd>(
        &self,
        simd: S,
        hits: &Hits<'_, S>,
        surfaces: &Surfaces<S>,
        response: Response<'_>,
        lanes: Mask<S>,
        lit: &mut Lit<S>,
    ) {
        let Vec2s { x: second, y: third } = hits.weights;
        let corners =
            [([0.0, 0.0], 1.0 - second - third), ([1.0, 0.0], second), ([0.0, 1.0], third)];
        let centre = [([1.0 / 3.0; 2], Floats::splat(simd, 1.0))];
        let is_flat = response.shading == Shading::Flat;
        for &([x, y], weight) in if is_flat { &centre[..] } else { &corners[..] } {
            let place = Vec2s::splat(simd, x, y);
            let position = hits.positions().at(place);
            let normal =
                if is_flat { surfaces.normal } else { hits.normals().at(place).normalize() };
            let to_eye =
                if hits.converging { hits.to_eye + hits.position - position } else { hits.to_eye }
                    .normalize();
            let point = LitPoint { position, to_eye, surfaces: &Surfaces { normal, ..*surfaces } };
            for lamp in &self.lighting.lamps {
                if let Some(light) =
                    point.reflects(lamp, response.formula, normal.dot(to_eye), lanes)
                {
                    lit.add(
                        lamp,
                        (light * weight.max(0.0)).only(lanes),
                        hits.has(flag::RECEIVES_SHADOWS),
                    );
                }
            }
        }
    }
}

/// Where light is computed.
struct LitPoint<'a, S: Simd> {
    position: Vec3s<S>,
    to_eye: Vec3s<S>,
    surfaces: &'a Surfaces<S>,
}

impl<S: Simd> LitPoint<'_, S> {
    /// The light of one lamp that goes on to the eye, unless there is none in any of `lanes`.
    #[inline(always)]
    fn reflects(
        &self,
        lamp: &Lamp,
        formula: Formula<'_>,
        facing_eye: Floats<S>,
        lanes: Mask<S>,
    ) -> Option<Vec3s<S>> {
        let Self { position, to_eye, surfaces } = *self;
        let arriving = lamp.arriving(position, lanes)?;
        if let Formula::Custom(function) = formula {
            return Some(custom::run_lighting_fn(
                lanes.simd(),
                function,
                surfaces,
                &position,
                &to_eye,
                &arriving,
            ));
        }
        let facing = surfaces.normal.dot(arriving.to_light);
        let lanes = arriving.lanes & facing.gt(0.0);
        if !lanes.any() {
            return None;
        }
        let angles = Angles { to_light: arriving.to_light, to_eye, facing, facing_eye };
        let fraction = match formula {
            Formula::Blinn => reflect::blinn(surfaces, &angles),
            Formula::Phong => reflect::phong(surfaces, &angles),
            Formula::MetallicRoughness => reflect::metallic_roughness(surfaces, &angles),
            Formula::Matte | Formula::Custom(_) => reflect::lambert(surfaces, &angles),
        };
        Some((arriving.color * fraction).only(lanes))
    }
}
