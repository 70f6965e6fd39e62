//! Glyphs' outlines, and the masks that are made from them.

use std::collections::HashMap;
use std::sync::{Arc, Mutex};

use glam::{IVec2, Vec2};
use skrifa::instance::{LocationRef, Size};
use skrifa::outline::{DrawSettings, OutlinePen};
use skrifa::raw::TableProvider;
use skrifa::{FontRef, GlyphId, MetadataProvider};

use crate::cpu::lock;
use crate::draw::{Canvas, CoverageMask, Path2d};
use crate::scene::Color;

/// Glyphs stand at this many places between one pixel and the next, so that their spacing is even.
const SUBPIXELS: f32 = 4.0;
/// A glyph that reaches farther than this from its origin is filled each time that it is drawn, and
/// only where it shows.
const MAX_MASK_REACH: f32 = 192.0;
/// A face's masks are dropped when they take more than this, as when a text's size is animated.
const MAX_CACHE_BYTES: usize = 8 << 20;

/// A face's masks by glyph, size and subpixel, and about how many bytes they take.
#[derive(Default)]
pub(super) struct GlyphCache(Mutex<(HashMap<[u32; 3], Arc<Glyph>>, usize)>);

enum Glyph {
    Mask(CoverageMask),
    Outline(Path2d),
}

/// A glyph, and the pixel that its origin is in.
#[derive(Clone)]
pub(super) struct PlacedGlyph {
    glyph: Arc<Glyph>,
    origin: IVec2,
}

impl GlyphCache {
    /// `size` is in pixels to the em. `tables` gives the face's, if the glyph is new.
    pub fn place<'a>(
        &self,
        id: u32,
        size: f32,
        origin: Vec2,
        tables: impl FnOnce() -> FontRef<'a>,
    ) -> PlacedGlyph {
        let x = (origin.x * SUBPIXELS + 0.5).floor() / SUBPIXELS;
        let shift = x - x.floor();
        let (glyphs, bytes) = &mut *lock(&self.0);
        if *bytes > MAX_CACHE_BYTES {
            glyphs.clear();
            *bytes = 0;
        }
        let glyph = glyphs.entry([id, size.to_bits(), shift.to_bits()]).or_insert_with(|| {
            let glyph = Glyph::new(&tables(), id, size, shift);
            *bytes += 256 + if let Glyph::Mask(mask) = &glyph { mask.byte_count() } else { 4096 };
            Arc::new(glyph)
        });
        PlacedGlyph {
            glyph: glyph.clone(),
            origin: Vec2::new(x, origin.y + 0.5).floor().as_ivec2(),
        }
    }
}

impl PlacedGlyph {
    pub fn paint(&self, canvas: &mut Canvas, corner: IVec2, color: Color) {
        let origin = corner.saturating_add(self.origin);
        match &*self.glyph {
            Glyph::Mask(mask) => canvas.paint_mask(mask, origin, color),
            Glyph::Outline(path) => canvas.paint_as_mask(path, origin, color),
        }
    }
}

impl Glyph {
    fn new(tables: &FontRef, id: u32, size: f32, shift: f32) -> Self {
        let units_per_em = tables.head().map_or(1, |head| head.units_per_em());
        let mut pen = Pen {
            path: Path2d::default(),
            scale: size / f32::from(units_per_em),
            shift,
            reach: 0.0,
        };
        if let Some(outline) = tables.outline_glyphs().get(GlyphId::new(id)) {
            // Every outline was read once when the font was loaded.
            _ = outline
                .draw(DrawSettings::unhinted(Size::unscaled(), LocationRef::default()), &mut pen);
        }
        if pen.reach > MAX_MASK_REACH {
            Self::Outline(pen.path)
        } else {
            Self::Mask(CoverageMask::whole(&pen.path))
        }
    }
}

/// Turns an outline in the font's units, with Y up, into a path in pixels.
struct Pen {
    path: Path2d,
    scale: f32,
    shift: f32,
    /// The greatest coordinate so far.
    reach: f32,
}

impl Pen {
    fn extend<const N: usize>(
        &mut self,
        points: [[f32; 2]; N],
        add: fn(Path2d, [Vec2; N]) -> Path2d,
    ) {
        let points = points.map(|[x, y]| Vec2::new(x * self.scale + self.shift, -y * self.scale));
        self.reach = points.iter().fold(self.reach, |reach, at| reach.max(at.abs().max_element()));
        self.path = add(std::mem::take(&mut self.path), points);
    }
}

impl OutlinePen for Pen {
    fn move_to(&mut self, x: f32, y: f32) {
        self.extend([[x, y]], |path, [to]| path.close().line_to(to));
    }

    fn line_to(&mut self, x: f32, y: f32) {
        self.extend([[x, y]], |path, [to]| path.line_to(to));
    }

    fn quad_to(&mut self, x0: f32, y0: f32, x: f32, y: f32) {
        self.extend([[x0, y0], [x, y]], |path, [control, to]| path.quadratic_to(control, to));
    }

    fn curve_to(&mut self, x0: f32, y0: f32, x1: f32, y1: f32, x: f32, y: f32) {
        self.extend([[x0, y0], [x1, y1], [x, y]], |path, [first, second, to]| {
            path.cubic_to(first, second, to)
        });
    }

    fn close(&mut self) {
        self.extend([], |path, []| path.close());
    }
}
