//! Ray tracing, on packets of sixteen rays.
//!
//! [`accel`] finds the triangles that each [`ray`] meets, and [`cut_outs`] passes through their
//! holes. [`interaction`] turns an intersection into what the rasterizer's own shading code takes,
//! and [`spawn`] says where the next ray may start. The [`integrators`] draw pictures with these,
//! for the camera of a [`view`], and so does [`path`] tracing. Their rays wait in a [`queue`].
//! [`cast`] answers users' own rays.

pub(crate) mod accel;
pub(crate) mod cast;
mod cut_outs;
pub(crate) mod integrators;
mod interaction;
pub(crate) mod path;
mod queue;
mod ray;
mod spawn;
pub(crate) mod view;
