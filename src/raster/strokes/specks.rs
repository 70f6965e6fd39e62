//! A z-buffer for *specks*: the small, opaque points that clouds are made of, at four samples.
//!
//! In the usual layout a speck straddles up to four blocks, each with a vector for every sample.
//! Here a pixel's samples lie together and pixels run in rows, so any speck is within three
//! vectors, and is drawn without a branch.

use glam::IVec2;

use super::cover::{Z_ROUNDING, sample_offsets};
use super::{Dot, Pen};
use crate::raster::samples::SamplePattern;
use crate::raster::tiles::{LANE_X, LANE_Y, TILE_BLOCKS, TILE_SIDE, Tile};
use crate::raster::zbuffer::ZBuffer;
use crate::scene::AlphaMode;
use crate::simd::{Floats, Ints, LANES, Simd, Vec2s, transpose};

const SAMPLES: usize = 4;
/// The most rows of pixels that a speck touches.
const ROWS: usize = 3;
/// Pixels around the tile, so that a speck at its border needs no clipping.
const MARGIN: usize = LANES / SAMPLES;
const SIDE: usize = TILE_SIDE as usize + 2 * MARGIN;

/// The nearest speck at each sample of one tile.
#[derive(Default)]
pub(crate) struct Specks {
    /// By row and column. Empty until there is a speck.
    z: Vec<[f32; SAMPLES]>,
    /// The same, as the bits of floats.
    ids: Vec<[f32; SAMPLES]>,
}

impl Specks {
    /// Whether a pen's points are specks, with this many samples.
    #[inline(always)]
    pub fn suit(pen: &Pen, samples: usize) -> bool {
        samples == SAMPLES && pen.draws_squares() && pen.alpha_mode == AlphaMode::Opaque
    }

    /// Draws squares that reach `radius` each way. Of two at one depth, the later wins.
    #[inline(always)]
    pub fn draw<S: Simd>(
        &mut self,
        simd: S,
        tile: &Tile,
        dots: &[Dot],
        radius: f32,
        mut id_of: impl FnMut(&Dot) -> i32,
    ) {
        if self.z.is_empty() && !dots.is_empty() {
            self.z.resize(SIDE * SIDE, [f32::NEG_INFINITY; SAMPLES]);
            self.ids.resize(SIDE * SIDE, [0.0; SAMPLES]);
        }
        // Where each lane's sample is, from the corner of the vector's first pixel.
        let offsets = sample_offsets::<SAMPLES>(SamplePattern::ROTATED_GRID);
        let mut lanes = Vec2s::splat(simd, 0.0, 0.0);
        for lane in 0..LANES {
            lanes.x.set_lane(lane, (lane / SAMPLES) as f32 + 0.5 + offsets[lane % SAMPLES].x);
            lanes.y.set_lane(lane, 0.5 + offsets[lane % SAMPLES].y);
        }
        let origin = tile.origin.as_vec2() - MARGIN as f32;
        let (all_z, all_ids) = (self.z.as_flattened_mut(), self.ids.as_flattened_mut());
        for dot in dots {
            let centre = dot.place - origin;
            let corner = (centre - radius)
                .as_ivec2()
                .clamp(IVec2::ZERO, IVec2::splat((SIDE - MARGIN) as i32));
            let shift = corner.as_vec2() - centre;
            let (z, id) = (Floats::splat(simd, dot.z), Ints::splat(simd, id_of(dot)).as_floats());
            let (in_columns, generous_z) =
                ((lanes.x + shift.x).abs().lt(radius), z * (1.0 + Z_ROUNDING));
            for row in 0..ROWS {
                let first = ((corner.y as usize + row) * SIDE + corner.x as usize) * SAMPLES;
                let (Some(held_z), Some(held_ids)) =
                    (all_z[first..].first_chunk_mut(), all_ids[first..].first_chunk_mut())
                else {
                    continue;
                };
                let covered = in_columns & (lanes.y + row as f32 + shift.y).abs().lt(radius);
                let wins = covered & generous_z.ge(Floats::load(simd, held_z));
                *held_z = *z.or_else(wins, Floats::load(simd, held_z)).store();
                *held_ids = *id.or_else(wins, Floats::load(simd, held_ids)).store();
            }
        }
    }

    /// Moves them all into a buffer of the usual layout, where they are not behind what it holds.
    #[inline(always)]
    pub fn move_to<S: Simd>(&mut self, simd: S, buffer: &mut ZBuffer) {
        for block in 0..if self.z.is_empty() { 0 } else { TILE_BLOCKS } {
            let (z, ids) = (by_sample(simd, &self.z, block), by_sample(simd, &self.ids, block));
            for sample in 0..SAMPLES {
                let (z, place) = (z[sample], block * SAMPLES + sample);
                let is_nearer = (z * (1.0 + Z_ROUNDING)).ge(buffer.z[place].load(simd));
                let wins = is_nearer & z.gt(f32::NEG_INFINITY);
                buffer.z[place].overwrite(z, wins);
                buffer.ids[place].overwrite(ids[sample].to_bits(), wins);
            }
        }
        self.z.clear();
    }
}

/// One block's values.
#[inline(always)]
fn by_sample<S: Simd>(simd: S, pixels: &[[f32; SAMPLES]], block: usize) -> [Floats<S>; SAMPLES] {
    let corner = Tile::block_offset(block) + MARGIN as u32;
    let pixels = &pixels[corner.y as usize * SIDE + corner.x as usize..][..4 * SIDE];
    transpose(
        simd,
        #[inline(always)]
        |lane| &pixels[LANE_Y[lane] as usize * SIDE + LANE_X[lane] as usize],
    )
}
