//! Text in TrueType and OpenType fonts.
//!
//! A [`Text`] is cut into `runs` of one direction, script and [`Font`], which harfrust shapes into
//! glyphs. `layout` breaks them into lines and places them. Each `glyph`'s outline is filled once into a
//! mask, which the canvas then paints.

mod component;
mod font;
mod glyph;
mod layout;
mod runs;

pub use self::component::{Justify, Text};
pub use self::font::Font;
pub(crate) use self::layout::{CachedLayout, Layout};
