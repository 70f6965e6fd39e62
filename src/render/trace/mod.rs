//! What ray tracing adds to the stages: its [`systems`], and the data that they keep.

pub(crate) mod benchmark;
pub(crate) mod paths;
pub(crate) mod progress;
pub(crate) mod ray_world;
pub(crate) mod systems;
pub(crate) mod views;
