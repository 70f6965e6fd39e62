//! Direct light, by multiple importance sampling: each vertex looks towards one point of each kind of light, and
//! its path may also meet them. The two are weighted by which was the likelier to find each direction.

use std::f32::consts::FRAC_1_PI;

use glam::Vec3;

use super::paths::Paths;
use super::setup::PathSetup;
use super::vertex::{Vertices, mis_weight};
use crate::shading::bsdf::angles::Angles;
use crate::shading::bsdf::brdf::{Brdf, BrdfPoints};
use crate::shading::bsdf::sampled::POINT_LIGHT_ALPHA;
use crate::shading::bsdf::surface::SurfaceParams;
use crate::shading::light::punctual::{LightSample, PunctualLight};
use crate::shading::light::sampling::{LightDiscs, LightRays};
use crate::shading::material::alpha_test::alpha_test;
use crate::simd::{Floats, Ints, Mask, Simd, Vec2s, Vec3s, simd};
use crate::trace::accel::intersections::Intersections;
use crate::trace::interaction::InteractionStorage;
use crate::trace::ray::{RayCones, Rays};

/// The light that vertices send along their paths, and the shadow rays that it took.
pub(super) struct DirectLight<'a, S: Simd> {
    setup: &'a PathSetup<'a>,
    vertices: &'a Vertices<'a, S>,
    pub light: Vec3s<S>,
    pub rays: usize,
}

impl<'a, S: Simd> DirectLight<'a, S> {
    #[inline(always)]
    pub fn new(simd: S, setup: &'a PathSetup<'a>, vertices: &'a Vertices<'a, S>) -> Self {
        Self { setup, vertices, light: Vec3s::splat(simd, Vec3::ZERO), rays: 0 }
    }

    /// Adds one sample of each kind of light.
    #[inline(always)]
    pub fn sample_lights(&mut self, simd: S, random: &Vec2s<S>, lanes: Mask<S>) {
        let setup = self.setup;
        if let Some(environment) = &setup.lights.environment {
            let lanes =
                setup.lit(self.vertices.materials, lanes, |material| setup.skies[material].1);
            self.add_sample(simd, &environment.sample(simd, random, lanes));
        }
        if !setup.emitters.is_empty() {
            let mut sample =
                setup.emitters.sample(simd, &self.vertices.exits.points.above, random, lanes);
            if let Some(found) = &sample.varying {
                let rays = Rays {
                    origin: self.vertices.exits.points.above,
                    direction: sample.rays.to_light,
                };
                sample.rays.weight = found.lanes.select(
                    sample.rays.weight * setup.emission(simd, &rays, found),
                    sample.rays.weight,
                );
            }
            self.add_sample(simd, &sample.rays);
        }
        if !setup.lights.punctual.is_empty() {
            self.sample_punctual(simd, random, lanes);
        }
    }

    #[simd]
    #[inline(never)]
    fn add_sample(&mut self, simd: S, rays: &LightRays<S>) {
        let scattered = self.scattered(rays);
        self.add_unblocked(simd, rays, &scattered, None, rays.lanes);
    }

    /// What a sample of a light would add, if nothing blocked it.
    #[inline(always)]
    fn scattered(&self, rays: &LightRays<S>) -> Vec3s<S> {
        let least_alpha = Floats::splat(rays.lanes.simd(), POINT_LIGHT_ALPHA)
            .only(rays.density.eq(f32::INFINITY));
        let bsdf = self.vertices.bsdf.evaluate(&rays.to_light, &least_alpha);
        bsdf.value * rays.weight * mis_weight(rays.density, bsdf.density)
    }

