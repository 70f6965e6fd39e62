//! Translating input for egui, and deciding which of it the app gets too.

use std::collections::BTreeSet;

use egui::{Event, Modifiers, PointerButton, Pos2};
use glam::Vec2;

use crate::app::CursorIcon;
use crate::app::input::{FingerAsMouse, InputEvent, Key, KeyboardInput, MouseButton};

#[derive(Default)]
pub(super) struct InputRouter {
    /// The part of the screen that no panel took in the last pass.
    pub free_area: Option<egui::Rect>,
    finger: FingerAsMouse,
    cursor: Option<Pos2>,
    /// In the frame's pixels, and never a finger.
    mouse: Option<Vec2>,
    had_pointer: bool,
    modifiers: Modifiers,
    /// The buttons and fingers that went down on egui, and the buttons that went down elsewhere.
    own_buttons: BTreeSet<MouseButton>,
    own_fingers: BTreeSet<u64>,
    app_buttons: BTreeSet<MouseButton>,
    app_fingers: BTreeSet<u64>,
    /// The app's own, since the system's needs a library.
    clipboard: String,
}

impl InputRouter {
    /// Returns egui's events, and leaves in `events` what the app is to get.
    pub fn route(
        &mut self,
        context: &egui::Context,
        pixels_per_point: f32,
        events: &mut Vec<InputEvent>,
    ) -> Vec<Event> {
        let point = |pixel: Vec2| Pos2::new(pixel.x, pixel.y) / pixels_per_point;
        let mut translated = Vec::new();
        for event in std::mem::take(events) {
            for event in self.finger.translate(&event) {
                self.translate(event, point, &mut translated);
            }
            let is_move = matches!(event, InputEvent::Cursor(_));
            if let InputEvent::Cursor(pixel) = event {
                self.mouse = pixel;
            } else if self.passes_on(context, &event, point) {
                events.push(event);
            }
            // The app has no cursor while egui has it.
            let had_pointer = self.had_pointer;
            self.had_pointer = self.has_pointer(context);
            if is_move || (had_pointer != self.had_pointer && self.mouse.is_some()) {
                events.push(InputEvent::Cursor(self.mouse.filter(|_| !self.had_pointer)));
            }
        }
        translated
    }

    pub fn keep_copied_text(&mut self, commands: Vec<egui::OutputCommand>) {
        for command in commands {
            if let egui::OutputCommand::CopyText(text) = command {
                self.clipboard = text;
            }
        }
    }

    /// Whether egui had a window or a panel at a point in its last pass.
    fn covers(&self, context: &egui::Context, point: Option<Pos2>) -> bool {
        point.is_some_and(|point| match context.layer_id_at(point) {
            Some(layer) if layer.order != egui::Order::Background => true,
            _ => {
                self.free_area.is_some_and(|free| !free.contains(point))
                    && context.content_rect().contains(point)
            }
        })
    }

    /// Whoever gets a press keeps the pointer until its release.
    fn has_pointer(&self, context: &egui::Context) -> bool {
        self.app_buttons.is_empty()
            && (!self.own_buttons.is_empty() || self.covers(context, self.cursor))
    }

    /// Whether the app gets an event.
    fn passes_on(
        &mut self,
        context: &egui::Context,
        event: &InputEvent,
        point: impl Fn(Vec2) -> Pos2,
    ) -> bool {
        let is_own = self.has_pointer(context);
        match *event {
            InputEvent::Key(ref key) => !(key.is_pressed && context.egui_wants_keyboard_input()),
            InputEvent::Scroll(_) => !is_own,
            InputEvent::Button { button, pressed: true } => {
                if is_own { &mut self.own_buttons } else { &mut self.app_buttons }.insert(button);
                !is_own
            }
            InputEvent::Button { button, pressed: false } => {
                self.app_buttons.remove(&button);
                !self.own_buttons.remove(&button)
            }
            InputEvent::Touch { id, position: Some(pixel) } => {
                if !self.own_fingers.contains(&id) && !self.app_fingers.contains(&id) {
                    let is_own = self.covers(context, Some(point(pixel)));
                    if is_own { &mut self.own_fingers } else { &mut self.app_fingers }.insert(id);
                }
                self.app_fingers.contains(&id)
            }
            InputEvent::Touch { id, position: None } => {
                self.own_fingers.remove(&id);
                self.app_fingers.remove(&id)
            }
            InputEvent::Focus(false) => {
                let clipboard = std::mem::take(&mut self.clipboard);
                *self = Self {
                    clipboard,
                    free_area: self.free_area,
                    cursor: self.cursor,
                    mouse: self.mouse,
                    had_pointer: self.had_pointer,
                    ..Self::default()
                };
                true
            }
            _ => true,
        }
    }

