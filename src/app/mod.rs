//! The app: a world, the schedules that run on it, its clock and its input.

mod animation;
mod application;
mod capture;
pub mod common_conditions;
mod controls;
mod cycles;
mod exit;
mod failure;
mod finding;
mod input;
mod misuse;
mod order;
mod picking;
mod plugin;
mod ray_cast;
mod recording;
mod schedules;
mod screen;
mod states;
mod stats_overlay;
mod step;
mod stopwatch;
mod time;
mod timer;
mod transitions;
mod users_access;
#[cfg(feature = "egui")]
mod widgets;

pub use cursor_icon::CursorIcon;

pub use self::application::App;
pub use self::controls::{FlyControls, OrbitControls};
pub use self::exit::AppExit;
#[cfg(feature = "window")]
pub(crate) use self::input::InputEvent;
pub use self::input::{
    ButtonInput, FileDragAndDrop, Key, KeyCode, KeyboardInput, Mouse, MouseButton, Touch, Touches,
};
#[cfg(feature = "window")]
pub(crate) use self::input::{with_key_names, with_named_keys};
pub use self::picking::{
    NotPickable, PointerClick, PointerDrag, PointerDragEnd, PointerDragStart, PointerOut,
    PointerOver, PointerPress, PointerRelease,
};
pub use self::plugin::Plugin;
pub use self::ray_cast::{RayCast, RayHit};
pub use self::recording::Recording;
pub use self::schedules::{FixedUpdate, PostStartup, PostUpdate, PreUpdate, Startup, Update};
#[cfg(feature = "window")]
pub(crate) use self::screen::TopLayer;
pub use self::screen::{Screen, Window};
pub use self::stats_overlay::StatsOverlay;
pub use self::stopwatch::Stopwatch;
pub use self::time::Time;
pub use self::timer::{Timer, TimerMode};
#[cfg(feature = "egui")]
pub use self::widgets::{EguiContext, EguiPlugin};
