//! Listing, for each tile, the strokes on the screen that may touch it.
//!
//! Strokes at the same depth are drawn in order, so the order has to survive being shared between
//! threads. The work is cut into numbered *jobs*, and a tile takes its strokes job by job.

use std::ops::Range;

use glam::{UVec2, Vec2};

use super::screen::{ScreenLine, ScreenPoint};
use super::style::StrokeStyle;
use crate::simd::{Floats, Ints, Mask, Simd, Vec2s};
use crate::view::tiles::{TILE_SIDE, TileGrid};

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
    points: Vec<ScreenPoint>,
    segments: Vec<ScreenLine>,
    /// Each job that has strokes here, and how many points and segments come before its own.
    starts: Vec<(u32, usize, usize)>,
    last_job: Option<u32>,
}

/// One job's strokes in one tile.
#[derive(Clone, Copy)]
pub(crate) struct BinnedStrokes<'a> {
    job: u32,
    pub style: &'a StrokeStyle,
    pub points: &'a [ScreenPoint],
    pub segments: &'a [ScreenLine],
}

impl StrokeBins {
    /// Empties the bins, keeping their memory, ready for another picture.
    pub fn reset(&mut self, grid: TileGrid) {
        self.grid = grid;
        self.tiles.resize_with(grid.len(), TileStrokes::default);
        for tile in &mut self.tiles {
            tile.points.clear();
            tile.segments.clear();
            tile.starts.clear();
            tile.last_job = None;
        }
    }

    pub fn start_job(&mut self, job: u32, style: &StrokeStyle) {
        self.job = job;
        self.radius = style.radius;
    }

    pub fn touches(&self, tile: usize) -> bool {
        !self.tiles[tile].starts.is_empty()
    }

    /// Adds the points in some lanes, in order.
    #[inline(always)]
    pub fn push_points<S: Simd>(
        &mut self,
        positions: Vec2s<S>,
        z: Floats<S>,
        lanes: Mask<S>,
        color_of: impl Fn(usize) -> [f32; 4],
    ) {
        let [left, right] = self.tiles_along(positions.x, self.grid.columns);
        let [top, bottom] = self.tiles_along(positions.y, self.grid.rows);
        let straddles = (left.lt(right) | top.lt(bottom)).bits();
        let tiles = (top * self.grid.columns as i32 + left).store();
        let x = positions.x.store();
        let y = positions.y.store();
        let z = z.store();
        for lane in lanes.lanes() {
            let point = ScreenPoint {
                position: Vec2::new(x[lane], y[lane]),
                z: z[lane],
                color: color_of(lane),
            };
            if straddles >> lane & 1 == 0 {
                self.open(tiles[lane] as usize).points.push(point);
                continue;
            }
            for row in top.lane(lane)..bottom.lane(lane) + 1 {
                for column in left.lane(lane)..right.lane(lane) + 1 {
                    self.open(row as usize * self.grid.columns + column as usize)
                        .points
                        .push(point);
                }
            }
        }
    }

    /// The first and the last of `count` tiles along an axis that points may touch.
    #[inline(always)]
    fn tiles_along<S: Simd>(&self, positions: Floats<S>, count: usize) -> [Ints<S>; 2] {
        let scale = 1.0 / TILE_SIDE as f32;
        let last = (count - 1) as f32;
        [
            ((positions - self.radius) * scale).clamp(0.0, last).to_ints(),
            ((positions + self.radius) * scale).clamp(0.0, last).to_ints(),
        ]
    }

    #[inline]
    pub fn push_segment(&mut self, segment: ScreenLine) {
        let [from, to] = segment.ends.map(|end| end.position);
        let normal = segment.direction.perp();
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
            tile.starts.push((self.job, tile.points.len(), tile.segments.len()));
        }
        tile
    }
}

/// All threads' strokes in a tile, in the order of their jobs, which have these `styles`.
pub(crate) fn strokes_in_tile<'a>(
    bins: &'a [StrokeBins],
    styles: &'a [StrokeStyle],
    tile: usize,
) -> Vec<BinnedStrokes<'a>> {
    let mut all = Vec::new();
    for tile in bins.iter().map(|bins| &bins.tiles[tile]) {
        let mut points = &tile.points[..];
        let mut segments = &tile.segments[..];
        for &(job, first_point, first_segment) in tile.starts.iter().rev() {
            let style = &styles[job as usize];
            all.push(BinnedStrokes {
                job,
                style,
                points: &points[first_point..],
                segments: &segments[first_segment..],
            });
            points = &points[..first_point];
            segments = &segments[..first_segment];
        }
    }
    all.sort_unstable_by_key(|strokes| strokes.job);
    all
}
