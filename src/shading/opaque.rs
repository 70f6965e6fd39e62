//! Shading the opaque fragments of a tile.

use super::background;
use super::geometry::batch::{Batches, LOOK_AHEAD};
use super::light::environment::Environment;
use super::radiance::Radiance;
use super::shader::Shader;
use super::shadow::terminator::{grazing_triangles, record_offsets};
use crate::framebuffer::color_tile::ColorTile;
use crate::framebuffer::packed::PackedColors;
use crate::raster::fragments::Fragments;
use crate::scene::Background;
use crate::simd::{SetBits, Simd, WAVE, Wave, prefetch, simd};
use crate::view::extracted::ExtractedView;
use crate::view::tiles::{TILE_BLOCKS, Tile};

/// A tile's opaque fragments, and the background behind them.
pub(crate) struct OpaqueTile<'a> {
    pub background: &'a Background,
    pub environment: Option<&'a Environment>,
    pub view: &'a ExtractedView,
    pub tile: &'a Tile,
    pub fragments: &'a Fragments,
}

impl OpaqueTile<'_> {
    /// Fills an emptied `colors` with one colour for each fragment, and each light's unshadowed part.
    #[inline(always)]
    pub fn shade<S: Simd>(&self, simd: S, shader: &Shader<'_>, colors: &mut ColorTile) {
        // A tile that only transparent surfaces touch is all background so far.
        if self.fragments.z_range.is_some() || self.fragments.len() > TILE_BLOCKS {
            self.shade_fragments(simd, shader, colors);
        } else if self.background.clear_color().is_none() {
            self.fill_background(simd, TILE_BLOCKS, colors);
        }
    }

    #[simd]
    fn shade_fragments<S: Simd>(&self, simd: S, shader: &Shader<'_>, colors: &mut ColorTile) {
        let Self { view, tile, fragments, .. } = *self;
        prefetch(&fragments.packets.ids, 0..LOOK_AHEAD);
        let mut batches = Batches::new();
        let mut wave = Wave::new();
        let mut radiance = [Radiance::new(simd); WAVE];
        let reads_z = shader.lights.iter().any(|light| light.position.is_some());
        colors.packets.reserve(fragments.len());
        while batches.next_wave(simd, view, &fragments.packets.ids, &mut wave) {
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
                let pixels = fragments.positions(simd, tile, view.pattern, packet.index);
                hits.push(batches.hits(
                    &view.projection,
                    packet,
                    pixels,
                    &fragments.packets.z[packet.index],
                ));
            }
            shader.shade(simd, &hits, &mut radiance);
            // A wave's packets mostly share a batch of triangles, so this is seldom worked out twice.
            let mut grazing = None;
            let mut grazing_is_for = None;
            for (packet, (hits, radiance)) in wave.iter().zip(hits.iter().zip(&radiance)) {
                for shadow_index in SetBits(radiance.unshadowed_bits) {
                    let held = &mut colors.unshadowed[shadow_index];
                    prefetch(&held.light, held.light.len() + WAVE..held.light.len() + WAVE + 1);
                    held.packets.push(packet.index as u32);
                    held.light.push(PackedColors::with_extra(
                        radiance.unshadowed[shadow_index],
                        hits.packed_face_normal(),
                    ));
                    let batch_and_light = Some((std::ptr::from_ref(hits.attributes), shadow_index));
                    if grazing_is_for != batch_and_light {
                        grazing_is_for = batch_and_light;
                        let light = shader.light_list.shadowed_light(shadow_index);
                        grazing = grazing_triangles(light, hits.attributes);
                    }
                    if let Some(grazing) = &grazing {
                        record_offsets(simd, &view.projection, hits, grazing, held);
                    }
                }
                let mut color = PackedColors::opaque(radiance.color.rgb);
                if colors.packets.len() < packet.index || !hits.lanes.all() {
                    self.fill_background(simd, packet.index + 1, colors);
                    color = hits.lanes.select(color, colors.packets[packet.index]);
                    colors.packets.pop();
                }
                colors.packets.push(color);
            }
        }
        self.fill_background(simd, fragments.len(), colors);
    }

    /// Appends the background of packets until there are `count`.
    #[simd]
    fn fill_background<S: Simd>(&self, simd: S, count: usize, colors: &mut ColorTile) {
        for packet in colors.packets.len()..count {
            colors.packets.push(if self.background.clear_color().is_some() {
                colors.clear_color
            } else {
                let pixels = self.fragments.positions(simd, self.tile, self.view.pattern, packet);
                PackedColors::new(background::at_pixels(
                    self.background,
                    self.environment,
                    self.view,
                    pixels,
                ))
            });
        }
    }
}
