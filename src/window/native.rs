//! The real window: winit's, with a softbuffer surface.

use std::num::NonZeroU32;
use std::rc::Rc;

use glam::UVec2;
use softbuffer::{Context, Surface};
use winit::dpi::{LogicalSize, PhysicalSize};
use winit::event_loop::ActiveEventLoop;
use winit::window::{CursorGrabMode, Fullscreen, Window as WinitWindow};

use super::backend::Backend;
use super::errors::{cause, failed};
use super::pixels;
use crate::app::Window;
use crate::cpu::Cpu;
use crate::error::Error;
use crate::scene::Image;

pub(super) struct NativeWindow {
    surface: Surface<Rc<WinitWindow>, Rc<WinitWindow>>,
    window: Rc<WinitWindow>,
}

impl NativeWindow {
    pub fn open(event_loop: &ActiveEventLoop, settings: &Window) -> Result<Self, Error> {
        let attributes = WinitWindow::default_attributes()
            .with_title(title(settings))
            .with_inner_size(logical_size(settings))
            .with_cursor(settings.cursor_icon)
            .with_fullscreen(fullscreen(settings));
        let window = event_loop.create_window(attributes);
        let window = Rc::new(window.map_err(|error| Error::no_window(cause(&error)))?);
        let surface = Context::new(window.clone())
            .and_then(|context| Surface::new(&context, window.clone()))
            .map_err(Error::no_window)?;
        Ok(Self { surface, window })
    }
}

impl Backend for NativeWindow {
    fn apply(&mut self, old: &Window, new: &Window) -> Option<UVec2> {
        if new.title != old.title {
            self.window.set_title(&title(new));
        }
        let size =
            (new.size != old.size).then(|| self.window.request_inner_size(logical_size(new)));
        if new.cursor_icon != old.cursor_icon {
            self.window.set_cursor(new.cursor_icon);
        }
        if new.fullscreen != old.fullscreen {
            self.window.set_fullscreen(fullscreen(new));
        }
        size.flatten().map(|PhysicalSize { width, height }| UVec2::new(width, height))
    }

    fn set_grab(&mut self, grab: bool) -> bool {
        self.window.set_cursor_visible(!grab);
        // Some systems have only one of the two ways. With neither, the cursor is merely hidden.
        let modes: &[_] = match grab {
            true => &[CursorGrabMode::Locked, CursorGrabMode::Confined],
            false => &[CursorGrabMode::None],
        };
        modes.iter().any(|&mode| self.window.set_cursor_grab(mode).is_ok())
    }

    fn size(&self) -> UVec2 {
        let size = self.window.inner_size();
        UVec2::new(size.width, size.height)
    }

    fn scale_factor(&self) -> f32 {
        self.window.scale_factor() as f32
    }

    fn refresh_rate(&self) -> Option<f32> {
        let millihertz = self.window.current_monitor()?.refresh_rate_millihertz()?;
        (millihertz >= 1000).then_some(millihertz as f32 / 1000.0)
    }

    fn request_redraw(&self) {
        self.window.request_redraw();
    }

    fn show(&mut self, image: &Image, size: UVec2, cpu: &Cpu) -> Result<(), Error> {
        let Some((width, height)) = NonZeroU32::new(size.x).zip(NonZeroU32::new(size.y)) else {
            return Ok(());
        };
        self.surface.resize(width, height).map_err(failed)?;
        let mut buffer = self.surface.buffer_mut().map_err(failed)?;
        pixels::stretch(image, &mut buffer, size, cpu);
        // On Wayland this holds back the next redraw until the compositor wants another frame.
        self.window.pre_present_notify();
        buffer.present().map_err(failed)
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
