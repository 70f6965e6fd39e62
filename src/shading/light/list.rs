//! All the lights that may affect a view.

use glam::Vec3;

use super::ambient::AmbientLight;
use super::environment::Environment;
use super::punctual::PunctualLight;
use crate::limits::MAX_SHADOW_LIGHTS;
use crate::scene::{Aabb3d, Color, GlobalTransform, Light, LightKind, RenderLayers};

/// A view's lights, in the order in which their light is summed.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct LightList {
    /// The colours from above and from below, and the layers that get them.
    ambient: Vec<(Vec3, Vec3, RenderLayers)>,
    pub environment: Option<Environment>,
    pub punctual: Vec<PunctualLight>,
    /// Indices in `punctual` of those that cast shadows, by [`PunctualLight::shadow_index`].
    pub shadowed: Vec<usize>,
}

impl LightList {
    pub fn clear(&mut self) {
        self.ambient.clear();
        self.environment = None;
        self.punctual.clear();
        self.shadowed.clear();
    }

    /// Adds an ambient or hemisphere light. Any other is returned, unless it is black, for the
    /// caller to cull or [`push`](Self::push). Fails, saying why, if the light makes no sense.
    pub fn prepare(
        &mut self,
        light: &Light,
        transform: &GlobalTransform,
        render_layers: RenderLayers,
    ) -> Result<Option<PunctualLight>, &'static str> {
        let scaled = |color: Color| {
            Some(color.to_vec3() * light.intensity)
                .filter(|color| color.is_finite() && color.min_element() >= 0.0)
                .ok_or("its colour or intensity is negative or not finite")
        };
        let color = scaled(light.color)?;
        let ground = match light.kind {
            LightKind::Ambient => color,
            LightKind::Hemisphere { ground } => scaled(ground)?,
            LightKind::Directional | LightKind::Point | LightKind::Spot { .. } => {
                let punctual = PunctualLight::new(light, color, transform, render_layers)?;
                return Ok((color != Vec3::ZERO).then_some(punctual));
            }
        };
        self.ambient.push((color, ground, render_layers));
        Ok(None)
    }

    /// Adds a light. Returns false if it was to cast shadows, but too many others do.
    pub fn push(&mut self, mut light: PunctualLight, casts_shadows: bool) -> bool {
        let has_room = self.shadowed.len() < MAX_SHADOW_LIGHTS;
        if casts_shadows && has_room {
            light.shadow_index = Some(self.shadowed.len());
            self.shadowed.push(self.punctual.len());
        }
        self.punctual.push(light);
        has_room || !casts_shadows
    }

    /// The ambient light of what is on some layers.
    #[inline(always)]
    pub fn ambient(&self, render_layers: &RenderLayers) -> AmbientLight {
        if self.ambient.is_empty() && self.environment.is_none() {
            return AmbientLight::DEFAULT;
        }
        self.spawned_ambient(render_layers)
    }

    /// The same without the default.
    #[inline(always)]
    pub fn spawned_ambient(&self, render_layers: &RenderLayers) -> AmbientLight {
        let mut sum = AmbientLight::default();
        for &(sky, ground, _) in
            self.ambient.iter().filter(|(.., lit)| lit.intersects(render_layers))
        {
            sum.add(sky, ground);
        }
        sum
    }

    /// The light with a [`PunctualLight::shadow_index`].
    #[inline(always)]
    pub fn shadowed_light(&self, shadow_index: usize) -> &PunctualLight {
        &self.punctual[self.shadowed[shadow_index]]
    }

    /// Lists the lights that may reach a box, so that each costs time only where it does.
    pub fn reaching(&self, bounds: &Aabb3d, lights: &mut Vec<PunctualLight>) {
        lights.clear();
        lights.extend(self.punctual.iter().filter(|light| light.may_reach(bounds)));
    }
}
