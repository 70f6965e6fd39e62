//! Two-dimensional drawing: the classic raster algorithms, one to a file.
//!
//! A [`Canvas`] draws each shape in one of four ways:
//!
//! - **Thin lines** are clipped by `cohen_sutherland`, then stepped from pixel to pixel by
//!   `bresenham` or `dda`.
//! - **Areas** are clipped by `sutherland_hodgman`, cut into spans of samples by `scanline`, and
//!   gathered into pixels by `coverage`. Curves first become polygons in `bezier` and `arc`, and
//!   wide lines in `wide_line`.
//! - **Images and text** are grids of cells, which `resample` fits to the pixels.
//! - **Letters of outline fonts** are areas that are filled once, into a `mask`.
//!
//! All end in `target`, which holds the pixels and mixes colours into them with `blend`.

mod arc;
mod barycentric;
mod bezier;
mod blend;
mod blit;
mod bresenham;
mod canvas;
mod cohen_sutherland;
mod coverage;
mod curve;
mod dash;
mod dda;
mod flatness;
mod font;
mod geometry;
mod gradient;
#[cfg(feature = "text")]
mod mask;
mod path;
mod resample;
mod scanline;
mod split_pixel;
mod style;
mod subpath;
mod sutherland_hodgman;
mod target;
mod text;
mod thin_line;
mod wide_line;

pub(crate) use self::blend::over;
pub use self::canvas::Canvas;
pub use self::coverage::Antialias;
#[cfg(feature = "text")]
pub(crate) use self::mask::CoverageMask;
pub use self::path::Path2d;
pub use self::style::{Fill, FillRule, LineAlgorithm, LineCap, LineJoin, Stroke};
pub use self::text::{Anchor, TextStyle};
