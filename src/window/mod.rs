//! The window: winit for its events and softbuffer for its pixels.

mod alarm;
mod backend;
mod display;
mod driver;
#[cfg(test)]
mod driver_tests;
mod errors;
mod events;
mod native;
mod pacing;
mod pixels;
mod resolution;

use std::time::Instant;

use bevy_ecs::prelude::*;
use winit::application::ApplicationHandler;
use winit::error::EventLoopError;
use winit::event::{DeviceEvent, DeviceId, WindowEvent};
use winit::event_loop::{ActiveEventLoop, ControlFlow, EventLoop};
use winit::window::WindowId;

use self::alarm::Alarm;
use self::driver::Driver;
use self::errors::{cause, failed};
use self::native::NativeWindow;
use crate::app::App;
use crate::error::Error;

/// Opens a window, and steps the app in it to its end.
pub(crate) fn run(app: &mut App) -> Result {
    let event_loop = connect()?;
    let alarm = cfg!(windows).then(|| {
        let proxy = event_loop.create_proxy();
        Alarm::start(move || _ = proxy.send_event(()))
    });
    let alarm = alarm.transpose().map_err(failed)?;
    let mut handler = Handler { driver: Driver::new(app, Instant::now()), alarm, outcome: Ok(()) };
    let ended = event_loop.run_app(&mut handler);
    handler.outcome?;
    match ended {
        // winit's own message is only an exit code.
        Err(EventLoopError::ExitFailure(_)) => Err(failed("the display went away").into()),
        ended => Ok(ended.map_err(failed)?),
    }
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

/// Connects winit's event loop to the [`Driver`].
struct Handler<'a> {
    driver: Driver<'a>,
    /// Only on Windows.
    alarm: Option<Alarm>,
    outcome: Result,
}

impl Handler<'_> {
    /// Does `work` unless the loop is ending, and ends the loop if it fails or the app exits.
    /// Otherwise sets the time at which the loop next wakes.
    fn attempt(&mut self, event_loop: &ActiveEventLoop, work: impl FnOnce(&mut Driver) -> Result) {
        if event_loop.exiting() {
            return;
        }
        self.outcome = work(&mut self.driver);
        if self.has_ended() {
            event_loop.exit();
            return;
        }
        let next_wake = self.driver.next_wake();
        event_loop.set_control_flow(ControlFlow::WaitUntil(next_wake));
        if let Some(alarm) = &self.alarm {
            alarm.set(next_wake);
        }
    }

    fn has_ended(&self) -> bool {
        self.outcome.is_err() || self.driver.app.has_exited()
    }
}

impl ApplicationHandler for Handler<'_> {
    fn resumed(&mut self, event_loop: &ActiveEventLoop) {
        self.attempt(event_loop, |driver| {
            driver.open(|settings| NativeWindow::open(event_loop, settings))
        });
    }

    fn window_event(&mut self, event_loop: &ActiveEventLoop, _: WindowId, event: WindowEvent) {
        match event {
            WindowEvent::Destroyed => event_loop.exit(),
            event => self.attempt(event_loop, |driver| driver.window_event(&event, Instant::now())),
        }
    }

    fn device_event(&mut self, _: &ActiveEventLoop, _: DeviceId, event: DeviceEvent) {
        self.driver.device_event(&event);
    }

    /// The alarm has rung.
    fn user_event(&mut self, event_loop: &ActiveEventLoop, (): ()) {
        self.about_to_wait(event_loop);
    }

    fn about_to_wait(&mut self, event_loop: &ActiveEventLoop) {
        self.attempt(event_loop, |driver| driver.wake(Instant::now()));
    }

    fn exiting(&mut self, _: &ActiveEventLoop) {
        // After Cmd-Q, macOS ends the process as soon as this returns, and `run` never does.
        let is_process_ending = cfg!(target_os = "macos") && !self.has_ended();
        // The window must close now, before the connection that it uses.
        if let Err(error) = self.driver.close(self.outcome.is_err(), Instant::now()) {
            self.outcome = Err(error);
        }
        if is_process_ending {
            if let Err(error) = &self.outcome {
                eprintln!("rastrum: error: {error}");
            }
            // Dropping the world completes a `Recording` that is in it.
            *self.driver.app = App::new();
        }
    }
}
