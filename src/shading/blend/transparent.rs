//! Shading transparent fragments and blending them over a tile, from far to near.

use super::samples::{Opaque, SampleColors, opacity_of_glow};
use super::strokes::Sketch;
use crate::raster::bins::Bins;
use crate::raster::draw_list::flag;
use crate::raster::layers::Layers;
use crate::raster::shot::Shot;
use crate::raster::tiles::{BLOCKS_ACROSS, TILE_BLOCKS, Tile};
use crate::scene::Fog;
use crate::shading::batch::Batches;
use crate::shading::fog;
use crate::shading::hit::Hits;
use crate::shading::lamps::Lighting;
use crate::shading::shader::Shader;
use crate::shading::shadow::{LampShadow, ShadowPoints};
use crate::shading::shine::Lit;
use crate::shading::surface::masked;
use crate::simd::{
    Aligned, Floats, Ints, LANES, Rgbas, SetBits, Simd, WAVE, Wave, apply, kernel, prefetch,
};

/// Finds the shadows that maps do not hold.
pub(crate) trait ShadowRays {
    /// Dims the lamps' shares of transparent fragments with these ids.
    fn shadow_layer<S: Simd>(
        &self,
        simd: S,
        shot: &Shot,
        lighting: &Lighting,
        hits: &Hits<'_, S>,
        ids: Ints<S>,
        lit: &mut Lit<S>,
    );
}

/// What lights a view's transparent surfaces.
pub(crate) struct Transparency<'a, Rays> {
    pub shot: &'a Shot,
    pub shader: Shader<'a>,
    /// By shadow slot.
    pub shadows: &'a [LampShadow],
    /// For the shadows that rays find instead.
    pub sight: Option<&'a Rays>,
    pub fog: Option<&'a Fog>,
    /// The most light that a blended surface counts for. Without tone mapping that is white, as on
    /// a GPU, so that a surface never hides more of what is behind it than its opacity says.
    pub brightest: f32,
}

/// One thread's working memory.
#[derive(Default)]
pub(crate) struct Sorting {
    layers: Layers,
    /// Each layer of each block, in the order of blending: its ids, and which it is.
    ids: Vec<Aligned<i32>>,
    places: Vec<[u8; 2]>,
    /// The tile's lines and points, which have been drawn already.
    pub sketch: Sketch,
}

impl Sorting {
    /// Lists the layers so that each block's run from far to near, and those that follow each other
    /// tend to show the same triangles: a square of blocks at a time, and a depth at a time.
    #[apply(kernel)]
    fn list_layers<S: Simd>(&mut self, simd: S) {
        const SIDE: usize = 4;
        self.ids.clear();
        self.places.clear();
        for square in 0..TILE_BLOCKS / (SIDE * SIDE) {
            let first = (square / SIDE * BLOCKS_ACROSS + square % SIDE) * SIDE;
            let (mut blocks, mut counts) = ([0; LANES], Aligned::<i32>::default());
            for (lane, (block, count)) in blocks.iter_mut().zip(counts.iter_mut()).enumerate() {
                *block = first + lane / SIDE * BLOCKS_ACROSS + lane % SIDE;
                *count = self.layers.count(*block) as i32;
            }
            for depth in 0..counts.load(simd).max_lane() as usize {
                for lane in counts.load(simd).gt(depth as i32).lanes() {
                    let block = blocks[lane];
                    self.ids.push(self.layers.get(block, depth).ids.load(simd).store());
                    self.places.push([block as u8, depth as u8]);
                }
            }
        }
    }
}

