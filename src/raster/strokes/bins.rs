//! Filing each stroke on the screen under the tiles that it may touch.
//!
//! Strokes at the same depth are drawn in order, so the order has to survive being shared between
//! threads. The work is cut into numbered *jobs*, and a tile takes its strokes job by job.

use std::ops::Range;

use glam::{UVec2, Vec2};

use super::{Dot, Pen, Segment};
use crate::raster::tiles::{TILE_SIDE, TileGrid};
use crate::simd::{Floats, Ints, Mask, Simd, Vec2s};

/// One thread's strokes.
#[derive(Default)]
pub(crate) struct StrokeBins {
    tiles: Vec<TileStrokes>,
    grid: TileGrid,
    /// The job that strokes are being added for, and their radius.
    job: u32,
    radius: f32,
}

#[derive(Default)]
struct TileStrokes {
    dots: Vec<Dot>,
    segments: Vec<Segment>,
    /// Each job that has strokes here, and how many dots and segments come before its own.
    starts: Vec<(u32, usize, usize)>,
    last_job: Option<u32>,
}

/// One job's strokes in one tile.
#[derive(Clone, Copy)]
pub(crate) struct Strokes<'a> {
    job: u32,
    pub pen: &'a Pen,
    pub dots: &'a [Dot],
    pub segments: &'a [Segment],
}

impl StrokeBins {
    /// Empties the bins, keeping their memory, ready for another picture.
    pub fn reset(&mut self, grid: TileGrid) {
        self.grid = grid;
        self.tiles.resize_with(grid.len(), TileStrokes::default);
        for tile in &mut self.tiles {
            tile.dots.clear();
            tile.segments.clear();
            tile.starts.clear();
            tile.last_job = None;
        }
    }

    pub fn start_job(&mut self, job: u32, pen: &Pen) {
        (self.job, self.radius) = (job, pen.radius);
    }

    pub fn touches(&self, tile: usize) -> bool {
        !self.tiles[tile].starts.is_empty()
    }

    /// Adds the points in some lanes, in order.
    #[inline(always)]
    pub fn push_dots<S: Simd>(
        &mut self,
        places: Vec2s<S>,
        z: Floats<S>,
        lanes: Mask<S>,
        color_of: impl Fn(usize) -> [f32; 4],
    ) {
        let [left, right] = self.tiles_along(places.x, self.grid.columns);
        let [top, bottom] = self.tiles_along(places.y, self.grid.rows);
        let straddles = (left.lt(right) | top.lt(bottom)).bits();
        let tiles = (top * self.grid.columns as i32 + left).store();
        let (x, y, z) = (places.x.store(), places.y.store(), z.store());
        for lane in lanes.lanes() {
            let dot = Dot { place: Vec2::new(x[lane], y[lane]), z: z[lane], color: color_of(lane) };
            if straddles >> lane & 1 == 0 {
                self.open(tiles[lane] as usize).dots.push(dot);
                continue;
            }
            for row in top.lane(lane)..bottom.lane(lane) + 1 {
                for column in left.lane(lane)..right.lane(lane) + 1 {
                    self.open(row as usize * self.grid.columns + column as usize).dots.push(dot);
                }
            }
        }
    }

    /// The first and the last of `count` tiles along an axis that points may touch.
    #[inline(always)]
    fn tiles_along<S: Simd>(&self, places: Floats<S>, count: usize) -> [Ints<S>; 2] {
        let (scale, last) = (1.0 / TILE_SIDE as f32, (count - 1) as f32);
        [
            ((places - self.radius) * scale).clamp(0.0, last).to_ints(),
            ((places + self.radius) * scale).clamp(0.0, last).to_ints(),
        ]
    }

    #[inline]
    pub fn push_segment(&mut self, segment: Segment) {
        let ([from, to], normal) = (segment.ends.map(|end| end.place), segment.direction.perp());
        let [columns, rows] = self.tiles_around(from.min(to), from.max(to));
        let farthest = self.radius + normal.abs().element_sum() * (TILE_SIDE / 2) as f32;
        for row in rows {
            for column in columns.clone() {
                let centre = (UVec2::new(column, row).as_vec2() + 0.5) * TILE_SIDE as f32;
                if (centre - from).dot(normal).abs() <= farthest {
                    self.open(row as usize * self.grid.columns + column as usize)
                        .segments
                        .push(segment);
                }
            }
        }
    }

    /// The columns and rows of the tiles within the radius of a box.
    #[inline(always)]
    fn tiles_around(&self, min: Vec2, max: Vec2) -> [Range<u32>; 2] {
        let range = |min: f32, max: f32, count: usize| {
            let [first, last] = [min - self.radius, max + self.radius].map(|edge| edge as i32);
            let tile = |pixel: i32| pixel.max(0) as u32 / TILE_SIDE;
            tile(first)..(tile(last) + 1).min(count as u32)
        };
        [range(min.x, max.x, self.grid.columns), range(min.y, max.y, self.grid.rows)]
    }

    #[inline(always)]
    fn open(&mut self, tile: usize) -> &mut TileStrokes {
        let tile = &mut self.tiles[tile];
        if tile.last_job != Some(self.job) {
            tile.last_job = Some(self.job);
            tile.starts.push((self.job, tile.dots.len(), tile.segments.len()));
        }
        tile
    }
}

/// All threads' strokes in a tile, in the order of their jobs, which have these `pens`.
pub(crate) fn in_tile<'a>(
    bins: &'a [StrokeBins],
    pens: &'a [Pen],
    tile: usize,
) -> Vec<Strokes<'a>> {
    let mut all = Vec::new();
    for tile in bins.iter().map(|bins| &bins.tiles[tile]) {
        let (mut dots, mut segments) = (&tile.dots[..], &tile.segments[..]);
        for &(job, first_dot, first_segment) in tile.starts.iter().rev() {
            let pen = &pens[job as usize];
            all.push(Strokes {
                job,
                pen,
                dots: &dots[first_dot..],
                segments: &segments[first_segment..],
            });
            (dots, segments) = (&dots[..first_dot], &segments[..first_segment]);
        }
    }
    all.sort_unstable_by_key(|strokes| strokes.job);
    all
}
