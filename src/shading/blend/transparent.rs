//! Shading transparent fragments and blending them over a tile, from far to near.

use glam::Vec3;

use super::samples::{Opaque, SampleColors};
use super::strokes::Sketch;
use crate::raster::bins::Bins;

use crate::raster::fragments::pixel_centres;
use crate::raster::layers::Layers;
use crate::raster::tiles::{BLOCKS_ACROSS, TILE_BLOCKS, Tile};
use crate::scene::Fog;
use crate::shading::batch::Batches;
use crate::shading::corners::flag;
use crate::shading::fog;
use crate::shading::hit::Hits;
use crate::shading::lamps::Lighting;
use crate::shading::shader::{Lit, Shader};
use crate::shading::shadow::{LampShadow, ShadowPoints};
use crate::shading::shot::Shot;
use crate::shading::surface::masked;
use crate::simd::{Aligned, Floats, Ints, Rgbas, SetBits, Simd, Vec3s, WAVE, Wave, prefetch, simd};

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
    fn list_layers(&mut self) {
        const SIDE: usize = 4;
        self.ids.clear();
        self.places.clear();
        for square in 0..TILE_BLOCKS / (SIDE * SIDE) {
            let first = (square / SIDE * BLOCKS_ACROSS + square % SIDE) * SIDE;
            let blocks: [usize; SIDE * SIDE] =
                std::array::from_fn(|index| first + index / SIDE * BLOCKS_ACROSS + index % SIDE);
            let counts = blocks.map(|block| self.layers.count(block));
            for depth in 0..counts.into_iter().max().unwrap_or(0) {
                let deep_enough = counts
                    .iter()
                    .rev()
                    .fold(0, |bits, &count| bits << 1 | u32::from(count > depth));
                for block in SetBits(deep_enough).map(|index| blocks[index]) {
                    self.ids.push(self.layers.get(block, depth).ids);
                    self.places.push([block as u8, depth as u8]);
                }
            }
        }
    }
}

impl<Rays: ShadowRays> Transparency<'_, Rays> {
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
        let opaque_z = behind.fragments.occluders(tile);
        // Triangles read these depths in no order. Reading them once in order first is far quicker.
        std::hint::black_box(opaque_z.iter().fold(0, |any, z| any | z[0].to_bits()));
        loop {
            for bins in bins.clone() {
                sorting.layers.gather(
                    simd,
                    bins,
                    tile,
                    self.shot.pattern,
                    sorting.sketch.occluders().unwrap_or(opaque_z),
                );
            }
            sorting.layers.sort(simd);

            sorting.list_layers();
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
                let mut pixels = pixel_centres(tile, Tile::block_pixels(simd, block));
                if shot.pattern.len() > 1 {
                    pixels += shot.pattern.centroid(layer.coverage.load(simd));
                }
                hits.push(batches.hits(&shot.lens, packet, pixels, layer.z.load(simd)));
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
            for (&(block, layer), (hits, lit)) in layers.iter().zip(hits.iter().zip(&lit)) {
                let (color, keep) = self.finish(hits, lit.color);
                sorting.sketch.veils.blend_behind(block, layer.z.load(simd), behind, samples);
                samples.blend(behind, block, layer.coverage.load(simd), color, keep);
            }
        }
    }

    /// Adds the light of the lamps that cast shadows, where they are not blocked.
    #[inline(always)]
    fn release_shares<S: Simd>(&self, simd: S, hits: &[Hits<'_, S>], lit: &mut [Lit<S>]) {
        let used = lit.iter().fold(0, |used, lit| used | lit.used_shares);
        if used == 0 {
            return;
        }
        let (lens, mut points) = (&self.shot.lens, Wave::new());
        for hits in hits {
            let depth = (hits.position - lens.eye).along(lens.gaze);
            points.push(ShadowPoints {
                lanes: hits.lanes,
                position: hits.position,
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

    /// The light that fragments add, and how much of what is behind them they let through.
    #[inline(always)]
    fn finish<S: Simd>(
        &self,
        hits: &Hits<'_, S>,
        Rgbas { mut rgb, mut alpha }: Rgbas<S>,
    ) -> (Rgbas<S>, Floats<S>) {
        let (simd, lanes) = (hits.lanes.simd(), hits.lanes);
        let (additive, mut pending) =
            (hits.has(flag::ADDITIVE), lanes & hits.has(flag::ALPHA_TEXTURE));
        while let Some((material, group)) = pending.take_group(hits.materials()) {
            alpha = masked(&self.shader.materials[material as usize], hits, alpha, group)
                .or_else(group, alpha);
        }
        if let Some(fog) = self.fog {
            // What is behind a glow has its haze already.
            let (clearness, haze) =
                fog::clearness(fog, &self.shot.lens, hits.position - self.shot.lens.eye);
            rgb = Vec3s::splat(simd, Vec3::ZERO).or_else(additive, haze).lerp(rgb, clearness);
        }
        // Clamping also keeps a NaN from spoiling what is behind.
        let most = Floats::splat(simd, self.brightest).or_else(!additive, 1e6).min(1e6);
        let rgb = rgb.clamp_light(most);
        let alpha = alpha.clamp(0.0, 1.0);
        (Rgbas { rgb, alpha }.premultiplied(), 1.0 - alpha.only(!additive))
    }
}
