//! Readying transparent fragments for blending: fog, clamping and opacity.
//!
//! Transparent triangles, lines and points, and the surfaces that rays pass through all go this way.

use super::fog::FogSample;
use crate::simd::{Floats, Mask, Rgbas, Simd, Vec3s};

/// The most light that any fragment counts for, which keeps sums of them finite.
pub(crate) const MAX_LIGHT: f32 = 1e6;

/// Sixteen fragments that are about to go over what is behind them.
#[derive(Clone, Copy)]
pub(crate) struct BlendSource<S: Simd> {
    /// Without the opacity multiplied in.
    pub light: Vec3s<S>,
    pub alpha: Floats<S>,
    /// The lanes with `AlphaMode::Add`, which hide nothing. `None` if there are none.
    additive: Option<Mask<S>>,
}

impl<S: Simd> BlendSource<S> {
    /// Fragments that are not `additive` count for no more light than `brightest`.
    #[inline(always)]
    pub fn new(
        color: Rgbas<S>,
        additive: Option<Mask<S>>,
        fog: Option<&FogSample<S>>,
        brightest: Floats<S>,
    ) -> Self {
        let mut light = color.rgb;
        let mut most = brightest.min(MAX_LIGHT);
        if let Some(fog) = fog {
            light = fog.apply(light);
            if let Some(additive) = additive {
                // The fog's own colour is in what is behind them, which they do not hide.
                light = additive.select(color.rgb * fog.transmittance, light);
            }
        }
        if let Some(additive) = additive {
            most = (!additive).select(most, MAX_LIGHT);
        }
        // Clamping also turns NaN into 0, so that it cannot spoil what is behind.
        Self { light: light.clamp_light(most), alpha: color.alpha.clamp(0.0, 1.0), additive }
    }

    /// The light that they add, and the opacity that they add to a transparent picture.
    #[inline(always)]
    pub fn premultiplied(&self) -> Rgbas<S> {
        let rgb = self.light * self.alpha;
        let alpha = match self.additive {
            // A picture cannot hold light without opacity, so these are as opaque as they are bright.
            Some(additive) => additive.select(rgb.max_abs().clamp(0.0, 1.0), self.alpha),
            None => self.alpha,
        };
        Rgbas { rgb, alpha }
    }

    /// How much of what is behind them they let through.
    #[inline(always)]
    pub fn transmittance(&self) -> Floats<S> {
        match self.additive {
            Some(additive) => 1.0 - self.alpha.only(!additive),
            None => 1.0 - self.alpha,
        }
    }
}
