//! Calling users' own shading functions, which take one point at a time.

use glam::Vec2;

use super::hit::Hits;
use super::lamps::Arriving;
use super::surface::Surfaces;
use crate::scene::material::{LightingFn, SurfaceFn};
use crate::scene::{Color, IncomingLight, Surface, SurfacePoint};
use crate::simd::{Mask, Simd, Vec2s, Vec3s, simd};

#[inline(always)]
fn surface_in_lane<S: Simd>(surfaces: &Surfaces<S>, lane: usize) -> Surface {
    Surface {
        color: Color::from(surfaces.color.rgb.lane(lane))
            .with_alpha(surfaces.color.alpha.lane(lane)),
        normal: surfaces.normal.lane(lane),
        specular: surfaces.specular.lane(lane).into(),
        shininess: surfaces.shininess.lane(lane),
        metallic: surfaces.metallic.lane(lane),
        roughness: surfaces.roughness.lane(lane),
        emission: surfaces.emission.lane(lane).into(),
    }
}

#[inline(always)]
pub(super) fn run_surface_fn<S: Simd>(
    function: &SurfaceFn,
    hits: &Hits<'_, S>,
    normal: Vec3s<S>,
    uv: Vec2s<S>,
    time: f32,
    lanes: Mask<S>,
    surfaces: &mut Surfaces<S>,
) {
    let to_eye = hits.to_eye.normalize();
    for lane in lanes.lanes() {
        let point = SurfacePoint {
            position: hits.position.lane(lane),
            normal: normal.lane(lane),
            uv: Vec2::new(uv.x.lane(lane), uv.y.lane(lane)),
            to_eye: to_eye.lane(lane),
            time,
        };
        let mut surface = surface_in_lane(surfaces, lane);
        function.0(&point, &mut surface);
        surfaces.color.rgb.set_lane(lane, surface.color.to_vec3());
        surfaces.color.alpha.set_lane(lane, surface.color.a);
        surfaces.normal.set_lane(lane, surface.normal);
        surfaces.specular.set_lane(lane, surface.specular.to_vec3());
        surfaces.shininess.set_lane(lane, surface.shininess);
        surfaces.metallic.set_lane(lane, surface.metallic);
        surfaces.roughness.set_lane(lane, surface.roughness);
        surfaces.emission.set_lane(lane, surface.emission.to_vec3());
    }
    surfaces.normal = surfaces.normal.normalize();
}

/// The light that a user's function says is reflected, in the lanes that a lamp reaches.
#[inline(never)]
#[simd]
pub(super) fn run_lighting_fn<S: Simd>(
    simd: S,
    function: &LightingFn,
    surfaces: &Surfaces<S>,
    position: &Vec3s<S>,
    to_eye: &Vec3s<S>,
    arriving: &Arriving<S>,
) -> Vec3s<S> {
    let mut reflected = Vec3s::splat(simd, glam::Vec3::ZERO);
    for lane in arriving.lanes.lanes() {
        let light = IncomingLight {
            color: arriving.color.lane(lane).into(),
            to_light: arriving.to_light.lane(lane),
            to_eye: to_eye.lane(lane),
            position: position.lane(lane),
        };
        reflected.set_lane(lane, function.0(&surface_in_lane(surfaces, lane), &light).to_vec3());
    }
    reflected
}
