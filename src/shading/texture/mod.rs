//! Reading textures: the [`footprint`] of a pixel in one, and the [`sampler`] that filters it.

pub(crate) mod footprint;
pub(crate) mod sampler;
