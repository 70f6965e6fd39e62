//! The window that an app asks for, and what it has been given.

use std::time::Duration;

use bevy_ecs::prelude::*;
use cursor_icon::CursorIcon;
use glam::UVec2;

use super::input::InputEvent;

/// The window that [`App::run`](crate::App::run) opens. Changes take effect after the step.
///
/// A headless app ignores it. [`Screen`] tells what size the frames really are.
///
/// ```
/// # use rastrum::prelude::*;
/// App::new().insert_resource(Window::new("Asteroids").with_size(800, 600));
/// ```
#[derive(Resource, Clone, Debug, PartialEq)]
#[non_exhaustive]
#[must_use]
pub struct Window {
    /// The text in the title bar.
    pub title: String,
    /// The size to ask for, in logical pixels: 1280×720 by default. It is also the size in pixels
    /// of frames that are drawn with no window, as under `RASTRUM_CAPTURE`.
    pub size: UVec2,
    /// Pixels in the frame for each pixel of the screen, along each side; above 0 and at most 1,
    /// the default. At 0.5 there are a quarter as many to draw, and they are enlarged to fit.
    pub render_scale: f32,
    /// The most frames to draw in a second. By default, the monitor's refresh rate.
    /// `Some(f32::INFINITY)` draws them as fast as possible, which on Wayland is that rate too.
    pub max_frame_rate: Option<f32>,
    /// If set, frames are drawn at as little as a quarter of `render_scale` while things move, so as to reach
    /// this many a second. Once they rest, they are drawn in full. Unset by default.
    pub target_frame_rate: Option<f32>,
    /// If set, steps stop once the picture and the input have rested for a quarter of a second. Any input starts
    /// them again, and meanwhile one runs after each span of this length. Unset by default.
    pub max_sleep: Option<Duration>,
    /// Whether it covers the whole monitor.
    pub fullscreen: bool,
    /// Whether the cursor is hidden and kept inside, so that the mouse can turn a view without end.
    pub grab_cursor: bool,
    /// What the cursor looks like over it.
    pub cursor_icon: CursorIcon,
}

impl Default for Window {
    fn default() -> Self {
        Self::new("rastrum")
    }
}

impl Window {
    /// The default window, with a title.
    pub fn new(title: impl Into<String>) -> Self {
        Self {
            title: title.into(),
            size: UVec2::new(1280, 720),
            render_scale: 1.0,
            max_frame_rate: None,
            target_frame_rate: None,
            max_sleep: None,
            fullscreen: false,
            grab_cursor: false,
            cursor_icon: CursorIcon::Default,
        }
    }

    /// Sets [`Window::size`].
    pub fn with_size(self, width: u32, height: u32) -> Self {
        Self { size: UVec2::new(width, height), ..self }
    }

    /// Sets [`Window::render_scale`].
    pub fn with_render_scale(self, render_scale: f32) -> Self {
        Self { render_scale, ..self }
    }

    /// Sets [`Window::max_frame_rate`].
    pub fn with_max_frame_rate(self, frames_per_second: f32) -> Self {
        Self { max_frame_rate: Some(frames_per_second), ..self }
    }

    /// Sets [`Window::target_frame_rate`].
    pub fn with_target_frame_rate(self, frames_per_second: f32) -> Self {
        Self { target_frame_rate: Some(frames_per_second), ..self }
    }

    /// Sets [`Window::max_sleep`]. With `Duration::MAX`, the app waits for input alone.
    pub fn with_max_sleep(self, longest: Duration) -> Self {
        Self { max_sleep: Some(longest), ..self }
    }

    /// Sets [`Window::fullscreen`].
    pub fn with_fullscreen(self, fullscreen: bool) -> Self {
        Self { fullscreen, ..self }
    }

    /// Sets [`Window::grab_cursor`].
    pub fn with_grab_cursor(self, grab_cursor: bool) -> Self {
        Self { grab_cursor, ..self }
    }
}

/// What the app is drawing to in this step, whether or not that is a window.
///
/// It counts as changed, for `Res::is_changed`, only when something in it has.
#[derive(Resource, Clone, Copy, Debug, PartialEq)]
pub struct Screen {
    /// The size that a window or a test has set, which overrides `default_size`.
    size: Option<UVec2>,
    stretched_to: Option<UVec2>,
    default_size: UVec2,
    scale_factor: f32,
    is_focused: bool,
}

impl Default for Screen {
    fn default() -> Self {
        Self {
            size: None,
            stretched_to: None,
            default_size: Window::default().size,
            scale_factor: 1.0,
            is_focused: true,
        }
    }
}

impl Screen {
    pub(super) fn of_size(size: UVec2) -> Self {
        Self { size: Some(size), ..Self::default() }
    }

    pub(super) fn with_default_size(self, default_size: UVec2) -> Self {
        if self.size.is_some() { self } else { Self { default_size, ..self } }
    }

    pub(super) fn apply(&mut self, event: &InputEvent) {
        match *event {
            InputEvent::Focus(is_focused) => self.is_focused = is_focused,
            InputEvent::Resized { frame_size, scale_factor, stretched_to } => {
                *self = Self { size: Some(frame_size), scale_factor, stretched_to, ..*self };
            }
            _ => {}
        }
    }

    /// The window's size in the screen's pixels, if the frame is smaller.
    #[cfg(feature = "egui")]
    pub(super) fn stretched_to(&self) -> Option<UVec2> {
        self.stretched_to
    }

    /// The width and height of this step's frame, in pixels.
    pub fn frame_size(&self) -> UVec2 {
        self.size.unwrap_or(self.default_size)
    }

    /// Pixels in the frame for each logical pixel: the monitor's scale factor times
    /// the render scale in use, or 1 with no window. Multiply the sizes of text and lines by it.
    pub fn scale_factor(&self) -> f32 {
        self.scale_factor
    }

    /// Whether the keyboard's input comes to this app.
    pub fn is_focused(&self) -> bool {
        self.is_focused
    }
}

/// What widgets add to a window, over the frame.
#[cfg(any(feature = "window", feature = "egui"))]
#[derive(Resource, Default)]
pub(crate) struct TopLayer {
    /// Paints on the frame once it has been stretched to the screen's resolution.
    pub paint: Option<std::sync::Arc<dyn Fn(&mut crate::scene::Image) + Send + Sync>>,
    /// In place of the [`Window`]'s.
    pub cursor_icon: Option<CursorIcon>,
}
