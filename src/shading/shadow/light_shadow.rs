//! All the shadow maps of one light, and the choice between them.

use glam::{Mat3, Vec3};

use super::map::{PcfQuery, ShadowMap};
use super::points::ShadowPoints;
use crate::framebuffer::color_tile::{ColorTile, UnshadowedLight};
use crate::raster::fragments::Fragments;
use crate::shading::geometry::packed_normal::unpack_normal;
use crate::simd::{Floats, Ints, Simd, WAVE, Wave, apply, kernel, prefetch};
use crate::view::extracted::ExtractedView;
use crate::view::tiles::Tile;

/// The most maps that one light has.
const MAX_MAPS: usize = 6;

/// One light's shadow maps.
#[derive(Default)]
pub(crate) struct LightShadow {
    /// Those that no visible point needs are left empty.
    pub maps: [ShadowMap; MAX_MAPS],
    pub(super) selection: MapSelection,
}

/// How a point's map is chosen.
#[derive(Clone, Copy, Default)]
pub(super) enum MapSelection {
    #[default]
    First,
    /// By how many of these depths, along the camera's gaze, it is beyond.
    Cascades([f32; 3]),
    /// By which of −Z, +Z, −X, +X, −Y and +Y, in the light's coordinates, it is nearest to.
    Cube { position: Vec3, axes: Mat3 },
}

impl LightShadow {
    /// How much of the light, from 0 to 1, each of up to a wave of points can see.
    #[apply(kernel)]
    pub fn unblocked<S: Simd>(&self, simd: S, wave: &[ShadowPoints<S>]) -> [Floats<S>; WAVE] {
        let mut unblocked = [Floats::splat(simd, 1.0); WAVE];
        let mut queries = Wave::new();
        for (packet, points) in wave.iter().enumerate() {
            let selection = self.choose(points);
            let mut pending = points.lanes;
            while let Some((map, lanes)) = pending.take_group(selection) {
                if queries.is_full() {
                    PcfQuery::filter(simd, &queries, &mut unblocked);
                    queries.clear();
                }
                let map = &self.maps[map as usize];
                if !map.view.is_empty() {
                    queries.push(map.query(packet, points, lanes));
                }
            }
        }
        PcfQuery::filter(simd, &queries, &mut unblocked);
        unblocked
    }

    /// The map that each point lies in.
    #[inline(always)]
    fn choose<S: Simd>(&self, points: &ShadowPoints<S>) -> Ints<S> {
        let simd = points.lanes.simd();
        let position = points.position;
        let depth = points.depth;
        let mut selection = Ints::splat(simd, 0);
        match self.selection {
            MapSelection::First => {}
            MapSelection::Cascades(splits) => {
                for split in splits {
                    selection = depth.gt(split).select(selection + 1, selection);
                }
            }
            MapSelection::Cube { position: light_position, axes } => {
                let offset = position - light_position;
                let mut longest = Floats::splat(simd, -1.0);
                for (face, axis) in [(0, axes.z_axis), (2, axes.x_axis), (4, axes.y_axis)] {
                    let along = offset.along(axis);
                    let side = along.gt(0.0).select(Ints::splat(simd, face + 1), face);
                    selection = along.abs().gt(longest).select(side, selection);
                    longest = along.abs().max(longest);
                }
            }
        }
        selection
    }

    /// Adds the light that a tile holds back for this shadow, where it is not blocked.
    #[apply(kernel)]
    pub fn add_light<S: Simd>(
        &self,
        simd: S,
        view: &ExtractedView,
        tile: &Tile,
        fragments: &Fragments,
        shadow_index: usize,
        colors: &mut ColorTile,
    ) {
        let UnshadowedLight { packets, light } = &colors.unshadowed[shadow_index];
        for (packets, light) in packets.chunks(WAVE).zip(light.chunks(WAVE)) {
            let mut points = Wave::new();
            for (&packet, held) in packets.iter().zip(light) {
                prefetch(std::slice::from_ref(held), WAVE..WAVE + 1);
                prefetch(&fragments.packets.z, packet as usize + WAVE..packet as usize + WAVE + 1);
                prefetch(&colors.packets, packet as usize..packet as usize + 1);
                let depth = view.projection.depth(fragments.packets.z[packet as usize].load(simd));
                let pixels = fragments.positions(simd, tile, view.pattern, packet as usize);
                let position = view.projection.offset(pixels, depth) + view.projection.eye;
                let normal = unpack_normal(held.extra(simd));
                points.push(ShadowPoints { lanes: held.is_lit(simd), position, depth, normal });
            }
            for ((&packet, held), &unblocked) in
                packets.iter().zip(light).zip(&self.unblocked(simd, &points))
            {
                if (held.is_lit(simd) & unblocked.gt(0.0)).any() {
                    colors.packets[packet as usize].add(held.rgb(simd) * unblocked);
                }
            }
        }
    }
}
