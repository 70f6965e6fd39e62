//! From points on triangles to the light that leaves them, for the rasterizer and the tracer alike.
//!
//! [`geometry`] finds each point and the mesh's values there. The [`shader`] evaluates the
//! [`material`] (reading each [`texture`]), and [`accumulate`]s what its [`bsdf`] reflects of each
//! [`light`] into a [`radiance`], with [`image_based`] light from the environment and the
//! [`transmission`] of glass. [`opaque`] does that for a whole tile, over the [`background`], with any
//! [`ambient_occlusion`], and takes a shorter way for large [`flat`] faces.
//! [`shadow`] says how much of each light is blocked, and [`blend`] and [`fog`] ready a transparent
//! surface to go over what is behind it.

mod accumulate;
pub(crate) mod ambient_occlusion;
pub(crate) mod background;
pub(crate) mod blend;
pub(crate) mod bsdf;
mod flat;
pub(crate) mod fog;
pub(crate) mod geometry;
mod image_based;
pub(crate) mod light;
pub(crate) mod material;
pub(crate) mod opaque;
pub(crate) mod radiance;
pub(crate) mod shader;
pub(crate) mod shadow;
pub(crate) mod texture;
pub(crate) mod transmission;
