//! The triangle and the depth at each of a view's fragments.

use std::sync::{Arc, OnceLock};

use bevy_ecs::prelude::*;
use glam::{UVec2, Vec3};

use super::centres::triangles_at_centres;
use crate::cpu::{Cpu, dispatch};
use crate::raster::fragments::Fragments;
use crate::raster::projector::Projector;
use crate::render::reuse::empty_view;
use crate::shading::geometry::read_back::{tile_normals, tile_plane_depths};
use crate::simd::Aligned;
use crate::view::draw_list::BACKGROUND;
use crate::view::extracted::ExtractedView;
use crate::view::tiles::Address;

/// The fragments of a view, from which all else about its surfaces can be looked up.
/// Later stages and captured frames share it.
#[derive(Clone)]
pub(crate) struct VisibilityBuffer {
    pub view: Arc<ExtractedView>,
    /// As many as the view has tiles, or more.
    pub tiles: Vec<Fragments>,
    /// By tile. Few frames need it, so it is worked out when first asked for.
    geometry: Vec<TileGeometry>,
    /// The triangles that it was drawn from, if it has no sample at the pixels' centres.
    pub projector: Option<Arc<Projector>>,
    pub cpu: Cpu,
}

/// By block.
#[derive(Clone, Default)]
struct TileGeometry {
    normals: OnceLock<Vec<[Aligned<f32>; 3]>>,
    /// Only for the pixels whose z is not that of their centres.
    depths: OnceLock<Vec<Aligned<f32>>>,
}

impl Default for VisibilityBuffer {
    fn default() -> Self {
        Self {
            view: empty_view(),
            tiles: Vec::new(),
            geometry: Vec::new(),
            projector: None,
            cpu: Cpu::least(),
        }
    }
}

impl VisibilityBuffer {
    /// Where a pixel of the frame is stored, if it is in the viewport.
    #[inline]
    pub fn address(&self, x: u32, y: u32) -> Option<Address> {
        self.view.grid.address(UVec2::new(x, y).wrapping_sub(self.view.camera.origin))
    }

    #[inline]
    fn id(&self, at: Address) -> Option<i32> {
        Some(self.tiles[at.tile].packets.ids.get(at.block)?[at.lane]).filter(|&id| id != BACKGROUND)
    }

    #[inline]
    fn unshaded(&self, at: Address) -> Option<(usize, f32)> {
        self.tiles[at.tile].unshaded.get(at.block, at.lane)
    }

    /// The index of the instance that shows at a pixel.
    #[inline]
    pub fn instance(&self, at: Address) -> Option<usize> {
        if let Some((instance, _)) = self.unshaded(at) {
            return Some(instance);
        }
        Some(self.view.draws.triangle(self.id(at)?).instance as usize)
    }

    #[inline]
    pub fn entity(&self, at: Address) -> Option<Entity> {
        Some(self.view.draws.instances[self.instance(at)?].entity)
    }

    /// The depth at a pixel's centre.
    #[inline]
    pub fn depth(&self, at: Address) -> Option<f32> {
        let stored = self.stored_depth(at)?;
        // At an edge, z is a mean over some of the samples. A long orthographic range rounds it.
        let is_at_edge = (self.tiles[at.tile].block_coverage(at.block)).is_some_and(|coverage| {
            coverage[at.lane].count_ones() as usize != self.view.pattern.len()
        });
        let is_rounded = self.view.camera.depth_magnitude(stored) > stored.abs() * 1024.0;
        let is_triangle = self.unshaded(at).is_none();
        Some(if (is_at_edge || is_rounded) && is_triangle {
            self.geometry[at.tile].depths.get_or_init(|| self.find_depths(at.tile))[at.block]
                [at.lane]
        } else {
            stored
        })
    }

    /// The depth that the z-buffer holds.
    #[inline]
    pub fn stored_depth(&self, at: Address) -> Option<f32> {
        if let Some((_, z)) = self.unshaded(at) {
            return Some(self.view.camera.depth_from_z(z));
        }
        self.id(at)?;
        Some(self.view.camera.depth_from_z(self.tiles[at.tile].packets.z[at.block][at.lane]))
    }

    #[inline]
    pub fn normal(&self, at: Address) -> Option<Vec3> {
        self.id(at).filter(|_| self.unshaded(at).is_none())?;
        let [x, y, z] = &self.normals(at.tile)[at.block];
        Some(Vec3::new(x[at.lane], y[at.lane], z[at.lane]))
    }

    #[inline]
    pub(super) fn normals(&self, tile: usize) -> &[[Aligned<f32>; 3]] {
        self.geometry[tile].normals.get_or_init(|| self.find_normals(tile))
    }

    #[inline(never)]
    fn find_normals(&self, tile: usize) -> Vec<[Aligned<f32>; 3]> {
        let (fragments, tile) = (&self.tiles[tile], self.view.grid.tile(tile));
        dispatch!(self.cpu.simd(), simd => tile_normals(simd, &self.view, &tile, fragments))
    }

    #[inline(never)]
    fn find_depths(&self, tile: usize) -> Vec<Aligned<f32>> {
        let (fragments, tile) = (&self.tiles[tile], self.view.grid.tile(tile));
        dispatch!(self.cpu.simd(), simd => {
            let ids = triangles_at_centres(simd, &self.view, self.projector.as_deref(), &tile, fragments);
            tile_plane_depths(simd, &self.view, &tile, &ids)
        })
    }

    /// Call this when the fragments change.
    pub fn forget_geometry(&mut self) {
        self.geometry.clear();
        self.geometry.resize_with(self.view.grid.len(), TileGeometry::default);
    }

    /// The least and the greatest depth that a range of z stands for.
    pub fn depths(&self, [least, greatest]: [f32; 2]) -> [f32; 2] {
        [greatest, least].map(|z| self.view.camera.depth_from_z(z))
    }
}
