//! Lines and labels that systems draw for one frame.

mod shapes;

use std::marker::PhantomData;

use bevy_ecs::prelude::*;
use bevy_ecs::system::SystemParam;
use glam::{Mat4, Vec3};

use super::{Frame, FrameRequest};
use crate::draw::TextStyle;
use crate::raster::strokes::{Batch, Pen, Shapes};
use crate::scene::Color;

/// A system parameter that draws lines and labels in the world, for one frame, in every camera.
///
/// What is drawn before [`Stage::Blend`](super::Stage::Blend) shows in that step's frame, and what
/// is drawn later shows in the next step's. If that step draws no frame, it is dropped. Where two
/// lines coincide, the later shows. Whatever is not finite is left out.
///
/// ```
/// # use rastrum::prelude::*;
/// fn annotate(mut gizmos: Gizmos) {
///     gizmos.arrow(Vec3::ZERO, Vec3::Y, Color::GREEN).text("up", Vec3::Y, Color::WHITE);
/// }
/// App::headless(64, 64).add_systems(Update, annotate);
/// ```
#[derive(SystemParam)]
pub struct Gizmos<'w, 's> {
    sketches: ResMut<'w, Sketches>,
    /// Leaves room for state, whose lifetime could not be added later.
    _state: PhantomData<&'s ()>,
}

/// A resource that says how all [`Gizmos`] are drawn.
#[derive(Resource, Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct GizmoConfig {
    /// Whether they are drawn at all. They are by default.
    pub enabled: bool,
    /// The width of their lines, in pixels; 2 by default.
    pub line_width: f32,
    /// Whether nearer surfaces hide their lines, as they do by default. Nothing hides a label.
    pub depth_test: bool,
}

impl Default for GizmoConfig {
    fn default() -> Self {
        Self { enabled: true, line_width: 2.0, depth_test: true }
    }
}

impl Gizmos<'_, '_> {
    /// Draws a straight line.
    pub fn line(&mut self, from: Vec3, to: Vec3, color: Color) -> &mut Self {
        let lines = &mut self.sketches.open.lines[usize::from(color.a >= 1.0)];
        let first = lines.positions.len() as u32;
        lines.indices.push([first, first + 1]);
        lines.positions.extend([from, to]);
        lines.colors.extend([color; 2]);
        self
    }

    /// Writes a label where `position` shows, unless that is outside the view. It faces the viewer
    /// and keeps its size in pixels.
    pub fn text(
        &mut self,
        text: impl Into<String>,
        position: Vec3,
        style: impl Into<TextStyle>,
    ) -> &mut Self {
        self.sketches.open.labels.push((text.into(), position, style.into()));
        self
    }
}

/// What gizmos have drawn.
#[derive(Resource, Default)]
pub(super) struct Sketches {
    /// Still being added to.
    open: Drawing,
    /// For the frame that is being finished.
    closed: Drawing,
}

#[derive(Default)]
struct Drawing {
    /// The translucent and the opaque.
    lines: [Lines; 2],
    labels: Vec<(String, Vec3, TextStyle)>,
}

#[derive(Default)]
struct Lines {
    positions: Vec<Vec3>,
    colors: Vec<Color>,
    indices: Vec<[u32; 2]>,
}

impl Drawing {
    fn clear(&mut self) {
        self.labels.clear();
        for Lines { positions, colors, indices } in &mut self.lines {
            positions.clear();
            colors.clear();
            indices.clear();
        }
    }
}

impl Sketches {
    /// Takes what has been drawn so far for this frame.
    pub fn close_frame(&mut self, config: &GizmoConfig) {
        if !config.enabled {
            self.open.clear();
        }
        std::mem::swap(&mut self.open, &mut self.closed);
        self.open.clear();
    }

    /// This frame's lines.
    pub fn batches(&self, config: &GizmoConfig) -> impl Iterator<Item = Batch<'_>> {
        let GizmoConfig { line_width, depth_test, .. } = *config;
        let drawn = self.closed.lines.iter().zip([false, true]);
        drawn.filter(|(lines, _)| !lines.indices.is_empty()).filter_map(
            move |(lines, is_opaque)| {
                Some(Batch {
                    pen: Pen { is_on_top: !depth_test, ..Pen::new(line_width, is_opaque)? },
                    world_from_local: Mat4::IDENTITY,
                    positions: &lines.positions,
                    shapes: Shapes::Lines(&lines.indices),
                    colors: Some(&lines.colors),
                    tint: Color::WHITE,
                    glow: Vec3::ZERO,
                })
            },
        )
    }
}

pub(super) fn drop_undrawn(request: Res<FrameRequest>, mut sketches: ResMut<Sketches>) {
    if !request.draw {
        sketches.open.clear();
    }
}

pub(super) fn write_labels(sketches: Res<Sketches>, mut frame: ResMut<Frame>) {
    if sketches.closed.labels.is_empty() {
        return;
    }
    let Frame { image, captures, .. } = &mut *frame;
    let mut canvas = image.canvas();
    for (index, capture) in captures.iter().enumerate() {
        let view = &capture.raster.shot.view;
        canvas.set_scissor(view.origin.as_vec2(), view.size.as_vec2());
        for (text, position, style) in &sketches.closed.labels {
            let Some(pixel) = view.world_to_pixel(*position) else { continue };
            let mut above = captures[index + 1..].iter().filter(|later| later.is_opaque);
            if view.contains(pixel) && !above.any(|later| later.raster.shot.view.contains(pixel)) {
                canvas.text(text, pixel, *style);
            }
        }
    }
}
