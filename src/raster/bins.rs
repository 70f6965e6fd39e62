//! Binning: filing each triangle on the screen under the tiles that it may touch.
//!
//! Each thread has bins of its own, so binning needs no locks, and a tile later reads all of them.
//! Which thread got which triangle does not show, because depth ties go by id, not by arrival.

use glam::{IVec2, UVec2};

use super::draw_list::BACKGROUND;
use super::project::TriangleCounts;
use super::samples::{SUBPIXEL_BITS, SUBPIXELS, SamplePattern};
use super::tile_lists::{Entry, TileLists};
use super::tiles::{TILE_SIDE, TileGrid};
use crate::simd::{Aligned, Floats, Ints, LANES, Mask, Pick, Simd, apply, kernel, prefetch};

/// Sixteen triangles on the screen: x and y in subpixels, z as the z-buffer holds it.
#[derive(Clone, Copy)]
pub(crate) struct ScreenLanes<S: Simd> {
    pub x: [Ints<S>; 3],
    pub y: [Ints<S>; 3],
    pub z: [Floats<S>; 3],
    pub ids: Ints<S>,
}

/// The same in memory, always clockwise. A lane whose id is [`BACKGROUND`] is unused.
#[derive(Clone, Copy, Default)]
pub(crate) struct ScreenPack {
    pub x: [Aligned<i32>; 3],
    pub y: [Aligned<i32>; 3],
    pub z: [Aligned<f32>; 3],
    pub ids: Aligned<i32>,
}

/// The first and last columns and rows of pixels that each triangle may touch.
pub(crate) struct PixelBounds<S: Simd> {
    pub first: [Ints<S>; 2],
    pub last: [Ints<S>; 2],
}

impl<S: Simd> PixelBounds<S> {
    #[inline(always)]
    pub fn is_empty(&self) -> Mask<S> {
        self.first[0].gt(self.last[0]) | self.first[1].gt(self.last[1])
    }
}

/// `a × b + c × d`, where the products may overflow but only a small result must be exact.
///
/// Wrapping arithmetic gets the low bits right, and floats tell whether there are high ones.
/// Returns the wrapped result, the estimate, and where the former is the true one.
#[inline(always)]
pub(crate) fn wide_products<S: Simd>([a, b, c, d]: [Ints<S>; 4]) -> (Ints<S>, Floats<S>, Mask<S>) {
    let estimate = a.to_floats() * b.to_floats() + c.to_floats() * d.to_floats();
    (a * b + c * d, estimate, estimate.abs().lt((1 << 30) as f32))
}

impl<S: Simd> ScreenLanes<S> {
    /// Twice the area in square subpixels, positive if clockwise. The sign is exact.
    #[inline(always)]
    pub fn double_area(&self) -> Floats<S> {
        let (x, y) = (self.x, self.y);
        let (exact, estimate, fits) =
            wide_products([x[1] - x[0], y[2] - y[0], x[0] - x[2], y[1] - y[0]]);
        exact.to_floats().or_else(fits, estimate)
    }

    /// For each lane, the lane of `self` that `indices` names.
    #[inline(always)]
    fn pick(mut self, indices: Ints<S>) -> Self {
        for corner in 0..3 {
            self.x[corner] = self.x[corner].pick(indices);
            self.y[corner] = self.y[corner].pick(indices);
            self.z[corner] = self.z[corner].pick(indices);
        }
        Self { ids: self.ids.pick(indices), ..self }
    }

    /// These where `mask` says yes, and `other` elsewhere.
    #[inline(always)]
    fn or_else(mut self, mask: Mask<S>, other: Self) -> Self {
        for corner in 0..3 {
            self.x[corner] = self.x[corner].or_else(mask, other.x[corner]);
            self.y[corner] = self.y[corner].or_else(mask, other.y[corner]);
            self.z[corner] = self.z[corner].or_else(mask, other.z[corner]);
        }
        Self { ids: self.ids.or_else(mask, other.ids), ..self }
    }

    /// With the corners running the other way round in some lanes.
    #[inline(always)]
    pub fn reversed_where(self, mask: Mask<S>) -> Self {
        let Self { x, y, z, ids } = self;
        Self {
            x: [x[0], x[2].or_else(mask, x[1]), x[1].or_else(mask, x[2])],
            y: [y[0], y[2].or_else(mask, y[1]), y[1].or_else(mask, y[2])],
            z: [z[0], z[2].or_else(mask, z[1]), z[1].or_else(mask, z[2])],
            ids,
        }
    }

    /// The pixels of a rectangle, counted from its `origin`, that have a sample in each triangle's
    /// bounding box. Samples are within `reach` subpixels of the centre.
    #[inline(always)]
    pub fn pixel_bounds(&self, reach: i32, origin: IVec2, size: UVec2) -> PixelBounds<S> {
        let mut bounds = PixelBounds { first: [self.ids; 2], last: [self.ids; 2] };
        for (axis, [a, b, c]) in [self.x, self.y].into_iter().enumerate() {
            let first_centre = origin[axis] * SUBPIXELS + SUBPIXELS / 2;
            let first = (a.min(b).min(c) + (SUBPIXELS - 1 - reach - first_centre)) >> SUBPIXEL_BITS;
            let last = (a.max(b).max(c) + (reach - first_centre)) >> SUBPIXEL_BITS;
            (bounds.first[axis], bounds.last[axis]) =
                (first.max(0), last.min(size[axis] as i32 - 1));
        }
        bounds
    }
}

