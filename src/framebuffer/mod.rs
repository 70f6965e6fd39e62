//! Where colours are kept between the stages, and how they become the bytes of a picture.
//!
//! A [`color_tile`] holds one [`packed`] colour for each fragment. Where something is blended, its
//! blocks are expanded into [`samples`], which [`resolve`] averages into pixels. [`output`] then
//! applies exposure, a [`tone_map`] and [`srgb`]. What the resolve takes from bloom is kept as [`glow`].

pub(crate) mod color_tile;
pub(crate) mod glow;
pub(crate) mod output;
pub(crate) mod packed;
pub(crate) mod resolve;
pub(crate) mod samples;
mod srgb;
mod tone_map;