    #[simd]
    #[inline(never)]
    fn add_unblocked(
        &mut self,
        simd: S,
        rays: &LightRays<S>,
        light: &Vec3s<S>,
        source: Option<&PunctualLight>,
        lanes: Mask<S>,
    ) {
        let lanes = lanes & light.max_abs().gt(0.0);
        if !lanes.any() {
            return;
        }
        let Self { setup, vertices, .. } = *self;
        let origin = vertices.origin(rays.to_light);
        // From another origin, the ray must still end at the same point.
        let aside = (vertices.exits.points.above - origin) * (1.0 / rays.distance);
        let shadow = Rays { origin, direction: rays.to_light + aside };
        let mut share = setup.transmittance(simd, &shadow, &rays.distance, source, lanes);
        if setup.has_absorption {
            share = share
                * vertices.media(rays.to_light).transmittance(
                    simd,
                    &setup.scene.draws.materials,
                    &rays.distance,
                    lanes,
                );
        }
        self.light += (*light * share).only(lanes);
        self.rays += lanes.count();
    }

    /// The discs of a punctual light, in the lanes that it lights.
    #[inline(always)]
    fn discs(&self, light: &PunctualLight, lanes: Mask<S>) -> Option<LightDiscs<S>> {
        let keys = &self.setup.scene.draws.material_keys;
        let lanes = self.setup.lit(self.vertices.materials, lanes, |material| {
            keys[material].render_layers.intersects(&light.render_layers)
        });
        light.discs(&self.vertices.exits.points.above, lanes)
    }

    /// Chooses one punctual light for each vertex, by about how much of it arrives.
    #[simd]
    #[inline(never)]
    fn sample_punctual(&mut self, simd: S, random: &Vec2s<S>, lanes: Mask<S>) {
        let lights = &self.setup.lights.punctual;
        let mut random = *random;
        let mut chosen: Option<LightDiscs<S>> = None;
        let mut indices = Ints::splat(simd, 0);
        let mut total = Floats::splat(simd, 0.0);
        let mut own = total;
        for (index, light) in (0..).zip(lights) {
            let Some(discs) = self.discs(light, lanes) else { continue };
            let LightSample { color, to_light, lanes } = discs.centre;
            let weight = color.max_abs() * (self.vertices.bsdf.normal.dot(to_light).max(0.0) + 0.1);
            let lanes = lanes & weight.gt(0.0);
            total += weight.only(lanes);
            // Each replaces the choice so far by its share, and the random number is stretched to be used again.
            let chance = weight / total;
            let replaces = lanes & (random.x.lt(chance) | chance.ge(1.0));
            let stretched =
                replaces.select(random.x / chance, (random.x - chance) / (1.0 - chance));
            random.x = lanes.select(stretched, random.x);
            own = replaces.select(weight, own);
            indices = replaces.select(Ints::splat(simd, index), indices);
            match &mut chosen {
                Some(chosen) => chosen.merge(replaces, &discs),
                None => {
                    chosen = Some(LightDiscs {
                        centre: LightSample { lanes: replaces, ..discs.centre },
                        ..discs
                    })
                }
            }
        }
        let Some(discs) = chosen else { return };

        let rays = discs.sample(random);
        let mut light = self.scattered(&rays);
        self.run_lighting_fns(&rays, &mut light);
        let light = light * (total / own);
        if !self.setup.has_selective_lights {
            return self.add_unblocked(simd, &rays, &light, None, rays.lanes);
        }
        let mut pending = rays.lanes;
        while let Some((index, group)) = pending.take_group(indices) {
            self.add_unblocked(simd, &rays, &light, Some(&lights[index as usize]), group);
        }
    }

