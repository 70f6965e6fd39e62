//! Shading transparent fragments and blending them over a tile, from far to near.

use super::deep_layers::{DeepLayers, ShadedLayer};
use super::strokes::StrokeScratch;
use crate::framebuffer::samples::{OpaqueColors, SampleColors};
use crate::raster::bins::PassBins;
use crate::raster::layers::LayerBuffer;
use crate::scene::Fog;
use crate::shading::blend::BlendSource;
use crate::shading::fog::FogSample;
use crate::shading::geometry::batch::Batches;
use crate::shading::geometry::interaction::SurfaceInteraction;
use crate::shading::material::opacity::apply_alpha_map;
use crate::shading::radiance::Radiance;
use crate::shading::shader::Shader;
use crate::shading::shadow::light_shadow::LightShadow;
use crate::shading::shadow::points::ShadowPoints;
use crate::simd::{Aligned, Floats, LANES, Rgbas, SetBits, Simd, WAVE, Wave, prefetch, simd};
use crate::trace::view::TracedView;
use crate::view::draw_list::flag;
use crate::view::extracted::ExtractedView;
use crate::view::tiles::{BLOCKS_ACROSS, TILE_BLOCKS, Tile};

/// What lights a view's transparent surfaces.
pub(crate) struct TransparentPass<'a> {
    pub view: &'a ExtractedView,
    pub shader: Shader<'a>,
    /// By shadow index.
    pub shadows: &'a [LightShadow],
    /// For the shadows that rays find instead.
    pub traced: Option<&'a TracedView>,
    pub fog: Option<&'a Fog>,
    /// The most light that a blended surface counts for. Without tone mapping that is white, as on
    /// a GPU, so that a surface never hides more of what is behind it than its opacity says.
    pub brightest: f32,
}

/// One thread's working memory.
#[derive(Default)]
pub(crate) struct TransparencyScratch {
    layers: LayerBuffer,
    deep: DeepLayers,
    /// Each layer of each block, in the order of blending: its ids, and its block and rank.
    ids: Vec<Aligned<i32>>,
    origins: Vec<[u32; 2]>,
    /// The tile's lines and points, which have been drawn already.
    pub strokes: StrokeScratch,
}

impl TransparencyScratch {
    /// Lists the layers so that each block's run from far to near, and those that follow each other
    /// tend to show the same triangles: a square of blocks at a time, and a layer at a time.
    #[simd]
    fn list_layers<S: Simd>(&mut self, simd: S) {
        const SIDE: usize = 4;
        self.ids.clear();
        self.origins.clear();
        for square in 0..TILE_BLOCKS / (SIDE * SIDE) {
            let first = (square / SIDE * BLOCKS_ACROSS + square % SIDE) * SIDE;
            let mut blocks = [0; LANES];
            let mut counts = Aligned::<i32>::default();
            for (lane, (block, count)) in blocks.iter_mut().zip(counts.iter_mut()).enumerate() {
                *block = first + lane / SIDE * BLOCKS_ACROSS + lane % SIDE;
                *count = self.layers.count(*block) as i32;
            }
            for rank in 0..counts.load(simd).max_lane() as usize {
                for lane in counts.load(simd).gt(rank as i32).lanes() {
                    let block = blocks[lane];
                    self.ids.push(self.layers.get(block, rank).ids.load(simd).store());
                    self.origins.push([block as u32, rank as u32]);
                }
            }
        }
    }
}

