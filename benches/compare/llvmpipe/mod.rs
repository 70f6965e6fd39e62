//! Draws a scene file with Mesa's llvmpipe, the way a careful OpenGL program would.
//!
//! It uses indexed and instanced draws, one specialised shader per material, frustum and back-face
//! culling, front-to-back order, mipmaps, and a depth pre-pass where that is faster.

mod batch;
mod device;
mod environment;
mod gl;

use rastrum::glam::camera::rh::proj::opengl;
use rastrum::glam::camera::rh::view;
use rastrum::prelude::*;

use self::batch::{Batch, Programs};
pub use self::device::Device;
use self::gl::{Pass, Target};
use crate::common::scene_file::SceneFile;

/// A name in the shaders, and its value.
type Uniform = (&'static str, Vec<f32>);

fn uniform<T: bytemuck::Pod>(name: &'static str, values: &[T]) -> Uniform {
    (name, bytemuck::cast_slice(values).to_vec())
}

pub struct Renderer<'a> {
    device: &'a Device,
    scene: &'a SceneFile,
    opaque: Vec<Batch>,
    transparent: Vec<Batch>,
    bounds: Aabb3d,
    target: Target,
    /// Where the samples are averaged, if there are several to a pixel.
    resolved: Option<Target>,
    /// With its texels a side.
    shadow_map: Option<(Target, u32)>,
    environment: Vec<Uniform>,
}

impl<'a> Renderer<'a> {
    pub fn new(device: &'a Device, scene: &'a SceneFile) -> Result<Self> {
        let mut programs = Programs::new();
        let batches =
            scene.objects.iter().map(|object| Batch::new(device, scene, object, &mut programs));
        let batches = batches.collect::<Result<Vec<_>>>()?;
        let bounds = batches.iter().map(|batch| batch.bounds).fold(Aabb3d::EMPTY, Aabb3d::union);
        let (transparent, opaque) = batches.into_iter().partition(|batch| batch.is_transparent);
        let side = scene.sun.as_ref().and_then(|sun| sun.shadow_map);
        Ok(Self {
            device,
            scene,
            opaque,
            transparent,
            bounds,
            target: device.target(scene.size, scene.samples)?,
            resolved: (scene.samples > 1).then(|| device.target(scene.size, 1)).transpose()?,
            environment: scene
                .environment
                .as_ref()
                .map_or(Ok(Vec::new()), |own| environment::upload(device, own))?,
            shadow_map: side.map(|side| device.shadow_map(side)).transpose()?.zip(side),
        })
    }

    /// Returns when the frame's pixels are finished.
    pub fn draw(&mut self, frame: i32, pre_pass: bool) {
        let device = self.device;
        let scene = self.scene;
        let camera = &self.scene.camera;
        let eye = camera.eye_at(frame);
        let aspect = scene.size[0] as f32 / scene.size[1] as f32;
        let clip_from_world =
            opengl::perspective(camera.fov_y.to_radians(), aspect, camera.near, camera.far)
                * view::look_at_mat4(eye, camera.target.into(), Vec3::Y);
        let (lamp_positions, lamp_colors): (Vec<Vec4>, Vec<[f32; 3]>) = (scene.lamps.iter())
            .map(|lamp| (Vec3::from(lamp.at).extend(1.0 / (lamp.range * lamp.range)), lamp.color))
            .unzip();
        let mut shared = vec![
            uniform("clip_from_world", &[clip_from_world]),
            uniform("eye", &[eye]),
            uniform("ambient", &scene.ambient),
            uniform("lamp_position", &lamp_positions),
            uniform("lamp_color", &lamp_colors),
        ];
        shared.extend_from_slice(&self.environment);
        if let Some(sun) = &scene.sun {
            let direction = sun.direction_at(frame);
            shared.extend([uniform("to_sun", &[-direction]), uniform("sun_color", &sun.color)]);
            shared.extend(self.draw_shadow_map(frame, direction).into_iter().flatten());
        }

        for batch in self.opaque.iter_mut().chain(&mut self.transparent) {
            batch.cull(device, clip_from_world, eye);
        }
        device.start(self.target, scene.background);
        let passes: &[Pass] =
            if pre_pass { &[Pass::Depth, Pass::OpaqueAfterDepth] } else { &[Pass::Opaque] };
        passes.iter().for_each(|&pass| self.draw_pass(pass, frame, &shared));
        self.draw_pass(Pass::Transparent, frame, &shared);
        if let Some(resolved) = self.resolved {
            device.resolve(self.target, resolved);
        }
        device.finish();
    }

    /// Fits the map around the whole scene, and returns the uniforms for looking it up.
    fn draw_shadow_map(&mut self, frame: i32, direction: Vec3) -> Option<[Uniform; 3]> {
        let (target, side) = self.shadow_map?;
        let up = if direction.cross(Vec3::Y) == Vec3::ZERO { Vec3::Z } else { Vec3::Y };
        let sun_from_world = view::look_to_mat4(Vec3::ZERO, direction, up);
        let seen = Aabb3d::from_points(
            self.bounds.corners().map(|corner| sun_from_world.transform_point3(corner)),
        );
        let extent = seen.size() * 1.01;
        let shadow_from_world = Mat4::from_scale(Vec3::new(2.0, 2.0, -2.0) / extent)
            * Mat4::from_translation(-seen.center())
            * sun_from_world;
        for batch in &mut self.opaque {
            batch.cull(self.device, shadow_from_world, Vec3::ZERO);
        }
        self.device.start(target, [0.0; 3]);
        self.draw_pass(Pass::Shadow, frame, &[uniform("clip_from_world", &[shadow_from_world])]);
        let texel = extent.x.max(extent.y) / side as f32;
        Some([
            uniform("shadow_from_world", &[shadow_from_world]),
            uniform("shadow_offset", &[1.5 * texel]),
            uniform("shadow_bias", &[texel / extent.z]),
        ])
    }

    fn draw_pass(&self, pass: Pass, frame: i32, shared: &[Uniform]) {
        self.device.set_pass(pass);
        for batch in if pass == Pass::Transparent { &self.transparent } else { &self.opaque } {
            batch.draw(self.device, frame, shared, matches!(pass, Pass::Shadow | Pass::Depth));
        }
    }

    /// The last frame that was drawn.
    pub fn picture(&self) -> Result<Image> {
        self.device.read(self.resolved.unwrap_or(self.target))
    }
}
