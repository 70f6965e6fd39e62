//! The parts of a view on which shadows may fall.

use glam::Vec3;

use crate::raster::fragments::Fragments;
use crate::simd::{Floats, Simd, simd};
use crate::view::draw_list::BACKGROUND;
use crate::view::extracted::ExtractedView;
use crate::view::projection::PixelProjection;
use crate::view::tiles::Tile;

/// A part of the view that holds surfaces which a light may reach.
#[derive(Clone, Copy)]
pub(crate) struct Receiver {
    pub tile: Tile,
    /// The least and the greatest distance along the camera's gaze.
    pub depths: [f32; 2],
    /// Whether they are the tile's opaque fragments, whose depths are known one by one.
    pub is_opaque: bool,
    /// How far its points may be moved for the [terminator](super::terminator), in widths of a pixel.
    pub longest_offset: f32,
}

impl Receiver {
    /// The corners of a box around its points that lie between two depths, if any may.
    pub(super) fn corners(
        &self,
        projection: &PixelProjection,
        [from, to]: [f32; 2],
    ) -> Option<[Vec3; 8]> {
        let [mut nearest, mut farthest] = [self.depths[0].max(from), self.depths[1].min(to)];
        if nearest > farthest {
            return None;
        }
        let mut start = self.tile.origin.as_vec2();
        let mut end = start + self.tile.size.as_vec2();
        // A map's own margin covers offsets of up to a pixel.
        if self.longest_offset > 1.0 {
            // Away from the middle of a perspective, a step in depth is also a step across the picture.
            let slope = if projection.perspective { projection.ray(start).length() } else { 0.0 };
            let margin = self.longest_offset * 1.5 * (1.0 + slope);
            start -= margin;
            end += margin;
            nearest -= self.longest_offset * projection.pixel_width(nearest);
            farthest += self.longest_offset * projection.pixel_width(farthest);
        }
        let corners = projection.corners(start, end, [nearest, farthest]);
        corners.iter().all(|corner| corner.is_finite()).then_some(corners)
    }

    /// Appends it to `parts`, cut so as to leave out the empty space between near and far surfaces.
    #[simd]
    pub(super) fn split<S: Simd>(
        &self,
        simd: S,
        projection: &PixelProjection,
        scale: DepthScale,
        fragments: &Fragments,
        parts: &mut Vec<Receiver>,
    ) {
        const OCTAVES: usize = 32;
        let [nearest, farthest] = self.depths.map(|depth| scale.distance(depth));
        if !(self.is_opaque && farthest > 2.0 * nearest) {
            return parts.push(*self);
        }
        let empty = [Floats::splat(simd, f32::INFINITY), Floats::splat(simd, f32::NEG_INFINITY)];
        let mut ranges = [empty; OCTAVES];
        for (z, ids) in fragments.packets.z.iter().zip(&fragments.packets.ids) {
            let depth = projection.depth(z.load(simd));
            // The difference between two floats' exponents is the logarithm of their ratio.
            let octaves = ((depth + scale.offset).to_bits() - nearest.to_bits() as i32) >> 23;
            let mut pending = ids.load(simd).gt(BACKGROUND);
            while let Some((octave, lanes)) =
                pending.take_group(octaves.clamp(0, OCTAVES as i32 - 1))
            {
                let [least, greatest] = &mut ranges[octave as usize];
                *least = lanes.select(depth.min(*least), *least);
                *greatest = lanes.select(depth.max(*greatest), *greatest);
            }
        }
        for [least, greatest] in &ranges {
            if least.le(*greatest).any() {
                parts.push(Self { depths: [least.min_lane(), greatest.max_lane()], ..*self });
            }
        }
    }
}

/// Turns depths into positive distances, such that equal ratios of them need equally many texels.
#[derive(Clone, Copy)]
pub(super) struct DepthScale {
    pub offset: f32,
}

impl DepthScale {
    /// Pixels of a perspective grow with their depth. Those of an orthographic view do not, so there
    /// the nearest receiver counts as one picture's width away.
    pub fn new(view: &ExtractedView, receivers: &[Receiver]) -> Self {
        let width = view.projection.pixel_width(1.0) * view.camera.size.max_element() as f32;
        Self {
            offset: if view.camera.perspective { 0.0 } else { width - depth_range(receivers)[0] },
        }
    }

    pub fn distance(self, depth: f32) -> f32 {
        depth + self.offset
    }
}

/// The least and the greatest depth of any receiver.
pub(super) fn depth_range(receivers: &[Receiver]) -> [f32; 2] {
    receivers.iter().fold([f32::INFINITY, f32::NEG_INFINITY], |[least, greatest], receiver| {
        [least.min(receiver.depths[0]), greatest.max(receiver.depths[1])]
    })
}
