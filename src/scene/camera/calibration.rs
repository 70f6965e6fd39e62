//! Cameras in the conventions of OpenCV and of computer vision.

use glam::{Mat4, UVec2, Vec2, Vec3};

use super::{Projection, View, ViewVolume};
use crate::scene::Transform;

/// OpenCV's camera looks along +Z with +Y down: half a turn about X from ours.
const FLIP: Vec3 = Vec3::new(1.0, -1.0, -1.0);

/// A pinhole camera's focal lengths and principal point, in pixels.
///
/// As in OpenCV, the **centre** of the top left pixel is (0, 0), which the rest of the engine calls
/// (0.5, 0.5). So the middle of a picture 640 wide is at `cx` = 319.5.
///
/// ```
/// # use rastrum::prelude::*;
/// use rastrum::Intrinsics;
///
/// let lens = Intrinsics { fx: 525.0, fy: 525.0, cx: 319.5, cy: 239.5 };
/// let camera = Camera::default().with_projection(lens.projection(640, 480));
/// let place = Transform::from_opencv(Mat4::from_translation(Vec3::new(0.0, 0.0, 2.0)));
/// App::headless(640, 480).world_mut().spawn((camera, place));
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Intrinsics {
    /// The focal length across.
    pub fx: f32,
    /// The focal length down.
    pub fy: f32,
    /// The column of the optical axis.
    pub cx: f32,
    /// Its row.
    pub cy: f32,
}

impl Intrinsics {
    /// The projection for a picture of this size. It sees from 0.01 to infinity.
    pub fn projection(self, width: u32, height: u32) -> Projection {
        let near = 0.01;
        let scale = near / Vec2::new(self.fx, -self.fy);
        let centre = Vec2::new(self.cx, self.cy) + 0.5;
        let [left, top] = (-centre * scale).to_array();
        let [right, bottom] = ((UVec2::new(width, height).as_vec2() - centre) * scale).to_array();
        Projection::PerspectiveOffAxis(ViewVolume {
            left,
            right,
            bottom,
            top,
            near,
            far: f32::INFINITY,
        })
    }
}

impl Transform {
    /// Places a camera by OpenCV's extrinsic matrix, `[R | t]`, which takes points from the world to a
    /// camera that looks along +Z with +Y down. Invert a camera-to-world pose first.
    pub fn from_opencv(camera_from_world: Mat4) -> Self {
        let world_from_camera = camera_from_world.as_dmat4().inverse().as_mat4();
        Self::from_matrix(world_from_camera * Mat4::from_scale(FLIP))
    }
}

impl View {
    /// Its intrinsics, in the whole frame's pixels. `None` if it is orthographic or sees nothing.
    pub fn intrinsics(&self) -> Option<Intrinsics> {
        let (corner, step) = self.pixel_grid();
        let [cx, cy] = (self.origin.as_vec2() - corner / step - 0.5).to_array();
        let found = Intrinsics { fx: 1.0 / step.x, fy: -1.0 / step.y, cx, cy };
        (self.perspective && !self.is_empty()).then_some(found)
    }

    /// Its extrinsic matrix, as [`Transform::from_opencv`] takes it.
    pub fn opencv_from_world(&self) -> Mat4 {
        Mat4::from_scale(FLIP) * self.view_from_world()
    }
}
