//! The share of a load that is done after each of its steps.

pub(super) const TEXT_PARSED: f32 = 0.4;
pub(super) const MESHES_BUILT: f32 = 0.7;
