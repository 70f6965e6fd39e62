//! The app: a world, the schedules that run on it, its clock and its input.

mod animation;
mod application;
mod capture;
mod controls;
mod cycles;
mod exit;
mod failure;
mod input;
mod misuse;
mod order;
mod plugin;
mod ray_cast;
mod recording;
mod schedules;
mod screen;
mod states;
mod stats_overlay;
mod step;
mod time;
mod timer;
mod transitions;

pub use self::application::App;
pub use self::controls::{FlyControls, OrbitControls};
pub use self::exit::AppExit;
#[cfg(feature = "window")]
pub(crate) use self::input::InputEvent;
#[cfg(feature = "window")]
pub(crate) use self::input::with_key_names;
pub use self::input::{ButtonInput, KeyCode, Mouse, MouseButton};
pub use self::plugin::Plugin;
pub use self::ray_cast::{RayCast, RayHit};
pub use self::recording::Recording;
pub use self::schedules::{FixedUpdate, Startup, Update};
pub use self::screen::{Screen, Window};
pub use self::stats_overlay::StatsOverlay;
pub use self::time::Time;
pub use self::timer::{Timer, TimerMode};
