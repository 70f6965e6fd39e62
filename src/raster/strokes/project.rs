//! From a mesh's coordinates to the screen.
//!
//! Lines are cut down to the view first, so one of any length costs only what shows of it.

use std::ops::Range;

use glam::{DMat4, DVec2, DVec4, Mat4, Vec2, Vec3, Vec4, Vec4Swizzles};

use super::bins::StrokeBins;
use super::mesh::{StrokeMesh, StrokeTopology};
use super::screen::{ScreenLine, ScreenPoint};
use crate::cpu::{SimdLevel, dispatch};
use crate::raster::clip_space::{ClipSpace, PIXELS_PER_DEPTH_BIAS};
use crate::simd::{Floats, Ints, LANES, Pick, Simd, Vec2s, Vec3s, simd};
use crate::view::samples::SUBPIXELS;

/// Takes one mesh to one screen.
pub(crate) struct StrokeProjector<'a> {
    mesh: &'a StrokeMesh<'a>,
    /// The very matrix that triangles get, so that an edge lands where its triangles do.
    clip_from_local: Mat4,
    clip_space: &'a ClipSpace,
    /// Subpixels from the centre beyond which a stroke cannot touch the viewport.
    limit: Vec2,
    /// How far along its pattern the last line ended, in pixels, and where in space.
    last_line_end: (f64, Vec3),
}

/// A point in clip space, and how far along its line it is, from 0 to 1.
type End = (DVec4, f64);

impl<'a> StrokeProjector<'a> {
    pub fn new(clip_space: &'a ClipSpace, mesh: &'a StrokeMesh<'a>) -> Self {
        let mut clip_from_local = clip_space.clip_from_world * mesh.world_from_local;
        if let Some([factor, term]) = clip_space.z_per_pixel.filter(|_| mesh.depth_bias != 0.0) {
            let pixels = mesh.depth_bias * PIXELS_PER_DEPTH_BIAS;
            let mut lift = Mat4::IDENTITY;
            lift.z_axis.z += factor * pixels;
            lift.w_axis.z = term * pixels;
            clip_from_local = lift * clip_from_local;
        }
        Self {
            mesh,
            clip_from_local,
            clip_space,
            limit: clip_space.centre.as_vec2() + mesh.style.reach() * SUBPIXELS as f32,
            last_line_end: (0.0, Vec3::NAN),
        }
    }

    /// Bins those of a range of the mesh's strokes that may show.
    pub fn project(&mut self, level: SimdLevel, strokes: Range<usize>, bins: &mut StrokeBins) {
        let StrokeMesh { positions, topology, .. } = *self.mesh;
        match topology {
            StrokeTopology::Points => dispatch!(level, simd => self.points(simd, strokes, bins)),
            StrokeTopology::Lines(lines) => {
                lines[strokes].iter().for_each(|&ends| self.line(ends, bins))
            }
            StrokeTopology::Edges(edges, eye) => {
                for edge in &edges[strokes] {
                    if eye.is_none_or(|eye| edge.faces(positions, eye)) {
                        self.line(edge.ends, bins);
                    }
                }
            }
        }
    }

    /// Points come by the million, so they go sixteen at a time.
    #[simd]
    fn points<S: Simd>(&self, simd: S, vertices: Range<usize>, bins: &mut StrokeBins) {
        let rows = self.clip_from_local.transpose().to_cols_array_2d().map(Vec4::from);
        let (whole, rest) = self.mesh.positions[vertices.clone()].as_chunks::<LANES>();
        let mut padded = [Vec3::NAN; LANES];
        padded[..rest.len()].copy_from_slice(rest);
        let centre = self.clip_space.centre.as_vec2();
        for (first, positions) in
            (vertices.start..).step_by(LANES).zip(whole.iter().chain([&padded]))
        {
            let positions = by_axis(simd, positions);
            let inv_w = 1.0 / positions.times_row(rows[3]);
            let x = positions.times_row(rows[0]) * inv_w;
            let y = positions.times_row(rows[1]) * inv_w;
            let z = positions.times_row(rows[2]) * inv_w;
            let is_between_planes = z.le(self.clip_space.near_z) & z.gt(self.clip_space.far_z);
            let shows = is_between_planes & x.abs().le(self.limit.x) & y.abs().le(self.limit.y);
            let pixels = Vec2s { x: x + centre.x, y: y + centre.y } * (1.0 / SUBPIXELS as f32);
            bins.push_points(
                pixels,
                z,
                shows,
                #[inline(always)]
                |lane| self.mesh.color(first + lane),
            );
        }
    }

    #[inline(always)]
    fn to_clip(&self, position: Vec3) -> Vec4 {
        let Mat4 { x_axis, y_axis, z_axis, w_axis } = self.clip_from_local;
        x_axis * position.x + y_axis * position.y + z_axis * position.z + w_axis
    }

    /// Whether a point in clip space is in view. One that is not finite never is.
    #[inline(always)]
    fn is_in_view(&self, point: Vec4) -> bool {
        let is_between_planes = (point.z <= point.w * self.clip_space.near_z)
            & (point.z > point.w * self.clip_space.far_z);
        let reach = self.limit * point.w;
        is_between_planes
            & (point.x.abs() <= reach.x)
            & (point.y.abs() <= reach.y)
            & (reach.max_element() < f32::INFINITY)
    }

    #[inline(always)]
    fn to_screen(&self, point: Vec4, color: [f32; 4]) -> ScreenPoint {
        let inv_w = 1.0 / point.w;
        let position = (point.xy() * inv_w + self.clip_space.centre.as_vec2()) / SUBPIXELS as f32;
        ScreenPoint {
            position,
            z: if self.mesh.style.is_on_top { self.clip_space.near_z } else { point.z * inv_w },
            color,
        }
    }

