//! Sixteen points on triangles, and the mesh's values there.

use glam::Vec3;

use super::attributes::TriangleAttributes;
use super::planes::InterpolationPlanes;
use super::varying::Varying;
use crate::shading::texture::footprint::Footprint;
use crate::simd::{
    Aligned, Floats, Ints, Mask, Pick, Picker, Rgbas, Simd, Vec2s, Vec3s, simd, with_picker,
};
use crate::view::draw_list::flag;
use crate::view::projection::PixelProjection;

/// Where sixteen lines of sight meet surfaces. Values are interpolated only if they are asked for.
pub(crate) struct SurfaceInteraction<'a, S: Simd> {
    /// Those that hold a point.
    pub lanes: Mask<S>,
    pub attributes: &'a TriangleAttributes<S>,
    /// The lane of `attributes` that holds each point's triangle.
    pub slots: Ints<S>,
    pub location: HitLocation<'a, S>,
}

/// Where on their triangles the points are.
pub(crate) enum HitLocation<'a, S: Simd> {
    /// As the rasterizer leaves them: at these pixels of a picture, with this z.
    Pixels {
        planes: &'a InterpolationPlanes<S>,
        projection: &'a PixelProjection,
        pixels: Vec2s<S>,
        z: &'a Aligned<f32>,
    },
    /// As rays find them.
    Explicit(&'a HitPoints<S>),
}

/// Sixteen points on triangles, with all that says where they are.
#[derive(Clone, Copy)]
pub(crate) struct HitPoints<S: Simd> {
    /// The barycentric weights of the second and third corners.
    pub weights: Vec2s<S>,
    /// How the weights change from one pixel to the next, across and down.
    pub weight_steps: [Vec2s<S>; 2],
    pub position: Vec3s<S>,
    /// Towards the viewer, of any length.
    pub to_eye: Vec3s<S>,
}

impl<'a, S: Simd> SurfaceInteraction<'a, S> {
    /// The same triangles, at other points.
    #[inline(always)]
    pub fn moved_to(&self, points: &'a HitPoints<S>) -> Self {
        Self { location: HitLocation::Explicit(points), ..*self }
    }

    /// Everything about the points. Common materials need only some of it.
    #[simd]
    pub fn points(&self, simd: S) -> HitPoints<S> {
        match self.location {
            HitLocation::Pixels { planes, pixels, .. } => {
                let (weights, weight_steps) = planes.weights(self.slots, pixels);
                HitPoints {
                    weights,
                    weight_steps,
                    position: self.position(),
                    to_eye: self.to_eye(),
                }
            }
            HitLocation::Explicit(points) => *points,
        }
    }

    /// As in [`HitPoints::weights`].
    #[inline(always)]
    pub fn weights(&self, slots: impl Picker<S>) -> Vec2s<S> {
        match self.location {
            HitLocation::Pixels { planes, pixels, .. } => planes.weights(slots, pixels).0,
            HitLocation::Explicit(points) => points.weights,
        }
    }

    #[inline(always)]
    pub fn position(&self) -> Vec3s<S> {
        match &self.location {
            HitLocation::Pixels { projection, pixels, z, .. } => {
                projection.offset(*pixels, projection.depth(z.load(self.slots.simd())))
                    + projection.eye
            }
            HitLocation::Explicit(points) => points.position,
        }
    }

    /// Towards the viewer, of any length.
    #[inline(always)]
    pub fn to_eye(&self) -> Vec3s<S> {
        match &self.location {
            HitLocation::Pixels { projection, pixels, .. } => projection.towards_eye_at(*pixels),
            HitLocation::Explicit(points) => points.to_eye,
        }
    }

    /// Where the lines of sight meet, if they do.
    #[inline(always)]
    pub fn eye(&self) -> Option<Vec3> {
        match self.location {
            HitLocation::Pixels { projection, .. } if projection.perspective => {
                Some(projection.eye)
            }
            _ => None,
        }
    }

    #[inline(always)]
    pub fn positions(&self) -> Varying<Vec3s<S>> {
        self.attributes.positions.pick(self.slots)
    }

    #[inline(always)]
    pub fn normals(&self) -> Varying<Vec3s<S>> {
        self.attributes.normals.pick(self.slots)
    }

    #[inline(always)]
    pub fn uvs(&self) -> Varying<Vec2s<S>> {
        self.attributes.uvs.pick(self.slots)
    }

    /// The mesh's unit normal.
    #[inline(always)]
    pub fn normal(&self) -> Vec3s<S> {
        let (normal, is_unit) = self.raw_normal();
        if is_unit { normal } else { normal.normalize() }
    }

