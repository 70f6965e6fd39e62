//! The system that finds ambient occlusion, before any surface is lit.

use bevy_ecs::prelude::*;

use crate::cpu::Cpu;
use crate::render::passes::Idle;
use crate::render::rasterize::depth_buffer::DepthBuffer;
use crate::scene::AmbientOcclusion;
use crate::shading::ambient_occlusion::map::AmbientOcclusionMap;

/// A camera's ambient occlusion in this frame, if it has any.
#[derive(Component, Default)]
pub(in crate::render) struct Occlusion(pub Option<Box<AmbientOcclusionMap>>);

pub(in crate::render) fn find_ambient_occlusion(
    cpu: Res<Cpu>,
    mut cameras: Query<(Option<&AmbientOcclusion>, &DepthBuffer, &mut Occlusion), Without<Idle>>,
) {
    for (settings, depth, mut occlusion) in &mut cameras {
        let visibility = &*depth.visibility;
        match settings
            .filter(|settings| settings.problem().is_none() && visibility.view.keeps_sample_z)
        {
            Some(settings) => occlusion.0.get_or_insert_default().draw(
                &cpu,
                settings,
                &visibility.view,
                &visibility.tiles,
            ),
            None => occlusion.0 = None,
        }
    }
}
