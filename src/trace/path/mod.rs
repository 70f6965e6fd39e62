//! Path tracing: light that bounces off everything, estimated from random paths.
//!
//! The [`integrator`] follows one sample of all a tile's pixels together, from the [`camera`], a bounce at a time,
//! so that the [`paths`] that are left fill each other's lanes. The [`sampler`] gives their random numbers. At
//! each [`vertex`], [`direct`] light is sampled from the environment, the punctual lights and the [`emitters`], and
//! dimmed by its [`visibility`]. [`media`] keeps track of the glass that a path is in, [`setup`] holds what is
//! worked out once for a frame, and the [`film`] adds the samples up.
//!
//! No lane's arithmetic depends on the others', so a sample depends only on its pixel and its number.

mod camera;
mod direct;
mod emitters;
pub(crate) mod film;
pub(crate) mod integrator;
mod media;
mod paths;
mod sampler;
pub(crate) mod setup;
mod vertex;
mod visibility;
