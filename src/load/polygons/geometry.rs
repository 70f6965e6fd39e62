//! The positions, attributes and elements of a whole file.

use std::ops::Range;

use glam::{DVec3, Vec2, Vec3};

use crate::error::Error;
use crate::load::errors::malformed;
use crate::scene::Color;

/// In place of an index: the corner has no such attribute.
pub(in crate::load) const NONE: u32 = u32::MAX;

/// Estimates of the most that a file's values take at any time on their way into meshes.
pub(in crate::load) const BYTES_PER_POSITION: usize = 160;
pub(in crate::load) const BYTES_PER_CORNER: usize = 96;
pub(in crate::load) const BYTES_PER_MESH: usize = 1024;

pub(in crate::load) struct Geometry {
    /// What was subtracted from the file's positions.
    pub offset: DVec3,
    pub positions: Vec<DVec3>,
    pub normals: Vec<Vec3>,
    pub uvs: Vec<Vec2>,
    /// For each position; empty if none has a colour.
    pub colors: Vec<Color>,
    pub corners: Vec<Corner>,
    pub elements: Vec<Element>,
}

#[derive(Clone, Copy, PartialEq)]
pub(in crate::load) struct Corner {
    pub position: u32,
    pub normal: u32,
    pub uv: u32,
}

/// A point, a segment or a face, by the number of its corners.
pub(in crate::load) struct Element {
    pub first: u32,
    pub count: u32,
    pub submesh: u32,
    pub smoothing_group: u32,
}

impl Element {
    pub fn corners(&self) -> Range<usize> {
        self.first as usize..(self.first + self.count) as usize
    }
}

impl Geometry {
    pub fn position(&self, corner: usize) -> DVec3 {
        self.positions[self.corners[corner].position as usize]
    }
}

/// These formats' v runs up the image, and ours runs down.
pub(in crate::load) fn flipped(uv: [f64; 2]) -> Vec2 {
    let [u, v] = uv.map(|value| if (value as f32).is_finite() { value } else { 0.0 });
    Vec2::new(u as f32, (1.0 - v) as f32)
}

/// A position from which `offset` has been subtracted, in single precision.
pub(in crate::load) fn fit_in_f32(position: DVec3, offset: DVec3) -> Result<Vec3, Error> {
    Some(position.as_vec3()).filter(|position| position.is_finite()).ok_or_else(|| {
        let DVec3 { x, y, z } = position + offset;
        malformed(format!("the vertex at ({x:e}, {y:e}, {z:e}) does not fit in f32"))
    })
}
