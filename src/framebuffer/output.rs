//! From linear light to the bytes of a picture: exposure, tone mapping and sRGB.

use glam::{UVec2, Vec3};

use super::color_tile::ColorTile;
use super::packed::PackedColors;
use super::srgb::SrgbCurve;
use super::tone_map::tone_map;
use crate::draw::over;
use crate::scene::Tonemapping;
use crate::simd::{Aligned, Ints, LANES, Rgbas, Simd, Vec3s, prefetch, rows_of_blocks, simd};
use crate::view::tiles::{BLOCK_SIDE, BLOCKS_ACROSS, TILE_SIDE};

const SIDE: usize = BLOCK_SIDE as usize;
const TILE: usize = TILE_SIDE as usize;

/// Ordered dithering: the order in which a block's pixels step up to the next byte as their light rises.
const BAYER: [i32; LANES] = [0, 8, 2, 10, 12, 4, 14, 6, 3, 11, 1, 9, 15, 7, 13, 5];

/// How a camera's linear light is encoded into the frame.
#[derive(Clone, Copy)]
pub(crate) struct OutputTransform {
    pub exposure: f32,
    pub tonemapping: Tonemapping,
    pub dithering: bool,
    /// Goes behind the picture after tone mapping.
    pub exact_background: Option<Vec3>,
    /// Whether what an earlier camera drew shows through pixels that are not opaque.
    pub over_others: bool,
}

impl OutputTransform {
    /// Writes a row of tiles, `size` pixels in all, into `pixels`, whose rows are `stride` apart.
    ///
    /// It goes right across one row of blocks at a time, so that memory is written in order.
    #[simd]
    pub fn encode<S: Simd>(
        &self,
        simd: S,
        tiles: &[ColorTile],
        size: UVec2,
        pixels: &mut [[u8; 4]],
        stride: usize,
    ) {
        let width = size.x as usize;
        let height = size.y as usize;
        let Some(any_tile) = tiles.first() else { return };
        let curve = SrgbCurve::get();
        let clear_rows = rows_of_blocks([self.bytes(simd, curve, &any_tile.clear_color); SIDE]);
        for top in (0..height).step_by(SIDE) {
            for left in (0..width).step_by(LANES) {
                let tile = left / TILE;
                let first = top / SIDE * BLOCKS_ACROSS + left % TILE / SIDE;
                if let Some(coming) = tiles.get(tile + 2).filter(|tile| !tile.packets.is_empty()) {
                    prefetch(&coming.packets, first..first + SIDE);
                }
                let mut rows = clear_rows;
                if let Some([a, b, c, d]) = tiles[tile].packets.get(first..first + SIDE) {
                    rows = rows_of_blocks([
                        self.bytes(simd, curve, a),
                        self.bytes(simd, curve, b),
                        self.bytes(simd, curve, c),
                        self.bytes(simd, curve, d),
                    ]);
                }
                let start = top * stride + left;
                if self.over_others || left + LANES > width || top + SIDE > height {
                    let rows = [rows[0].store(), rows[1].store(), rows[2].store(), rows[3].store()];
                    let rows = &rows[..SIDE.min(height - top)];
                    self.write_pixel_by_pixel(rows, width - left, &mut pixels[start..], stride);
                    continue;
                }
                // By reference: iterating by value copies the vectors through memory at each turn.
                for (line, bytes) in rows.iter().enumerate() {
                    let start = start + line * stride;
                    prefetch(pixels, start + 2 * TILE..start + 2 * TILE + 1);
                    if let Some(row) = pixels[start..].first_chunk_mut::<LANES>() {
                        *row = bytemuck::cast(bytes.store().0);
                    }
                }
            }
        }
    }

    /// Writes at the edge of the picture, or over another camera's.
    #[inline(never)]
    fn write_pixel_by_pixel(
        &self,
        rows: &[Aligned<i32>],
        width: usize,
        pixels: &mut [[u8; 4]],
        stride: usize,
    ) {
        for (bytes, row) in rows.iter().zip(pixels.chunks_mut(stride)) {
            for (behind, front) in row[..width].iter_mut().zip(bytes.map(i32::to_le_bytes)) {
                *behind = if self.over_others { over(front, *behind) } else { front };
            }
        }
    }

    #[inline(always)]
    fn bytes<S: Simd>(&self, simd: S, curve: &SrgbCurve, packed: &PackedColors) -> Ints<S> {
        let is_adjusted =
            self.exposure != 1.0 || self.tonemapping != Tonemapping::None || self.dithering;
        if !is_adjusted && packed.extra(simd).eq(0xFFFF).all() {
            return curve.encode(simd, packed) | 255 << 24;
        }
        self.adjusted_bytes(simd, curve, packed)
    }

    #[simd]
    fn adjusted_bytes<S: Simd>(
        &self,
        simd: S,
        curve: &SrgbCurve,
        packed: &PackedColors,
    ) -> Ints<S> {
        let opacity = packed.extra(simd);
        let is_opaque = opacity.eq(0xFFFF).all();
        let Rgbas { mut rgb, alpha } = packed.load(simd);
        // Pictures hold colours without their opacity multiplied in.
        if !is_opaque {
            rgb = opacity.lt(0xFFFF).select((rgb * (1.0 / alpha)).only(opacity.gt(0)), rgb);
        }
        let mut toned = tone_map(self.tonemapping, (rgb * self.exposure).clamp_light(1e6));
        let mut alpha_byte = (alpha * 255.0).round_to_ints();
        if let Some(background) = self.exact_background {
            toned = toned.clamp_light(1.0) * alpha + Vec3s::splat(simd, background) * (1.0 - alpha);
            alpha_byte = Ints::splat(simd, 255);
        }
        let toned = PackedColors::opaque(toned);
        if self.dithering {
            // An exact background must stay so.
            let noise = (Ints::load(simd, &BAYER) * 8 - 60).only(opacity.gt(0));
            return curve.encode_dithered(simd, &toned, noise) | alpha_byte << 24;
        }
        curve.encode(simd, &toned) | alpha_byte << 24
    }
}
