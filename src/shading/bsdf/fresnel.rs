//! How light divides into reflected and refracted parts at a boundary.

use crate::simd::{Floats, Simd};

/// What becomes of light at the boundary between two clear media.
pub(super) struct Boundary<S: Simd> {
    /// The fraction that is reflected: all of it, past the critical angle.
    pub reflected: Floats<S>,
    /// The cosine of the angle between the refracted ray and the normal.
    pub cosine: Floats<S>,
}

/// Fresnel's equations for unpolarised light that comes in at this `cosine` to the normal.
/// `ratio` is the index that it leaves over the index that it enters.
#[inline(always)]
pub(super) fn fresnel<S: Simd>(cosine: Floats<S>, ratio: Floats<S>) -> Boundary<S> {
    let before = cosine.clamp(1e-4, 1.0);
    let ratio_squared = ratio * ratio;
    // Snell's law: the sines are in that ratio.
    let after = (1.0 - ratio_squared + ratio_squared * before * before).max(0.0).sqrt();
    let perpendicular = (ratio * before - after) / (ratio * before + after);
    let parallel = (before - ratio * after) / (before + ratio * after);
    Boundary {
        reflected: (perpendicular * perpendicular + parallel * parallel) * 0.5,
        cosine: after,
    }
}
