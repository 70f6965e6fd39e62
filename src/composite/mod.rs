//! Compositing a tile: fog on its opaque fragments, then lines, points and transparent surfaces
//! over them.
//!
//! [`tile`] holds what all the steps share. [`strokes`] draws lines and points against the
//! [`surface_depths`]: the opaque ones through a z-buffer ([`opaque_strokes`]), and the translucent
//! ones into an [`abuffer`]. [`transparent`] shades the layers of transparent triangles, and blends
//! them and the A-buffer from far to near, or leaves that to [`deep_layers`] where there are many.
//! Glass and render targets show a [`picture_copy`].

mod abuffer;
mod deep_layers;
mod opaque_strokes;
pub(crate) mod picture_copy;
pub(crate) mod strokes;
pub(crate) mod surface_depths;
pub(crate) mod tile;
pub(crate) mod transparent;
