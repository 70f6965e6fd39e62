//! The z-buffer of opaque lines and points.

use crate::raster::strokes::coverage::{StrokeCoverage, StrokeTarget};
use crate::raster::strokes::style::StrokeStyle;
use crate::raster::zbuffer::ZBuffer;
use crate::scene::AlphaMode;
use crate::simd::{Floats, Ints, Mask, Simd, transpose};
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

    /// The palette's entry for each id.
    #[inline(always)]
    pub fn entries<S: Simd>(&self, ids: Ints<S>) -> [Floats<S>; 4] {
        if let [only] = self.palette[..] {
            return splat_each(ids.simd(), only);
        }
        let indices = ids.max(0).store();
        transpose(
            ids.simd(),
            #[inline(always)]
            |lane| &self.palette[indices[lane] as usize],
        )
    }

    /// The instance for each id, or [`BACKGROUND`].
    #[inline(always)]
    pub fn owners<S: Simd>(&self, ids: Ints<S>) -> Ints<S> {
        if let [only] = self.owners[..] {
            return Ints::splat(ids.simd(), only);
        }
        Ints::load(ids.simd(), &ids.max(0).store().map(|id| self.owners[id as usize]))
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
