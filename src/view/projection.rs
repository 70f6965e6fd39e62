//! The geometry of a view's pixels: between them and the world, sixteen at a time.

use glam::{Vec2, Vec3};

use super::tiles::Tile;
use crate::scene::View;
use crate::simd::{Floats, Simd, Vec2s, Vec3s};

/// Goes between world coordinates and pixels, counted from the viewport's corner.
#[derive(Clone, Copy, Debug)]
pub(crate) struct PixelProjection {
    pub eye: Vec3,
    pub gaze: Vec3,
    pub perspective: bool,
    near: f32,
    zero_depth: f32,
    depth_per_z: f32,
    /// Sideways from the gaze, at depth 1: to the viewport's corner, and per pixel across and down.
    corner: Vec3,
    pub across: Vec3,
    pub down: Vec3,
    /// The shorter of those two. glam's square root is an SSE instruction, which stalls an AVX kernel.
    unit_pixel_width: f32,
    /// Towards the viewer: at the viewport's corner, and the change per pixel across and down.
    to_eye: [Vec3; 3],
    /// The rows of a matrix and its translation, which take a point relative to the eye to
    /// homogeneous pixel coordinates.
    pixel_rows: [Vec3; 3],
    pixel_translation: Vec3,
}

impl PixelProjection {
    pub fn new(view: &View) -> Self {
        let (corner, step) = view.pixel_grid();
        let axes = view.world_from_view().matrix3;
        let right = axes.x_axis;
        let up = axes.y_axis;
        let gaze = view.gaze();
        let centre = -corner / step;
        let w = if view.perspective { gaze } else { Vec3::ZERO };
        let corner = right * corner.x + up * corner.y;
        let across = right * step.x;
        let down = up * step.y;
        // Orthographic rays are parallel, so the direction to the viewer is the same at each pixel.
        let divergence = if view.perspective { -1.0 } else { 0.0 };
        Self {
            eye: view.eye(),
            gaze,
            perspective: view.perspective,
            near: view.volume.near,
            zero_depth: view.zero_depth,
            depth_per_z: view.depth_per_z,
            corner,
            across,
            down,
            unit_pixel_width: across.length().min(down.length()),
            to_eye: [corner * divergence - gaze, across * divergence, down * divergence],
            pixel_rows: [right / step.x + w * centre.x, up / step.y + w * centre.y, w],
            pixel_translation: if view.perspective { Vec3::ZERO } else { centre.extend(1.0) },
        }
    }

    /// The distance along the gaze that a z-buffer value stands for.
    #[inline(always)]
    pub fn depth<S: Simd>(&self, z: Floats<S>) -> Floats<S> {
        if self.perspective { self.near / z } else { self.zero_depth - z * self.depth_per_z }
    }

    /// How far to the side of the gaze pixels are, at depth 1.
    #[inline(always)]
    pub fn sideways<S: Simd>(&self, pixels: Vec2s<S>) -> Vec3s<S> {
        let simd = pixels.x.simd();
        Vec3s::splat(simd, self.across) * pixels.x
            + Vec3s::splat(simd, self.down) * pixels.y
            + self.corner
    }

    /// From the eye to what shows at these pixels and depths.
    #[inline(always)]
    pub fn offset<S: Simd>(&self, pixels: Vec2s<S>, depth: Floats<S>) -> Vec3s<S> {
        if self.perspective {
            (self.sideways(pixels) + self.gaze) * depth
        } else {
            self.sideways(pixels) + Vec3s::splat(depth.simd(), self.gaze) * depth
        }
    }

    /// The depths at which the rays through pixels meet planes, given by an offset from the eye and a normal.
    #[inline(always)]
    pub fn depth_on_plane<S: Simd>(
        &self,
        pixels: Vec2s<S>,
        offset: Vec3s<S>,
        normal: Vec3s<S>,
    ) -> Floats<S> {
        let sideways = self.sideways(pixels);
        if self.perspective {
            offset.dot(normal) / (sideways + self.gaze).dot(normal)
        } else {
            (offset - sideways).dot(normal) / normal.along(self.gaze)
        }
    }

    /// The direction, of any length, in which the viewer is from points at these offsets.
    #[inline(always)]
    pub fn towards_eye<S: Simd>(&self, offset: Vec3s<S>) -> Vec3s<S> {
        if self.perspective { -offset } else { Vec3s::splat(offset.x.simd(), -self.gaze) }
    }

    /// The same for whatever shows at these pixels, which does not depend on its depth.
    #[inline(always)]
    pub fn towards_eye_at<S: Simd>(&self, pixels: Vec2s<S>) -> Vec3s<S> {
        let simd = pixels.x.simd();
        let [corner, across, down] = self.to_eye;
        Vec3s::splat(simd, across) * pixels.x + Vec3s::splat(simd, down) * pixels.y + corner
    }

    /// A difference between points in homogeneous pixel coordinates: `(x × w, y × w, w)`.
    #[inline(always)]
    pub fn homogeneous_step<S: Simd>(&self, step: Vec3s<S>) -> Vec3s<S> {
        let [x, y, w] = self.pixel_rows;
        Vec3s::new(step.along(x), step.along(y), step.along(w))
    }

    /// A point in homogeneous pixel coordinates.
    #[inline(always)]
    pub fn homogeneous<S: Simd>(&self, point: Vec3s<S>) -> Vec3s<S> {
        self.homogeneous_step(point - self.eye) + self.pixel_translation
    }

    /// The width in the world of a pixel at this depth.
    #[inline(always)]
    pub fn pixel_width(&self, depth: f32) -> f32 {
        self.unit_pixel_width * if self.perspective { depth } else { 1.0 }
    }

    /// The ray through a point of a perspective picture, as far as depth 1.
    pub fn ray(&self, pixel: Vec2) -> Vec3 {
        self.gaze + self.corner + self.across * pixel.x + self.down * pixel.y
    }

    /// The corners of the part of the world that shows in a rectangle of pixels between two depths.
    pub fn corners(&self, start: Vec2, end: Vec2, depths: [f32; 2]) -> [Vec3; 8] {
        std::array::from_fn(|corner| {
            let x = [start.x, end.x][corner & 1];
            let y = [start.y, end.y][corner >> 1 & 1];
            let depth = depths[corner >> 2];
            let sideways = self.corner + self.across * x + self.down * y;
            self.eye + self.gaze * depth + sideways * if self.perspective { depth } else { 1.0 }
        })
    }

    /// The same for a tile.
    pub fn tile_corners(&self, tile: &Tile, depths: [f32; 2]) -> [Vec3; 8] {
        self.corners(tile.origin.as_vec2(), (tile.origin + tile.size).as_vec2(), depths)
    }
}
