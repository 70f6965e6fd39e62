//! The points at which a shadow map is read.

use crate::simd::{Floats, Mask, Simd, Vec3s};

/// Sixteen points whose shadows are wanted.
#[derive(Clone, Copy)]
pub(crate) struct ShadowPoints<S: Simd> {
    pub lanes: Mask<S>,
    pub position: Vec3s<S>,
    /// Along the camera's gaze.
    pub depth: Floats<S>,
    /// That of their triangles, of about unit length.
    pub normal: Vec3s<S>,
}
