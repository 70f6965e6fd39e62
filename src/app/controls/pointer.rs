//! Deciding which camera the mouse moves.

use bevy_ecs::prelude::*;
use bevy_ecs::system::SystemParam;
use glam::Vec2;

use crate::app::input::{Mouse, MouseButton, Touches};
use crate::app::screen::{Screen, Window};
use crate::scene::{Background, Camera};

/// While the cursor is grabbed, the mouse's motion is not in pixels. This much of it turns a camera
/// as far as dragging across the height of its viewport does.
const GRABBED_MOTION_PER_HEIGHT: f32 = 720.0;

/// The topmost camera where the last drag began, the one where the cursor is, and the one where the
/// first finger came down.
#[derive(Component, Default)]
pub(super) struct MouseTargets {
    drag: Option<Entity>,
    wheel: Option<Entity>,
    touch: Option<Entity>,
    /// Whether the drag is moving an entity instead.
    pub ignores_drags: bool,
}

impl MouseTargets {
    /// Chooses among `cameras`, each of which comes with whether it has controls that respond.
    pub fn update<'a>(
        &mut self,
        mouse: &Mouse,
        touches: &Touches,
        screen: &Screen,
        cameras: impl Iterator<Item = (Entity, &'a Camera, bool)> + Clone,
    ) {
        // A see-through camera without controls is a layer over another view, such as a cockpit.
        let cameras = cameras.filter(|&(_, camera, has_controls)| {
            let is_see_through =
                matches!(camera.background, Background::Color(color) if color.a < 1.0);
            camera.is_active && (has_controls || !is_see_through)
        });
        let topmost_at = |point: Vec2| {
            let under = cameras.clone().filter(|(_, camera, _)| {
                let (start, end) = camera.viewport.edges(screen.frame_size());
                point.cmpge(start).all() && point.cmplt(end).all()
            });
            under.max_by_key(|&(entity, camera, _)| camera.rank(entity)).map(|(entity, ..)| entity)
        };
        self.drag = mouse.last_press().and_then(topmost_at);
        self.wheel = mouse.position().and_then(topmost_at);
        self.touch = touches.all().first().and_then(|first| topmost_at(first.start_position()));
    }
}

/// How far one finger or two have moved, in heights of a viewport.
pub(super) struct Gesture {
    pub swipe: Vec2,
    pub pan: Vec2,
    /// How many times as far apart the two have come.
    pub spread: f32,
}

/// The mouse, as each camera sees it. If the cursor has no position, every camera responds.
#[derive(SystemParam)]
pub(super) struct Pointer<'w, 's> {
    mouse: Res<'w, Mouse>,
    touches: Res<'w, Touches>,
    screen: Res<'w, Screen>,
    window: Res<'w, Window>,
    targets: Single<'w, 's, &'static MouseTargets>,
}

impl Pointer<'_, '_> {
    /// The size of a camera's viewport, in pixels.
    pub fn viewport_size(&self, camera: &Camera) -> Vec2 {
        let (start, end) = camera.viewport.edges(self.screen.frame_size());
        (end - start).max(Vec2::ONE)
    }

    /// This step's part of a drag that began over the camera, in heights of its viewport.
    pub fn drag(&self, entity: Entity, camera: &Camera, button: MouseButton) -> Vec2 {
        let is_target = self.targets.drag == Some(entity) || self.mouse.last_press().is_none();
        let height = match self.window.grab_cursor {
            true => GRABBED_MOTION_PER_HEIGHT,
            false => self.viewport_size(camera).y,
        };
        let drag = self.mouse.drag(button) / height;
        if is_target && camera.is_active && !self.targets.ignores_drags { drag } else { Vec2::ZERO }
    }

    /// What the fingers that came down on the camera did in this step.
    pub fn gesture(&self, entity: Entity, camera: &Camera) -> Gesture {
        let none = Gesture { swipe: Vec2::ZERO, pan: Vec2::ZERO, spread: 1.0 };
        if self.targets.touch != Some(entity) || self.targets.ignores_drags {
            return none;
        }
        let height = self.viewport_size(camera).y;
        match self.touches.all() {
            [] => none,
            [only] => Gesture { swipe: only.delta() / height, ..none },
            [first, second, ..] => {
                let apart = first.position() - second.position();
                let before = apart - (first.delta() - second.delta());
                let spread = apart.length().max(1.0) / before.length().max(1.0);
                Gesture { pan: (first.delta() + second.delta()) / (2.0 * height), spread, ..none }
            }
        }
    }

    /// If the cursor is grabbed, all of this step's motion, in the units of [`Pointer::drag`].
    pub fn grabbed_motion(&self) -> Option<Vec2> {
        self.window.grab_cursor.then(|| self.mouse.motion() / GRABBED_MOTION_PER_HEIGHT)
    }

    /// The lines that the wheel turned over the camera.
    pub fn scroll(&self, entity: Entity, camera: &Camera) -> f32 {
        let is_target = self.targets.wheel == Some(entity) || self.mouse.position().is_none();
        if is_target && camera.is_active { self.mouse.scroll().y } else { 0.0 }
    }
}
