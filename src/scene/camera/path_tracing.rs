//! The settings of a camera that traces paths.

/// How a camera draws under [`RenderMethod::PathTraced`](crate::RenderMethod::PathTraced). Its
/// [`ray_bounces`](crate::Camera::ray_bounces) limit each path.
///
/// ```
/// # use rastrum::prelude::*;
/// use rastrum::PathTracing;
///
/// let portrait = PathTracing::default().with_samples(16).with_denoise(true).with_depth_of_field(0.05, 3.0);
/// let camera = Camera::default().with_path_tracing(portrait);
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
#[must_use]
pub struct PathTracing {
    /// Paths for each pixel, from 1 to 65,536; 64 by default. Powers of two have the least noise.
    pub samples: u32,
    /// The diameter of the lens, in world units. At 0, the default, all is sharp, as it always is in an
    /// orthographic view.
    pub aperture: f32,
    /// The depth that is sharp whatever the aperture; 10 by default.
    pub focus_distance: f32,
    /// Whether noise is smoothed away, at the price of some fine detail in the lighting. Off by default.
    pub denoise: bool,
}

impl Default for PathTracing {
    fn default() -> Self {
        Self { samples: 64, aperture: 0.0, focus_distance: 10.0, denoise: false }
    }
}

impl PathTracing {
    /// Sets [`PathTracing::samples`].
    pub const fn with_samples(self, samples: u32) -> Self {
        Self { samples, ..self }
    }

    /// Sets [`PathTracing::aperture`] and [`PathTracing::focus_distance`].
    pub const fn with_depth_of_field(self, aperture: f32, focus_distance: f32) -> Self {
        Self { aperture, focus_distance, ..self }
    }

    /// Sets [`PathTracing::denoise`].
    pub const fn with_denoise(self, denoise: bool) -> Self {
        Self { denoise, ..self }
    }

    /// What is wrong with its lens, if anything.
    pub(crate) fn lens_problem(&self) -> Option<String> {
        let Self { aperture, focus_distance, .. } = *self;
        if !(0.0..f32::INFINITY).contains(&aperture) {
            return Some(format!("its `aperture` of {aperture} is negative or not finite"));
        }
        let is_ahead = focus_distance >= f32::MIN_POSITIVE;
        (aperture > 0.0 && !is_ahead)
            .then(|| format!("its `focus_distance` of {focus_distance} is not above 0"))
    }

    /// With a pinhole in place of a lens that makes no sense.
    pub(crate) fn usable(self) -> Self {
        if self.lens_problem().is_some() { Self { aperture: 0.0, ..self } } else { self }
    }
}
