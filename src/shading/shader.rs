//! Shading points: the one piece of material and lighting code that everything shares.
//!
//! A wave of packets is shaded one material at a time, so that every choice that the material makes
//! is made once, outside the loops.

use arrayvec::ArrayVec;
use glam::Vec3;

use super::hit::Hits;
use super::lamps::{Lamp, Lighting};
use super::shine::{Formula, Lit, LitPoints};
use super::surface::{Evaluated, Patch};
use crate::scene::{Material, MaterialProperties, Shading};
use crate::simd::{Pick, Rgbas, SetBits, Simd, Vec2s, Vec3s, WAVE, Wave, apply, kernel};

/// What shading needs besides the points.
#[derive(Clone, Copy)]
pub(crate) struct Shader<'a> {
    pub materials: &'a [Material],
    pub lighting: &'a Lighting,
    /// Those of the lighting's lamps that may reach the points.
    pub lamps: &'a [Lamp],
    pub seconds: f32,
    /// Whether traced rays will stand in for part of the colour of mirrors and glass.
    pub traces: bool,
}

impl Shader<'_> {
    /// Shades up to a wave of packets, none of them empty, each into its own [`Lit`].
    #[apply(kernel)]
    pub fn shade<S: Simd>(&self, simd: S, packets: &[Hits<'_, S>], lit: &mut [Lit<S>]) {
        // A bit for each packet that has lanes left, and for each of its lanes that is done.
        let (mut unfinished, mut done) = ((1_u32 << packets.len()) - 1, [0_u32; WAVE]);
        while let Some(first) = SetBits(unfinished).next() {
            let Hits { corners, slots, lanes, .. } = &packets[first];
            let kind = corners.only_kind.unwrap_or_else(
                #[inline(always)]
                || {
                    let lane = (lanes.bits() & !done[first]).trailing_zeros() as usize;
                    corners.kinds.lane(slots.lane(lane) as usize)
                },
            );
            let mut patches = Wave::new();
            for (packet, (hits, done)) in packets.iter().zip(&mut done).enumerate().skip(first) {
                let (lanes, follows_another) = (hits.lanes, *done != 0);
                if hits.corners.only_kind == Some(kind) {
                    patches.push(Patch { packet, hits, lanes, follows_another });
                    unfinished &= !(1 << packet);
                } else if hits.corners.only_kind.is_none() {
                    let lanes = lanes & hits.corners.kinds.pick(hits.slots).eq(kind);
                    *done |= lanes.bits();
                    unfinished &= !(u32::from(*done == hits.lanes.bits()) << packet);
                    if lanes.any() {
                        patches.push(Patch { packet, hits, lanes, follows_another });
                    }
                }
            }
            self.shade_patches(simd, &self.materials[kind as usize], &patches, lit);
        }
    }

    #[apply(kernel)]
    fn shade_patches<S: Simd>(
        &self,
        simd: S,
        material: &MaterialProperties,
        patches: &[Patch<'_, S>],
        lit: &mut [Lit<S>],
    ) {
        let (mut evaluated, formula) = (Evaluated::new(), Formula::of(material));
        evaluated.evaluate(simd, material, patches, self.seconds);
        let Evaluated { surfaces, finishes } = &mut evaluated;
        if self.traces {
            for surfaces in surfaces.iter_mut() {
                surfaces.color.rgb = surfaces.color.rgb * material.diffuse_share();
            }
        }
        let mut positions = Wave::new();
        if material.shading == Shading::Phong && formula.needs_positions(self.lamps) {
            for patch in patches {
                positions.push(patch.hits.position());
            }
        }
        let points = LitPoints { patches, surfaces, finishes, positions: &positions, weights: &[] };
        self.start_with_ambient(simd, material.shading, formula, points, lit);
        match material.shading {
            Shading::Unlit => {}
            Shading::Phong => points.shine(simd, formula, self.lamps, lit),
            Shading::Flat | Shading::Gouraud => {
                for index in 0..patches.len() {
                    self.light_at_vertices(simd, material.shading, formula, &points, index, lit);
                }
            }
        }
    }

    /// Sets the points' light to what does not come from lamps.
    #[inline(always)]
    fn start_with_ambient<S: Simd>(
        &self,
        simd: S,
        shading: Shading,
        formula: Formula<'_>,
        points: LitPoints<'_, S>,
        lit: &mut [Lit<S>],
    ) {
        let [mean, slope] = match shading {
            Shading::Unlit => [Vec3::ONE, Vec3::ZERO],
            _ => self.lighting.ambient(),
        };
        let (is_even, is_metallic) =
            (slope == Vec3::ZERO, matches!(formula, Formula::MetallicRoughness));
        for (index, (patch, surfaces)) in points.patches.iter().zip(points.surfaces).enumerate() {
            let (finish, mut ambient) = (points.finish(index), Vec3s::splat(simd, mean));
            if !is_even {
                let mut upwards = surfaces.normal.y;
                if is_metallic {
                    // Polished metal shows the sky and the ground as a mirror does.
                    let polish = (finish.metallic * (1.0 - finish.roughness)).clamp(0.0, 1.0);
                    upwards += (surfaces.to_eye.mirrored(surfaces.normal).y - upwards) * polish;
                }
                ambient += Vec3s::splat(simd, slope) * upwards;
            }
            let color =
                Rgbas { rgb: surfaces.color.rgb * ambient + finish.emissive, ..surfaces.color };
            let lit = &mut lit[patch.packet];
            if patch.follows_another {
                lit.color = color.or_else(patch.lanes, lit.color);
            } else {
                (lit.color, lit.used_shares) = (color, 0);
            }
        }
    }

    /// Gouraud shading lights the three corners of one of the patches and blends the results; flat
    /// shading lights the centre. Those may be far from the pixel, so every lamp is tried.
    #[apply(kernel)]
    fn light_at_vertices<S: Simd>(
        &self,
        simd: S,
        shading: Shading,
        formula: Formula<'_>,
        at_pixels: &LitPoints<'_, S>,
        index: usize,
        lit: &mut [Lit<S>],
    ) {
        let (patch @ Patch { hits, .. }, own) =
            (at_pixels.patches[index], at_pixels.surfaces[index]);
        let is_flat = shading == Shading::Flat;
        let places: &[[f32; 2]] =
            if is_flat { &[[1.0 / 3.0; 2]] } else { &[[0.0, 0.0], [1.0, 0.0], [0.0, 1.0]] };
        let (mut positions, mut surfaces) = (ArrayVec::<_, 3>::new(), ArrayVec::<_, 3>::new());
        for &[x, y] in places {
            let (place, mut corner) = (Vec2s::splat(simd, x, y), own);
            let position = hits.positions().at(place);
            if !is_flat {
                corner.normal = hits.normals().at(place).normalize();
            }
            if let Some(eye) = hits.eye() {
                corner.to_eye = -(position - eye).normalize();
            }
            positions.push(position);
            surfaces.push(corner);
        }
        let Vec2s { x: second, y: third } = hits.points(simd).weights;
        let weights = [(1.0 - second - third).max(0.0), second, third];
        let points = LitPoints {
            patches: &[patch; 3],
            surfaces: &surfaces,
            finishes: std::slice::from_ref(at_pixels.finish(index)),
            positions: &positions,
            weights: if is_flat { &[] } else { &weights },
        };
        points.shine(simd, formula, &self.lighting.lamps, lit);
    }
}
