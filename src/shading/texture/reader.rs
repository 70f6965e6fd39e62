//! Reading any texture: a plain one, one with anisotropic filtering, or a render target.

use glam::Vec4;

use super::anisotropic::{Probe, Probes};
use super::footprint::Footprint;
use super::radiance::{Edges, RadianceLookup, RadianceSampler};
use super::sampler::{Sampler, unpremultiplied, wrapped};
use crate::limits::MAX_ANISOTROPY;
use crate::scene::Texture;
use crate::scene::texture::{Blend, Encoding, TargetPicture};
use crate::simd::{Floats, Mask, Rgbas, Simd, Vec2s, Wave, simd};

/// A texture, and what its bytes stand for.
#[derive(Clone, Copy)]
pub(crate) struct TextureReader<'a> {
    pub texture: &'a Texture,
    pub encoding: Encoding,
}

impl TextureReader<'_> {
    /// Whether a [`Sampler`] alone can read it.
    #[inline(always)]
    fn is_plain(self) -> bool {
        self.texture.anisotropy <= 1 && self.texture.target().is_none()
    }

    /// The colours of one packet's footprints, which have had the texture's own UV transform.
    #[simd]
    pub fn sample<S: Simd>(self, simd: S, at: &Footprint<S>, lanes: Mask<S>) -> Rgbas<S> {
        let mut colors = Wave::new();
        self.sample_wave(
            simd,
            1,
            &mut colors,
            #[inline(always)]
            |_| (*at, lanes),
        );
        colors[0]
    }

    /// Fills an empty `colors` with those of up to a wave of packets, given each one's footprints and lanes.
    #[inline(always)]
    pub fn sample_wave<S: Simd>(
        self,
        simd: S,
        count: usize,
        colors: &mut Wave<Rgbas<S>>,
        packet: impl Fn(usize) -> (Footprint<S>, Mask<S>),
    ) {
        if self.is_plain() {
            let sampler = Sampler::new(self.texture, self.encoding);
            let mut lookups = Wave::new();
            for index in 0..count {
                let (at, lanes) = packet(index);
                lookups.push(sampler.look_up(&at, lanes));
            }
            sampler.sample_all(simd, &lookups, colors);
        } else {
            let size = self.texture.size().as_vec2();
            let most = self.texture.anisotropy.clamp(1, MAX_ANISOTROPY) as f32;
            let mut probes = Wave::new();
            for index in 0..count {
                let (at, lanes) = packet(index);
                probes.push(Probes::new(&at, lanes, size, most));
            }
            self.sample_probes(simd, &probes, colors);
        }
    }

    /// The opacities alone, and the lanes in which the levels that were read have lost their detail. The
    /// texture must not be opaque, unless it is an alpha map.
    #[inline(always)]
    pub fn opacity<S: Simd>(
        self,
        simd: S,
        at: &Footprint<S>,
        lanes: Mask<S>,
    ) -> (Floats<S>, Mask<S>) {
        if self.texture.target().is_none() {
            return Sampler::new(self.texture, self.encoding).opacity(simd, at, lanes);
        }
        let Rgbas { rgb, alpha } = self.sample(simd, at, lanes);
        (if self.encoding == Encoding::Opacity { rgb.x } else { alpha }, Mask::splat(simd, false))
    }

    #[simd]
    #[inline(never)]
    fn sample_probes<S: Simd>(self, simd: S, all: &[Probes<S>], colors: &mut Wave<Rgbas<S>>) {
        let texture = self.texture;
        let picture = texture.target().map(|target| target.read());
        let sampler = Sampler::new(texture, self.encoding);
        if picture.is_none() && all.iter().all(|probes| probes.count() <= 1) {
            let mut lookups = Wave::new();
            for probes in all {
                lookups.push(probes.get(0).look_up(&sampler));
            }
            return sampler.sample_all(simd, &lookups, colors);
        }
        for _ in all {
            colors.push(Rgbas::splat(simd, Vec4::ZERO));
        }
        let mut waiting = Wave::new();
        for (packet, probes) in all.iter().enumerate() {
            for index in 0..probes.count() {
                if waiting.is_full() {
                    self.add_probes(simd, picture.as_deref(), &waiting, colors);
                    waiting.clear();
                }
                waiting.push((packet, probes.get(index)));
            }
        }
        self.add_probes(simd, picture.as_deref(), &waiting, colors);
        // The weights add up to 1 only roughly.
        let is_opaque = picture.as_ref().map_or_else(|| texture.is_opaque(), |it| it.is_opaque);
        for color in colors {
            if is_opaque {
                color.alpha = Floats::splat(simd, 1.0);
            } else if picture.is_some() || self.encoding == Encoding::PremultipliedSrgb {
                color.rgb = unpremultiplied(*color);
            }
        }
    }

    /// Adds each probe's share to the colours of its packet.
    #[simd]
    fn add_probes<S: Simd>(
        self,
        simd: S,
        picture: Option<&TargetPicture>,
        probes: &[(usize, Probe<S>)],
        colors: &mut [Rgbas<S>],
    ) {
        let mut read = Wave::new();
        if let Some(picture) = picture {
            self.read_target(simd, picture, probes, &mut read);
        } else {
            let sampler = Sampler::new(self.texture, self.encoding);
            let mut lookups = Wave::new();
            for (_, probe) in probes {
                lookups.push(probe.look_up(&sampler));
            }
            sampler.sample_as_stored(simd, &lookups, &mut read);
        }
        for ((packet, probe), color) in probes.iter().zip(&read) {
            colors[*packet] += *color * probe.weight;
        }
    }

    /// Appends each probe's colour, with its opacity multiplied in, unless nothing has been drawn.
    #[simd]
    #[inline(never)]
    fn read_target<S: Simd>(
        self,
        simd: S,
        picture: &TargetPicture,
        probes: &[(usize, Probe<S>)],
        colors: &mut Wave<Rgbas<S>>,
    ) {
        if picture.light.texels.is_empty() {
            return;
        }
        let Texture { wrap, filtering, .. } = self.texture;
        let size = self.texture.size().as_vec2();
        let mut lookups = Wave::new();
        for (_, Probe { uv, width, lanes, .. }) in probes {
            let uv = Vec2s { x: wrapped(uv.x, wrap[0]), y: wrapped(uv.y, wrap[1]) }.only(*lanes);
            let centre = Vec2s {
                x: ((uv.x * size.x).floor() + 0.5) / size.x,
                y: ((uv.y * size.y).floor() + 0.5) / size.y,
            };
            let is_minified = width.gt(1.0);
            let is_nearest = is_minified & Mask::splat(simd, filtering.minified == Blend::Nearest)
                | !is_minified & Mask::splat(simd, filtering.magnified == Blend::Nearest);
            let has_levels = Mask::splat(simd, filtering.levels.is_some());
            let level = width.min(1e6).log2().only(*lanes & has_levels);
            lookups.push(RadianceLookup { uv: is_nearest.select(centre, uv), level });
        }
        let sampler =
            RadianceSampler { map: &picture.light, edges: Edges::Clamped, intensity: 1.0 };
        let mut light = Wave::new();
        sampler.sample_all(simd, &lookups, &mut light);
        let mut opacities = Wave::new();
        if !picture.is_opaque {
            RadianceSampler { map: &picture.opacity, ..sampler }.sample_all(
                simd,
                &lookups,
                &mut opacities,
            );
        }
        for (index, &rgb) in light.iter().enumerate() {
            colors.push(
                opacities.get(index).map_or(Rgbas::opaque(rgb), |it| Rgbas { rgb, alpha: it.x }),
            );
        }
    }
}
