//! Drawing a tile's lines and points over its opaque surfaces.
//!
//! Opaque strokes go through a z-buffer of their own, and the nearest at each sample is painted if
//! the surface there does not hide it. Translucent ones then become [`Veils`].

use glam::Vec4;

use super::samples::{Opaque, SampleColors, opacity_of_glow};
use super::veils::Veils;
use crate::raster::draw_list::BACKGROUND;
use crate::raster::fragments::pixel_centres;
use crate::raster::shot::Shot;
use crate::raster::strokes::Pen;
use crate::raster::strokes::bins::Strokes;
use crate::raster::strokes::cover::{Cover, Scanner, Surface};
use crate::raster::strokes::marks::Marks;
use crate::raster::strokes::slopes::lifted;
use crate::raster::strokes::specks::Specks;
use crate::raster::tiles::{TILE_BLOCKS, Tile};
use crate::raster::zbuffer::ZBuffer;
use crate::scene::{AlphaMode, Fog};
use crate::shading::fog;
use crate::simd::{
    Aligned, Floats, Ints, LANES, Mask, Rgbas, Simd, Vec3s, apply, kernel, transpose,
};

/// What strokes are tested against in a tile, laid out as in a z-buffer.
#[derive(Default)]
pub(crate) struct Terrain {
    /// The nearest opaque surface. Empty if there is none.
    pub surfaces: ZBuffer,
    pub slopes: Vec<Aligned<f32>>,
    /// The steepest transparent surface in front of it. Empty if there is none.
    pub glass_slopes: Vec<Aligned<f32>>,
}

impl Terrain {
    /// Where a stroke is not behind the opaque surface.
    #[inline(always)]
    fn shows<S: Simd>(&self, place: usize, z: Floats<S>, reach: Floats<S>) -> Mask<S> {
        let simd = z.simd();
        match self.surfaces.z.get(place) {
            Some(held) => lifted(z, self.slopes[place].load(simd), reach).ge(held.load(simd)),
            None => Mask::splat(simd, true),
        }
    }

    /// The z by which a stroke is ranked among transparent surfaces. Theirs is a mean over a
    /// pixel, so it may be from half a pixel farther off.
    #[inline(always)]
    fn rank<S: Simd>(&self, place: usize, z: Floats<S>, reach: Floats<S>) -> Floats<S> {
        match self.glass_slopes.get(place) {
            Some(slope) => lifted(z, slope.load(z.simd()), reach + 0.5),
            None => z,
        }
    }
}

/// One thread's working memory.
#[derive(Default)]
pub(crate) struct Sketch {
    pub terrain: Terrain,
    inks: Inks,
    specks: Specks,
    pub veils: Veils,
    occluders: Vec<Aligned<f32>>,
}

/// The nearest opaque stroke at each sample.
#[derive(Default)]
struct Inks {
    /// The ids are places in `palette` and `owners`.
    nearest: ZBuffer,
    /// Red, green, blue and the pen's reach.
    palette: Vec<[f32; 4]>,
    owners: Vec<i32>,
}

/// One tile of one view.
#[derive(Clone, Copy)]
pub(crate) struct Page<'a> {
    pub shot: &'a Shot,
    pub fog: Option<&'a Fog>,
    pub tile: &'a Tile,
    pub behind: Opaque<'a>,
}

impl Page<'_> {
    /// What reaches the eye of light at these depths in a block. A glow gets no haze of its own.
    #[inline(always)]
    fn fogged<S: Simd>(&self, rgb: Vec3s<S>, block: usize, z: Floats<S>, glows: bool) -> Vec3s<S> {
        // Clamping also keeps a NaN from spoiling what is behind.
        let rgb = rgb.clamp_light(1e6);
        let Some(fog) = self.fog else { return rgb };
        let (lens, pixels) = (&self.shot.lens, Tile::block_pixels(z.simd(), block));
        let offset = lens.offset(pixel_centres(self.tile, pixels), lens.depth(z));
        let (clearness, haze) = fog::clearness(fog, lens, offset);
        if glows { rgb * clearness } else { haze.lerp(rgb, clearness) }
    }
}

impl Sketch {
    /// The z of what hides transparent surfaces, if the tile has both those and strokes.
    pub fn occluders(&self) -> Option<&[Aligned<f32>]> {
        Some(&self.occluders[..]).filter(|occluders| !occluders.is_empty())
    }

    /// Blends the veils that are left, and forgets the tile.
    #[inline(always)]
    pub fn finish<S: Simd>(&mut self, simd: S, behind: Opaque<'_>, samples: &mut SampleColors) {
        self.veils.finish(simd, behind, samples);
        self.occluders.clear();
    }

