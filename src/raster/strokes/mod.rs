//! From lines and points in space, together called *strokes*, to the samples that they cover.
//!
//! A stroke's width is in pixels, so it has no shape until it is on the screen. [`project`] clips
//! it and brings it there, [`bins`] files it under tiles, and [`cover`] finds its samples.
//! [`slopes`] keeps it from sinking into a surface that it lies on. [`marks`] records whose it is.
//! [`specks`] is a short cut for clouds of small points.

pub(crate) mod bins;
pub(crate) mod cover;
pub(crate) mod marks;
pub(crate) mod project;
pub(crate) mod slopes;
pub(crate) mod specks;

use glam::{DVec4, Mat4, Vec2, Vec3};

use crate::scene::mesh::Edge;
use crate::scene::{AlphaMode, Color};

/// Wider strokes are drawn this wide, in pixels.
const MAX_WIDTH: f32 = 1024.0;

/// How some strokes are drawn.
#[derive(Clone, Copy)]
pub(crate) struct Pen {
    /// Half the width, in pixels.
    pub radius: f32,
    /// As in [`MaterialProperties::line_pattern`](crate::MaterialProperties::line_pattern).
    pub pattern: u16,
    /// Never `Auto`.
    pub alpha_mode: AlphaMode,
    /// Drawn as if on the near plane.
    pub is_on_top: bool,
    /// The instance that opaque strokes [mark](marks) their pixels with.
    pub owner: Option<u32>,
}

impl Pen {
    /// A solid pen, unless the width draws nothing.
    pub fn new(width: f32, is_opaque: bool) -> Option<Self> {
        (width > 0.0).then(|| Self {
            radius: width.min(MAX_WIDTH) / 2.0,
            pattern: u16::MAX,
            alpha_mode: if is_opaque { AlphaMode::Opaque } else { AlphaMode::Blend },
            is_on_top: false,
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

/// Strokes that share their vertices and their pen.
pub(crate) struct Batch<'a> {
    pub pen: Pen,
    pub world_from_local: Mat4,
    pub positions: &'a [Vec3],
    pub shapes: Shapes<'a>,
    /// A vertex's colour is its own times `tint`, plus `glow`.
    pub colors: Option<&'a [Color]>,
    pub tint: Color,
    pub glow: Vec3,
}

/// What a batch's vertices are joined into.
#[derive(Clone, Copy)]
pub(crate) enum Shapes<'a> {
    Points,
    Lines(&'a [[u32; 2]]),
    /// With an eye, in the batch's coordinates, only the edges of triangles that face it.
    Edges(&'a [Edge], Option<DVec4>),
}

impl Batch<'_> {
    /// How many strokes it has.
    pub fn len(&self) -> usize {
        match self.shapes {
            Shapes::Points => self.positions.len(),
            Shapes::Lines(lines) => lines.len(),
            Shapes::Edges(edges, _) => edges.len(),
        }
    }

    #[inline]
    fn color(&self, vertex: usize) -> [f32; 4] {
        let Color { r, g, b, a } = self.colors.map_or(self.tint, |own| own[vertex] * self.tint);
        [r + self.glow.x, g + self.glow.y, b + self.glow.z, a]
    }
}

/// A point on the screen: its place in pixels from the viewport's corner, and its z-buffer value.
#[derive(Clone, Copy)]
pub(crate) struct Dot {
    pub place: Vec2,
    pub z: f32,
    pub color: [f32; 4],
}

/// What shows of a line on the screen.
#[derive(Clone, Copy)]
pub(crate) struct Segment {
    pub ends: [Dot; 2],
    /// A unit vector from the first end to the second, and how many pixels apart they are.
    pub direction: Vec2,
    pub length: f32,
    /// The first end's `w` over the second's, for mixing their colours in perspective.
    pub foreshortening: f32,
    /// How many pixels into the pattern it starts.
    pub phase: f32,
}