    fn translate(
        &mut self,
        event: InputEvent,
        point: impl Fn(Vec2) -> Pos2,
        events: &mut Vec<Event>,
    ) {
        let modifiers = self.modifiers;
        match event {
            InputEvent::Key(key) => self.translate_key(key, events),
            InputEvent::Cursor(pixel) => {
                self.cursor = pixel.filter(|pixel| pixel.is_finite()).map(point);
                events.push(self.cursor.map_or(Event::PointerGone, Event::PointerMoved));
            }
            InputEvent::Button { button, pressed } => {
                let button = pointer_button(button);
                events.extend(self.cursor.map(|pos| Event::PointerButton {
                    pos,
                    button,
                    pressed,
                    modifiers,
                }));
            }
            InputEvent::Scroll(lines) if lines.is_finite() => events.push(Event::MouseWheel {
                unit: egui::MouseWheelUnit::Line,
                delta: lines.to_array().into(),
                phase: egui::TouchPhase::Move,
                source: egui::MouseWheelSource::Unknown,
                modifiers,
            }),
            InputEvent::Focus(is_focused) => {
                events.extend([
                    Event::WindowFocused(is_focused),
                    Event::ModifiersChanged(Modifiers::NONE),
                ]);
            }
            _ => {}
        }
    }

    fn translate_key(&mut self, input: KeyboardInput, events: &mut Vec<Event>) {
        let KeyboardInput { logical_key, text, is_pressed: pressed, repeat, .. } = input;
        let mut modifiers = self.modifiers;
        match logical_key {
            Key::Shift => modifiers.shift = pressed,
            Key::Control => modifiers.ctrl = pressed,
            Key::Alt => modifiers.alt = pressed,
            Key::Super => modifiers.mac_cmd = pressed && cfg!(target_os = "macos"),
            _ => {}
        }
        modifiers.command =
            if cfg!(target_os = "macos") { modifiers.mac_cmd } else { modifiers.ctrl };
        if std::mem::replace(&mut self.modifiers, modifiers) != modifiers {
            events.push(Event::ModifiersChanged(modifiers));
        }
        // The named keys have the same names in egui.
        let key = egui::Key::from_name(&match logical_key {
            Key::Character(character) => character.to_string(),
            named => format!("{named:?}"),
        });
        let is_shortcut = pressed && modifiers.command && text.is_empty();
        events.extend(key.map(|key| match key {
            egui::Key::C if is_shortcut => Event::Copy,
            egui::Key::X if is_shortcut => Event::Cut,
            egui::Key::V if is_shortcut => Event::Paste(self.clipboard.clone()),
            key => Event::Key { key, physical_key: None, pressed, repeat, modifiers },
        }));
        events.extend((!text.is_empty()).then_some(Event::Text(text)));
    }
}

fn pointer_button(button: MouseButton) -> PointerButton {
    match button {
        MouseButton::Left => PointerButton::Primary,
        MouseButton::Right => PointerButton::Secondary,
        MouseButton::Middle => PointerButton::Middle,
        MouseButton::Back => PointerButton::Extra1,
        MouseButton::Forward => PointerButton::Extra2,
    }
}

/// `None` leaves the app's own.
pub(super) fn cursor_icon(icon: egui::CursorIcon) -> Option<CursorIcon> {
    use egui::CursorIcon::*;
    Some(match icon {
        PointingHand => CursorIcon::Pointer,
        Text => CursorIcon::Text,
        Grab => CursorIcon::Grab,
        Grabbing => CursorIcon::Grabbing,
        Move | AllScroll => CursorIcon::Move,
        Crosshair => CursorIcon::Crosshair,
        Help => CursorIcon::Help,
        Wait | Progress => CursorIcon::Wait,
        NoDrop | NotAllowed => CursorIcon::NotAllowed,
        ResizeHorizontal | ResizeEast | ResizeWest | ResizeColumn => CursorIcon::EwResize,
        ResizeVertical | ResizeNorth | ResizeSouth | ResizeRow => CursorIcon::NsResize,
        ResizeNwSe | ResizeNorthWest | ResizeSouthEast => CursorIcon::NwseResize,
        ResizeNeSw | ResizeNorthEast | ResizeSouthWest => CursorIcon::NeswResize,
        _ => return Option::None,
    })
}
