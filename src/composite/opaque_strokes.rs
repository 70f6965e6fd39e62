//! The z-buffer of opaque lines and points.

use crate::raster::strokes::coverage::{StrokeCoverage, StrokeTarget};
use crate::raster::strokes::style::StrokeStyle;
use crate::raster::zbuffer::ZBuffer;
use crate::scene::AlphaMode;
use crate::simd::{Floats, Ints, LANES, Mask, Simd, transpose};
use crate::view::draw_list::BACKGROUND;
use crate::view::samples::SamplePattern;
use crate::view::tiles::Tile;

/// The nearest opaque stroke at each sample.
#[derive(Default)]
pub(super) struct StrokeZBuffer {
    /// The ids are indices in `palette` and `owners`.
    pub nearest: ZBuffer,
    /// Red, green, blue and the style's reach.
    palette: Vec<[f32; 4]>,
    owners: Vec<i32>,
}

#[inline(always)]
fn splat_each<S: Simd>(simd: S, [a, b, c, d]: [f32; 4]) -> [Floats<S>; 4] {
    [Floats::splat(simd, a), Floats::splat(simd, b), Floats::splat(simd, c), Floats::splat(simd, d)]
}

#[inline(always)]
fn look_up<S: Simd>(
    palette: &[[f32; 4]],
    owners: &[i32],
    ids: Ints<S>,
    wants_owners: bool,
) -> ([Floats<S>; 4], Ints<S>) {
    let simd = ids.simd();
    let ids = ids.store();
    let mut found = [BACKGROUND; LANES];
    if wants_owners {
        for (owner, &id) in found.iter_mut().zip(ids.iter()) {
            *owner = owners[id as usize];
        }
    }
    let entries = transpose(
        simd,
        #[inline(always)]
        |lane| &palette[ids[lane] as usize],
    );
    (entries, Ints::load(simd, &found))
}

/// Draws opaque strokes.
pub(super) struct OpaqueStrokeTarget<'a> {
    pub opaque: &'a mut StrokeZBuffer,
    /// That of the current stroke's first colour.
    pub id: i32,
}

impl StrokeZBuffer {
    #[inline(always)]
    pub fn clear<S: Simd>(&mut self, simd: S, tile: &Tile, pattern: SamplePattern) {
        self.nearest.clear(simd, tile, pattern, f32::NEG_INFINITY);
        self.palette.clear();
        self.owners.clear();
    }

    /// Each lane's entry in the palette and, if it is wanted, its owner.
    #[inline(always)]
    pub fn entries<S: Simd>(&self, ids: Ints<S>, wants_owners: bool) -> ([Floats<S>; 4], Ints<S>) {
        match self.palette[..] {
            [only] => (splat_each(ids.simd(), only), Ints::splat(ids.simd(), self.owners[0])),
            _ => look_up(&self.palette, &self.owners, ids.max(0), wants_owners),
        }
    }

    /// The id for a stroke of this style and colour.
    #[inline(always)]
    pub fn id_of(&mut self, style: &StrokeStyle, [red, green, blue]: [f32; 3]) -> i32 {
        let entry = [red, green, blue, style.reach()];
        let owner = style.owner.map_or(BACKGROUND, |owner| owner as i32);
        if self.palette.last() != Some(&entry) || self.owners.last() != Some(&owner) {
            self.palette.push(entry);
            self.owners.push(owner);
        }
        self.palette.len() as i32 - 1
    }
}

impl<S: Simd, const SAMPLES: usize> StrokeTarget<S, SAMPLES> for OpaqueStrokeTarget<'_> {
    #[inline(always)]
    fn begin_stroke(&mut self, style: &StrokeStyle, &[red, green, blue, _]: &[f32; 4]) {
        self.id = self.opaque.id_of(style, [red, green, blue]);
    }

    #[inline(always)]
    fn draw_block(&mut self, style: &StrokeStyle, covered: StrokeCoverage<'_, S, SAMPLES>) {
        let simd = covered.z.simd();
        let first = covered.block * SAMPLES;
        // Of two strokes in the same spot the later wins, however they were rounded. The nearer
        // z stays, or a surface between the two would hide both.
        let mut generous_z = covered.z + covered.slack;
        if let AlphaMode::Mask(least) = style.alpha_mode {
            generous_z = covered.colors().alpha.ge(least).select(generous_z, f32::NAN);
        }
        let mut wins = covered.samples;
        let mut any = Mask::splat(simd, false);
        for (wins, held) in wins.iter_mut().zip(&mut self.opaque.nearest.z[first..][..SAMPLES]) {
            *wins = *wins & generous_z.ge(held.load(simd));
            held.overwrite(covered.z.max(held.load(simd)), *wins);
            any = any | *wins;
        }
        let mut ids = Ints::splat(simd, self.id);
        if let Some(colors) = covered.varying_colors {
            for lane in any.lanes() {
                ids.set_lane(lane, self.opaque.id_of(style, colors.rgb.lane(lane).to_array()));
            }
        }
        for (wins, held) in wins.iter().zip(&mut self.opaque.nearest.ids[first..][..SAMPLES]) {
            held.overwrite(ids, *wins);
        }
    }
}
