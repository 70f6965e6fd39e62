//! The system that adds bloom.

use bevy_ecs::prelude::*;

use crate::cpu::Cpu;
use crate::effects::bloom::BloomScratch;
use crate::framebuffer::resolve::Resolve;
use crate::render::passes::Idle;
use crate::render::shade::color_buffer::ColorBuffer;
use crate::scene::{Bloom, Camera, Tonemapping};
use crate::view::extracted::ExtractedView;

/// How a camera's samples are averaged, which depends on its bloom.
pub(in crate::render) fn resolve_of(
    camera: &Camera,
    bloom: Option<&Bloom>,
    view: &ExtractedView,
) -> Resolve {
    let exposure = camera.stored_exposure(view.light_scale);
    let is_tone_mapped =
        camera.tonemapped_resolve && camera.tonemapping != Tonemapping::None && exposure > 0.0;
    let bloom =
        bloom.filter(|bloom| bloom.problem().is_none() && bloom.intensity > 0.0 && exposure > 0.0);
    Resolve {
        brightest: camera.brightest() * view.light_scale,
        tone_map: is_tone_mapped.then_some((camera.tonemapping, exposure)),
        bloom_threshold: bloom.map(|bloom| bloom.threshold / exposure),
    }
}

pub(in crate::render) fn bloom(
    cpu: Res<Cpu>,
    mut cameras: Query<(&Camera, &Bloom, &mut ColorBuffer), Without<Idle>>,
    mut scratch: Local<BloomScratch>,
) -> Result {
    for (camera, bloom, mut colors) in &mut cameras {
        let ColorBuffer { visibility, tiles, .. } = &mut *colors;
        let view = &visibility.view;
        let threshold = resolve_of(camera, Some(bloom), view).bloom_threshold;
        if let Some(threshold) = threshold.filter(|_| !view.camera.is_empty()) {
            scratch.apply(&cpu, bloom, threshold, view.grid, tiles)?;
        }
    }
    Ok(())
}
