//! Gathering the lights that may affect a view.

use bevy_ecs::prelude::*;
use bevy_ecs::system::SystemParam;

use crate::limits::MAX_SHADOW_LIGHTS;
use crate::scene::inherited::Inherited;
use crate::scene::{GlobalTransform, Light, LightKind};
use crate::shading::light::list::LightList;
use crate::shading::light::punctual::PunctualLight;
use crate::view::frustum::Frustum;
use crate::warnings::Warnings;

/// The world's lights.
#[derive(SystemParam)]
pub(crate) struct Lights<'w, 's> {
    lights: Query<
        'w,
        's,
        (
            Entity,
            Option<&'static Name>,
            &'static Light,
            &'static GlobalTransform,
            &'static Inherited,
        ),
    >,
    order: Local<'s, Vec<(bool, u32, Entity)>>,
    warnings: ResMut<'w, Warnings>,
}

impl Lights<'_, '_> {
    /// Fills `lighting` with those that may reach into a frustum.
    pub fn gather(&mut self, frustum: &Frustum, light_list: &mut LightList) {
        light_list.clear();
        // Sums of floats depend on their order, so it is fixed. Suns come first, to get shadows.
        self.order.clear();
        let shown = self.lights.iter().filter(|(.., inherited)| !inherited.hidden);
        self.order.extend(shown.map(|(entity, _, light, ..)| {
            (light.kind != LightKind::Directional, entity.index_u32(), entity)
        }));
        self.order.sort_unstable();
        for (entity, name, light, transform, _) in
            self.order.iter().filter_map(|&(.., entity)| self.lights.get(entity).ok())
        {
            let punctual = light_list.prepare(light, transform).unwrap_or_else(|problem| {
                self.warnings.entity(entity, name, "light", || {
                    format!("the light is off, because {problem}")
                });
                None
            });
            let reaches = |punctual: &PunctualLight| {
                punctual
                    .position
                    .is_none_or(|position| frustum.touches_ball(position, punctual.range))
            };
            let Some(punctual) = punctual.filter(reaches) else { continue };
            let has_room = light_list.shadowed.len() < MAX_SHADOW_LIGHTS;
            if light.shadows && !has_room {
                self.warnings.scene("shadow lights", || {
                    format!("more than {MAX_SHADOW_LIGHTS} lights in view cast shadows; entity {entity} and any after it shine without")
                });
            }
            light_list.push(punctual, light.shadows && has_room);
        }
    }
}
