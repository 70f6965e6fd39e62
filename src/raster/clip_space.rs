//! A view's clip space, in which triangles are clipped and from which they go to the screen.

use glam::{IVec2, Mat4, Vec3, Vec4};

use crate::scene::View;
use crate::view::draw_list::{Instance, flag};
use crate::view::samples::SUBPIXELS;

/// Subpixels from the viewport's centre within which [`edges`](super::edges) cannot overflow.
pub(crate) const GUARD_BAND: f32 = 12_000.0 * SUBPIXELS as f32;

/// The pixels by which a depth bias of 1 lifts a surface. Snapping its corners moves it by far less.
pub(crate) const PIXELS_PER_DEPTH_BIAS: f32 = 0.125;

/// A view, as the projection of triangles needs it.
#[derive(Clone, Copy)]
pub(crate) struct ClipSpace {
    /// Clip space, scaled so that `x / w` and `y / w` are subpixels right of and below the centre.
    pub clip_from_world: Mat4,
    /// The viewport's centre, in subpixels from its corner.
    pub centre: IVec2,
    pub near_z: f32,
    pub far_z: f32,
    /// False for the sun's shadow map, where what is before the near plane still casts a shadow.
    pub clips_near: bool,
    /// False for shadow maps, where the back of a one-sided surface still blocks light.
    pub culls_backs: bool,
    /// A point that comes a pixel's width nearer gains `z × [0] + [1]` in z. `None` for shadow maps, which
    /// ignore depth bias.
    pub z_per_pixel: Option<[f32; 2]>,
}

impl ClipSpace {
    pub fn new(view: &View) -> Self {
        let pixel = view.pixel_grid().1.x;
        let centre = view.size.as_ivec2() * (SUBPIXELS / 2);
        let scale = Mat4::from_scale(Vec3::new(centre.x as f32, -centre.y as f32, 1.0));
        Self {
            clip_from_world: scale * view.z_buffer_from_world(),
            centre,
            near_z: view.near_z(),
            far_z: view.far_z(),
            clips_near: true,
            culls_backs: true,
            z_per_pixel: Some(if view.perspective {
                [pixel, 0.0]
            } else {
                [0.0, pixel / view.depth_per_z]
            }),
        }
    }

    /// The rows of the matrix that takes an instance's mesh to clip space.
    #[inline(always)]
    pub fn clip_from_local(&self, instance: &Instance) -> [Vec4; 4] {
        // A loop, because `map` is not inlined here and this runs for every entity.
        let [x, y, z] = bytemuck::cast::<_, [Vec4; 3]>(instance.rows);
        let mut rows = [Vec4::ZERO; 4];
        for (index, row) in rows.iter_mut().enumerate() {
            let of_world = self.clip_from_world.row(index);
            *row = x * of_world.x + y * of_world.y + z * of_world.z + Vec4::W * of_world.w;
        }
        rows
    }

    /// Which ways round an instance's triangles are drawn.
    #[inline(always)]
    pub fn windings(&self, instance: &Instance) -> Windings {
        match (instance.has(flag::DOUBLE_SIDED) || !self.culls_backs, instance.has(flag::MIRRORED))
        {
            (true, _) => Windings::Both,
            (false, false) => Windings::CounterClockwise,
            (false, true) => Windings::Clockwise,
        }
    }
}

/// The directions in which a triangle's corners may run, as seen on the screen.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Windings {
    CounterClockwise,
    Clockwise,
    Both,
}
