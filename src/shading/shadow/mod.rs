//! Shadows by the two-pass z-buffer algorithm: a point is lit if nothing is nearer to the lamp.
//!
//! By the time shadows are drawn the visible surfaces are known, so [`fit`] spends the texels only
//! on those. [`map`] draws and reads one map. A lamp has several if it shines all round (the faces
//! of a cube) or over a deep view (*cascades*, from near to far).

pub(crate) mod fit;
pub(crate) mod map;

use glam::{Mat3, Vec3};

use self::map::{Probe, ShadowMap};
use super::colors::{ColorTile, Shares};
use super::corners::unpack_normal;
use crate::raster::fragments::Fragments;
use crate::raster::shot::Shot;
use crate::raster::tiles::Tile;
use crate::simd::{
    Floats, Ints, Mask, PackedColors, Simd, Vec3s, WAVE, Wave, apply, kernel, prefetch,
};

/// The most maps that one lamp has.
const MAX_MAPS: usize = 6;

/// One lamp's shadow maps.
#[derive(Default)]
pub(crate) struct LampShadow {
    /// Those that no visible point needs are left empty.
    pub maps: [ShadowMap; MAX_MAPS],
    choice: Choice,
}

/// How a point's map is chosen.
#[derive(Clone, Copy, Default)]
enum Choice {
    #[default]
    First,
    /// By how many of these depths, along the camera's gaze, it is beyond.
    Cascades([f32; 3]),
    /// By which of −Z, +Z, −X, +X, −Y and +Y, in the lamp's coordinates, it is nearest to.
    Cube { position: Vec3, axes: Mat3 },
}

/// Sixteen points whose shadows are wanted.
#[derive(Clone, Copy)]
pub(crate) struct ShadowPoints<S: Simd> {
    pub lanes: Mask<S>,
    pub position: Vec3s<S>,
    /// Along the camera's gaze.
    pub depth: Floats<S>,
    /// That of their triangles, of about unit length.
    pub normal: Vec3s<S>,
}

impl LampShadow {
    /// How much of the lamp, from 0 to 1, each of up to a wave of points can see.
    #[apply(kernel)]
    pub fn visibility<S: Simd>(&self, simd: S, wave: &[ShadowPoints<S>]) -> [Floats<S>; WAVE] {
        let (mut visibility, mut probes) = ([Floats::splat(simd, 1.0); WAVE], Wave::new());
        for (packet, points) in wave.iter().enumerate() {
            let (choice, mut pending) = (self.choose(points), points.lanes);
            while let Some((map, lanes)) = pending.take_group(choice) {
                if probes.is_full() {
                    Probe::answer(simd, &probes, &mut visibility);
                    probes.clear();
                }
                let map = &self.maps[map as usize];
                if !map.view.is_empty() {
                    probes.push(map.probe(packet, points, lanes));
                }
            }
        }
        Probe::answer(simd, &probes, &mut visibility);
        visibility
    }

    /// The map that each point lies in.
    #[inline(always)]
    fn choose<S: Simd>(&self, points: &ShadowPoints<S>) -> Ints<S> {
        let (simd, position, depth) = (points.lanes.simd(), points.position, points.depth);
        let mut choice = Ints::splat(simd, 0);
        match self.choice {
            Choice::First => {}
            Choice::Cascades(splits) => {
                for split in splits {
                    choice = (choice + 1).or_else(depth.gt(split), choice);
                }
            }
            Choice::Cube { position: lamp, axes } => {
                let (offset, mut longest) = (position - lamp, Floats::splat(simd, -1.0));
                for (face, axis) in [(0, axes.z_axis), (2, axes.x_axis), (4, axes.y_axis)] {
                    let along = offset.along(axis);
                    let side = Ints::splat(simd, face + 1).or_else(along.gt(0.0), face);
                    choice = side.or_else(along.abs().gt(longest), choice);
                    longest = along.abs().max(longest);
                }
            }
        }
        choice
    }

    /// Adds the lamp's share of a tile's light where it is not blocked.
    #[apply(kernel)]
    pub fn add_light<S: Simd>(
        &self,
        simd: S,
        shot: &Shot,
        tile: &Tile,
        fragments: &Fragments,
        slot: usize,
        colors: &mut ColorTile,
    ) {
        let Shares { packets, light } = &colors.shares[slot];
        for (packets, light) in packets.chunks(WAVE).zip(light.chunks(WAVE)) {
            let mut points = Wave::new();
            for (&packet, share) in packets.iter().zip(light) {
                prefetch(std::slice::from_ref(share), WAVE..WAVE + 1);
                prefetch(&fragments.packets.z, packet as usize + WAVE..packet as usize + WAVE + 1);
                prefetch(&colors.packets, packet as usize..packet as usize + 1);
                let depth = shot.lens.depth(fragments.packets.z[packet as usize].load(simd));
                let pixels = fragments.positions(simd, tile, shot.pattern, packet as usize);
                let (position, normal) = (
                    shot.lens.offset(pixels, depth) + shot.lens.eye,
                    unpack_normal(share.extra(simd)),
                );
                points.push(ShadowPoints { lanes: share.is_lit(simd), position, depth, normal });
            }
            for ((&packet, share), &visibility) in
                packets.iter().zip(light).zip(&self.visibility(simd, &points))
            {
                if (share.is_lit(simd) & visibility.gt(0.0)).any() {
                    let color = &mut colors.packets[packet as usize];
                    *color = PackedColors::with_extra(
                        color.rgb(simd) + share.rgb(simd) * visibility,
                        color.extra(simd),
                    );
                }
            }
        }
    }
}
