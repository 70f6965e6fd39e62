//! Fitting one shadow map around the surfaces that the camera sees.
//!
//! Texel sizes come from a fixed series, and maps start on whole texels, so that shadows hold still
//! while the camera moves.

use glam::{Affine3, Mat3, UVec2, Vec2, Vec3};

use super::map::{NORMAL_OFFSET, Penumbra, ShadowMap};
use super::receivers::Receiver;
use super::soft::SEARCH_MARGIN;
use crate::scene::{Aabb3d, View, ViewVolume};
use crate::view::extracted::ExtractedView;
use crate::view::tiles::{TILE_SIDE, TileGrid};

/// Texels around the receivers, for the normal offset (which a perspective can magnify) and the
/// filter.
const MARGIN: f32 = 2.0 * NORMAL_OFFSET + 2.0;

/// The fraction of their size by which coordinates may have been rounded.
const ROUNDING: f32 = 4.0 * f32::EPSILON;
/// Finer texels than this many to a pixel would cost time and show nothing.
const TEXELS_PER_PIXEL: f32 = 3.0;

/// A perspective opens by no more than this for penumbrae, since each step wider coarsens its texels.
const MAX_PENUMBRA_SLOPE: f32 = 0.35;

/// What one map has to cover, as boxes with eight corners each.
pub(super) struct MapFitter<'a> {
    pub view: &'a ExtractedView,
    boxes: &'a mut Vec<[Vec3; 8]>,
    /// The width in the world of the smallest pixel in them.
    finest_pixel: f32,
    /// How far rounding may have moved their points.
    slack: f32,
    /// Whether a perspective's levels start at the nearest receiver, and not at the light.
    hugs_receivers: bool,
    softness: Softness,
}

/// What decides how wide a light's penumbrae can be.
#[derive(Clone, Copy)]
pub(super) struct Softness {
    pub light_radius: f32,
    /// Around all that may cast a shadow.
    pub scene: Aabb3d,
}

impl<'a> MapFitter<'a> {
    /// `boxes` is working memory.
    pub fn new(
        view: &'a ExtractedView,
        boxes: &'a mut Vec<[Vec3; 8]>,
        hugs_receivers: bool,
        softness: Softness,
    ) -> Self {
        Self { view, boxes, finest_pixel: 0.0, slack: 0.0, hugs_receivers, softness }
    }

    /// Takes the parts of the receivers that lie between two depths.
    pub fn gather(&mut self, receivers: &[Receiver], range: [f32; 2]) {
        let projection = &self.view.projection;
        let mut nearest = f32::INFINITY;
        self.boxes.clear();
        for receiver in receivers {
            if let Some(corners) = receiver.corners(projection, range) {
                self.boxes.push(corners);
                nearest = nearest.min(receiver.depths[0].max(range[0]));
            }
        }
        self.finest_pixel = projection.pixel_width(nearest);
        let magnitude =
            projection.eye.abs().max_element() + self.view.camera.depth_magnitude(nearest);
        self.slack = magnitude * ROUNDING;
    }

    /// For the sun: an orthographic map.
    pub fn fit_orthographic(&self, map: &mut ShadowMap, axes: Mat3, size: f32) {
        let light_from_world = axes.transpose();
        let mut bounds = Aabb3d::from_points(
            self.boxes.iter().flatten().map(|&corner| light_from_world * corner),
        );
        if bounds.is_empty() {
            return;
        }
        let spread = self.softness.light_radius;
        let mut penumbra = 0.0;
        if spread > 0.0 {
            // A penumbra's width depends on how far off its caster is, so the map must reach out to it.
            let extent = bounds.size().truncate().max_element();
            let distance = self.farthest_caster(axes.z_axis);
            penumbra = (distance * spread).min(extent);
            bounds.min -= Vec2::splat(penumbra).extend(0.0);
            bounds.max += Vec2::splat(penumbra).extend((penumbra / spread).min(extent * 16.0));
        }
        let finest = (self.finest_pixel / TEXELS_PER_PIXEL).max(self.slack);
        let (corner, texels, texel) =
            lay_out(bounds.min.truncate(), bounds.max.truncate(), size, finest);
        // Casters nearer than the near plane are drawn as if on it, so the planes can hug the
        // receivers, and sixteen bits are plenty.
        let clearance = MARGIN * texel + 2.0 * self.slack;
        let origin = axes * corner.extend(bounds.max.z + clearance);
        let span = texels.as_vec2() * texel;
        let far = bounds.size().z + 2.0 * clearance;
        let volume =
            ViewVolume { left: 0.0, right: span.x, bottom: 0.0, top: span.y, near: 0.0, far };
        self.aim(
            map,
            View::from_parts(Affine3::from_mat3_translation(axes, origin), volume, false, texels),
            0.0,
            self.slack,
            penumbra / texel,
        );
    }

    /// How far a ray from any receiver can go towards the sun before it leaves the scene.
    fn farthest_caster(&self, to_sun: Vec3) -> f32 {
        let scene = self.softness.scene;
        let receivers = Aabb3d::from_points(self.boxes.iter().flatten().copied());
        let up = scene.max - receivers.min.max(scene.min);
        let down = receivers.max.min(scene.max) - scene.min;
        let distances = Vec3::select(to_sun.cmpgt(Vec3::ZERO), up, down) / to_sun.abs();
        distances.to_array().into_iter().fold(f32::MAX, f32::min).max(0.0)
    }

