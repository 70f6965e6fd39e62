//! Sixteen points on triangles, and the mesh's values there.

use glam::Vec3;

use super::corners::{Corners, Varying};
use super::planes::Planes;
use super::texture::Footprint;
use crate::raster::draw_list::flag;
use crate::raster::shot::Lens;
use crate::simd::{
    Aligned, Ints, Mask, Pick, Rgbas, Simd, Vec2s, Vec3s, apply, kernel, with_picker,
};

/// Where sixteen lines of sight meet surfaces. Values are interpolated only if they are asked for.
pub(crate) struct Hits<'a, S: Simd> {
    /// Those that hold a point.
    pub lanes: Mask<S>,
    pub corners: &'a Corners<S>,
    /// The lane of `corners` that holds each point's triangle.
    pub slots: Ints<S>,
    pub place: Place<'a, S>,
}

/// Where on their triangles the points are.
pub(crate) enum Place<'a, S: Simd> {
    /// As the rasterizer leaves them: at these pixels of a picture, with this z.
    InPicture { planes: &'a Planes<S>, lens: &'a Lens, pixels: Vec2s<S>, z: &'a Aligned<f32> },
    /// As rays find them.
    AtPoints(&'a Points<S>),
}

/// Sixteen points, spelt out.
#[derive(Clone, Copy)]
pub(crate) struct Points<S: Simd> {
    /// The barycentric weights of the second and third corners.
    pub weights: Vec2s<S>,
    /// How the weights change from one pixel to the next, across and down.
    pub weight_steps: [Vec2s<S>; 2],
    pub position: Vec3s<S>,
    /// Towards the viewer, of any length.
    pub to_eye: Vec3s<S>,
}

impl<'a, S: Simd> Hits<'a, S> {
    /// The same triangles, at other points.
    #[inline(always)]
    pub fn moved_to(&self, points: &'a Points<S>) -> Self {
        Self { place: Place::AtPoints(points), ..*self }
    }

    /// Everything about the points. Common materials need only some of it.
    #[apply(kernel)]
    pub fn points(&self, simd: S) -> Points<S> {
        match self.place {
            Place::InPicture { planes, pixels, .. } => {
                let (weights, weight_steps) = planes.weights(self.slots, pixels);
                Points { weights, weight_steps, position: self.position(), to_eye: self.to_eye() }
            }
            Place::AtPoints(points) => *points,
        }
    }

    #[inline(always)]
    pub fn position(&self) -> Vec3s<S> {
        match &self.place {
            Place::InPicture { lens, pixels, z, .. } => {
                lens.offset(*pixels, lens.depth(z.load(self.slots.simd()))) + lens.eye
            }
            Place::AtPoints(points) => points.position,
        }
    }

    /// Towards the viewer, of any length.
    #[inline(always)]
    pub fn to_eye(&self) -> Vec3s<S> {
        match &self.place {
            Place::InPicture { lens, pixels, .. } => lens.towards_eye_at(*pixels),
            Place::AtPoints(points) => points.to_eye,
        }
    }

    /// Where the lines of sight meet, if they do.
    #[inline(always)]
    pub fn eye(&self) -> Option<Vec3> {
        match self.place {
            Place::InPicture { lens, .. } if lens.perspective => Some(lens.eye),
            _ => None,
        }
    }

    #[inline(always)]
    pub fn positions(&self) -> Varying<Vec3s<S>> {
        self.corners.positions.pick(self.slots)
    }

    #[inline(always)]
    pub fn normals(&self) -> Varying<Vec3s<S>> {
        self.corners.normals.pick(self.slots)
    }

    #[inline(always)]
    pub fn uvs(&self) -> Varying<Vec2s<S>> {
        self.corners.uvs.pick(self.slots)
    }

    /// The mesh's unit normal.
    #[inline(always)]
    pub fn normal(&self) -> Vec3s<S> {
        let count = self.corners.count;
        match (&self.corners.even_normals, &self.place) {
            (Some(normals), _) => with_picker!(self.slots, count, |slots| normals.pick(slots)),
            (None, Place::InPicture { planes, pixels, .. }) => {
                with_picker!(self.slots, count, |slots| planes.normal(slots, *pixels)).normalize()
            }
            (None, Place::AtPoints(points)) => self.normals().at(points.weights).normalize(),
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

    /// The material's colour.
    #[inline(always)]
    pub fn color(&self) -> Rgbas<S> {
        match self.corners.only_color {
            Some(color) => Rgbas::splat(self.slots.simd(), color.into()),
            None => self.corners.material_colors.pick(self.slots),
        }
    }

    /// The vertex colour, if any of the triangles has one.
    #[inline(always)]
    pub fn vertex_color(&self) -> Option<Rgbas<S>> {
        if !self.corners.any_has(flag::COLORS) {
            return None;
        }
        Some(self.corners.colors.pick(self.slots).at(self.points(self.slots.simd()).weights))
    }

    /// The patch of UV space that each pixel covers, for materials with [`flag::READS_UVS`].
    #[inline(always)]
    pub fn footprint(&self) -> Footprint<S> {
        match &self.place {
            Place::InPicture { planes, pixels, .. } => {
                with_picker!(self.slots, self.corners.count, |slots| planes
                    .footprint(slots, *pixels))
            }
            Place::AtPoints(Points { weights, weight_steps: [across, down], .. }) => {
                let uvs = self.uvs();
                let (across, down) = (uvs.change(*across), uvs.change(*down));
                Footprint { uv: uvs.at(*weights), across, down }
            }
        }
    }

    /// Places in the draw list's materials.
    #[inline(always)]
    pub fn materials(&self) -> Ints<S> {
        self.corners.materials.pick(self.slots)
    }

    /// Where one of [`flag`] is set.
    #[inline(always)]
    pub fn has(&self, flag: i32) -> Mask<S> {
        self.corners.flags.pick(self.slots).has(flag)
    }
}
