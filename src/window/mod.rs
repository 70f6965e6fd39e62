//! The window: winit for its events and softbuffer for its pixels.

mod display;
mod errors;
mod events;
mod pacing;
mod pixels;

use std::time::Instant;

use bevy_ecs::prelude::*;
use winit::application::ApplicationHandler;
use winit::error::EventLoopError;
use winit::event::{DeviceEvent, DeviceId, WindowEvent};
use winit::event_loop::{ActiveEventLoop, ControlFlow, EventLoop};
use winit::window::WindowId;

use self::display::Display;
use self::errors::{cause, failed};
use self::pacing::Pacer;
use crate::app::{App, AppExit, Window};
use crate::cpu::Cpu;
use crate::error::Error;
use crate::render::{BuiltIn, Frame, Render, Stage};

/// Opens a window, and steps the app in it to its end.
pub(crate) fn run(app: &mut App) -> Result {
    let event_loop = connect()?;
    app.add_systems(Render, present.in_set(Stage::Present).in_set(BuiltIn));
    let mut runner = Runner { app, pacer: Pacer::new(Instant::now()), outcome: Ok(()) };
    let ended = event_loop.run_app(&mut runner);
    runner.outcome?;
    match ended {
        // winit's own message is only an exit code.
        Err(EventLoopError::ExitFailure(_)) => Err(failed("the display went away").into()),
        ended => Ok(ended.map_err(failed)?),
    }
}

/// Shows the frame. There is no display if the app is stepped after its window has closed.
fn present(display: Option<NonSendMut<Display>>, frame: Res<Frame>, cpu: Res<Cpu>) -> Result {
    Ok(display.map_or(Ok(()), |mut display| display.show(&frame, &cpu))?)
}

/// Connects to the system that shows windows.
fn connect() -> Result<EventLoop<()>, Error> {
    let mut builder = EventLoop::builder();
    // By default winit panics on any thread but the main one, such as a test's.
    #[cfg(windows)]
    winit::platform::windows::EventLoopBuilderExtWindows::with_any_thread(&mut builder, true);
    #[cfg(all(unix, not(target_vendor = "apple"), not(target_os = "android")))]
    {
        winit::platform::x11::EventLoopBuilderExtX11::with_any_thread(&mut builder, true);
        let is_set = |name| std::env::var_os(name).is_some_and(|value| !value.is_empty());
        if !["DISPLAY", "WAYLAND_DISPLAY", "WAYLAND_SOCKET"].into_iter().any(is_set) {
            return Err(Error::no_window(
                "there is no display (DISPLAY and WAYLAND_DISPLAY are not set)",
            ));
        }
    }
    // winit also panics, naming the library, if one that it loads at run time is missing.
    match std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| builder.build())) {
        Ok(Ok(event_loop)) => Ok(event_loop),
        Ok(Err(EventLoopError::RecreationAttempt)) => {
            Err(Error::no_window("a process can run only one app in a window"))
        }
        Ok(Err(error)) => Err(Error::no_window(format!("no display answers ({})", cause(&error)))),
        Err(_) => {
            Err(Error::no_window("the display could not be set up, for the reason printed above"))
        }
    }
}

/// Feeds events to the app, and steps it whenever a frame is due.
struct Runner<'a> {
    app: &'a mut App,
    pacer: Pacer,
    outcome: Result,
}

impl Runner<'_> {
    fn display(&mut self) -> Option<Mut<'_, Display>> {
        self.app.world_mut().get_non_send_mut()
    }

    fn settings(&self) -> Window {
        self.app.world().resource::<Window>().clone()
    }

    fn step_if_due(&mut self) -> Result {
        let settings = self.settings();
        let Some(mut display) = self.display() else { return Ok(()) };
        display.apply(settings)?;
        let frame_rate = display.frame_rate();
        let is_visible = display.is_visible();
        let resized = display.frame_size_event();
        let Some(delta) = self.pacer.start_frame(Instant::now(), frame_rate) else { return Ok(()) };
        if let Some(resized) = resized {
            self.app.send(resized);
        }
        self.app.step_in_real_time(delta, is_visible)
    }

    /// Does `work` unless the loop is ending, and ends the loop if it fails or the app exits.
    fn attempt(&mut self, event_loop: &ActiveEventLoop, work: impl FnOnce(&mut Self) -> Result) {
        if !event_loop.exiting() {
            self.outcome = work(self);
        }
        if self.outcome.is_err() || self.app.has_exited() {
            event_loop.exit();
        }
    }
}

impl ApplicationHandler for Runner<'_> {
    fn resumed(&mut self, event_loop: &ActiveEventLoop) {
        self.attempt(event_loop, |runner| {
            if runner.display().is_none() {
                let display = Display::open(event_loop, runner.settings())?;
                runner.app.world_mut().insert_non_send(display);
            }
            Ok(())
        });
    }

    fn window_event(&mut self, event_loop: &ActiveEventLoop, _: WindowId, event: WindowEvent) {
        match event {
            // The app's systems get one more step, at once, in which to see the message.
            WindowEvent::CloseRequested => {
                self.app.world_mut().write_message(AppExit::Success);
                self.pacer = Pacer::new(Instant::now());
            }
            WindowEvent::Destroyed => event_loop.exit(),
            // While a window is being resized, some systems send nothing else.
            WindowEvent::RedrawRequested => self.attempt(event_loop, Self::step_if_due),
            event => {
                let input = self.display().and_then(|mut display| {
                    display.track(&event);
                    events::from_window(&event, display.pointer())
                });
                if let Some(input) = input {
                    self.app.send(input);
                }
            }
        }
    }

    fn device_event(&mut self, _: &ActiveEventLoop, _: DeviceId, event: DeviceEvent) {
        let pointer = self.display().map(|display| display.pointer());
        if let Some(input) = pointer.and_then(|pointer| events::from_device(&event, pointer)) {
            self.app.send(input);
        }
    }

    fn about_to_wait(&mut self, event_loop: &ActiveEventLoop) {
        self.attempt(event_loop, Self::step_if_due);
        event_loop.set_control_flow(ControlFlow::WaitUntil(self.pacer.next_frame()));
    }

    fn exiting(&mut self, _: &ActiveEventLoop) {
        // The surface must go before the connection that it uses.
        self.app.world_mut().remove_non_send::<Display>();
    }
}
