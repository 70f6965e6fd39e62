//! A camera's matrices for one frame, and conversions between its coordinate systems.

use bevy_ecs::prelude::*;
use glam::{Affine3, DVec4, Mat4, UVec2, Vec2, Vec3};

use crate::scene::{Ray3d, ViewVolume};

/// Where a camera is and what it sees, as `Stage::CameraTransform` last left it.
///
/// *View* coordinates have the camera at the origin, looking down −Z with +Y up. *Pixel*
/// coordinates count from the top left corner of the whole frame, so the centre of the first
/// pixel is (0.5, 0.5). *Depth* is distance along the gaze, in world units.
///
/// ```
/// # use rastrum::prelude::*;
/// let place = Transform::from_xyz(0.0, 0.0, 5.0);
/// let view = View::new(&Camera::default(), &place.into(), UVec2::new(640, 480))?;
/// assert_eq!(view.world_to_pixel(Vec3::ZERO).map(Vec2::round), Some(Vec2::new(320.0, 240.0)));
/// assert!(view.pixel_to_ray(Vec2::new(320.0, 240.0)).direction.abs_diff_eq(Vec3::NEG_Z, 1e-5));
/// # Ok::<(), BevyError>(())
/// ```
#[derive(Component, Clone, Copy, Debug, PartialEq)]
pub struct View {
    world_from_view: Affine3,
    pub(crate) volume: ViewVolume,
    pub(crate) perspective: bool,
    /// The viewport, in pixels. Its size is zero if the camera draws nothing.
    pub(crate) origin: UVec2,
    pub(crate) size: UVec2,
    /// In an orthographic view, `depth = zero_depth − z × depth_per_z`.
    pub(crate) zero_depth: f32,
    pub(crate) depth_per_z: f32,
}

impl Default for View {
    /// Sees nothing.
    fn default() -> Self {
        let volume =
            ViewVolume { left: -1.0, right: 1.0, bottom: -1.0, top: 1.0, near: 0.0, far: 1.0 };
        Self::from_parts(Affine3::IDENTITY, volume, false, UVec2::ZERO)
    }
}

impl View {
    /// `world_from_view` must only turn and move.
    pub(crate) fn from_parts(
        world_from_view: Affine3,
        volume: ViewVolume,
        perspective: bool,
        size: UVec2,
    ) -> Self {
        Self {
            world_from_view,
            volume,
            perspective,
            origin: UVec2::ZERO,
            size,
            zero_depth: volume.far,
            depth_per_z: volume.far - volume.near,
        }
    }

    pub(super) fn with_origin(self, origin: UVec2) -> Self {
        Self { origin, ..self }
    }

    /// An orthographic z usually runs from 0 at the far plane to 1 at the near one, so it is only as
    /// precise as that range is short. If that would be off by a pixel's width, z counts from near
    /// the eye instead, where floats are then densest.
    pub(super) fn with_precise_z(self) -> Self {
        let pixel = self.pixel_grid().1.abs().min_element();
        if self.perspective || self.depth_per_z * 4.0 * f32::EPSILON <= pixel {
            return self;
        }
        let ViewVolume { bottom, top, near, far, .. } = self.volume;
        // Biases are fractions of z, so it should not be 0 just where the scene is.
        Self { zero_depth: 0.0_f32.clamp(near, far) - (top - bottom), depth_per_z: 1.0, ..self }
    }

    /// The top left pixel that the camera draws.
    pub fn viewport_position(&self) -> UVec2 {
        self.origin
    }

    /// How many pixels it draws across and down; zero if it is inactive or unusable.
    pub fn viewport_size(&self) -> UVec2 {
        self.size
    }

    /// Where the camera is.
    #[inline]
    pub fn eye(&self) -> Vec3 {
        self.world_from_view.translation
    }

    /// The unit vector along which it looks.
    #[inline]
    pub fn gaze(&self) -> Vec3 {
        -self.world_from_view.matrix3.z_axis
    }

    /// The view matrix.
    pub fn view_from_world(&self) -> Mat4 {
        let turn = self.world_from_view.matrix3.transpose();
        Affine3::from_mat3_translation(turn, turn * -self.eye()).into()
    }

    /// The projection matrix. What is seen has `x / w` and `y / w` from −1 to 1; `z / w` is 1 at
    /// the near plane and falls towards 0 with distance.
    pub fn clip_from_view(&self) -> Mat4 {
        if self.perspective {
            self.volume.perspective_matrix()
        } else {
            self.volume.orthographic_matrix()
        }
    }

    /// The projection matrix times the view matrix.
    pub fn clip_from_world(&self) -> Mat4 {
        self.clip_from_view() * self.view_from_world()
    }

