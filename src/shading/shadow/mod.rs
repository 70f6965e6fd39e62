//! Shadows by the two-pass z-buffer algorithm: a point is lit if nothing is nearer to the lamp.
//!
//! By the time shadows are drawn the visible surfaces are known, so [`fit`] spends the texels only
//! on those. [`map`] draws and reads one map. A lamp has several if it shines all round (the faces
//! of a cube) or over a deep view (*cascades*, from near to far).

pub(crate) mod fit;
pub(crate) mod map;

use glam::{Mat3, Vec3};

use self::map::ShadowMap;
use super::colors::{ColorTile, Shares};
use super::shot::Shot;
use crate::raster::fragments::Fragments;
use crate::raster::tiles::Tile;
use crate::simd::{Floats, Ints, Mask, PackedColors, Simd, Vec3s, simd};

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

impl LampShadow {
    /// How much of the lamp, from 0 to 1, points on triangles with these unit normals can see.
    #[inline(always)]
    pub fn visibility<S: Simd>(
        &self,
        position: Vec3s<S>,
        depth: Floats<S>,
        normal: Vec3s<S>,
        lanes: Mask<S>,
    ) -> Floats<S> {
        let simd = lanes.simd();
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
        let (mut pending, mut visibility) = (lanes, Floats::splat(simd, 1.0));
        while let Some((map, group)) = pending.take_group(choice) {
            visibility = self.maps[map as usize]
                .visibility(position, normal, group)
                .or_else(group, visibility);
        }
        visibility
    }

    /// Adds the lamp's share of a tile's light where it is not blocked.
    #[simd]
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
        for (&packet, share) in packets.iter().zip(light) {
            let (packet, rgb) = (packet as usize, share.rgb(simd));
            let depth = shot.lens.depth(fragments.packets.z[packet].load(simd));
            let position =
                shot.lens.offset(fragments.positions(simd, tile, shot.pattern, packet), depth)
                    + shot.lens.eye;
            let lanes = (rgb.x + rgb.y + rgb.z).gt(0.0);
            let visibility = self
                .visibility(position, depth, unpack_normal(share.extra(simd)), lanes)
                .only(lanes);
            if visibility.gt(0.0).any() {
                let color = &mut colors.packets[packet];
                *color =
                    PackedColors::with_extra(color.rgb(simd) + rgb * visibility, color.extra(simd));
            }
        }
    }
}

/// A unit normal in five bits an axis, which is plenty for a bias.
#[inline(always)]
pub(crate) fn pack_normal<S: Simd>(normal: Vec3s<S>) -> Ints<S> {
    let mut packed = Ints::splat(normal.x.simd(), 0);
    for axis in [normal.z, normal.y, normal.x] {
        packed = packed << 5 | (axis * 15.0 + 15.5).clamp(0.0, 31.0).to_ints();
    }
    packed
}

#[inline(always)]
pub(crate) fn unpack_normal<S: Simd>(packed: Ints<S>) -> Vec3s<S> {
    let codes = Vec3s::new(
        (packed & 31).to_floats(),
        ((packed >> 5) & 31).to_floats(),
        (packed >> 10).to_floats(),
    );
    codes * (1.0 / 15.0) - Vec3::ONE
}
