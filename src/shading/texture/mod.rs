//! Reading textures: the [`footprint`] of a pixel in one, and the [`sampler`] that filters it. The
//! alpha test of fine cut-outs is [`stochastic`]. Unbounded [`radiance`] has a sampler of its own.

pub(crate) mod footprint;
pub(crate) mod radiance;
pub(crate) mod sampler;
pub(crate) mod stochastic;
