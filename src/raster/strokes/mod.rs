//! From lines and points in space, together called *strokes*, to the samples that they cover.
//!
//! A stroke's width is in pixels, so it has no shape until it is on the screen. [`project`] clips a
//! [`mesh`] of them and brings it there, [`bins`] lists each under its tiles, and [`coverage`] finds
//! its samples. [`slopes`] keeps it from sinking into a surface that it lies on. [`small_points`] is
//! a faster way to draw point clouds.

pub(crate) mod bins;
pub(crate) mod coverage;
pub(crate) mod mesh;
pub(crate) mod project;
pub(crate) mod screen;
pub(crate) mod slopes;
pub(crate) mod small_points;
pub(crate) mod style;
