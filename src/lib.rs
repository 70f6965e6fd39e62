//! A 3D engine that needs no GPU, and draws the same pixels on every machine.

mod app;
mod draw;
mod error;
mod limits;
mod load;
pub mod math;
mod raster;
mod render;
mod scene;
mod shading;
mod simd;
mod snapshot;
mod trace;
#[cfg(feature = "window")]
mod window;

pub use bevy_ecs;
pub use glam;

pub use crate::app::*;
pub use crate::draw::*;
pub use crate::error::{Error, ErrorKind};
pub use crate::load::*;
pub use crate::snapshot::*;

pub use crate::render::*;

pub use crate::scene::*;

pub use crate::simd::{Cpu, SimdLevel};

/// Everything that a program usually needs: `use rastrum::prelude::*;`.
pub mod prelude {
    pub use bevy_ecs::{self, prelude::*};
    pub use glam::{Affine2, EulerRot, IVec2, Mat3, Mat4, Quat, UVec2, Vec2, Vec3, Vec4};

    pub use crate::app::*;
    pub use crate::draw::*;
    pub use crate::load::*;
    pub use crate::math;
    pub use crate::snapshot::*;

    pub use crate::render::*;

    pub use crate::scene::*;
}