    /// Paints the opaque strokes into `samples` and `marks`, and leaves the others in `veils`.
    #[inline(always)]
    pub fn draw<S: Simd>(
        &mut self,
        simd: S,
        page: Page<'_>,
        strokes: &[Strokes<'_>],
        samples: &mut SampleColors,
        marks: &mut Marks,
    ) {
        match page.shot.pattern.len() {
            1 => self.draw_with::<S, 1>(simd, page, strokes, samples, marks),
            4 => self.draw_with::<S, 4>(simd, page, strokes, samples, marks),
            _ => self.draw_with::<S, 9>(simd, page, strokes, samples, marks),
        }
    }

    #[apply(kernel)]
    fn draw_with<S: Simd, const SAMPLES: usize>(
        &mut self,
        simd: S,
        page: Page<'_>,
        strokes: &[Strokes<'_>],
        samples: &mut SampleColors,
        marks: &mut Marks,
    ) {
        let scanner = Scanner::<S, SAMPLES>::new(simd, page.tile, page.shot.pattern);
        self.inks.nearest.clear(simd, page.tile, page.shot.pattern, f32::NEG_INFINITY);
        self.inks.palette.clear();
        self.inks.owners.clear();
        for strokes in strokes.iter().filter(|strokes| !strokes.pen.is_translucent()) {
            let Strokes { pen, dots, segments, .. } = *strokes;
            if Specks::suit(pen, SAMPLES) && segments.is_empty() {
                let inks = &mut self.inks;
                self.specks.draw(
                    simd,
                    page.tile,
                    dots,
                    pen.radius,
                    #[inline(always)]
                    |dot| inks.id_of(pen, [dot.color[0], dot.color[1], dot.color[2]]),
                );
            } else {
                scanner.scan(strokes, &mut Inker { inks: &mut self.inks, id: 0 });
            }
        }
        self.specks.move_to(simd, &mut self.inks.nearest);
        self.paint(simd, page, samples, marks);
        let Self { terrain, inks, veils, .. } = self;
        let mut veiler = Veiler { page, terrain, inks, veils };
        for strokes in strokes.iter().filter(|strokes| strokes.pen.is_translucent()) {
            scanner.scan(strokes, &mut veiler);
        }
        self.veils.sort();
    }

    /// Paints the nearest opaque strokes where they show.
    #[apply(kernel)]
    fn paint<S: Simd>(
        &mut self,
        simd: S,
        page: Page<'_>,
        samples: &mut SampleColors,
        marks: &mut Marks,
    ) {
        let Self { terrain, inks: Inks { nearest, palette, owners }, occluders, .. } = self;
        if page.behind.fragments.blended_z.is_some() {
            occluders.extend_from_slice(page.behind.fragments.sample_z());
        }
        let count = page.shot.pattern.len();
        for block in 0..TILE_BLOCKS {
            for sample in 0..count {
                let place = block * count + sample;
                let (ids, z) = (nearest.ids[place].load(simd), nearest.z[place].load(simd));
                let inked = ids.gt(BACKGROUND);
                if !inked.any() {
                    continue;
                }
                let ([red, green, blue, reach], owners) = match palette[..] {
                    [only] => (splat_each(simd, only), Ints::splat(simd, owners[0])),
                    _ => look_up(palette, owners, ids.max(0), sample == 0),
                };
                let shows = inked & terrain.shows(place, z, reach);
                if !shows.any() {
                    continue;
                }
                let rgb = page.fogged(Vec3s::new(red, green, blue), block, z, false);
                samples.paint(page.behind, block, sample, shows, rgb);
                if let Some(held) = occluders.get_mut(place) {
                    held.overwrite(terrain.rank(place, z, reach).max(held.load(simd)), shows);
                }
                let is_owned = shows & owners.gt(BACKGROUND);
                if sample == 0 && is_owned.any() {
                    marks.set(block, is_owned, owners, z);
                }
            }
        }
    }
}

#[inline(always)]
fn splat_each<S: Simd>(simd: S, [a, b, c, d]: [f32; 4]) -> [Floats<S>; 4] {
    [Floats::splat(simd, a), Floats::splat(simd, b), Floats::splat(simd, c), Floats::splat(simd, d)]
}

/// Each lane's entry in the palette and, if it is wanted, its owner.
#[inline(always)]
fn look_up<S: Simd>(
    palette: &[[f32; 4]],
    owners: &[i32],
    ids: Ints<S>,
    wants_owners: bool,
) -> ([Floats<S>; 4], Ints<S>) {
    let (simd, ids, mut found) = (ids.simd(), ids.store(), [BACKGROUND; LANES]);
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
struct Inker<'a> {
    inks: &'a mut Inks,
    /// That of the current stroke's first colour.
    id: i32,
}

impl Inks {
    #[inline(always)]
    fn id_of(&mut self, pen: &Pen, [red, green, blue]: [f32; 3]) -> i32 {
        let entry = [red, green, blue, pen.reach()];
        let owner = pen.owner.map_or(BACKGROUND, |owner| owner as i32);
        if self.palette.last() != Some(&entry) || self.owners.last() != Some(&owner) {
            self.palette.push(entry);
            self.owners.push(owner);
        }
        self.palette.len() as i32 - 1
    }
}

impl<S: Simd, const SAMPLES: usize> Surface<S, SAMPLES> for Inker<'_> {
    #[inline(always)]
    fn begin_stroke(&mut self, pen: &Pen, &[red, green, blue, _]: &[f32; 4]) {
        self.id = self.inks.id_of(pen, [red, green, blue]);
    }

    #[inline(always)]
    fn cover(&mut self, pen: &Pen, cover: Cover<'_, S, SAMPLES>) {
        let (simd, first) = (cover.z.simd(), cover.block * SAMPLES);
        // Of two strokes in the same place the later wins, however they were rounded. The nearer
        // z stays, or a surface between the two would hide both.
        let mut generous_z = cover.z + cover.slack;
        if let AlphaMode::Mask(least) = pen.alpha_mode {
            generous_z = generous_z.or_else(colors_of(&cover).alpha.ge(least), f32::NAN);
        }
        let (mut wins, mut any) = (cover.samples, Mask::splat(simd, false));
        for (wins, held) in wins.iter_mut().zip(&mut self.inks.nearest.z[first..][..SAMPLES]) {
            *wins = *wins & generous_z.ge(held.load(simd));
            held.overwrite(cover.z.max(held.load(simd)), *wins);
            any = any | *wins;
        }
        let mut ids = Ints::splat(simd, self.id);
        if let Some(colors) = cover.colors {
            for lane in any.lanes() {
                ids.set_lane(lane, self.inks.id_of(pen, colors.rgb.lane(lane).to_array()));
            }
        }
        for (wins, held) in wins.iter().zip(&mut self.inks.nearest.ids[first..][..SAMPLES]) {
            held.overwrite(ids, *wins);
        }
    }
}

#[inline(always)]
fn colors_of<S: Simd, const SAMPLES: usize>(cover: &Cover<'_, S, SAMPLES>) -> Rgbas<S> {
    cover.colors.unwrap_or(Rgbas::splat(cover.z.simd(), Vec4::from(cover.ends[0].color)))
}

/// Collects what shows of translucent strokes.
struct Veiler<'a> {
    page: Page<'a>,
    terrain: &'a Terrain,
    inks: &'a Inks,
    veils: &'a mut Veils,
}

