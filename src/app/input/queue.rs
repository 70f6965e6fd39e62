//! Applying input events to the resources that systems read.

use std::collections::{BTreeMap, BTreeSet};

use bevy_ecs::component::Mutable;
use bevy_ecs::message::MessageRegistry;
use bevy_ecs::prelude::*;

use super::buttons::ButtonInput;
use super::event::{FileDragAndDrop, InputEvent};
use super::keyboard::{Key, KeyboardInput};
use super::keys::KeyCode;
use super::mouse::{Mouse, MouseButton};
use super::touch::Touches;
use crate::app::screen::Screen;

/// Sees each step's events first, and may take some out.
#[derive(Resource, Clone, Copy)]
pub(in crate::app) struct InputFilter(pub fn(&mut World, &mut Vec<InputEvent>));

pub(in crate::app) fn install(world: &mut World) {
    world.init_resource::<ButtonInput<KeyCode>>();
    world.init_resource::<ButtonInput<MouseButton>>();
    world.init_resource::<Mouse>();
    world.init_resource::<ButtonInput<Key>>();
    world.init_resource::<Touches>();
    MessageRegistry::register_message::<KeyboardInput>(world);
    MessageRegistry::register_message::<FileDragAndDrop>(world);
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
    /// Whether there has been input since `FixedUpdate` last had its turn.
    is_fixed_update_behind: bool,
    /// What each key that is down meant when it went down. By its release, Shift may have changed that.
    meanings: BTreeMap<KeyCode, Key>,
    /// The keys that a script is holding.
    pub(super) scripted: BTreeSet<KeyCode>,
}

impl Queue {
    /// Forgets what happened in the last step, and records what has happened since. Returns those events.
    pub fn deliver(&mut self, world: &mut World) -> Vec<InputEvent> {
        let mut events = std::mem::replace(&mut self.next, std::mem::take(&mut self.later));
        if let Some(&InputFilter(filter)) = world.get_resource() {
            filter(world, &mut events);
        }
        let mut devices = Devices::of(world);
        let mut screen = *world.resource::<Screen>();
        devices.forget_changes();
        for event in &mut events {
            match event {
                InputEvent::Key(key) => {
                    self.pair_with_press(key);
                    world.write_message(key.clone());
                }
                InputEvent::File(file) => _ = world.write_message(file.clone()),
                InputEvent::Focus(false) => self.meanings.clear(),
                _ => {}
            }
            self.is_fixed_update_behind |= !matches!(event, InputEvent::Resized { .. });
            devices.apply(event, &screen);
            self.for_fixed_update.apply(event, &screen);
            screen.apply(event);
        }
        world.resource_mut::<ButtonInput<Key>>().set_if_neq(devices.logical_keys);
        world.resource_mut::<Touches>().set_if_neq(devices.touches);
        world.resource_mut::<ButtonInput<KeyCode>>().set_if_neq(devices.keys);
        world.resource_mut::<ButtonInput<MouseButton>>().set_if_neq(devices.buttons);
        world.resource_mut::<Mouse>().set_if_neq(devices.mouse);
        world.resource_mut::<Screen>().set_if_neq(screen);
        events
    }

    /// Whether something is held down, or some schedule has yet to see an event.
    #[cfg(feature = "window")]
    pub fn is_active(&self) -> bool {
        let Devices { keys, buttons, logical_keys, touches, .. } = &self.for_fixed_update;
        let held = keys.get_pressed().len()
            + logical_keys.get_pressed().len()
            + buttons.get_pressed().len()
            + touches.iter().count();
        held > 0 || self.is_fixed_update_behind || !self.next.is_empty() || !self.later.is_empty()
    }

    /// Makes a key come up as what it went down as.
    fn pair_with_press(&mut self, key: &mut KeyboardInput) {
        let Some(code) = key.key_code else { return };
        if key.is_pressed {
            self.meanings.entry(code).or_insert(key.logical_key);
        } else {
            key.logical_key = self.meanings.remove(&code).unwrap_or(key.logical_key);
        }
    }

    /// Drops what `FixedUpdate` has yet to see.
    pub fn skip_fixed_step(&mut self) {
        self.is_fixed_update_behind = false;
        self.for_fixed_update.forget_changes();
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
        self.skip_fixed_step();
        outcome
    }
}

/// The resources that describe the keyboard, the mouse and the fingers.
#[derive(Default)]
struct Devices {
    keys: ButtonInput<KeyCode>,
    buttons: ButtonInput<MouseButton>,
    mouse: Mouse,
    logical_keys: ButtonInput<Key>,
    touches: Touches,
}

impl Devices {
    fn of(world: &World) -> Self {
        Self {
            keys: world.resource::<ButtonInput<KeyCode>>().clone(),
            buttons: world.resource::<ButtonInput<MouseButton>>().clone(),
            mouse: world.resource::<Mouse>().clone(),
            logical_keys: world.resource::<ButtonInput<Key>>().clone(),
            touches: world.resource::<Touches>().clone(),
        }
    }

    fn swap_with(&mut self, world: &mut World) {
        fn swap<R: Resource<Mutability = Mutable>>(own: &mut R, world: &mut World) {
            std::mem::swap(own, world.resource_mut::<R>().bypass_change_detection());
        }
        swap(&mut self.keys, world);
        swap(&mut self.buttons, world);
        swap(&mut self.mouse, world);
        swap(&mut self.logical_keys, world);
        swap(&mut self.touches, world);
    }

    fn forget_changes(&mut self) {
        self.keys.clear();
        self.buttons.clear();
        self.logical_keys.clear();
        self.touches.clear();
        self.mouse = self.mouse.without_motion();
    }

    /// `screen` is as it was before the event.
    fn apply(&mut self, event: &InputEvent, screen: &Screen) {
        let Self { keys, buttons, mouse, logical_keys, touches } = self;
        match *event {
            InputEvent::Key(KeyboardInput { repeat: true, .. }) | InputEvent::File(_) => {}
            InputEvent::Key(KeyboardInput { key_code, logical_key, is_pressed: true, .. }) => {
                key_code.into_iter().for_each(|code| keys.press(code));
                logical_keys.press(logical_key);
            }
            InputEvent::Key(KeyboardInput { key_code, logical_key, .. }) => {
                key_code.into_iter().for_each(|code| keys.release(code));
                logical_keys.release(logical_key);
            }
            InputEvent::Touch { id, position } => touches.apply(id, position),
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
                logical_keys.release_all();
                touches.lift_all();
            }
            InputEvent::Resized { scale_factor, .. } => {
                mouse.rescale(screen.scale_factor(), scale_factor);
                touches.rescale(scale_factor / screen.scale_factor());
            }
        }
    }
}
