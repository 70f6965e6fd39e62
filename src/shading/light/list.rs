//! All the lights that may affect a view.

use glam::Vec3;

use super::ambient::AmbientLight;
use super::environment::Environment;
use super::punctual::PunctualLight;
use crate::limits::MAX_SHADOW_LIGHTS;
use crate::scene::{Aabb3d, Color, GlobalTransform, Light, LightKind};

/// A view's lights, in the order in which their light is summed.
#[derive(Clone, Debug, Default)]
pub(crate) struct LightList {
    /// `None` until a light gives some.
    ambient: Option<AmbientLight>,
    pub environment: Option<Environment>,
    pub punctual: Vec<PunctualLight>,
    /// Indices in `punctual` of those that cast shadows, by [`PunctualLight::shadow_index`].
    pub shadowed: Vec<usize>,
}

impl LightList {
    pub fn clear(&mut self) {
        self.ambient = None;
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
                let punctual = PunctualLight::new(light, color, transform)?;
                return Ok((color != Vec3::ZERO).then_some(punctual));
            }
        };
        self.ambient.get_or_insert_default().add(color, ground);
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

    #[inline(always)]
    pub fn ambient(&self) -> AmbientLight {
        let default = if self.environment.is_some() {
            AmbientLight::default()
        } else {
            AmbientLight::DEFAULT
        };
        self.ambient.unwrap_or(default)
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
