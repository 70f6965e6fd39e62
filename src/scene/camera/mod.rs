//! The viewer: what it sees, and how that is drawn.

mod calibration;
mod effects;
mod options;
mod path_tracing;
mod projection;
mod target;
mod view;

use bevy_ecs::prelude::*;
use glam::{UVec2, Vec2, Vec3};

pub use self::calibration::Intrinsics;
pub use self::effects::{AmbientOcclusion, Bloom};
pub use self::options::{
    Background, DebugView, Fog, FogFalloff, Msaa, RenderMethod, Tonemapping, Viewport,
};
pub use self::path_tracing::PathTracing;
pub use self::projection::{Projection, ViewVolume};
pub use self::target::RenderTarget;
pub use self::view::View;
use crate::error::Error;
use crate::scene::{Aabb3d, Color, GlobalTransform, Transform};

/// Draws the scene from its entity's [`Transform`], looking down −Z. Scale and shear are ignored.
///
/// Aim it with [`Transform::looking_at`] or [`Transform::looking_to`].
///
/// ```
/// # use rastrum::prelude::*;
/// fn camera(mut commands: Commands) {
///     let haze = Color::srgb(0.7, 0.8, 0.9);
///     let camera = Camera::default().with_background(haze).with_fog(Fog::linear(haze, 10.0, 60.0));
///     commands.spawn((camera, Transform::from_xyz(0.0, 2.0, 6.0).looking_at(Vec3::ZERO, Vec3::Y)));
/// }
/// # App::headless(8, 8).add_systems(Startup, camera).step(1).unwrap();
/// ```
#[derive(Component, Clone, Debug)]
#[require(Transform, View)]
#[non_exhaustive]
#[must_use]
pub struct Camera {
    /// How space is flattened onto the picture.
    pub projection: Projection,
    /// What shows where no surface does.
    pub background: Background,
    /// Samples per pixel, for smooth edges.
    pub msaa: Msaa,
    /// How the nearest surface is found.
    pub method: RenderMethod,
    /// If it traces rays: the most reflections and refractions along one path. What lies past them
    /// is black. 8 by default; more than 32 is an error.
    pub ray_bounces: u32,
    /// If it traces paths: their number, its lens and its denoiser.
    pub path_tracing: PathTracing,
    /// Whether glass bends, tints and blurs the opaque surfaces behind it, in place of being blended.
    /// Off by default. Cameras that trace rays ignore it.
    pub refraction: bool,
    /// The part of the frame that it draws in.
    pub viewport: Viewport,
    /// Cameras with a greater order draw later, over the others.
    pub order: i32,
    /// An inactive camera draws nothing.
    pub is_active: bool,
    /// Haze that thickens with distance. It does not cover the background.
    pub fog: Option<Fog>,
    /// Multiplies all light before tone mapping; 1 by default.
    pub exposure: f32,
    /// What becomes of light brighter than white.
    pub tonemapping: Tonemapping,
    /// Whether a pixel's samples are averaged as they look after tone mapping, which keeps the edges of very
    /// bright things smooth. Off by default.
    pub tonemapped_resolve: bool,
    /// Whether a fine pattern hides the bands in smooth gradients. It moves no byte by more than one. Off by
    /// default.
    pub dithering: bool,
    /// Shows one of the renderer's buffers in place of the picture.
    pub debug_view: Option<DebugView>,
    /// If set, transparent surfaces that are at least this opaque count for a frame's depth, normal and
    /// entity, from `Stage::Blend` on. By default those see through them. No colour changes.
    pub depth_opacity: Option<f32>,
}

impl Default for Camera {
    fn default() -> Self {
        Self {
            projection: Projection::default(),
            background: Background::Color(Color::srgb_u8(43, 48, 59)),
            msaa: Msaa::default(),
            method: RenderMethod::default(),
            ray_bounces: 8,
            path_tracing: PathTracing::default(),
            refraction: false,
            viewport: Viewport::FULL,
            order: 0,
            is_active: true,
            fog: None,
            exposure: 1.0,
            tonemapping: Tonemapping::default(),
            tonemapped_resolve: false,
            dithering: false,
            debug_view: None,
            depth_opacity: None,
        }
    }
}