impl<Rays: ShadowRays> Transparency<'_, Rays> {
    /// Blends the triangles that `bins` hold for a tile into `samples`.
    #[apply(kernel)]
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
        let opaque_z = behind.fragments.occluders(tile);
        // Triangles read these depths in no order. Reading them once in order first is far quicker.
        let mut nearest = Floats::splat(simd, 0.0);
        for z in opaque_z {
            nearest = nearest.max(z.load(simd));
        }
        std::hint::black_box(nearest.store());
        loop {
            let opaque_z = sorting.sketch.occluders().unwrap_or(opaque_z);
            sorting.layers.gather(simd, bins.clone(), tile, self.shot.pattern, opaque_z);
            sorting.list_layers(simd);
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
        let (shot, mut batches, mut wave, mut lit) =
            (self.shot, Batches::new(), Wave::new(), [Lit::new(simd); WAVE]);
        while batches.next_wave(simd, shot, &sorting.ids, &mut wave) {
            let (mut hits, mut layers) = (Wave::new(), Wave::new());
            for packet in &wave {
                let [block, depth] = sorting.places[packet.index].map(usize::from);
                let layer = sorting.layers.get(block, depth);
                prefetch(&behind.colors.packets, block..block + 1);
                let mut pixels = tile.block_centres(simd, block);
                if shot.pattern.len() > 1 {
                    pixels += shot.pattern.centroid(layer.coverage.load(simd));
                }
                hits.push(batches.hits(&shot.lens, packet, pixels, &layer.z));
                layers.push((block, layer));
            }
            self.shader.shade(simd, &hits, &mut lit);
            if let Some(sight) = self.sight {
                for ((_, layer), (hits, lit)) in layers.iter().zip(hits.iter().zip(&mut lit)) {
                    sight.shadow_layer(
                        simd,
                        shot,
                        self.shader.lighting,
                        hits,
                        layer.ids.load(simd),
                        lit,
                    );
                }
            }
            self.release_shares(simd, &hits, &mut lit[..hits.len()]);
            for (&(block, layer), (hits, lit)) in layers.iter().zip(hits.iter().zip(&mut lit)) {
                if self.fog.is_some() || hits.corners.any_has(flag::ALPHA_TEXTURE) {
                    self.mask_and_fog(simd, hits, &mut lit.color);
                }
                sorting.sketch.veils.blend_behind(simd, block, &layer.z, behind, samples);
                samples.open(simd, behind, block);
                let (color, keep) = self.finish(hits, lit.color);
                if shot.pattern.len() == 1 {
                    samples.blend_sample(block, 0, hits.lanes, color, keep);
                } else {
                    samples.blend(behind, block, layer.coverage.load(simd), color, keep);
                }
            }
        }
    }

    /// Adds the light of the lamps that cast shadows, where they are not blocked.
    #[inline(always)]
    fn release_shares<S: Simd>(&self, simd: S, hits: &[Hits<'_, S>], lit: &mut [Lit<S>]) {
        if self.shader.lighting.shadow_casters.is_empty() {
            return;
        }
        let used = lit.iter().fold(0, |used, lit| used | lit.used_shares);
        if used == 0 {
            return;
        }
        let (lens, mut points) = (&self.shot.lens, Wave::new());
        for hits in hits {
            let position = hits.position();
            let depth = (position - lens.eye).along(lens.gaze);
            points.push(ShadowPoints {
                lanes: hits.lanes,
                position,
                depth,
                normal: hits.face_normal(),
            });
        }
        for slot in SetBits(used) {
            let visibility = match self.shadows.get(slot) {
                Some(shadow) => shadow.visibility(simd, &points),
                None => [Floats::splat(simd, 1.0); WAVE],
            };
            for (lit, visibility) in
                lit.iter_mut().zip(visibility).filter(|(lit, _)| lit.used_shares >> slot & 1 == 1)
            {
                lit.color.rgb += lit.shares[slot] * visibility;
            }
        }
    }

    /// Applies opacity textures and fog.
    #[apply(kernel)]
    fn mask_and_fog<S: Simd>(&self, simd: S, hits: &Hits<'_, S>, color: &mut Rgbas<S>) {
        let mut pending = hits.lanes & hits.has(flag::ALPHA_TEXTURE);
        while let Some((material, group)) = pending.take_group(hits.materials()) {
            let material = &self.shader.materials[material as usize];
            color.alpha = masked(material, hits, color.alpha, group).or_else(group, color.alpha);
        }
        if let Some(fog) = self.fog {
            let lens = &self.shot.lens;
            let (clearness, haze) = fog::clearness(fog, lens, hits.position() - lens.eye);
            // What is behind a glow has its haze already.
            color.rgb = haze.only(!hits.has(flag::ADDITIVE)).lerp(color.rgb, clearness);
        }
    }

    /// The light that fragments add, and how much of what is behind them they let through.
    #[inline(always)]
    fn finish<S: Simd>(&self, hits: &Hits<'_, S>, color: Rgbas<S>) -> (Rgbas<S>, Floats<S>) {
        const BRIGHTEST_GLOW: f32 = 1e6;
        let (alpha, most) = (color.alpha.clamp(0.0, 1.0), self.brightest.min(BRIGHTEST_GLOW));
        // Clamping also keeps a NaN from spoiling what is behind.
        let veil = Rgbas { rgb: color.rgb.clamp_light(most), alpha }.premultiplied();
        if !hits.corners.any_has(flag::ADDITIVE) {
            return (veil, 1.0 - alpha);
        }
        let (hides, rgb) =
            (!hits.has(flag::ADDITIVE), color.rgb.clamp_light(BRIGHTEST_GLOW) * alpha);
        (veil.or_else(hides, Rgbas { rgb, alpha: opacity_of_glow(rgb) }), 1.0 - alpha.only(hides))
    }
}
