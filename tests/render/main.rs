//! The renderer and the scene's components, checked against geometry and formulas.

mod same_pixels;
mod support;
