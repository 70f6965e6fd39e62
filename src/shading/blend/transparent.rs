//! Shading transparent fragments and blending them over a tile, from far to near.

use glam::Vec3;

use super::samples::{Opaque, SampleColors};
use super::strokes::Sketch;
use crate::raster::bins::Bins;
use crate::raster::draw_list::BACKGROUND;
use crate::raster::fragments::pixel_centres;
use crate::raster::layers::Layers;
use crate::raster::tiles::{TILE_BLOCKS, Tile};
use crate::scene::{AlphaMode, Fog};
use crate::shading::batch::Batches;
use crate::shading::fog;
use crate::shading::hit::Hits;
use crate::shading::shader::{Lit, Shader};
use crate::shading::shadow::LampShadow;
use crate::shading::shot::Shot;
use crate::shading::surface::masked;
use crate::simd::{Aligned, Floats, Mask, Rgbas, SetBits, Simd, Vec3s, simd};
use crate::trace::sight::Sight;

/// What lights a view's transparent surfaces.
pub(crate) struct Transparency<'a> {
    pub shot: &'a Shot,
    pub shader: Shader<'a>,
    /// By shadow slot.
    pub shadows: &'a [LampShadow],
    /// For the shadows that rays find instead.
    pub sight: Option<&'a Sight>,
    pub fog: Option<&'a Fog>,
}

/// One thread's working memory.
#[derive(Default)]
pub(crate) struct Sorting {
    layers: Layers,
    ids: Vec<Aligned<i32>>,
    /// The tile's lines and points, which have been drawn already.
    pub sketch: Sketch,
}

impl Transparency<'_> {
    /// Blends the triangles that `bins` hold for a tile into `samples`.
    #[simd]
    pub fn blend_tile<'b, S: Simd>(
        &self,
        simd: S,
        bins: impl Iterator<Item = &'b Bins> + Clone,
        tile: &Tile,
        behind: Opaque<'_>,
        sorting: &mut Sorting,
        samples: &mut SampleColors,
    ) {
        sorting.layers.start_tile();
        loop {
            for bins in bins.clone() {
                sorting.layers.gather(
                    simd,
                    bins,
                    tile,
                    self.shot.pattern,
                    sorting.sketch.occluders().unwrap_or(behind.fragments.sample_z()),
                );
            }
            sorting.ids.clear();
            for block in 0..TILE_BLOCKS {
                sorting.ids.extend(sorting.layers.of_block(block).map(|layer| layer.ids));
            }
            self.blend_layers(simd, tile, behind, sorting, samples);
            if !sorting.layers.next_pass() {
                return;
            }
        }
    }

    #[inline(always)]
    fn blend_layers<S: Simd>(
        &self,
        simd: S,
        tile: &Tile,
        behind: Opaque<'_>,
        sorting: &mut Sorting,
        samples: &mut SampleColors,
    ) {
        let (shot, mut batches, mut lit, mut packet) =
            (self.shot, Batches::new(simd), Lit::new(simd), 0);
        for block in 0..TILE_BLOCKS {
            for layer in sorting.layers.of_block(block) {
                let (coverage, z) = (layer.coverage.load(simd), layer.z.load(simd));
                let lanes = layer.ids.load(simd).gt(BACKGROUND);
                let mut pixels = pixel_centres(tile, Tile::block_pixels(simd, block));
                if shot.pattern.len() > 1 {
                    pixels += shot.pattern.centroid(coverage);
                }
                let hits = batches.hits(shot, &sorting.ids, packet, pixels, z);
                self.shader.shade(simd, &hits, lanes, &mut lit);
                if let Some(sight) = self.sight {
                    let ids = layer.ids.load(simd);
                    sight.shadow_layer(simd, shot, self.shader.lighting, &hits, ids, &mut lit);
                }
                let (color, keep) = self.shade(&hits, shot.lens.depth(z), lanes, &mut lit);
                sorting.sketch.veils.blend_behind(block, z, behind, samples);
                samples.blend(behind, block, coverage, color, keep);
                packet += 1;
            }
        }
    }

    /// The light that fragments add, and how much of what is behind them they let through.
    #[inline(always)]
    fn shade<S: Simd>(
        &self,
        hits: &Hits<'_, S>,
        depth: Floats<S>,
        lanes: Mask<S>,
        lit: &mut Lit<S>,
    ) -> (Rgbas<S>, Floats<S>) {
        let simd = lanes.simd();
        let Rgbas { mut rgb, mut alpha } = lit.color;
        for slot in SetBits(lit.used_shares) {
            let share = lit.shares[slot];
            rgb += match self.shadows.get(slot) {
                Some(shadow) => {
                    share * shadow.visibility(hits.position, depth, hits.face_normal(), lanes)
                }
                None => share,
            };
        }
        let (materials, mut pending, mut additive) =
            (hits.materials(), lanes, Mask::splat(simd, false));
        while let Some((material, group)) = pending.take_group(materials) {
            let material = &self.shader.materials[material as usize];
            alpha = masked(material, hits, alpha, group).or_else(group, alpha);
            if material.alpha_mode == AlphaMode::Add {
                additive = additive | group;
            }
        }
        if let Some(fog) = self.fog {
            // What is behind a glow has its haze already.
            let (clearness, haze) =
                fog::clearness(fog, &self.shot.lens, hits.position - self.shot.lens.eye);
            rgb = Vec3s::splat(simd, Vec3::ZERO).or_else(additive, haze).lerp(rgb, clearness);
        }
        // Clamping also keeps a NaN from spoiling what is behind.
        let rgb = Vec3s::new(rgb.x.clamp(0.0, 1e6), rgb.y.clamp(0.0, 1e6), rgb.z.clamp(0.0, 1e6));
        let alpha = alpha.clamp(0.0, 1.0);
        (Rgbas { rgb, alpha }.premultiplied(), 1.0 - alpha.only(!additive))
    }
}
