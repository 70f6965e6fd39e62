//! Lines and points on the screen.

use glam::Vec2;

/// A point on the screen: its position in pixels from the viewport's corner, and its z-buffer value.
#[derive(Clone, Copy)]
pub(crate) struct ScreenPoint {
    pub position: Vec2,
    pub z: f32,
    pub color: [f32; 4],
}

/// What shows of a line on the screen.
#[derive(Clone, Copy)]
pub(crate) struct ScreenLine {
    pub ends: [ScreenPoint; 2],
    /// A unit vector from the first end to the second, and how many pixels apart they are.
    pub direction: Vec2,
    pub length: f32,
    /// The first end's `w` over the second's, for mixing their colours in perspective.
    pub foreshortening: f32,
    /// How many pixels into the pattern it starts.
    pub phase: f32,
}
