//! Direct lighting: adding up what surfaces reflect of each punctual light.

use super::bsdf::angles::Angles;
use super::bsdf::brdf::{Brdf, BrdfPoints};
use super::light::punctual::PunctualLight;
use super::material::evaluate::MaterialGroup;
use super::material::inputs::{BrdfParams, Layers, ShadingInputs};
use super::radiance::Radiance;
use crate::scene::RenderLayers;
use crate::simd::{Floats, Simd, Vec3s, simd};

/// Up to a wave of packets at which one material is lit.
#[derive(Clone, Copy)]
pub(super) struct LitPoints<'a, S: Simd> {
    pub groups: &'a [MaterialGroup<'a, S>],
    /// One for each group.
    pub inputs: &'a [ShadingInputs<S>],
    /// One for each group, or one for all.
    pub params: &'a [BrdfParams<S>],
    /// One for each group if the material has extensions, and otherwise none.
    pub layers: &'a [Layers<S>],
    /// One for each group. May be empty if neither the BRDF nor any light needs them.
    pub positions: &'a [Vec3s<S>],
    /// For Gouraud shading: how much each corner counts. Otherwise empty.
    pub weights: &'a [Floats<S>],
    /// One for each group if the view has ambient occlusion, and otherwise none.
    pub ambient_visibility: &'a [Floats<S>],
    pub render_layers: RenderLayers,
}

/// Adds to each packet's `radiance` what its points reflect of each light.
#[simd]
pub(super) fn accumulate_lights<S: Simd>(
    simd: S,
    points: LitPoints<'_, S>,
    brdf: Brdf<'_>,
    lights: &[PunctualLight],
    radiance: &mut [Radiance<S>],
) {
    // The commonest cases get loops of their own, with few branches left in them.
    let is_simple = points.params.len() == 1 && points.weights.is_empty();
    let simple = LitPoints { params: &points.params[..1], weights: &[], ..points };
    for &light in
        lights.iter().filter(|light| light.render_layers.intersects(&points.render_layers))
    {
        match (brdf, light.position) {
            (Brdf::Lambert, _) if is_simple => simple.add_light(Brdf::Lambert, light, radiance),
            // These two read alike, but each is compiled knowing whether the light has a position.
            (Brdf::Blinn(Some(power)), None) if is_simple => {
                simple.add_light(Brdf::Blinn(Some(power)), light, radiance)
            }
            (Brdf::Blinn(Some(power)), Some(_)) if is_simple => {
                simple.add_light(Brdf::Blinn(Some(power)), light, radiance)
            }
            _ => points.add_light(brdf, light, radiance),
        }
    }
}

impl<S: Simd> LitPoints<'_, S> {
    #[inline(always)]
    pub fn params(&self, group: usize) -> &BrdfParams<S> {
        self.params.get(group).unwrap_or(&self.params[0])
    }

    /// The share of ambient and environment light that arrives.
    #[inline(always)]
    pub fn unoccluded(&self, group: usize) -> Floats<S> {
        let own = self.params(group).occlusion;
        match self.ambient_visibility.get(group) {
            Some(&visibility) => own * visibility,
            None => own,
        }
    }

    #[inline(always)]
    fn add_light(&self, brdf: Brdf<'_>, light: PunctualLight, radiance: &mut [Radiance<S>]) {
        for (index, (group, inputs)) in self.groups.iter().zip(self.inputs).enumerate() {
            let position = self.positions.get(index);
            let Some(mut incoming) = light.sample(position, group.lanes) else { continue };
            let angles = Angles::new(inputs, incoming.to_light);
            if !brdf.is_lit_from_behind() {
                incoming.lanes = incoming.lanes & angles.n_dot_l.gt(0.0);
            }
            let lanes = incoming.lanes;
            if !lanes.any() {
                continue;
            }
            let points = BrdfPoints {
                inputs,
                params: self.params(index),
                layers: self.layers.get(index),
                position,
            };
            let mut reflected = brdf.reflect_punctual(points, incoming, &angles);
            if let Some(&weight) = self.weights.get(index) {
                reflected = reflected * weight;
            }
            radiance[group.packet].add(&light, reflected.only(lanes), group.hits);
        }
    }
}
