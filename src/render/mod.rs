//! The renderer's systems: one module for each [`Stage`], with the data that it hands on.
//!
//! The algorithms that they run are in `view`, `raster`, `shading`, `trace`, `composite` and
//! `framebuffer`. [`schedule`] puts them in order.

mod blend;
mod camera_transform;
mod clip;
mod cull;
#[cfg(test)]
mod cull_tests;
mod displace;
mod drawables;
mod edit_window;
mod frame;
mod gizmos;
mod overlay;
mod passes;
mod post_process;
mod rasterize;
mod request;
mod reuse;
mod schedule;
mod shade;
mod shadow;
mod stage;
mod stats;
mod still;
mod targets;
mod trace;
mod wireframes;

pub(crate) use self::camera_transform::resize_views;
pub use self::clip::{ScreenTriangle, ScreenTriangles};
pub use self::cull::VisibleEntities;
pub use self::frame::Frame;
pub use self::post_process::{Pixel, PostProcess, ScratchImage};
pub use self::rasterize::depth_buffer::DepthBuffer;
pub(crate) use self::request::FrameRequest;
pub(crate) use self::schedule::install;
pub use self::shade::color_buffer::ColorBuffer;
pub(crate) use self::stage::BuiltIn;
pub use self::stage::{Effect, Render, Stage};
pub use self::stats::FrameStats;
#[cfg(feature = "window")]
pub(crate) use self::still::Stillness;
pub(crate) use self::still::UsersAccess;
pub use self::trace::benchmark::RayBenchmark;
pub use self::trace::progress::TraceProgress;
pub(crate) use self::trace::ray_world::RayWorld;