impl Camera {
    /// Sets [`Camera::projection`].
    pub fn with_projection(self, projection: Projection) -> Self {
        Self { projection, ..self }
    }

    /// Sets [`Camera::background`], to a plain [`Color`] or any [`Background`].
    pub fn with_background(self, background: impl Into<Background>) -> Self {
        Self { background: background.into(), ..self }
    }

    /// Sets [`Camera::msaa`].
    pub fn with_msaa(self, msaa: Msaa) -> Self {
        Self { msaa, ..self }
    }

    /// Sets [`Camera::method`].
    pub fn with_method(self, method: RenderMethod) -> Self {
        Self { method, ..self }
    }

    /// Sets [`Camera::depth_opacity`].
    pub fn with_depth_opacity(self, least: f32) -> Self {
        Self { depth_opacity: Some(least), ..self }
    }

    /// Sets [`Camera::ray_bounces`].
    pub fn with_ray_bounces(self, ray_bounces: u32) -> Self {
        Self { ray_bounces, ..self }
    }

    /// Sets [`Camera::path_tracing`], and switches to [`RenderMethod::PathTraced`].
    pub fn with_path_tracing(self, path_tracing: PathTracing) -> Self {
        Self { method: RenderMethod::PathTraced, path_tracing, ..self }
    }

    /// Sets [`Camera::refraction`].
    pub fn with_refraction(self, refraction: bool) -> Self {
        Self { refraction, ..self }
    }

    /// Sets [`Camera::viewport`].
    pub fn with_viewport(self, viewport: Viewport) -> Self {
        Self { viewport, ..self }
    }

    /// Sets [`Camera::order`].
    pub fn with_order(self, order: i32) -> Self {
        Self { order, ..self }
    }

    /// Sets [`Camera::fog`].
    pub fn with_fog(self, fog: Fog) -> Self {
        Self { fog: Some(fog), ..self }
    }

    /// Sets [`Camera::exposure`].
    pub fn with_exposure(self, exposure: f32) -> Self {
        Self { exposure, ..self }
    }

    /// Sets [`Camera::tonemapping`].
    pub fn with_tonemapping(self, tonemapping: Tonemapping) -> Self {
        Self { tonemapping, ..self }
    }

    /// Sets [`Camera::tonemapped_resolve`].
    pub fn with_tonemapped_resolve(self, tonemapped_resolve: bool) -> Self {
        Self { tonemapped_resolve, ..self }
    }

    /// Sets [`Camera::dithering`].
    pub fn with_dithering(self, dithering: bool) -> Self {
        Self { dithering, ..self }
    }

    /// Sets [`Camera::debug_view`].
    pub fn with_debug_view(self, debug_view: DebugView) -> Self {
        Self { debug_view: Some(debug_view), ..self }
    }

    /// Cameras draw in the order of this, given their entities.
    pub(crate) fn rank(&self, entity: Entity) -> (i32, u32) {
        (self.order, entity.index_u32())
    }

    /// The factor by which light is stored. Colour buffers have a limited range, so with an extreme
    /// exposure, as for physical units, most of it is applied before they are written.
    pub(crate) fn light_scale(&self) -> f32 {
        const USUAL: std::ops::RangeInclusive<f32> = 1.0 / 1024.0..=1024.0;
        const EXPONENT: u32 = 0x7F80_0000;
        let is_extreme =
            self.exposure.is_normal() && self.exposure > 0.0 && !USUAL.contains(&self.exposure);
        // A power of two, so that scaling rounds nothing.
        if is_extreme { f32::from_bits(self.exposure.to_bits() & EXPONENT) } else { 1.0 }
    }

    /// The factor from light as it is stored to light as it is tone-mapped.
    pub(crate) fn stored_exposure(&self, light_scale: f32) -> f32 {
        (if self.exposure.is_finite() { self.exposure } else { 1.0 }) / light_scale
    }

    /// The light past which the picture gets no brighter.
    pub(crate) fn brightest(&self) -> f32 {
        let is_clamped = self.tonemapping == Tonemapping::None && self.exposure.is_finite();
        if is_clamped { 1.0 / self.exposure } else { f32::INFINITY }
    }

