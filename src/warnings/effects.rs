//! Warning of effects and controls whose settings make no sense.

use bevy_ecs::prelude::*;

use super::Warnings;
use super::settings::Checked;
use crate::scene::{AmbientOcclusion, Billboard, Bloom, Camera, RenderLayers, RenderTarget};

/// These do nothing on any other entity.
pub(crate) fn warn_of_stray_effects(
    strays: Query<
        (Entity, Option<&Name>, Has<AmbientOcclusion>, Has<Bloom>),
        (Or<(With<AmbientOcclusion>, With<Bloom>, With<RenderTarget>)>, Without<Camera>),
    >,
    mut warnings: ResMut<Warnings>,
) {
    for (entity, name, has_occlusion, has_bloom) in &strays {
        let component = match (has_occlusion, has_bloom) {
            (true, _) => "AmbientOcclusion",
            (_, true) => "Bloom",
            _ => "RenderTarget",
        };
        warnings.entity(entity, name, "effect", || {
            format!("its `{component}` does nothing, because it has no `Camera`")
        });
    }
}

impl Checked for AmbientOcclusion {
    const TOPIC: &str = "ambient occlusion";

    fn mistake(&self) -> Option<String> {
        Some(format!("its ambient occlusion is off, because {}", self.problem()?))
    }
}

impl Checked for Bloom {
    const TOPIC: &str = "bloom";

    fn mistake(&self) -> Option<String> {
        Some(format!("its bloom is off, because {}", self.problem()?))
    }
}

impl Checked for Billboard {
    const TOPIC: &str = "billboard";

    fn mistake(&self) -> Option<String> {
        (!self.roll.is_finite())
            .then(|| format!("its billboard's `roll` of {} counts as 0", self.roll))
    }
}

impl Checked for RenderLayers {
    const TOPIC: &str = "render layers";

    fn mistake(&self) -> Option<String> {
        self.is_out_of_range.then(|| {
            format!("its `RenderLayers` go past the last layer, which is {}", Self::COUNT - 1)
        })
    }
}