    #[inline]
    fn line(&mut self, vertices: [u32; 2], bins: &mut StrokeBins) {
        let [from, to] = vertices.map(|vertex| vertex as usize);
        let positions = [self.mesh.positions[from], self.mesh.positions[to]];
        let mut ends = [self.to_clip(positions[0]), self.to_clip(positions[1])];
        let mut colors = [self.mesh.color(from), self.mesh.color(to)];
        let mut phase = 0.0;
        if !(self.is_in_view(ends[0]) && self.is_in_view(ends[1]))
            || self.mesh.style.pattern != u16::MAX
        {
            let Some((kept, start)) = self.clip(positions, ends) else { return };
            let [first, second] = colors.map(Vec4::from);
            colors = kept.map(|(_, along)| (first + (second - first) * along as f32).to_array());
            ends = kept.map(|(point, _)| point.as_vec4());
            phase = start;
        }
        let points = [self.to_screen(ends[0], colors[0]), self.to_screen(ends[1], colors[1])];
        let span = points[1].position - points[0].position;
        let length = span.length();
        // Rounding can throw the ends of a vast line anywhere.
        if length < 1e6 && points[0].position.abs().max_element() < 1e6 {
            let direction = if length > 1e-6 { span / length } else { Vec2::X };
            let foreshortening = ends[0].w / ends[1].w;
            bins.push_segment(ScreenLine {
                ends: points,
                direction,
                length,
                foreshortening,
                phase,
            });
        }
    }

    /// The part of a line that is in view, and how far into its pattern that starts.
    fn clip(&mut self, positions: [Vec3; 2], rounded: [Vec4; 2]) -> Option<([End; 2], f32)> {
        let (travelled, last_end) = std::mem::take(&mut self.last_line_end);
        // A wireframe's edge must be rounded as its triangles were, to stay on them. Other lines get
        // double precision.
        let [from, to] = match self.mesh.topology {
            StrokeTopology::Edges(..) => rounded.map(|end| end.as_dvec4()),
            _ => positions.map(|end| self.exact_matrix() * end.as_dvec3().extend(1.0)),
        };
        if !(from.is_finite() && to.is_finite()) {
            return None;
        }
        let near = DVec4::new(0.0, 0.0, -1.0, self.clip_space.near_z.into());
        let far = DVec4::new(0.0, 0.0, 1.0, -f64::from(self.clip_space.far_z));
        let mut ends = [near, far].into_iter().try_fold([(from, 0.0), (to, 1.0)], cut)?;

        // The pattern runs on from the line before, and through what is beside the viewport.
        let pixel = |(point, _): End| -> DVec2 { point.xy() / point.w / f64::from(SUBPIXELS) };
        let start = pixel(ends[0]);
        let period = f64::from(self.mesh.style.step()) * 16.0;
        let travelled = if last_end == positions[0] { travelled } else { 0.0 };
        let phase_at = |end| (travelled + start.distance(pixel(end))) % period;
        self.last_line_end =
            (Some(phase_at(ends[1])).filter(|phase| phase.is_finite())?, positions[1]);

        let limit = self.limit.as_dvec2();
        for sign in [1.0, -1.0] {
            ends = cut(ends, DVec4::new(sign, 0.0, 0.0, limit.x))?;
            ends = cut(ends, DVec4::new(0.0, sign, 0.0, limit.y))?;
        }
        (ends[0].0.w > 0.0 && ends[1].0.w > 0.0).then(|| (ends, phase_at(ends[0]) as f32))
    }

    fn exact_matrix(&self) -> DMat4 {
        self.clip_space.clip_from_world.as_dmat4() * self.mesh.world_from_local.as_dmat4()
    }
}

/// Sixteen positions as a vector for each axis.
#[inline(always)]
fn by_axis<S: Simd>(simd: S, positions: &[Vec3; LANES]) -> Vec3s<S> {
    let [low, middle, high]: &[[f32; LANES]; 3] = bytemuck::cast_ref(positions);
    let low = Floats::load(simd, low);
    let middle = Floats::load(simd, middle);
    let high = Floats::load(simd, high);
    let mut axes = [low; 3];
    for (offset, axis) in (0..).zip(&mut axes) {
        let indices = Ints::lane_numbers(simd) * 3 + offset;
        let upper = indices.lt(2 * LANES as i32).select(middle.pick(indices), high.pick(indices));
        *axis = indices.lt(LANES as i32).select(low.pick(indices), upper);
    }
    Vec3s::new(axes[0], axes[1], axes[2])
}

/// The part of a line where `plane · point ≥ 0`, if there is one.
fn cut(ends: [End; 2], plane: DVec4) -> Option<[End; 2]> {
    let heights = ends.map(|(point, _)| plane.dot(point));
    // Starting from the end that is nearer to the plane keeps the other's size out of the result.
    let (close, distant) = if heights[0].abs() < heights[1].abs() { (0, 1) } else { (1, 0) };
    let crossing = || {
        let fraction = heights[close] / (heights[close] - heights[distant]);
        let (point, along) = ends[close];
        let (other, other_along) = ends[distant];
        (point + (other - point) * fraction, along + (other_along - along) * fraction)
    };
    match heights.map(|height| height >= 0.0) {
        [true, true] => Some(ends),
        [true, false] => Some([ends[0], crossing()]),
        [false, true] => Some([crossing(), ends[1]]),
        [false, false] => None,
    }
}