    /// Replaces the `light` where a user's function says what is reflected.
    #[inline(always)]
    fn run_lighting_fns(&self, rays: &LightRays<S>, light: &mut Vec3s<S>) {
        let Vertices { surface, materials, exits, .. } = self.vertices;
        let mut pending = rays.lanes & surface.has_lighting_fn;
        while let Some((material, lanes)) = pending.take_group(*materials) {
            let points = BrdfPoints {
                inputs: &surface.inputs,
                params: &surface.params,
                layers: None,
                position: Some(&exits.points.above),
            };
            let incoming =
                LightSample { color: rays.weight * FRAC_1_PI, to_light: rays.to_light, lanes };
            let Some(function) = &self.setup.scene.draws.materials[material as usize].lighting_fn
            else {
                continue;
            };
            let reflected = Brdf::Custom(function).reflect_punctual(
                points,
                incoming,
                &Angles::new(&surface.inputs, rays.to_light),
            );
            *light = lanes.select(reflected * surface.coverage, *light);
        }
    }

    /// Adds the punctual lights whose discs lie in the directions in which paths go on. Those were chosen with
    /// some `density`, and light from them counts by `weight`.
    #[simd]
    #[inline(never)]
    pub fn meet_punctual(
        &mut self,
        simd: S,
        to_light: &Vec3s<S>,
        weight: &Vec3s<S>,
        density: &Floats<S>,
        lanes: Mask<S>,
    ) {
        let lanes = lanes & !self.vertices.surface.has_lighting_fn;
        for light in self.setup.lights.punctual.iter().filter(|light| light.radius > 0.0) {
            let Some(discs) = self.discs(light, lanes) else { continue };
            let rays = discs.met_by(*to_light);
            let met = *weight * rays.weight * (rays.density * mis_weight(*density, rays.density));
            self.add_unblocked(simd, &rays, &met, Some(light), rays.lanes);
        }
    }
}

impl PathSetup<'_> {
    /// Those of `lanes` whose materials a light lights.
    #[inline(always)]
    fn lit<S: Simd>(
        &self,
        materials: Ints<S>,
        lanes: Mask<S>,
        is_lit: impl Fn(usize) -> bool,
    ) -> Mask<S> {
        if self.has_selective_lights {
            lanes.filter(materials, is_lit)
        } else {
            lanes & Mask::splat(lanes.simd(), is_lit(0))
        }
    }

    /// What some points give off back along rays to them.
    #[simd]
    #[inline(never)]
    fn emission<S: Simd>(&self, simd: S, rays: &Rays<S>, found: &Intersections<S>) -> Vec3s<S> {
        let mut storage = InteractionStorage::new(simd);
        let hits = self.scene.hits(simd, rays, found, &RayCones::thin(simd), &mut storage);
        let mut solid = Mask::splat(simd, false);
        let mut pending = found.lanes;
        while let Some((material, group)) = pending.take_group(hits.materials()) {
            solid = solid
                | alpha_test(
                    simd,
                    &self.scene.draws.materials[material as usize],
                    &hits,
                    group,
                    self.view.seconds,
                );
        }
        let mut surface = SurfaceParams::matte(simd, &hits);
        self.apply_materials(simd, &hits, &found.instances, &mut surface);
        surface.params.emissive.only(solid)
    }

    /// The light from all around, for paths that leave the scene.
    #[inline(always)]
    pub(super) fn sky<S: Simd>(&self, simd: S, paths: &Paths<S>, lanes: Mask<S>) -> Vec3s<S> {
        let direction = &paths.rays.direction;
        let mut light = Vec3s::splat(simd, Vec3::ZERO);
        // A sky of one colour over a ground of another gives what a hemisphere light does.
        let side = direction.y.gt(0.0).select(Floats::splat(simd, 1.0), -1.0);
        let materials = paths.material.only(Mask::splat(simd, self.has_selective_lights));
        let mut pending = lanes;
        while let Some((material, group)) = pending.take_group(materials) {
            light = group.select(self.skies[material as usize].0.at_elevation(side), light);
        }
        if let Some(environment) = &self.lights.environment {
            let lanes = self.lit(materials, lanes, |material| self.skies[material].1);
            let (radiance, density) = environment.radiance(simd, direction, lanes);
            light += (radiance * mis_weight(paths.density, density)).only(lanes);
        }
        light
    }
}