    /// For other lights: a perspective that opens by at most `slope` to each side.
    pub fn fit_perspective(
        &self,
        map: &mut ShadowMap,
        world_from_light: Affine3,
        slope: f32,
        range: f32,
        size: f32,
    ) {
        let mut low = Vec2::INFINITY;
        let mut high = Vec2::NEG_INFINITY;
        let mut nearest = f32::INFINITY;
        let mut far = 0.0_f32;
        for corners in self.boxes.iter() {
            let seen = corners.map(|corner| {
                world_from_light.matrix3.transpose() * (corner - world_from_light.translation)
            });
            if is_outside_pyramid(&seen, slope, range) {
                continue;
            }
            for corner in seen {
                // A box that reaches behind the light may show anywhere.
                let flat = corner.truncate() / -corner.z;
                let (least, most) = if corner.z < 0.0 {
                    (flat, flat)
                } else {
                    (Vec2::NEG_INFINITY, Vec2::INFINITY)
                };
                low = low.min(least);
                high = high.max(most);
                nearest = nearest.min(-corner.z);
                far = far.max(-corner.z);
            }
        }
        if far <= 0.0 {
            return;
        }
        let farthest = far.min(range);
        let far = farthest * 1.02;
        let [low, high] =
            [low, high].map(|bound| bound.clamp(Vec2::splat(-slope), Vec2::splat(slope)));
        let mut penumbra = 0.0;
        let mut nearest_caster = f32::INFINITY;
        if self.softness.light_radius > 0.0 {
            let depth = |corner: Vec3| {
                (world_from_light.translation - corner).dot(world_from_light.matrix3.z_axis)
            };
            nearest_caster =
                self.softness.scene.corners().map(depth).into_iter().fold(farthest, f32::min);
            nearest_caster = nearest_caster.max(nearest / 5.0).max(far * 1e-6);
            penumbra = (self.softness.light_radius * (1.0 / nearest_caster - 1.0 / far))
                .clamp(0.0, MAX_PENUMBRA_SLOPE);
        }
        let [low, high] = [low - penumbra, high + penumbra];
        let finest = (self.finest_pixel / TEXELS_PER_PIXEL / far).min(slope / 16.0);
        let (corner, texels, texel) = lay_out(low, high, size, finest.max(1e-6));
        let near = far * 1e-5;
        let start = corner * near;
        let end = (corner + texels.as_vec2() * texel) * near;
        let mut volume =
            ViewVolume { left: start.x, right: end.x, bottom: start.y, top: end.y, near, far };
        let mut nearest_level_depth = 0.0;
        let mut slack = self.slack;
        if self.hugs_receivers {
            slack += far * ROUNDING;
            let clearance = MARGIN * texel * far + 2.0 * slack;
            nearest_level_depth = (nearest.min(farthest).min(nearest_caster) - clearance).max(0.0);
            volume.far = farthest + clearance;
        }
        self.aim(
            map,
            View::from_parts(world_from_light, volume, true, texels),
            nearest_level_depth,
            slack,
            penumbra / texel,
        );
    }

    /// Points a map, and marks the tiles that the boxes cover, with a `penumbra` of so many texels.
    fn aim(
        &self,
        map: &mut ShadowMap,
        view: View,
        nearest_level_depth: f32,
        slack: f32,
        penumbra: f32,
    ) {
        if !view.clip_from_world().is_finite() {
            return;
        }
        let light_radius = self.softness.light_radius;
        map.aim(view, nearest_level_depth, slack, Penumbra { light_radius, widest: penumbra });
        let grid = TileGrid::new(view.size);
        for corners in self.boxes.iter() {
            let texels = corners.map(|corner| map.texel_of(corner));
            let (low, high) = match texels.iter().flatten().count() {
                0 => continue,
                8 => texels
                    .iter()
                    .flatten()
                    .fold((Vec2::INFINITY, Vec2::NEG_INFINITY), |(low, high), &texel| {
                        (low.min(texel), high.max(texel))
                    }),
                _ => (Vec2::NEG_INFINITY, Vec2::INFINITY),
            };
            let low = low - (2.0 * MARGIN + penumbra * SEARCH_MARGIN);
            let high = high + (2.0 * MARGIN + penumbra * SEARCH_MARGIN);
            if high.min_element() < 0.0 {
                continue;
            }
            let [first, last] = [low, high].map(|texel| (texel / TILE_SIDE as f32).as_usizevec2());
            for row in first.y..=last.y.min(grid.rows - 1) {
                for column in first.x..=last.x.min(grid.columns - 1) {
                    map.needed[row * grid.columns + column] = true;
                }
            }
        }
    }
}

/// Whether all of a box's corners, in a light's coordinates, are beyond one side of its pyramid.
fn is_outside_pyramid(corners: &[Vec3; 8], slope: f32, range: f32) -> bool {
    let sides = [Vec2::X, Vec2::NEG_X, Vec2::Y, Vec2::NEG_Y].map(|side| side.extend(slope * 1.001));
    sides.iter().any(|side| corners.iter().all(|corner| side.dot(*corner) > 0.0))
        || corners.iter().all(|corner| -corner.z > range)
}

/// Covers a rectangle with square texels, at most `size` a side and no smaller than `finest`.
/// Returns their low corner, their number and their width.
fn lay_out(low: Vec2, high: Vec2, size: f32, finest: f32) -> (Vec2, UVec2, f32) {
    const SIZES_PER_DOUBLING: f32 = 6.0;
    let wanted = ((high - low).max_element() / (size - 2.0 * MARGIN - 2.0)).max(finest);
    let texel = libm::exp2f((libm::log2f(wanted) * SIZES_PER_DOUBLING).ceil() / SIZES_PER_DOUBLING);
    let first = (low / texel - MARGIN).floor();
    let last = (high / texel + MARGIN).ceil();
    (
        first * texel,
        (last - first).as_uvec2().clamp(UVec2::splat(2), UVec2::splat(size as u32)),
        texel,
    )
}