    /// The same before it is normalised, and whether it is of unit length already.
    #[inline(always)]
    pub fn raw_normal(&self) -> (Vec3s<S>, bool) {
        let count = self.attributes.count;
        let normal = match (&self.attributes.uniform_normals, &self.location) {
            (Some(normals), _) => with_picker!(self.slots, count, |slots| normals.pick(slots)),
            (None, HitLocation::Pixels { planes, pixels, .. }) => {
                with_picker!(self.slots, count, |slots| planes.normal(slots, *pixels))
            }
            (None, HitLocation::Explicit(points)) => self.normals().at(points.weights),
        };
        (normal, self.attributes.uniform_normals.is_some())
    }

    #[inline(always)]
    pub fn face_normal(&self) -> Vec3s<S> {
        self.attributes.face_normal.pick(self.slots)
    }

    /// The same, by [`pack_normal`](super::packed_normal::pack_normal).
    #[inline(always)]
    pub fn packed_face_normal(&self) -> Ints<S> {
        self.attributes.packed_face_normal.pick(self.slots)
    }

    /// The material's colour.
    #[inline(always)]
    pub fn color(&self) -> Rgbas<S> {
        match self.attributes.only_color {
            Some(color) => Rgbas::splat(self.slots.simd(), color.into()),
            None => with_picker!(self.slots, self.attributes.count, |slots| self
                .attributes
                .material_colors
                .pick(slots)),
        }
    }

    /// The vertex colour, if any of the triangles has one.
    #[inline(always)]
    pub fn vertex_color(&self) -> Option<Rgbas<S>> {
        if !self.attributes.any_has(flag::COLORS) {
            return None;
        }
        Some(self.attributes.colors.pick(self.slots).at(self.weights(self.slots)))
    }

    /// The area of UV space that each pixel covers, for materials with [`flag::READS_UVS`].
    #[inline(always)]
    pub fn footprint(&self) -> Footprint<S> {
        match &self.location {
            HitLocation::Pixels { planes, pixels, .. } => {
                with_picker!(self.slots, self.attributes.count, |slots| planes
                    .footprint(slots, *pixels))
            }
            HitLocation::Explicit(HitPoints { weights, weight_steps: [across, down], .. }) => {
                let uvs = self.uvs();
                let across = uvs.change(*across);
                let down = uvs.change(*down);
                Footprint { uv: uvs.at(*weights), across, down }
            }
        }
    }

    /// The same in the second set of UVs, or in the first for a mesh that has no other.
    #[simd]
    pub fn second_footprint(&self, simd: S) -> Footprint<S> {
        let second = self.attributes.second_uvs.as_ref();
        let second = second.filter(|_| self.attributes.any_has(flag::SECOND_UVS));
        let Some(uvs) = second else { return self.footprint() };
        let uvs = uvs.pick(self.slots);
        let HitPoints { weights, weight_steps: [across, down], .. } = self.points(simd);
        let second =
            Footprint { uv: uvs.at(weights), across: uvs.change(across), down: uvs.change(down) };
        // The first set must not depend on which other triangles share the packet.
        let first = self.footprint();
        let has_second = self.has(flag::SECOND_UVS);
        Footprint {
            uv: has_second.select(second.uv, first.uv),
            across: has_second.select(second.across, first.across),
            down: has_second.select(second.down, first.down),
        }
    }

    /// About how far a mirrored line of sight turns from one pixel to the next, for the mesh's curvature.
    #[simd]
    pub fn reflected_pixel_angle(&self, simd: S) -> Floats<S> {
        if self.attributes.uniform_normals.is_some() {
            return Floats::splat(simd, 0.0);
        }
        let normals = self.normals();
        let [across, down] = self.points(simd).weight_steps;
        let across = normals.change(across);
        let down = normals.change(down);
        (across.dot(across).max(down.dot(down)) / normals.first.dot(normals.first)).sqrt() * 2.0
    }

    #[inline(always)]
    pub fn glass_thickness(&self) -> Floats<S> {
        self.attributes.glass_thickness.pick(self.slots)
    }

    /// Indices in the draw list's materials.
    #[inline(always)]
    pub fn materials(&self) -> Ints<S> {
        self.attributes.materials.pick(self.slots)
    }

    /// For cut-outs: a number for each point's triangle, from which to make random choices.
    #[inline(always)]
    pub fn seeds(&self) -> Ints<S> {
        self.attributes.seeds.pick(self.slots)
    }

    /// See [`flag`].
    #[inline(always)]
    pub fn flags(&self) -> Ints<S> {
        self.attributes.flags.pick(self.slots)
    }

    /// Where one of [`flag`] is set.
    #[inline(always)]
    pub fn has(&self, flag: i32) -> Mask<S> {
        self.flags().has(flag)
    }
}
