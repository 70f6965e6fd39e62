//! What a material is like at points on a surface, before it is lit.
//!
//! [`evaluate`] reads its [`maps`], applies any [`normal_map`] and [`layers`], and calls the user's [`surface_fn`],
//! which gives the [`inputs`] of lighting. [`alpha_test`] needs only the [`opacity`].

pub(crate) mod alpha_test;
pub(crate) mod evaluate;
pub(crate) mod inputs;
mod layers;
pub(super) mod maps;
mod normal_map;
pub(crate) mod opacity;
mod surface_fn;
