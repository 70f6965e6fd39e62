//! Circling a point.

use std::f32::consts::PI;

use bevy_ecs::prelude::*;
use glam::{Vec2, Vec3};

use super::pointer::Pointer;
use super::rotation::yaw_and_pitch;
use crate::app::input::{ButtonInput, KeyCode, MouseButton};
use crate::math;
use crate::scene::{Camera, GlobalTransform, Mesh, Projection, Transform};

/// Lets the mouse move a [`Camera`] around a point.
///
/// Dragging with the left button orbits. Dragging with the right or middle button, or with Shift,
/// pans. The wheel zooms. One finger orbits, and two pan and pinch.
///
/// Every movement is in proportion to the distance from the point, so it
/// suits a scene of any size. Without input, the camera's [`Transform`] is left alone.
#[derive(Component, Clone, Debug)]
#[require(Camera)]
#[non_exhaustive]
#[must_use]
pub struct OrbitControls {
    /// The point to circle, in the same coordinates as the camera's translation. Panning moves it.
    ///
    /// By default it is the point that the camera looks at: straight ahead, as far away as the
    /// origin or the middle of a mesh, whichever is nearest to the centre of the view.
    pub target: Option<Vec3>,
    /// Multiplies how fast it turns and zooms. At 1, dragging the view's height is half a turn.
    pub sensitivity: f32,
    /// Whether it responds.
    pub enabled: bool,
    /// The direction that it turns about: +Y by default. CAD models and scans often have +Z.
    pub up: Vec3,
    /// The default target, and the camera's transform for which it holds.
    default_target: Option<(Vec3, Transform)>,
}

impl Default for OrbitControls {
    fn default() -> Self {
        Self { target: None, sensitivity: 1.0, enabled: true, up: Vec3::Y, default_target: None }
    }
}

impl OrbitControls {
    /// Controls with this [`target`](OrbitControls::target).
    pub fn around(target: Vec3) -> Self {
        Self { target: Some(target), ..Self::default() }
    }

    /// Sets [`OrbitControls::up`].
    pub fn with_up(self, up: Vec3) -> Self {
        Self { up, ..self }
    }

    /// Sets [`OrbitControls::sensitivity`].
    pub fn with_sensitivity(self, sensitivity: f32) -> Self {
        Self { sensitivity, ..self }
    }
}

/// What one line of the wheel does to the distance.
const ZOOM_PER_LINE: f32 = 0.88;

pub(super) fn orbit(
    pointer: Pointer,
    keys: Res<ButtonInput<KeyCode>>,
    mut cameras: Query<(Entity, &mut OrbitControls, &mut Transform, &mut Camera, Option<&ChildOf>)>,
    meshes: Query<(&Mesh, &GlobalTransform)>,
    global_transforms: Query<&GlobalTransform>,
) {
    for (entity, mut controls, mut transform, mut camera, parent) in &mut cameras {
        let drag = |button| pointer.drag(entity, &camera, button);
        let gesture = pointer.gesture(entity, &camera);
        let mut orbit = drag(MouseButton::Left) + gesture.swipe;
        let mut pan = drag(MouseButton::Right) + drag(MouseButton::Middle) + gesture.pan;
        if keys.any_pressed([KeyCode::ShiftLeft, KeyCode::ShiftRight]) {
            pan += std::mem::take(&mut orbit);
        }
        let lines = pointer.scroll(entity, &camera);
        let zooms = lines != 0.0 || gesture.spread != 1.0;
        if !controls.enabled || (orbit == Vec2::ZERO && pan == Vec2::ZERO && !zooms) {
            continue;
        }

        let remembered = controls.default_target.filter(|(_, seen_from)| *seen_from == *transform);
        let mut target =
            controls.target.or(remembered.map(|(target, _)| target)).unwrap_or_else(|| {
                let parent = parent.and_then(|parent| global_transforms.get(parent.parent()).ok());
                let centers = meshes
                    .iter()
                    .map(|(mesh, global)| global.transform_point(mesh.bounds().center()));
                let candidates = centers.chain([Vec3::ZERO]);
                let local = |point| {
                    parent.map_or(Some(point), |parent| parent.inverse_transform_point(point))
                };
                point_looked_at(&transform, candidates.filter_map(local))
            });

        let up = controls.up.normalize_or(Vec3::Y);
        let rotation = yaw_and_pitch(&transform, up, orbit * PI * controls.sensitivity);
        transform.rotate_around(target, rotation);

        // The target follows the cursor.
        let size = pointer.viewport_size(&camera);
        let span = visible_height(&camera.projection, size, target.distance(transform.translation));
        let shift = (transform.up() * pan.y - transform.right() * pan.x) * span;
        transform.translation += shift;
        target += shift;

        if zooms {
            let factor = math::powf(ZOOM_PER_LINE, lines * controls.sensitivity) / gesture.spread;
            zoom(&mut camera.projection, &mut transform, target, factor);
        }
        match &mut controls.target {
            Some(chosen) => *chosen = target,
            None => controls.default_target = Some((target, *transform)),
        }
    }
}

/// The point on the view axis that has the same depth as the candidate nearest to that axis, by
/// angle.
fn point_looked_at(transform: &Transform, candidates: impl Iterator<Item = Vec3>) -> Vec3 {
    /// Angles below this are rounding errors. Of several such candidates, the nearest is taken.
    const MIN_SLOPE: f32 = 1e-4;
    let eye = transform.translation;
    let forward = transform.forward();
    let in_front = candidates.filter_map(|candidate| {
        let depth = (candidate - eye).dot(forward);
        let slope = ((candidate - eye) / depth).distance(forward);
        (depth > 0.0 && slope.is_finite()).then_some((slope.max(MIN_SLOPE), depth))
    });
    let best = in_front.min_by(|a, b| a.0.total_cmp(&b.0).then(a.1.total_cmp(&b.1)));
    eye + forward * best.map_or(1.0, |(_, depth)| depth)
}

/// The length that fills the viewport from bottom to top, at some distance.
fn visible_height(projection: &Projection, viewport: Vec2, distance: f32) -> f32 {
    projection.volume(viewport.x / viewport.y).map_or(0.0, |volume| {
        let spread = if projection.is_perspective() { distance / volume.near } else { 1.0 };
        (volume.top - volume.bottom) * spread
    })
}

/// Multiplies the visible height at the target by `factor`. It does nothing if that would overflow
/// or round to zero, since zooming back would then be impossible.
fn zoom(projection: &mut Projection, transform: &mut Transform, target: Vec3, factor: f32) {
    let is_usable = |length: f32| (1e-15..1e15).contains(&length);
    match projection {
        Projection::Orthographic { height, .. } if is_usable(*height * factor) => *height *= factor,
        Projection::OrthographicOffAxis(view) if is_usable((view.top - view.bottom) * factor) => {
            for side in [&mut view.left, &mut view.right, &mut view.bottom, &mut view.top] {
                *side *= factor;
            }
        }
        Projection::Orthographic { .. } | Projection::OrthographicOffAxis(_) => {}
        Projection::Perspective { .. } | Projection::PerspectiveOffAxis(_) => {
            let offset = (transform.translation - target) * factor;
            let resolution = target.abs().max_element() * 1e-5;
            if is_usable(offset.length()) && (factor > 1.0 || offset.length() > resolution) {
                transform.translation = target + offset;
            }
        }
    }
}
