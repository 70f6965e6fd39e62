//! From triangles in space to the samples that they cover.
//!
//! In the order in which a triangle meets them: [`frustum`] and [`draw_list`] cull it into a
//! [`shot`]. The [`projector`] tries [`occlusion`], brings it to the screen ([`project`], [`clip`])
//! and files it under tiles ([`bins`]). [`edges`] and [`walk`] find its samples, [`zbuffer`] or
//! [`layers`] decides whether they show, and [`fragments`] hands them to shading.
//! Lines and points take a road of their own, through [`strokes`].

pub(crate) mod bins;
pub(crate) mod bounds_index;
pub(crate) mod bsp;
pub(crate) mod clip;
pub(crate) mod draw_list;
pub(crate) mod edges;
pub(crate) mod fragments;
pub(crate) mod frustum;
pub(crate) mod layers;
pub(crate) mod occlusion;
pub(crate) mod painter;
pub(crate) mod project;
pub(crate) mod projector;
pub(crate) mod samples;
pub(crate) mod shot;
pub(crate) mod strokes;
mod tile_lists;
pub(crate) mod tiles;
pub(crate) mod walk;
pub(crate) mod zbuffer;
