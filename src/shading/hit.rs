//! Sixteen points on triangles, and the mesh's values there.

use super::corners::{Corners, Varying};
use super::texture::Footprint;
use crate::simd::{Ints, Mask, Rgbas, Simd, Vec2s, Vec3s};

/// Where sixteen lines of sight meet surfaces. Values are interpolated only if they are asked for.
pub(crate) struct Hits<'a, S: Simd> {
    /// Those that hold a point.
    pub lanes: Mask<S>,
    pub corners: &'a Corners<S>,
    /// The lane of `corners` that holds each point's triangle.
    pub slots: Ints<S>,
    /// The barycentric weights of the second and third corners.
    pub weights: Vec2s<S>,
    /// How the weights change from one pixel to the next, across and down.
    pub weight_steps: [Vec2s<S>; 2],
    pub position: Vec3s<S>,
    /// Towards the viewer, of any length; with `converging`, all the way there.
    pub to_eye: Vec3s<S>,
    pub converging: bool,
}

macro_rules! pick {
    ($hits:expr, $field:ident) => {{
        let Varying { first, to_second, to_third } = &$hits.corners.$field;
        let slots = $hits.slots;
        Varying {
            first: first.pick(slots),
            to_second: to_second.pick(slots),
            to_third: to_third.pick(slots),
        }
    }};
}

impl<S: Simd> Hits<'_, S> {
    #[inline(always)]
    pub fn positions(&self) -> Varying<Vec3s<S>> {
        pick!(self, positions)
    }

    #[inline(always)]
    pub fn normals(&self) -> Varying<Vec3s<S>> {
        pick!(self, normals)
    }

    #[inline(always)]
    pub fn uvs(&self) -> Varying<Vec2s<S>> {
        pick!(self, uvs)
    }

    /// The mesh's unit normal.
    #[inline(always)]
    pub fn normal(&self) -> Vec3s<S> {
        match &self.corners.even_normals {
            Some(normals) => normals.pick(self.slots),
            None => self.normals().at(self.weights).normalize(),
        }
    }

    #[inline(always)]
    pub fn face_normal(&self) -> Vec3s<S> {
        self.corners.face_normal.pick(self.slots)
    }

    /// The same, by [`pack_normal`](super::corners::pack_normal).
    #[inline(always)]
    pub fn packed_face_normal(&self) -> Ints<S> {
        self.corners.packed_face_normal.pick(self.slots)
    }

    /// The vertex colour, if any of the triangles has one.
    #[inline(always)]
    pub fn color(&self) -> Option<Rgbas<S>> {
        if self.corners.has_colors { Some(pick!(self, colors).at(self.weights)) } else { None }
    }

    /// The patch of UV space that each pixel covers.
    #[inline(always)]
    pub fn footprint(&self) -> Footprint<S> {
        let (uvs, [across, down]) = (self.uvs(), self.weight_steps);
        Footprint { uv: uvs.at(self.weights), across: uvs.change(across), down: uvs.change(down) }
    }

    /// Places in the draw list's materials.
    #[inline(always)]
    pub fn materials(&self) -> Ints<S> {
        self.corners.materials.pick(self.slots)
    }

    /// Where one of [`flag`](super::corners::flag) is set.
    #[inline(always)]
    pub fn has(&self, flag: i32) -> Mask<S> {
        self.corners.flags.pick(self.slots).has(flag)
    }
}
