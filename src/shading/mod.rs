//! From fragments to colours.
//!
//! [`batch`] looks a packet's triangles up ([`slots`], [`corners`], [`planes`]) and finds the point
//! on each ([`hit`]). [`shader`] then evaluates the material there ([`surface`], [`texture`]) and
//! lights it ([`shine`], [`lamps`], [`reflect`]). [`opaque`] does that for a whole tile, [`shadow`]
//! adds the light that was held back, and [`blend`] finishes the tile.

pub(crate) mod background;
pub(crate) mod batch;
pub(crate) mod blend;
pub(crate) mod colors;
pub(crate) mod corners;
mod custom;
pub(crate) mod encode;
pub(crate) mod fog;
pub(crate) mod hit;
pub(crate) mod holes;
pub(crate) mod lamps;
pub(crate) mod opaque;
mod planes;
mod reflect;
mod relief;
pub(crate) mod shader;
pub(crate) mod shadow;
pub(crate) mod shine;
mod slots;
pub(crate) mod surface;
pub(crate) mod texture;