impl<S: Simd, const SAMPLES: usize> Surface<S, SAMPLES> for Veiler<'_> {
    #[inline(always)]
    fn cover(&mut self, pen: &Pen, cover: Cover<'_, S, SAMPLES>) {
        let Cover { block, z, slack, .. } = cover;
        let (simd, reach) = (z.simd(), Floats::splat(z.simd(), pen.reach()));
        let (mut coverage, mut rank) = (Ints::splat(simd, 0), z);
        for (sample, &covered) in cover.samples.iter().enumerate() {
            let place = block * SAMPLES + sample;
            let is_over_ink = (z + slack).ge(self.inks.nearest.z[place].load(simd));
            let shows = covered & is_over_ink & self.terrain.shows(place, z, reach);
            coverage = coverage | Ints::splat(simd, 1 << sample).only(shows);
            rank = self.terrain.rank(place, z, reach).max(rank).or_else(shows, rank);
        }
        if coverage.eq(0).all() {
            return;
        }
        let (Rgbas { rgb, alpha }, glows) = (colors_of(&cover), pen.alpha_mode == AlphaMode::Add);
        let mut color =
            Rgbas { rgb: self.page.fogged(rgb, block, z, glows), alpha: alpha.clamp(0.0, 1.0) }
                .premultiplied();
        if glows {
            color.alpha = opacity_of_glow(color.rgb);
        }
        self.veils.add(block, coverage, rank, color, glows, cover.ends);
    }
}
