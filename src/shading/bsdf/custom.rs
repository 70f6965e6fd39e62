//! Calling a user's lighting function, which takes one point at a time.

use glam::Vec3;

use crate::scene::IncomingLight;
use crate::scene::material::LightingFn;
use crate::shading::light::punctual::LightSample;
use crate::shading::material::inputs::{BrdfParams, ShadingInputs};
use crate::simd::{Simd, Vec3s, simd};

/// The light that a user's function says is reflected, in the lanes that a light reaches.
#[simd]
pub(super) fn run_lighting_fn<S: Simd>(
    simd: S,
    function: &LightingFn,
    inputs: &ShadingInputs<S>,
    params: &BrdfParams<S>,
    position: &Vec3s<S>,
    incoming: LightSample<S>,
) -> Vec3s<S> {
    let mut reflected = Vec3s::splat(simd, Vec3::ZERO);
    for lane in incoming.lanes.lanes() {
        let light = IncomingLight {
            color: incoming.color.lane(lane).into(),
            to_light: incoming.to_light.lane(lane),
            to_eye: inputs.to_eye.lane(lane),
            position: position.lane(lane),
        };
        reflected.set_lane(lane, function.0(&inputs.surface(params, lane), &light).to_vec3());
    }
    // Light from shadow-casting lights is stored unsigned, so none may be negative.
    reflected.clamp_light(f32::MAX)
}