impl ScreenPack {
    #[inline(always)]
    fn new<S: Simd>(ScreenLanes { x, y, z, ids }: ScreenLanes<S>) -> Self {
        Self {
            x: [x[0].store(), x[1].store(), x[2].store()],
            y: [y[0].store(), y[1].store(), y[2].store()],
            z: [z[0].store(), z[1].store(), z[2].store()],
            ids: ids.store(),
        }
    }

    #[inline(always)]
    pub fn load<S: Simd>(&self, simd: S) -> ScreenLanes<S> {
        let Self { x, y, z, ids } = self;
        ScreenLanes {
            x: [x[0].load(simd), x[1].load(simd), x[2].load(simd)],
            y: [y[0].load(simd), y[1].load(simd), y[2].load(simd)],
            z: [z[0].load(simd), z[1].load(simd), z[2].load(simd)],
            ids: ids.load(simd),
        }
    }

    /// Overwrites a lane with one of another pack's.
    pub fn copy_lane(&mut self, lane: usize, source: &Self, source_lane: usize) {
        for corner in 0..3 {
            self.x[corner][lane] = source.x[corner][source_lane];
            self.y[corner][lane] = source.y[corner][source_lane];
            self.z[corner][lane] = source.z[corner][source_lane];
        }
        self.ids[lane] = source.ids[source_lane];
    }
}

/// One thread's triangles for one pass, in the order in which they came.
#[derive(Default)]
pub(crate) struct Bins {
    pub counts: TriangleCounts,
    pub packs: Vec<ScreenPack>,
    tiles: TileLists,
    grid: TileGrid,
    reach: i32,
    /// The pack being filled, and how full it is.
    open: ScreenPack,
    open_lanes: usize,
}

impl Bins {
    /// Empties the bins, keeping their memory.
    pub fn clear(&mut self) {
        self.tiles.reset(self.grid.len());
        self.packs.clear();
        (self.counts, self.open_lanes) = (TriangleCounts::default(), 0);
    }

    /// Empties them, ready for another picture.
    pub fn reset(&mut self, grid: TileGrid, pattern: SamplePattern) {
        (self.grid, self.reach) = (grid, pattern.reach());
        self.clear();
    }

    /// The packs with triangles in a tile, and a bit for each such triangle.
    #[inline(always)]
    pub fn in_tile(&self, tile: usize) -> impl Iterator<Item = (&ScreenPack, u32)> {
        let mut ahead = self.tiles.of(tile);
        ahead.nth(1);
        self.tiles.of(tile).map(
            #[inline(always)]
            move |entry| {
                if let Some(coming) = ahead.next() {
                    prefetch(&self.packs, coming.pack as usize..coming.pack as usize + 1);
                }
                (&self.packs[entry.pack as usize], entry.lanes)
            },
        )
    }

    pub fn touches(&self, tile: usize) -> bool {
        !self.tiles.is_empty(tile)
    }

    #[inline(always)]
    pub fn pixel_bounds<S: Simd>(&self, triangles: &ScreenLanes<S>) -> PixelBounds<S> {
        triangles.pixel_bounds(self.reach, IVec2::ZERO, self.grid.size)
    }

    /// Adds the triangles in some lanes, closing up the gaps so that later work has full vectors.
    #[inline(always)]
    pub fn push<S: Simd>(&mut self, triangles: ScreenLanes<S>, lanes: Mask<S>) {
        let (simd, numbers) = (lanes.simd(), Ints::lane_numbers(lanes.simd()));
        let sources = lanes.appending_at(self.open_lanes as i32);
        let is_free = numbers.ge(self.open_lanes as i32);
        let (count, open) = (lanes.count(), self.open.load(simd));
        let moved = triangles.pick(sources);
        self.open = ScreenPack::new(moved.or_else(is_free, open));
        self.counts.drawn += count;
        self.open_lanes += count;
        if self.open_lanes >= LANES {
            self.file_open_pack(simd, LANES);
            (self.open, self.open_lanes) = (ScreenPack::new(moved), self.open_lanes - LANES);
        }
    }

    /// Files the last, partly filled pack.
    #[inline(always)]
    pub fn finish<S: Simd>(&mut self, simd: S) {
        if self.open_lanes > 0 {
            self.open.ids[self.open_lanes..].fill(BACKGROUND);
            self.file_open_pack(simd, self.open_lanes);
            self.open_lanes = 0;
        }
    }

    #[apply(kernel)]
    fn file_open_pack<S: Simd>(&mut self, simd: S, used_lanes: usize) {
        const TILE_BITS: u32 = TILE_SIDE.ilog2();
        let pack = self.packs.len() as u32;
        self.packs.push(self.open);
        prefetch(&self.packs, self.packs.len() + 1..self.packs.len() + 2);
        // A picture is at most 256 tiles a side, so a rectangle of tiles is four bytes.
        let PixelBounds { first, last } = self.pixel_bounds(&self.open.load(simd));
        let rectangles = (first[0] >> TILE_BITS)
            | (first[1] >> TILE_BITS) << 8
            | (last[0] >> TILE_BITS) << 16
            | (last[1] >> TILE_BITS) << 24;
        let mut unfiled = Ints::lane_numbers(simd).lt(used_lanes as i32);
        while let Some((rectangle, group)) = unfiled.take_group(rectangles) {
            let [left, top, right, bottom] = rectangle.to_le_bytes().map(usize::from);
            let lanes = group.bits();
            for row in top..bottom + 1 {
                for column in left..right + 1 {
                    self.tiles.push(row * self.grid.columns + column, Entry { pack, lanes });
                }
            }
        }
    }
}
