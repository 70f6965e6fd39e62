//! Reading textures: the [`footprint`] of a pixel in one, and the [`reader`] that filters it, with the
//! [`sampler`] of mipmaps and [`anisotropic`] probes. The alpha test of fine cut-outs is [`stochastic`].
//! Unbounded [`radiance`] has a sampler of its own.

mod anisotropic;
pub(crate) mod footprint;
pub(crate) mod radiance;
pub(crate) mod reader;
pub(crate) mod sampler;
pub(crate) mod stochastic;
