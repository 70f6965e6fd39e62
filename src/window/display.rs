//! An open window: its settings, its state and its surface.

use std::num::NonZeroU32;
use std::rc::Rc;

use glam::{UVec2, Vec2};
use softbuffer::{Context, Surface};
use winit::dpi::{LogicalSize, PhysicalSize};
use winit::event::WindowEvent;
use winit::event_loop::ActiveEventLoop;
use winit::window::{CursorGrabMode, Fullscreen, Window as SystemWindow};

use super::errors::{cause, failed};
use super::events::Pointer;
use super::pixels;
use crate::app::{InputEvent, Window};
use crate::cpu::Cpu;
use crate::error::Error;
use crate::limits::check_image_size;
use crate::scene::Image;

/// For monitors that do not tell theirs.
const USUAL_REFRESH_RATE: f32 = 60.0;

pub(super) struct Display {
    surface: Surface<Rc<SystemWindow>, Rc<SystemWindow>>,
    window: Rc<SystemWindow>,
    /// What the window was last told.
    settings: Window,
    /// In the screen's pixels.
    size: PhysicalSize<u32>,
    refresh_rate: f32,
    is_occluded: bool,
    is_focused: bool,
}

impl Display {
    pub fn open(event_loop: &ActiveEventLoop, settings: Window) -> Result<Self, Error> {
        check(&settings)?;
        let attributes = SystemWindow::default_attributes()
            .with_title(title(&settings))
            .with_inner_size(logical_size(&settings))
            .with_fullscreen(fullscreen(&settings));
        let window = event_loop.create_window(attributes);
        let window = Rc::new(window.map_err(|error| Error::no_window(cause(&error)))?);
        let surface = Context::new(window.clone())
            .and_then(|context| Surface::new(&context, window.clone()))
            .map_err(Error::no_window)?;
        Ok(Self {
            surface,
            settings,
            size: window.inner_size(),
            refresh_rate: refresh_rate(&window),
            is_occluded: false,
            is_focused: false,
            window,
        })
    }

    /// Passes on whichever settings have changed.
    pub fn apply(&mut self, settings: Window) -> Result<(), Error> {
        check(&settings)?;
        let old = std::mem::replace(&mut self.settings, settings);
        let new = &self.settings;
        if new.title != old.title {
            self.window.set_title(&title(new));
        }
        if new.size != old.size {
            // A system that resizes at once returns the size, and sends no `Resized` event.
            self.size = self.window.request_inner_size(logical_size(new)).unwrap_or(self.size);
        }
        if new.fullscreen != old.fullscreen {
            self.window.set_fullscreen(fullscreen(new));
        }
        if new.grab_cursor != old.grab_cursor {
            self.update_grab();
        }
        Ok(())
    }

    /// Keeps up with what an event says about the window itself.
    pub fn track(&mut self, event: &WindowEvent) {
        match *event {
            WindowEvent::Resized(size) => {
                self.size = size;
                self.refresh_rate = refresh_rate(&self.window);
            }
            WindowEvent::Moved(_) => self.refresh_rate = refresh_rate(&self.window),
            WindowEvent::Occluded(is_occluded) => self.is_occluded = is_occluded,
            WindowEvent::Focused(is_focused) => {
                self.is_focused = is_focused;
                self.update_grab();
            }
            _ => {}
        }
    }

    fn update_grab(&self) {
        let grab = self.pointer().is_grabbed;
        self.window.set_cursor_visible(!grab);
        // Each system has only one of the two ways. With neither, the cursor is merely hidden.
        let modes: &[_] = match grab {
            true => &[CursorGrabMode::Locked, CursorGrabMode::Confined],
            false => &[CursorGrabMode::None],
        };
        if !modes.iter().any(|&mode| self.window.set_cursor_grab(mode).is_ok()) && grab {
            log::warn!("the cursor could not be grabbed");
        }
    }

    pub fn pointer(&self) -> Pointer {
        Pointer {
            scale: self.settings.render_scale,
            is_grabbed: self.settings.grab_cursor && self.is_focused,
        }
    }

    pub fn frame_rate(&self) -> f32 {
        let wanted = self.settings.max_frame_rate.unwrap_or(self.refresh_rate);
        // Steps that draw nothing are so quick that they would make a busy loop.
        if self.is_visible() { wanted } else { wanted.min(self.refresh_rate) }
    }

    /// False if it is minimised or covered, which each system reports in its own way.
    pub fn is_visible(&self) -> bool {
        self.surface_size().is_some() && !self.is_occluded
    }

    /// The size that frames should have. A window with no area leaves it as it was.
    pub fn frame_size_event(&self) -> Option<InputEvent> {
        let (width, height) = self.surface_size()?;
        let scale = self.settings.render_scale;
        let size = Vec2::new(width.get() as f32, height.get() as f32) * scale;
        Some(InputEvent::Resized {
            frame_size: size.round().as_uvec2().max(UVec2::ONE),
            scale_factor: self.window.scale_factor() as f32 * scale,
        })
    }

    fn surface_size(&self) -> Option<(NonZeroU32, NonZeroU32)> {
        NonZeroU32::new(self.size.width).zip(NonZeroU32::new(self.size.height))
    }

    /// Fills the window with `image`.
    pub fn show(&mut self, image: &Image, cpu: &Cpu) -> Result<(), Error> {
        let Some((width, height)) = self.surface_size() else { return Ok(()) };
        self.surface.resize(width, height).map_err(failed)?;
        let mut buffer = self.surface.buffer_mut().map_err(failed)?;
        pixels::stretch(image, &mut buffer, UVec2::new(width.get(), height.get()), cpu);
        buffer.present().map_err(failed)
    }
}

fn check(settings: &Window) -> Result<(), Error> {
    check_image_size("a window", settings.size.x, settings.size.y)?;
    let scale = settings.render_scale;
    if !(scale > 0.0 && scale <= 1.0) {
        return Err(Error::invalid(format!(
            "the window's render scale is {scale}; it must be above 0 and at most 1"
        )));
    }
    match settings.max_frame_rate {
        Some(rate) if rate.is_nan() || rate < 0.01 => Err(Error::invalid(format!(
            "the window's greatest frame rate is {rate}; it must be at least 0.01"
        ))),
        _ => Ok(()),
    }
}

/// A title goes to the system as a C string, in which a NUL would make winit panic.
fn title(settings: &Window) -> String {
    settings.title.replace('\0', " ")
}

fn logical_size(settings: &Window) -> LogicalSize<u32> {
    LogicalSize::new(settings.size.x, settings.size.y)
}

fn fullscreen(settings: &Window) -> Option<Fullscreen> {
    settings.fullscreen.then_some(Fullscreen::Borderless(None))
}

fn refresh_rate(window: &SystemWindow) -> f32 {
    let millihertz = window.current_monitor().and_then(|monitor| monitor.refresh_rate_millihertz());
    millihertz.filter(|&rate| rate >= 1000).map_or(USUAL_REFRESH_RATE, |rate| rate as f32 / 1000.0)
}