    /// Returns the transform from which the camera sees all of `bounds`, and suits the projection
    /// to their size.
    ///
    /// The camera looks at their centre from the direction `from`, with +Y up. `aspect` is the
    /// viewport's width over its height. An off-axis projection becomes a centred one. Bounds
    /// that are empty or a single point count as a unit cube.
    pub fn fit(&mut self, bounds: Aabb3d, from: Vec3, aspect: f32) -> Transform {
        const MARGIN: f32 = 1.08;
        let center = if bounds.is_empty() { Vec3::ZERO } else { bounds.center() };
        let size = Some(bounds.size()).filter(|size| size.max_element() > 0.0).unwrap_or(Vec3::ONE);
        let radius = (size.as_dvec3().length() / 2.0) as f32;
        let facing = Transform::IDENTITY.looking_to(-from, Vec3::Y);
        // For each corner: the half-height that the view needs there, and how near it is.
        let corners = Aabb3d::from_center_size(Vec3::ZERO, size).corners().map(|corner| {
            let seen = facing.rotation.inverse() * corner;
            (MARGIN * seen.y.abs().max(seen.x.abs() / aspect), seen.z)
        });
        let distance = match self.projection {
            Projection::Orthographic { .. } | Projection::OrthographicOffAxis(_) => {
                let half_height =
                    corners.iter().fold(radius * 0.01, |most, corner| most.max(corner.0));
                self.projection = Projection::Orthographic {
                    height: 2.0 * half_height,
                    near: 0.0,
                    far: 8.0 * radius,
                };
                3.0 * radius
            }
            projection => {
                let fov_y = match projection {
                    Projection::Perspective { fov_y, .. } => fov_y,
                    _ => Projection::DEFAULT_FOV_Y,
                };
                let slope = crate::math::tan(fov_y / 2.0);
                self.projection =
                    Projection::Perspective { fov_y, near: radius * 0.005, far: f32::INFINITY };
                let needed =
                    |(half_height, z): (f32, f32)| z + (half_height / slope).max(radius * 0.05);
                corners.into_iter().map(needed).fold(0.0, f32::max)
            }
        };
        facing.with_translation(center - facing.forward() * distance)
    }
}

impl View {
    /// The view that `camera` has from `transform`, in a frame of `frame_size` pixels. Fails if the
    /// projection, the viewport or the transform makes no sense.
    pub fn new(
        camera: &Camera,
        transform: &GlobalTransform,
        frame_size: UVec2,
    ) -> Result<Self, Error> {
        if !transform.0.is_finite() {
            return Err(Error::invalid("its transform is not finite"));
        }
        let (start, end) = camera.viewport.edges(frame_size);
        if !(start.is_finite() && end.is_finite() && start.cmple(end).all()) {
            return Err(Error::invalid(format!(
                "its viewport is not a rectangle: {:?}",
                camera.viewport
            )));
        }
        let span = (end - start).max(Vec2::ONE);
        let whole = camera.projection.volume(span.x / span.y).map_err(Error::invalid)?;
        // Keep only the part that falls in the frame.
        let [first, last] = [start, end].map(|edge| edge.clamp(Vec2::ZERO, frame_size.as_vec2()));
        let per_pixel = Vec2::new(whole.right - whole.left, whole.top - whole.bottom) / span;
        let before = (first - start) * per_pixel;
        let after = (end - last) * per_pixel;
        let size = (last - first).as_uvec2();
        let cropped = ViewVolume {
            left: whole.left + before.x,
            right: whole.right - after.x,
            top: whole.top - before.y,
            bottom: whole.bottom + after.y,
            ..whole
        };
        let (volume, size) =
            if size.min_element() == 0 { (whole, UVec2::ZERO) } else { (cropped, size) };
        let upright = Transform::from_translation(transform.translation())
            .looking_to(-transform.0.matrix3.z_axis, transform.0.matrix3.y_axis);
        let view =
            Self::from_parts(upright.affine(), volume, camera.projection.is_perspective(), size);
        if !view.clip_from_world().is_finite() {
            return Err(Error::invalid(
                "its position or its projection is too extreme for 32-bit floats",
            ));
        }
        Ok(view.with_origin(first.as_uvec2()).with_precise_z())
    }
}
