//! The depths at a coarse grid of a view's pixels, and the points that they stand for.

use glam::{IVec2, UVec2, Vec2};

use crate::cpu::Cpu;
use crate::raster::fragments::Fragments;
use crate::simd::{Floats, Ints, LANES, Simd, Vec2s, Vec3s};
use crate::view::extracted::ExtractedView;

/// About how many rows the grid has, in a picture that has more. So the result follows the picture, and
/// not its resolution.
const ROWS: u32 = 270;
/// Rows that a thread takes at a time.
pub(super) const BAND: usize = 8;

/// Depths, row by row. NaN is no surface, and so is the margin all round.
#[derive(Default)]
pub(super) struct DepthGrid {
    values: Vec<f32>,
    pub size: UVec2,
    /// Pixels from one texel to the next.
    pub spacing: u32,
    /// How many texels may be read beyond any edge.
    pub margin: usize,
    pub stride: usize,
    /// View X and Y at depth 1: of the first texel, and from each to the next.
    first: Vec2,
    pub step: Vec2,
    pub perspective: bool,
}

impl DepthGrid {
    pub fn fill(&mut self, cpu: &Cpu, view: &ExtractedView, tiles: &[Fragments]) {
        let spacing = ((view.grid.size.y + ROWS / 2) / ROWS).max(1);
        let size = (view.grid.size + spacing - 1) / spacing;
        let margin = (size.y as usize / 5).max(2);
        let stride = (size.x as usize).next_multiple_of(LANES) + 2 * margin;
        if size != self.size {
            self.values.clear();
            self.values.resize(stride * (size.y as usize + 2 * margin), f32::NAN);
        }
        let (corner, step) = view.camera.pixel_grid();
        *self = Self {
            values: std::mem::take(&mut self.values),
            size,
            spacing,
            margin,
            stride,
            first: corner + step * 0.5,
            step: step * spacing as f32,
            perspective: view.camera.perspective,
        };
        let far_z = view.camera.far_z();
        let samples = view.pattern.len();
        let rows = &mut self.values[margin * stride..][..size.y as usize * stride];
        cpu.for_each(rows.chunks_mut(stride * BAND).enumerate(), |(band, rows)| {
            for (y, row) in ((band * BAND) as u32..).zip(rows.chunks_mut(stride)) {
                for (x, depth) in (0..size.x).zip(&mut row[margin..]) {
                    // Every pixel has its first sample in the same place, so planes stay flat.
                    let at = view.grid.address_inside(UVec2::new(x, y) * spacing);
                    let z = tiles[at.tile].sample_z().get(at.block * samples).map(|z| z[at.lane]);
                    *depth =
                        z.filter(|&z| z > far_z).map_or(f32::NAN, |z| view.camera.depth_from_z(z));
                }
            }
        });
    }

    /// Where a texel is stored.
    #[inline(always)]
    pub fn index(&self, texel: IVec2) -> usize {
        let margin = self.margin as i32;
        (texel.y + margin) as usize * self.stride + (texel.x + margin) as usize
    }

    /// The depths from a texel rightwards.
    #[inline(always)]
    pub fn depths<S: Simd>(&self, simd: S, texel: IVec2) -> Floats<S> {
        Floats::load_from(simd, &self.values[self.index(texel)..])
    }

    /// View X and Y at depth 1, from a texel rightwards.
    #[inline(always)]
    pub fn sideways<S: Simd>(&self, simd: S, texel: IVec2) -> Vec2s<S> {
        let start = self.first + self.step * texel.as_vec2();
        let x = Ints::lane_numbers(simd).to_floats() * self.step.x + start.x;
        Vec2s { x, y: Floats::splat(simd, start.y) }
    }

    /// The surface's points from a texel rightwards, as view X, view Y and depth.
    #[inline(always)]
    pub fn points<S: Simd>(&self, simd: S, texel: IVec2) -> Vec3s<S> {
        let depth = self.depths(simd, texel);
        let flat = self.sideways(simd, texel);
        let flat = if self.perspective { flat * depth } else { flat };
        Vec3s::new(flat.x, flat.y, depth)
    }

    /// How far apart texels are in the world, at some depths.
    #[inline(always)]
    pub fn texel_width<S: Simd>(&self, depth: Floats<S>) -> Floats<S> {
        if self.perspective {
            depth * self.step.x
        } else {
            Floats::splat(depth.simd(), self.step.x)
        }
    }
}
