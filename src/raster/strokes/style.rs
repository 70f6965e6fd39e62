//! How lines and points are drawn.

use crate::limits::MAX_STROKE_WIDTH;
use crate::scene::AlphaMode;

/// How some strokes are drawn.
#[derive(Clone, Copy)]
pub(crate) struct StrokeStyle {
    /// Half the width, in pixels.
    pub radius: f32,
    /// As in [`MaterialProperties::line_pattern`](crate::MaterialProperties::line_pattern).
    pub pattern: u16,
    /// Never `Auto`.
    pub alpha_mode: AlphaMode,
    /// Drawn as if on the near plane.
    pub is_on_top: bool,
    /// Whether entities and depths are read as if it were not there.
    pub is_gizmo: bool,
    /// The instance that the pixels of opaque strokes report as their entity.
    pub owner: Option<u32>,
}

impl StrokeStyle {
    /// A solid stroke, or `None` if the width is not above zero.
    pub fn new(width: f32, is_opaque: bool) -> Option<Self> {
        (width > 0.0).then(|| Self {
            radius: width.min(MAX_STROKE_WIDTH) / 2.0,
            pattern: u16::MAX,
            alpha_mode: if is_opaque { AlphaMode::Opaque } else { AlphaMode::Blend },
            is_on_top: false,
            is_gizmo: false,
            owner: None,
        })
    }

    pub fn is_translucent(&self) -> bool {
        matches!(self.alpha_mode, AlphaMode::Blend | AlphaMode::Add)
    }

    /// Whether its points are square. A small disc could slip between the samples, or twinkle.
    pub fn draws_squares(&self) -> bool {
        self.radius <= 1.0
    }

    /// The length of one bit of the pattern, in pixels.
    pub fn step(&self) -> f32 {
        (self.radius * 2.0).max(1.0)
    }

    /// How far, in pixels, a covered sample can be from the point that gives it its depth.
    pub fn reach(&self) -> f32 {
        self.radius + 0.5
    }
}
