//! Shading the opaque fragments of a tile.

use super::background;
use super::batch::{Batches, LOOK_AHEAD};
use super::colors::ColorTile;
use super::shader::Shader;
use super::shine::Lit;
use crate::raster::fragments::Fragments;
use crate::raster::shot::Shot;
use crate::raster::tiles::{TILE_BLOCKS, Tile};
use crate::scene::Background;
use crate::simd::{Aligned, PackedColors, SetBits, Simd, WAVE, Wave, apply, kernel, prefetch};

/// A tile's opaque fragments, and the background behind them.
pub(crate) struct OpaqueTile<'a> {
    pub background: &'a Background,
    pub shot: &'a Shot,
    pub tile: &'a Tile,
    pub fragments: &'a Fragments,
}

impl OpaqueTile<'_> {
    /// Fills an emptied `colors` with one colour for each fragment, and the lamps' shares.
    #[inline(always)]
    pub fn shade<S: Simd>(&self, simd: S, shader: &Shader<'_>, colors: &mut ColorTile) {
        // A tile that only transparent surfaces touch is all background so far.
        if self.fragments.z_range.is_some() || self.fragments.len() > TILE_BLOCKS {
            self.shade_fragments(simd, shader, colors);
        } else if !matches!(self.background, Background::Color(_)) {
            self.fill_background(simd, TILE_BLOCKS, colors);
        }
    }

    #[apply(kernel)]
    fn shade_fragments<S: Simd>(&self, simd: S, shader: &Shader<'_>, colors: &mut ColorTile) {
        let Self { shot, tile, fragments, .. } = *self;
        prefetch(&fragments.packets.ids, 0..LOOK_AHEAD);
        let (mut batches, mut wave, mut lit) =
            (Batches::new(), Wave::new(), [Lit::new(simd); WAVE]);
        let reads_z = shader.lamps.iter().any(|lamp| lamp.position.is_some());
        colors.packets.reserve(fragments.len());
        while batches.next_wave(simd, shot, &fragments.packets.ids, &mut wave) {
            let mut hits = Wave::new();
            for packet in &wave {
                if reads_z {
                    prefetch(&fragments.packets.z, packet.index + WAVE..packet.index + WAVE + 1);
                }
                prefetch(
                    &fragments.packets.ids,
                    packet.index + LOOK_AHEAD..packet.index + LOOK_AHEAD + 1,
                );
                prefetch(&colors.packets, packet.index..packet.index + 1);
                let pixels = fragments.positions(simd, tile, shot.pattern, packet.index);
                hits.push(batches.hits(
                    &shot.lens,
                    packet,
                    pixels,
                    &fragments.packets.z[packet.index],
                ));
            }
            shader.shade(simd, &hits, &mut lit);
            for (packet, (hits, lit)) in wave.iter().zip(hits.iter().zip(&lit)) {
                for slot in SetBits(lit.used_shares) {
                    let shares = &mut colors.shares[slot];
                    prefetch(
                        &shares.light,
                        shares.light.len() + WAVE..shares.light.len() + WAVE + 1,
                    );
                    shares.packets.push(packet.index as u32);
                    shares.light.push(PackedColors::with_extra(
                        lit.shares[slot],
                        hits.packed_face_normal(),
                    ));
                }
                let mut color = PackedColors::opaque(lit.color.rgb);
                if colors.packets.len() < packet.index || !hits.lanes.all() {
                    self.fill_background(simd, packet.index + 1, colors);
                    color = color.or_else(hits.lanes, &colors.packets[packet.index]);
                    colors.packets.pop();
                }
                colors.packets.push(color);
            }
        }
        self.fill_background(simd, fragments.len(), colors);
    }

    /// Appends the background of packets until there are `count`.
    #[apply(kernel)]
    fn fill_background<S: Simd>(&self, simd: S, count: usize, colors: &mut ColorTile) {
        for packet in colors.packets.len()..count {
            colors.packets.push(if matches!(self.background, Background::Color(_)) {
                colors.plain
            } else {
                let pixels = self.fragments.positions(simd, self.tile, self.shot.pattern, packet);
                PackedColors::new(background::at_pixels(self.background, self.shot, pixels))
            });
        }
    }
}

/// The mesh's unit normal at each pixel of a tile, by block and then by axis.
#[apply(kernel)]
pub(crate) fn tile_normals<S: Simd>(
    simd: S,
    shot: &Shot,
    tile: &Tile,
    fragments: &Fragments,
) -> Vec<[Aligned<f32>; 3]> {
    let (mut batches, mut wave) = (Batches::new(), Wave::new());
    let mut normals = vec![[Aligned::default(); 3]; TILE_BLOCKS];
    while batches.next_wave(simd, shot, &fragments.packets.ids[..TILE_BLOCKS], &mut wave) {
        for packet in &wave {
            let pixels = fragments.positions(simd, tile, shot.pattern, packet.index);
            let z = &fragments.packets.z[packet.index];
            let normal = batches.hits(&shot.lens, packet, pixels, z).normal();
            normals[packet.index] = [normal.x.store(), normal.y.store(), normal.z.store()];
        }
    }
    normals
}
