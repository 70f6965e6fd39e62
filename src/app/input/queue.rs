//! Input events, and applying them to the resources that systems read.

use bevy_ecs::component::Mutable;
use bevy_ecs::prelude::*;
use glam::{UVec2, Vec2};

use super::buttons::ButtonInput;
use super::keys::KeyCode;
use super::mouse::{Mouse, MouseButton};
use crate::app::screen::Screen;

/// Something that the person at the window did. Positions are in frame pixels.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum InputEvent {
    Key {
        key: KeyCode,
        pressed: bool,
    },
    Button {
        button: MouseButton,
        pressed: bool,
    },
    /// The cursor is here, or has left the window.
    Cursor(Option<Vec2>),
    /// The mouse moved, in its own units, while the cursor was grabbed and did not.
    #[cfg_attr(not(feature = "window"), expect(dead_code, reason = "only a window can grab"))]
    Motion(Vec2),
    /// The wheel turned, in lines.
    Scroll(Vec2),
    Focus(bool),
    Resized {
        frame_size: UVec2,
        scale_factor: f32,
    },
}

pub(in crate::app) fn install(world: &mut World) {
    world.init_resource::<ButtonInput<KeyCode>>();
    world.init_resource::<ButtonInput<MouseButton>>();
    world.init_resource::<Mouse>();
}

/// Events on their way to the world.
#[derive(Default)]
pub(in crate::app) struct Queue {
    /// For the next step.
    pub(super) next: Vec<InputEvent>,
    /// For the step after that.
    pub(super) later: Vec<InputEvent>,
    /// `FixedUpdate` may run twice in a step or not at all, so it has a record of its own, which
    /// is cleared when it has run.
    for_fixed_update: Devices,
}

impl Queue {
    /// Forgets what happened in the last step, and records what has happened since.
    pub fn deliver(&mut self, world: &mut World) {
        let mut devices = Devices::of(world);
        let mut screen = *world.resource::<Screen>();
        devices.forget_changes();
        for event in self.next.drain(..) {
            devices.apply(event, &screen);
            self.for_fixed_update.apply(event, &screen);
            match event {
                InputEvent::Focus(is_focused) => screen.is_focused = is_focused,
                InputEvent::Resized { frame_size, scale_factor } => {
                    screen.size = Some(frame_size);
                    screen.scale_factor = scale_factor;
                }
                _ => {}
            }
        }
        std::mem::swap(&mut self.next, &mut self.later);
        world.resource_mut::<ButtonInput<KeyCode>>().set_if_neq(devices.keys);
        world.resource_mut::<ButtonInput<MouseButton>>().set_if_neq(devices.buttons);
        world.resource_mut::<Mouse>().set_if_neq(devices.mouse);
        world.resource_mut::<Screen>().set_if_neq(screen);
    }

    /// Calls `run` while the input resources hold what has happened since the last fixed timestep.
    pub fn during_fixed_step(
        &mut self,
        world: &mut World,
        run: impl FnOnce(&mut World) -> Result,
    ) -> Result {
        self.for_fixed_update.swap_with(world);
        let outcome = run(world);
        self.for_fixed_update.swap_with(world);
        self.for_fixed_update.forget_changes();
        outcome
    }
}

/// The resources that describe the keyboard and the mouse.
#[derive(Default)]
struct Devices {
    keys: ButtonInput<KeyCode>,
    buttons: ButtonInput<MouseButton>,
    mouse: Mouse,
}

impl Devices {
    fn of(world: &World) -> Self {
        Self {
            keys: world.resource::<ButtonInput<KeyCode>>().clone(),
            buttons: world.resource::<ButtonInput<MouseButton>>().clone(),
            mouse: world.resource::<Mouse>().clone(),
        }
    }

    fn swap_with(&mut self, world: &mut World) {
        fn swap<R: Resource<Mutability = Mutable>>(own: &mut R, world: &mut World) {
            std::mem::swap(own, world.resource_mut::<R>().bypass_change_detection());
        }
        swap(&mut self.keys, world);
        swap(&mut self.buttons, world);
        swap(&mut self.mouse, world);
    }

    fn forget_changes(&mut self) {
        self.keys.clear();
        self.buttons.clear();
        self.mouse = self.mouse.without_motion();
    }

    /// `screen` is as it was before the event.
    fn apply(&mut self, event: InputEvent, screen: &Screen) {
        let Self { keys, buttons, mouse } = self;
        match event {
            InputEvent::Key { key, pressed: true } => keys.press(key),
            InputEvent::Key { key, pressed: false } => keys.release(key),
            InputEvent::Button { button, pressed: true } => {
                buttons.press(button);
                mouse.start_drag();
            }
            InputEvent::Button { button, pressed: false } => buttons.release(button),
            InputEvent::Cursor(position) => mouse.move_to(position, buttons),
            InputEvent::Motion(motion) => mouse.move_by(motion, buttons),
            InputEvent::Scroll(lines) => mouse.turn_wheel(lines),
            InputEvent::Focus(true) => {}
            InputEvent::Focus(false) => {
                // Their releases will go to some other window.
                keys.release_all();
                buttons.release_all();
            }
            InputEvent::Resized { scale_factor, .. } => {
                mouse.rescale(screen.scale_factor, scale_factor)
            }
        }
    }
}
