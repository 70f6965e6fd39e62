//! Screen-space ambient occlusion: how much of the sky the surfaces in view hide from each other.
//!
//! It is worked out on a coarse grid of [`depths`], by looking for [`horizons`] in fixed directions. No
//! sample is random, so there is no noise, and neighbours read neighbours, so there are no gathers.
//! The [`map`] is then enlarged for each fragment, from the texels that lie on the same surface.

mod depths;
mod horizons;
pub(crate) mod map;
