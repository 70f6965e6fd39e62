//! What the rasterizer found at each pixel, and users' access to it.

use std::sync::{Arc, OnceLock};

use bevy_ecs::prelude::*;
use glam::{UVec2, Vec3};

use crate::raster::draw_list::BACKGROUND;
use crate::raster::fragments::Fragments;
use crate::raster::shot::Shot;
use crate::raster::tiles::Address;
use crate::render::Stage;
use crate::render::turn::{HasTurn, Turn};
use crate::shading::opaque::tile_normals;
use crate::simd::{Aligned, SimdLevel, dispatch};

/// The nearest opaque surface at each of a camera's pixels, as
/// [`Stage::Rasterize`](crate::Stage::Rasterize) left it.
///
/// Pixels are counted from the frame's corner; those outside the viewport or showing only the
/// background give `None`. Where a pixel holds an edge, all answers are for one of its surfaces,
/// never an average. Opaque lines and points join it in [`Stage::Blend`](crate::Stage::Blend).
#[derive(Component)]
pub struct DepthBuffer {
    pub(in crate::render) raster: Arc<Raster>,
    turn: Turn,
}

/// A shot's fragments. Later stages and captured frames share it.
#[derive(Clone)]
pub(crate) struct Raster {
    pub shot: Arc<Shot>,
    /// As many as the shot has tiles, or more.
    pub tiles: Vec<Fragments>,
    /// By tile. Few frames need normals, so they are worked out when first asked for.
    pub normals: Vec<OnceLock<Vec<[Aligned<f32>; 3]>>>,
    pub simd: SimdLevel,
}

impl Default for Raster {
    fn default() -> Self {
        Self {
            shot: crate::render::empty_shot(),
            tiles: Vec::new(),
            normals: Vec::new(),
            simd: SimdLevel::Baseline,
        }
    }
}

impl Raster {
    /// Where a pixel of the frame is stored, if it is in the viewport.
    #[inline]
    pub fn address(&self, x: u32, y: u32) -> Option<Address> {
        self.shot.grid.address(UVec2::new(x, y).wrapping_sub(self.shot.view.origin))
    }

    #[inline]
    fn id(&self, at: Address) -> Option<i32> {
        Some(self.tiles[at.tile].packets.ids.get(at.block)?[at.lane]).filter(|&id| id != BACKGROUND)
    }

    #[inline]
    fn mark(&self, at: Address) -> Option<(usize, f32)> {
        self.tiles[at.tile].marks.get(at.block, at.lane)
    }

    #[inline]
    pub fn entity(&self, at: Address) -> Option<Entity> {
        if let Some((instance, _)) = self.mark(at) {
            return Some(self.shot.draws.instances[instance].entity);
        }
        Some(self.shot.draws.instance_of(self.id(at)?).entity)
    }

    #[inline]
    pub fn depth(&self, at: Address) -> Option<f32> {
        if let Some((_, z)) = self.mark(at) {
            return Some(self.shot.view.depth_from_z(z));
        }
        self.id(at)?;
        Some(self.shot.view.depth_from_z(self.tiles[at.tile].packets.z[at.block][at.lane]))
    }

    #[inline]
    pub fn normal(&self, at: Address) -> Option<Vec3> {
        self.id(at).filter(|_| self.mark(at).is_none())?;
        let [x, y, z] = &self.normals[at.tile].get_or_init(|| self.find_normals(at.tile))[at.block];
        Some(Vec3::new(x[at.lane], y[at.lane], z[at.lane]))
    }

    #[inline(never)]
    fn find_normals(&self, tile: usize) -> Vec<[Aligned<f32>; 3]> {
        dispatch!(self.simd, simd => tile_normals(simd, &self.shot, &self.shot.grid.tile(tile), &self.tiles[tile]))
    }

    /// The least and the greatest depth that a range of z stands for.
    pub fn depths(&self, [least, greatest]: [f32; 2]) -> [f32; 2] {
        [greatest, least].map(|z| self.shot.view.depth_from_z(z))
    }
}

impl HasTurn for DepthBuffer {
    const NAME: &str = "DepthBuffer";
    const STAGE: Stage = Stage::Rasterize;

    fn turn(&mut self) -> &mut Turn {
        &mut self.turn
    }
}

impl DepthBuffer {
    pub(in crate::render) fn empty() -> Self {
        Self { raster: Arc::default(), turn: Turn::Over }
    }

    /// The entity that shows at a pixel.
    pub fn entity_at(&self, x: u32, y: u32) -> Option<Entity> {
        self.raster.entity(self.raster.address(x, y)?)
    }

    /// The distance along the camera's gaze to the surface at a pixel, in world units.
    pub fn depth_at(&self, x: u32, y: u32) -> Option<f32> {
        self.raster.depth(self.raster.address(x, y)?)
    }

    /// The mesh's unit normal at a pixel, in world coordinates, before any normal or bump map.
    pub fn normal_at(&self, x: u32, y: u32) -> Option<Vec3> {
        self.raster.normal(self.raster.address(x, y)?)
    }

    /// Takes every opaque surface out of a pixel, so that it is shaded as background.
    pub fn erase(&mut self, x: u32, y: u32) {
        self.turn.note_change();
        if let Some(at) = self.raster.address(x, y) {
            let raster = Arc::make_mut(&mut self.raster);
            raster.tiles[at.tile].erase(at.block, at.lane, raster.shot.view.far_z());
        }
    }
}
