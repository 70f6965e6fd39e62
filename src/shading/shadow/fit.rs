//! Fitting a light's shadow maps around the surfaces that the camera sees.
//!
//! Texel sizes come from a fixed series, and maps start on whole texels, so that shadows hold still
//! while the camera moves.

use glam::{Affine3, Mat3, UVec2, Vec2, Vec3};

use super::light_shadow::{LightShadow, MapSelection};
use super::map::{NORMAL_OFFSET, ShadowMap};
use crate::limits::{MAX_CASCADES, SHADOW_MAP_SIDES};
use crate::scene::{Aabb3d, Transform, View, ViewVolume};
use crate::shading::light::punctual::PunctualLight;
use crate::view::extracted::ExtractedView;
use crate::view::tiles::{TILE_SIDE, Tile, TileGrid};

/// Texels around the receivers, for the normal offset (which a perspective can magnify) and the
/// filter.
const MARGIN: f32 = 2.0 * NORMAL_OFFSET + 2.0;
/// About how many times farther each cascade reaches than the last.
const CASCADE_RATIO: f32 = 5.0;
/// Finer texels than this many to a pixel would cost time and show nothing.
const TEXELS_PER_PIXEL: f32 = 3.0;

/// A part of the view that holds surfaces which a light may reach.
#[derive(Clone, Copy)]
pub(crate) struct Receiver {
    pub tile: Tile,
    /// The least and the greatest distance along the camera's gaze.
    pub depths: [f32; 2],
}

/// What one map has to cover, as boxes with eight corners each.
struct MapFitter<'a> {
    view: &'a ExtractedView,
    boxes: &'a mut Vec<[Vec3; 8]>,
    /// The width in the world of the smallest pixel in them.
    finest_pixel: f32,
    /// How far rounding may have moved their points.
    slack: f32,
}

impl LightShadow {
    /// Aims the maps, and marks the tiles of each that have to be drawn. `boxes` is working memory.
    pub fn fit(
        &mut self,
        light: &PunctualLight,
        view: &ExtractedView,
        receivers: &[Receiver],
        boxes: &mut Vec<[Vec3; 8]>,
    ) {
        self.maps.iter_mut().for_each(|map| map.view = View::default());
        self.selection = MapSelection::First;
        let axes = Transform::IDENTITY.looking_to(light.forward, Vec3::Y).affine().matrix3;
        let whole = (view.camera.size.max_element() * 2).clamp(512, 2048);
        let size = |default: u32| {
            light.shadow_map_size.map_or(default, |size| {
                size.clamp(*SHADOW_MAP_SIDES.start(), *SHADOW_MAP_SIDES.end())
            }) as f32
        };
        let mut fitter = MapFitter { view, boxes, finest_pixel: 0.0, slack: 0.0 };

        let Some(position) = light.position else {
            let (splits, count) = cascade_splits(view, receivers, light.shadow_cascades);
            if count > 1 {
                self.selection = MapSelection::Cascades([splits[1], splits[2], splits[3]]);
            }
            for (map, range) in self.maps.iter_mut().zip(splits.windows(2)).take(count) {
                fitter.gather(receivers, [range[0], range[1]]);
                fitter.fit_orthographic(
                    map,
                    axes,
                    size(if count > 1 { whole * 3 / 4 } else { whole }),
                );
            }
            return;
        };
        fitter.gather(receivers, [f32::NEG_INFINITY, f32::INFINITY]);
        match light.cone {
            // A wider perspective would waste most of its texels at the rim.
            Some(cone) if cone.outer > 0.55 => {
                let slope = (1.0 - cone.outer * cone.outer).sqrt().max(1e-4) / cone.outer;
                let world_from_light = Affine3::from_mat3_translation(axes, position);
                fitter.fit_perspective(
                    &mut self.maps[0],
                    world_from_light,
                    slope,
                    light.range,
                    size((whole * 3 / 4).max(512)),
                );
            }
            _ => {
                self.selection = MapSelection::Cube { position, axes };
                let Mat3 { x_axis: x, y_axis: y, z_axis: z } = axes;
                for (map, (back, up)) in
                    self.maps.iter_mut().zip([(z, y), (-z, y), (x, y), (-x, y), (y, z), (-y, z)])
                {
                    let world_from_light = Affine3::from_cols(up.cross(back), up, back, position);
                    fitter.fit_perspective(
                        map,
                        world_from_light,
                        1.0,
                        light.range,
                        size((whole / 2).max(512)),
                    );
                }
            }
        }
    }
}

