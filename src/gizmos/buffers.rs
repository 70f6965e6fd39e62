//! What gizmos have drawn, until it is rendered.

use bevy_ecs::prelude::*;
use glam::{Mat4, Vec3};

use super::config::GizmoConfig;
use crate::draw::TextStyle;
use crate::raster::strokes::mesh::{StrokeMesh, StrokeTopology};
use crate::raster::strokes::style::StrokeStyle;
use crate::scene::Color;

/// Some text, and where in the world it is.
type Label = (String, Vec3, TextStyle);

/// What gizmos have drawn.
#[derive(Resource, Default)]
pub(crate) struct GizmoBuffers {
    /// Still being added to.
    open: Drawing,
    /// For the frame that is being finished.
    closed: Drawing,
}

#[derive(Default)]
struct Drawing {
    /// The translucent and the opaque.
    lines: [Lines; 2],
    labels: Vec<Label>,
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

impl GizmoBuffers {
    pub fn push_line(&mut self, from: Vec3, to: Vec3, color: Color) {
        let lines = &mut self.open.lines[usize::from(color.a >= 1.0)];
        let first = lines.positions.len() as u32;
        lines.indices.push([first, first + 1]);
        lines.positions.extend([from, to]);
        lines.colors.extend([color; 2]);
    }

    pub fn push_label(&mut self, label: Label) {
        self.open.labels.push(label);
    }

    /// Drops what has been drawn so far.
    pub fn discard(&mut self) {
        self.open.clear();
    }

    /// This frame's labels.
    pub fn labels(&self) -> &[Label] {
        &self.closed.labels
    }

    /// Takes what has been drawn so far for this frame.
    pub fn end_frame(&mut self, config: &GizmoConfig) {
        if !config.enabled {
            self.open.clear();
        }
        std::mem::swap(&mut self.open, &mut self.closed);
        self.open.clear();
    }

    /// This frame's lines.
    pub fn meshes(&self, config: &GizmoConfig) -> impl Iterator<Item = StrokeMesh<'_>> {
        let GizmoConfig { line_width, depth_test, .. } = *config;
        let drawn = self.closed.lines.iter().zip([false, true]);
        drawn.filter(|(lines, _)| !lines.indices.is_empty()).filter_map(
            move |(lines, is_opaque)| {
                Some(StrokeMesh {
                    style: StrokeStyle {
                        is_on_top: !depth_test,
                        is_gizmo: true,
                        ..StrokeStyle::new(line_width, is_opaque)?
                    },
                    world_from_local: Mat4::IDENTITY,
                    positions: &lines.positions,
                    topology: StrokeTopology::Lines(&lines.indices),
                    colors: Some(&lines.colors),
                    tint: Color::WHITE,
                    emissive: Vec3::ZERO,
                })
            },
        )
    }
}