    /// Takes a point from world to view coordinates.
    pub fn world_to_view(&self, point: Vec3) -> Vec3 {
        self.world_from_view.matrix3.transpose() * (point - self.eye())
    }

    /// Takes a point from view to world coordinates.
    pub fn view_to_world(&self, point: Vec3) -> Vec3 {
        self.world_from_view.transform_point3(point)
    }

    /// Where a point falls in the frame, which may be outside the viewport. `None` if it is not
    /// between the near and far planes.
    pub fn world_to_pixel(&self, point: Vec3) -> Option<Vec2> {
        let seen = self.world_to_view(point);
        let depth = -seen.z;
        let (corner, step) = self.pixel_grid();
        let flat = seen.truncate() / if self.perspective { depth } else { 1.0 };
        let pixel = (flat - corner) / step + self.origin.as_vec2();
        let in_range = (self.volume.near..=self.volume.far).contains(&depth);
        (in_range && pixel.is_finite() && !self.is_empty()).then_some(pixel)
    }

    /// The point that shows at `pixel` and lies at `depth`.
    pub fn pixel_to_world(&self, pixel: Vec2, depth: f32) -> Vec3 {
        let (corner, step) = self.pixel_grid();
        let flat = corner + step * (pixel - self.origin.as_vec2());
        self.view_to_world((flat * if self.perspective { depth } else { 1.0 }).extend(-depth))
    }

    /// The ray from the near plane through everything that shows at `pixel`.
    pub fn pixel_to_ray(&self, pixel: Vec2) -> Ray3d {
        let (corner, step) = self.pixel_grid();
        let flat = corner + step * (pixel - self.origin.as_vec2());
        let direction = if self.perspective { flat.extend(-1.0) } else { Vec3::NEG_Z };
        Ray3d::new(
            self.pixel_to_world(pixel, self.volume.near),
            self.world_from_view.matrix3 * direction,
        )
    }

    /// Whether a point of the frame is in the viewport.
    pub(crate) fn contains(&self, pixel: Vec2) -> bool {
        pixel.cmpge(self.origin.as_vec2()).all()
            && pixel.cmplt((self.origin + self.size).as_vec2()).all()
    }

    /// The eye, which for an orthographic view is infinitely far back.
    pub(crate) fn homogeneous_eye(&self) -> DVec4 {
        if self.perspective { self.eye().extend(1.0) } else { -self.gaze().extend(0.0) }.as_dvec4()
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.size == UVec2::ZERO
    }

    #[inline]
    pub(crate) fn world_from_view(&self) -> &Affine3 {
        &self.world_from_view
    }

    /// View X and Y of the viewport's top left corner, and their change per pixel, at depth 1.
    pub(crate) fn pixel_grid(&self) -> (Vec2, Vec2) {
        let ViewVolume { left, right, bottom, top, near, .. } = self.volume;
        let distance = if self.perspective { near } else { 1.0 };
        let step = Vec2::new(right - left, bottom - top) / self.size.max(UVec2::ONE).as_vec2();
        (Vec2::new(left, top) / distance, step / distance)
    }

    /// [`View::clip_from_world`], but with the z that the z-buffer holds.
    pub(crate) fn z_buffer_from_world(&self) -> Mat4 {
        let mut clip_from_view = self.clip_from_view();
        if !self.perspective {
            clip_from_view.z_axis.z = 1.0 / self.depth_per_z;
            clip_from_view.w_axis.z = self.zero_depth / self.depth_per_z;
        }
        clip_from_view * self.view_from_world()
    }

    /// The z-buffer's value at a depth.
    #[inline]
    fn z_from_depth(&self, depth: f32) -> f32 {
        if self.perspective {
            self.volume.near / depth
        } else {
            (self.zero_depth - depth) / self.depth_per_z
        }
    }

    /// The z-buffer's value at the near plane. No greater one is drawn.
    pub(crate) fn near_z(&self) -> f32 {
        self.z_from_depth(self.volume.near)
    }

    /// The z-buffer's value at the far plane. Only greater ones are drawn.
    #[inline]
    pub(crate) fn far_z(&self) -> f32 {
        self.z_from_depth(self.volume.far)
    }

    /// The depth that a value in the z-buffer stands for.
    #[inline]
    pub(crate) fn depth_from_z(&self, z: f32) -> f32 {
        if self.perspective { self.volume.near / z } else { self.zero_depth - z * self.depth_per_z }
    }

    /// The size of the numbers that a depth is worked out from, which bounds its rounding.
    pub(crate) fn depth_magnitude(&self, depth: f32) -> f32 {
        match self.perspective {
            true => depth,
            false if self.zero_depth == self.volume.far => self.depth_per_z,
            false => depth.abs() + self.zero_depth.abs(),
        }
    }
}
