//! Drawing the edges of triangle meshes.

use bevy_ecs::prelude::*;

use crate::scene::{Color, Transform};

/// Draws the edges of an entity's triangles, and of its descendants'. On a camera, it draws those
/// of every mesh that the camera sees and that has no wireframe of its own.
///
/// An edge that several triangles of a mesh share is drawn once.
///
/// ```
/// # use rastrum::prelude::*;
/// fn setup(mut commands: Commands) {
///     commands.spawn((Mesh::torus(1.0, 0.4), Wireframe::hidden_line(Color::WHITE).with_width(1.5)));
/// }
/// ```
#[derive(Component, Clone, Copy, Debug, PartialEq)]
#[require(Transform)]
#[non_exhaustive]
#[must_use]
pub struct Wireframe {
    /// What becomes of the surface between the edges.
    pub mode: WireframeMode,
    /// The edges' colour. They are not lit, and are translucent if it is.
    pub color: Color,
    /// The edges' width in pixels; 1 by default.
    pub width: f32,
}

/// What a [`Wireframe`] does with the surface.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum WireframeMode {
    /// There is no surface, so the edges of the far side show too.
    AllEdges,
    /// The surface shows the background, and hides whatever is behind it.
    HiddenLine,
    /// The surface is drawn as usual, under the edges.
    OverSurface,
}

impl Wireframe {
    const fn new(mode: WireframeMode, color: Color) -> Self {
        Self { mode, color, width: 1.0 }
    }

    /// A wireframe in [`WireframeMode::AllEdges`].
    pub const fn all_edges(color: Color) -> Self {
        Self::new(WireframeMode::AllEdges, color)
    }

    /// A wireframe in [`WireframeMode::HiddenLine`].
    pub const fn hidden_line(color: Color) -> Self {
        Self::new(WireframeMode::HiddenLine, color)
    }

    /// A wireframe in [`WireframeMode::OverSurface`].
    pub const fn over_surface(color: Color) -> Self {
        Self::new(WireframeMode::OverSurface, color)
    }

    /// Sets [`Wireframe::width`].
    pub const fn with_width(self, pixels: f32) -> Self {
        Self { width: pixels, ..self }
    }

    pub(crate) fn shows_surface(&self) -> bool {
        self.mode == WireframeMode::OverSurface
    }
}

impl Default for Wireframe {
    /// White, over the surface.
    fn default() -> Self {
        Self::over_surface(Color::WHITE)
    }
}
