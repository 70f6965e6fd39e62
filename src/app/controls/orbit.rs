//! Circling a point.

use std::f32::consts::PI;

use bevy_ecs::prelude::*;
use glam::{Vec2, Vec3};

use super::{Pointer, turn};
use crate::app::{ButtonInput, KeyCode, MouseButton};
use crate::math;
use crate::scene::{Camera, GlobalTransform, Mesh, Projection, Transform};

/// Lets the mouse move a [`Camera`] around a point.
///
/// Dragging with the left button orbits. Dragging with the right or middle button, or with Shift,
/// pans. The wheel zooms. Every movement is in proportion to the distance from the point, so it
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
    /// The default target, and the camera's transform for which it holds.
    found: Option<(Vec3, Transform)>,
}

impl Default for OrbitControls {
    fn default() -> Self {
        Self { target: None, sensitivity: 1.0, enabled: true, found: None }
    }
}

impl OrbitControls {
    /// Controls with this [`target`](OrbitControls::target).
    pub fn around(target: Vec3) -> Self {
        Self { target: Some(target), ..Self::default() }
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
    mut cameras: Query<(&mut OrbitControls, &mut Transform, &mut Camera, Option<&ChildOf>)>,
    meshes: Query<(&Mesh, &GlobalTransform)>,
    places: Query<&GlobalTransform>,
) {
    for (mut controls, mut transform, mut camera, parent) in &mut cameras {
        let drag = |button| pointer.drag(&camera, button);
        let mut swing = drag(MouseButton::Left);
        let mut pan = drag(MouseButton::Right) + drag(MouseButton::Middle);
        if keys.any_pressed([KeyCode::ShiftLeft, KeyCode::ShiftRight]) {
            pan += std::mem::take(&mut swing);
        }
        let lines = pointer.scroll(&camera);
        if !controls.enabled || (swing == Vec2::ZERO && pan == Vec2::ZERO && lines == 0.0) {
            continue;
        }

        let remembered = controls.found.filter(|(_, seen_from)| *seen_from == *transform);
        let mut target = controls.target.or(remembered.map(|found| found.0)).unwrap_or_else(|| {
            let parent = parent.and_then(|parent| places.get(parent.parent()).ok());
            let middles =
                meshes.iter().map(|(mesh, at)| at.transform_point(mesh.bounds().center()));
            let landmarks = middles.chain([Vec3::ZERO]);
            let local =
                |point| parent.map_or(Some(point), |parent| parent.inverse_transform_point(point));
            point_looked_at(&transform, landmarks.filter_map(local))
        });

        let rotation = turn(&transform, swing * PI * controls.sensitivity);
        transform.rotate_around(target, rotation);

        // The target follows the cursor.
        let size = pointer.viewport_size(&camera);
        let span = height_seen(&camera.projection, size, target.distance(transform.translation));
        let shift = (transform.up() * pan.y - transform.right() * pan.x) * span;
        transform.translation += shift;
        target += shift;

        if lines != 0.0 {
            let factor = math::powf(ZOOM_PER_LINE, lines * controls.sensitivity);
            zoom(&mut camera.projection, &mut transform, target, factor);
        }
        match &mut controls.target {
            Some(chosen) => *chosen = target,
            None => controls.found = Some((target, *transform)),
        }
    }
}

/// The point on the gaze beside the landmark that is at the smallest angle from it.
fn point_looked_at(transform: &Transform, landmarks: impl Iterator<Item = Vec3>) -> Vec3 {
    /// Angles below this are rounding errors. Of several such landmarks, the nearest is taken.
    const DEAD_AHEAD: f32 = 1e-4;
    let (eye, gaze) = (transform.translation, transform.forward());
    let sightings = landmarks.filter_map(|landmark| {
        let depth = (landmark - eye).dot(gaze);
        let slope = ((landmark - eye) / depth).distance(gaze);
        (depth > 0.0 && slope.is_finite()).then_some((slope.max(DEAD_AHEAD), depth))
    });
    let best = sightings.min_by(|a, b| a.0.total_cmp(&b.0).then(a.1.total_cmp(&b.1)));
    eye + gaze * best.map_or(1.0, |(_, depth)| depth)
}

/// The length that fills the viewport from bottom to top, at some distance.
fn height_seen(projection: &Projection, viewport: Vec2, distance: f32) -> f32 {
    projection.volume(viewport.x / viewport.y).map_or(0.0, |volume| {
        let spread = if projection.is_perspective() { distance / volume.near } else { 1.0 };
        (volume.top - volume.bottom) * spread
    })
}

/// Multiplies the length seen at the target by `factor`, unless floats could not undo that.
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
