//! The share of a load that is done after each of its steps.

pub(super) const BUFFERS_READ: f32 = 0.1;
pub(super) const IMAGES_DECODED: f32 = 0.7;
