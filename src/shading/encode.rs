//! From linear light to the bytes of a picture: exposure, tone mapping and sRGB.

use super::colors::ColorTile;
use crate::raster::tiles::{BLOCK_SIDE, BLOCKS_ACROSS, Tile};
use crate::scene::{Color, ToneMapping};
use crate::simd::{Floats, LANES, PackedColors, Simd, prefetch, simd};

const SIDE: usize = BLOCK_SIDE as usize;

/// How a camera develops its picture.
#[derive(Clone, Copy)]
pub(crate) struct Film {
    pub exposure: f32,
    pub tone_mapping: ToneMapping,
    /// Whether what an earlier camera drew shows through pixels that are not opaque.
    pub over_others: bool,
}

impl Film {
    /// Writes a tile into `pixels`, which starts at the tile's corner and has rows `stride` apart.
    #[simd]
    pub fn develop<S: Simd>(
        &self,
        simd: S,
        tile: &Tile,
        colors: &ColorTile,
        pixels: &mut [[u8; 4]],
        stride: usize,
    ) {
        let (width, height) = (tile.size.x as usize, tile.size.y as usize);
        let plain = self.bytes(simd, &colors.plain);
        for top in (0..height).step_by(SIDE) {
            let first = top / SIDE * BLOCKS_ACROSS;
            let mut blocks = [plain; BLOCKS_ACROSS];
            for (column, bytes) in blocks.iter_mut().enumerate() {
                // A row of blocks fills as many cache lines as it has blocks.
                let coming = (top + SIDE + column % SIDE) * stride + column / SIDE * LANES;
                prefetch(pixels, coming..coming + 1);
                if let Some(packed) = colors.packets.get(first + column) {
                    prefetch(
                        std::slice::from_ref(packed),
                        2 * BLOCKS_ACROSS..2 * BLOCKS_ACROSS + 1,
                    );
                    *bytes = self.bytes(simd, packed);
                }
            }
            for line in 0..SIDE.min(height - top) {
                let row = &mut pixels[(top + line) * stride..][..width];
                match row.as_chunks_mut::<SIDE>().0.first_chunk_mut::<BLOCKS_ACROSS>() {
                    Some(pieces) if !self.over_others => {
                        for (piece, block) in pieces.iter_mut().zip(&blocks) {
                            *piece = block.as_chunks().0[line];
                        }
                    }
                    _ => self.write_carefully(&blocks, line, row),
                }
            }
        }
    }

    /// Writes a line of some blocks to a row that is short, or that holds another camera's picture.
    #[inline(never)]
    fn write_carefully(&self, blocks: &[[[u8; 4]; LANES]], line: usize, row: &mut [[u8; 4]]) {
        let fronts = blocks.iter().flat_map(|block| &block[line * SIDE..][..SIDE]);
        for (behind, &front) in row.iter_mut().zip(fronts) {
            *behind = if self.over_others { over(front, *behind) } else { front };
        }
    }

    #[inline(always)]
    fn bytes<S: Simd>(&self, simd: S, packed: &PackedColors) -> [[u8; 4]; LANES] {
        let color = packed.load(simd);
        let mut gain = Floats::splat(simd, self.exposure);
        // Pictures hold colours without their opacity multiplied in.
        if !packed.extra(simd).eq(0xFFFF).all() {
            gain = (gain / color.alpha)
                .or_else(packed.extra(simd).lt(0xFFFF), gain)
                .only(color.alpha.gt(0.0));
        }
        let mut bytes = (color.alpha * 255.0).round_to_ints();
        for light in [color.rgb.z, color.rgb.y, color.rgb.x] {
            bytes = bytes << 8 | self.tone(light * gain).srgb_from_linear().round_to_ints();
        }
        bytemuck::cast(bytes.store().0)
    }

    #[inline(always)]
    fn tone<S: Simd>(&self, light: Floats<S>) -> Floats<S> {
        match self.tone_mapping {
            ToneMapping::None => light,
            ToneMapping::Reinhard => 1.0 - 1.0 / (light.max(0.0) + 1.0),
            ToneMapping::Aces => {
                let light = light.clamp(0.0, 1e6);
                light * (light * 2.51 + 0.03) / (light * (light * 2.43 + 0.59) + 0.14)
            }
        }
    }
}

#[inline]
fn over(front: [u8; 4], behind: [u8; 4]) -> [u8; 4] {
    match front[3] {
        255 => front,
        0 => behind,
        _ => {
            let [front, behind] = [front, behind].map(|[r, g, b, a]| Color::srgba_u8(r, g, b, a));
            let through = behind.a * (1.0 - front.a);
            let alpha = front.a + through;
            ((front * front.a + behind * through) * (1.0 / alpha)).with_alpha(alpha).to_srgba_u8()
        }
    }
}
