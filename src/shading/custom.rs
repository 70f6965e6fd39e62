//! Calling users' own shading functions, which take one point at a time.

use glam::Vec2;

use super::hit::Hits;
use super::lamps::Arriving;
use super::surface::{Finish, Surfaces};
use crate::scene::material::{LightingFn, SurfaceFn};
use crate::scene::{Color, IncomingLight, Surface, SurfacePoint};
use crate::simd::{Mask, Simd, Vec2s, Vec3s, apply, kernel};

#[inline(always)]
fn surface_in_lane<S: Simd>(surfaces: &Surfaces<S>, finish: &Finish<S>, lane: usize) -> Surface {
    Surface {
        color: Color::from(surfaces.color.rgb.lane(lane))
            .with_alpha(surfaces.color.alpha.lane(lane)),
        normal: surfaces.normal.lane(lane),
        specular: finish.specular.lane(lane).into(),
        shininess: finish.shininess.lane(lane),
        metallic: finish.metallic.lane(lane),
        roughness: finish.roughness.lane(lane),
        emissive: finish.emissive.lane(lane).into(),
    }
}

/// Sixteen of [`SurfacePoint`].
pub(super) struct SurfacePoints<'a, S: Simd> {
    pub hits: &'a Hits<'a, S>,
    pub mesh_normal: Vec3s<S>,
    pub uv: Vec2s<S>,
    pub seconds: f32,
}

#[inline(always)]
pub(super) fn run_surface_fn<S: Simd>(
    function: &SurfaceFn,
    &SurfacePoints { hits, mesh_normal: normal, uv, seconds: time }: &SurfacePoints<'_, S>,
    lanes: Mask<S>,
    surfaces: &mut Surfaces<S>,
    finish: &mut Finish<S>,
) {
    let position = hits.position();
    for lane in lanes.lanes() {
        let point = SurfacePoint {
            position: position.lane(lane),
            normal: normal.lane(lane),
            uv: Vec2::new(uv.x.lane(lane), uv.y.lane(lane)),
            to_eye: surfaces.to_eye.lane(lane),
            time,
        };
        let mut surface = surface_in_lane(surfaces, finish, lane);
        function.0(&point, &mut surface);
        surfaces.color.rgb.set_lane(lane, surface.color.to_vec3());
        surfaces.color.alpha.set_lane(lane, surface.color.a);
        surfaces.normal.set_lane(lane, surface.normal);
        finish.specular.set_lane(lane, surface.specular.to_vec3());
        finish.shininess.set_lane(lane, surface.shininess);
        finish.metallic.set_lane(lane, surface.metallic);
        finish.roughness.set_lane(lane, surface.roughness);
        finish.emissive.set_lane(lane, surface.emissive.to_vec3());
    }
    surfaces.normal = surfaces.normal.normalize();
}

/// The light that a user's function says is reflected, in the lanes that a lamp reaches.
#[apply(kernel)]
pub(super) fn run_lighting_fn<S: Simd>(
    simd: S,
    function: &LightingFn,
    surfaces: &Surfaces<S>,
    finish: &Finish<S>,
    position: &Vec3s<S>,
    arriving: Arriving<S>,
) -> Vec3s<S> {
    let mut reflected = Vec3s::splat(simd, glam::Vec3::ZERO);
    for lane in arriving.lanes.lanes() {
        let light = IncomingLight {
            color: arriving.color.lane(lane).into(),
            to_light: arriving.to_light.lane(lane),
            to_eye: surfaces.to_eye.lane(lane),
            position: position.lane(lane),
        };
        reflected
            .set_lane(lane, function.0(&surface_in_lane(surfaces, finish, lane), &light).to_vec3());
    }
    // Light that is held back for a shadow cannot be negative, so none may be.
    reflected.clamp_light(f32::MAX)
}