impl TransparentPass<'_> {
    /// Blends the triangles that `bins` hold for a tile into `samples`.
    #[simd]
    pub fn blend_tile<S: Simd>(
        &self,
        simd: S,
        bins: PassBins<'_>,
        tile: &Tile,
        behind: OpaqueColors<'_>,
        scratch: &mut TransparencyScratch,
        samples: &mut SampleColors,
    ) {
        scratch.layers.start_tile();
        let opaque_z = behind.fragments.opaque_z(tile);
        // Triangles read these in no order, which misses the cache. Reading them in order first
        // lets the processor prefetch them.
        let mut nearest = Floats::splat(simd, 0.0);
        for z in opaque_z {
            nearest = nearest.max(z.load(simd));
        }
        std::hint::black_box(nearest.store());
        loop {
            let opaque_z = scratch.strokes.opaque_z().unwrap_or(opaque_z);
            scratch.layers.gather(simd, bins, tile, self.view.pattern, opaque_z);
            scratch.list_layers(simd);
            self.blend_layers(simd, tile, behind, scratch, samples);
            if scratch.layers.is_deep() {
                self.blend_deep_layers(simd, behind, scratch, samples);
            }
            if !scratch.layers.next_pass() {
                return;
            }
        }
    }

    #[inline(always)]
    fn blend_layers<S: Simd>(
        &self,
        simd: S,
        tile: &Tile,
        behind: OpaqueColors<'_>,
        scratch: &mut TransparencyScratch,
        samples: &mut SampleColors,
    ) {
        let view = self.view;
        let mut batches = Batches::new();
        let mut wave = Wave::new();
        let mut radiance = [Radiance::new(simd); WAVE];
        while batches.next_wave(simd, view, &scratch.ids, &mut wave) {
            let mut hits = Wave::new();
            let mut layers = Wave::new();
            for packet in &wave {
                let [block, rank] = scratch.origins[packet.index].map(|index| index as usize);
                let layer = scratch.layers.get(block, rank);
                prefetch(&behind.colors.packets, block..block + 1);
                let mut pixels = tile.block_centres(simd, block);
                if view.pattern.len() > 1 {
                    pixels += view.pattern.centroid(layer.coverage.load(simd));
                }
                hits.push(batches.hits(&view.projection, packet, pixels, &layer.z));
                layers.push((block, rank, layer));
            }
            self.shader.shade(simd, &hits, &mut radiance);
            if let Some(traced) = self.traced {
                for ((.., layer), (hits, radiance)) in
                    layers.iter().zip(hits.iter().zip(&mut radiance))
                {
                    traced.shadow_transparent(
                        simd,
                        view,
                        self.shader.light_list,
                        hits,
                        layer.ids.load(simd),
                        radiance,
                    );
                }
            }
            self.apply_shadow_maps(simd, &hits, &mut radiance[..hits.len()]);
            for (&(block, rank, layer), (hits, radiance)) in
                layers.iter().zip(hits.iter().zip(&mut radiance))
            {
                if hits.attributes.any_has(flag::ALPHA_TEXTURE) {
                    self.apply_alpha_maps(simd, hits, &mut radiance.color.alpha);
                }
                let source = self.blend_source(hits, radiance.color);
                if scratch.layers.is_deep() {
                    scratch.deep.store(scratch.layers.range(block).start + rank, &source);
                    continue;
                }
                let shaded = ShadedLayer {
                    lanes: hits.lanes,
                    z: &layer.z,
                    coverage: &layer.coverage,
                    premultiplied: source.premultiplied(),
                    transmittance: source.transmittance(),
                };
                self.blend(block, shaded, behind, &mut scratch.strokes, samples);
            }
        }
    }

    #[simd]
    fn blend_deep_layers<S: Simd>(
        &self,
        simd: S,
        behind: OpaqueColors<'_>,
        scratch: &mut TransparencyScratch,
        samples: &mut SampleColors,
    ) {
        let TransparencyScratch { layers, deep, strokes, .. } = scratch;
        for block in (0..TILE_BLOCKS).filter(|&block| layers.count(block) > 0) {
            deep.in_order(
                simd,
                layers,
                block,
                #[inline(always)]
                |shaded| self.blend(block, shaded, behind, strokes, samples),
            );
        }
    }

    /// Blends a block's next layer, after the translucent lines and points that are behind it.
    #[inline(always)]
    fn blend<S: Simd>(
        &self,
        block: usize,
        layer: ShadedLayer<'_, S>,
        behind: OpaqueColors<'_>,
        strokes: &mut StrokeScratch,
        samples: &mut SampleColors,
    ) {
        let ShadedLayer { lanes, z, coverage, premultiplied, transmittance } = layer;
        let simd = lanes.simd();
        strokes.translucent.blend_behind(simd, block, z, behind, samples);
        samples.expand(simd, behind, block);
        if self.view.pattern.len() == 1 {
            samples.blend_sample(block, 0, lanes, premultiplied, transmittance);
        } else {
            samples.blend(behind, block, coverage.load(simd), premultiplied, transmittance);
        }
    }

    /// Adds what each shadow-casting light gives, where it is not blocked.
    #[inline(always)]
    fn apply_shadow_maps<S: Simd>(
        &self,
        simd: S,
        hits: &[SurfaceInteraction<'_, S>],
        radiance: &mut [Radiance<S>],
    ) {
        if self.shader.light_list.shadowed.is_empty() {
            return;
        }
        let used = radiance.iter().fold(0, |used, radiance| used | radiance.unshadowed_bits);
        if used == 0 {
            return;
        }
        let projection = &self.view.projection;
        let mut points = Wave::new();
        for hits in hits {
            let position = hits.position();
            let depth = (position - projection.eye).along(projection.gaze);
            points.push(ShadowPoints {
                lanes: hits.lanes,
                position,
                depth,
                normal: hits.face_normal(),
            });
        }
        for shadow_index in SetBits(used) {
            let unblocked = match self.shadows.get(shadow_index) {
                Some(shadow) => shadow.unblocked(simd, &points),
                None => [Floats::splat(simd, 1.0); WAVE],
            };
            for (radiance, unblocked) in radiance.iter_mut().zip(unblocked) {
                radiance.apply_shadow(shadow_index, unblocked);
            }
        }
    }

    #[simd]
    fn apply_alpha_maps<S: Simd>(
        &self,
        simd: S,
        hits: &SurfaceInteraction<'_, S>,
        alpha: &mut Floats<S>,
    ) {
        let mut pending = hits.lanes & hits.has(flag::ALPHA_TEXTURE);
        while let Some((material, group)) = pending.take_group(hits.materials()) {
            let material = &self.shader.draws.materials[material as usize];
            *alpha = group.select(apply_alpha_map(material, hits, *alpha, group), *alpha);
        }
    }

    #[inline(always)]
    fn blend_source<S: Simd>(
        &self,
        hits: &SurfaceInteraction<'_, S>,
        color: Rgbas<S>,
    ) -> BlendSource<S> {
        let mut additive = None;
        if hits.attributes.any_has(flag::ADDITIVE) {
            additive = Some(hits.has(flag::ADDITIVE));
        }
        let mut fog = None;
        if let Some(settings) = self.fog {
            let projection = &self.view.projection;
            fog = Some(FogSample::new(settings, projection, hits.position() - projection.eye));
        }
        let brightest = Floats::splat(hits.lanes.simd(), self.brightest);
        BlendSource::new(color, additive, fog.as_ref(), brightest)
    }
}
