//! Glass, as both formats describe it.

use crate::scene::{AlphaMode, Material};

/// Makes a material refract for cameras that trace rays, and see-through for the others.
pub(super) fn make_glass(material: &mut Material, transmission: f32) {
    /// The opacity of fully transmissive glass: enough for its shape and highlights to show.
    const CLEAR_GLASS_OPACITY: f32 = 0.25;
    material.transmission = transmission;
    // Blending would fill a cut-out's holes.
    if transmission > 0.0 && !matches!(material.alpha_mode, AlphaMode::Mask(_)) {
        let opacity = 1.0 - transmission * (1.0 - CLEAR_GLASS_OPACITY);
        let own = if material.alpha_mode == AlphaMode::Opaque { 1.0 } else { material.color.a };
        material.color.a = own * opacity;
        material.alpha_mode = AlphaMode::Blend;
    }
}