/// The depths at which cascades meet, and how many there are. Each spans the same ratio of depths,
/// because that is how pixels grow.
fn cascade_splits(view: &ExtractedView, receivers: &[Receiver], most: u32) -> ([f32; 5], usize) {
    let nearest =
        receivers.iter().fold(f32::INFINITY, |least, receiver| least.min(receiver.depths[0]));
    let farthest = receivers.iter().fold(0.0_f32, |most, receiver| most.max(receiver.depths[1]));
    let ratio = if view.camera.perspective { farthest / nearest } else { 1.0 };
    let count = (libm::log2f(ratio) / libm::log2f(CASCADE_RATIO)).ceil() as u32;
    let count = count.min(most).clamp(1, MAX_CASCADES) as usize;
    // The last few rows before a horizon must not take the texels from everything nearer.
    let step = libm::powf(ratio, 1.0 / count as f32).min(2.0 * CASCADE_RATIO);
    let splits = std::array::from_fn(|index| match index {
        0 => f32::NEG_INFINITY,
        _ if index >= count => f32::INFINITY,
        _ => nearest * libm::powf(step, index as f32),
    });
    (splits, count)
}

impl MapFitter<'_> {
    /// Takes the parts of the receivers that lie between two depths.
    fn gather(&mut self, receivers: &[Receiver], [from, to]: [f32; 2]) {
        let projection = &self.view.projection;
        let mut nearest = f32::INFINITY;
        self.boxes.clear();
        for receiver in receivers {
            let depths = [receiver.depths[0].max(from), receiver.depths[1].min(to)];
            let corners = projection.tile_corners(&receiver.tile, depths);
            if depths[0] <= depths[1] && corners.iter().all(|corner| corner.is_finite()) {
                self.boxes.push(corners);
                nearest = nearest.min(depths[0]);
            }
        }
        self.finest_pixel = projection.pixel_width(nearest);
        // An orthographic z is only as exact as the far plane's distance.
        let reach = if projection.perspective {
            nearest
        } else {
            self.view.camera.volume.far - self.view.camera.volume.near
        };
        self.slack = (projection.eye.abs().max_element() + reach) * 4.0 * f32::EPSILON;
    }

    /// For the sun: an orthographic map.
    fn fit_orthographic(&self, map: &mut ShadowMap, axes: Mat3, size: f32) {
        let light_from_world = axes.transpose();
        let bounds = Aabb3d::from_points(
            self.boxes.iter().flatten().map(|&corner| light_from_world * corner),
        );
        if bounds.is_empty() {
            return;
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
        );
    }

    /// For other lights: a perspective that opens by at most `slope` to each side.
    fn fit_perspective(
        &self,
        map: &mut ShadowMap,
        world_from_light: Affine3,
        slope: f32,
        range: f32,
        size: f32,
    ) {
        let mut low = Vec2::INFINITY;
        let mut high = Vec2::NEG_INFINITY;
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
                far = far.max(-corner.z);
            }
        }
        if far <= 0.0 {
            return;
        }
        let far = far.min(range) * 1.02;
        let [low, high] =
            [low, high].map(|bound| bound.clamp(Vec2::splat(-slope), Vec2::splat(slope)));
        let finest = (self.finest_pixel / TEXELS_PER_PIXEL / far).min(slope / 16.0);
        let (corner, texels, texel) = lay_out(low, high, size, finest.max(1e-6));
        let near = far * 1e-5;
        let start = corner * near;
        let end = (corner + texels.as_vec2() * texel) * near;
        let volume =
            ViewVolume { left: start.x, right: end.x, bottom: start.y, top: end.y, near, far };
        self.aim(map, View::from_parts(world_from_light, volume, true, texels));
    }

    /// Points a map, and marks the tiles that the boxes cover.
    fn aim(&self, map: &mut ShadowMap, view: View) {
        if !view.clip_from_world().is_finite() {
            return;
        }
        map.aim(view, self.slack);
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
            let low = low - 2.0 * MARGIN;
            let high = high + 2.0 * MARGIN;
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
