//! [`Stage::Clip`](super::Stage): from the visible list to triangles on the screen, sorted into tiles.

use std::sync::Arc;

use bevy_ecs::prelude::*;
use glam::{Vec2, Vec3};

use super::cull::Drawables;
use super::turn::{HasTurn, Turn};
use super::{FrameStats, Stage, VisibleEntities, Warnings};
use crate::raster::bins::{Bins, ScreenPack};
use crate::raster::bsp::BspTree;
use crate::raster::draw_list::{BACKGROUND, DrawList, Pass};
use crate::raster::frustum::Frustum;
use crate::raster::painter::{sort_by_depth, sort_by_tree};
use crate::raster::project::ClipSpace;
use crate::raster::projector::Projector;
use crate::raster::samples::SUBPIXELS;
use crate::raster::shot::Shot;
use crate::scene::{Camera, DebugView, RenderMethod};
use crate::simd::{Cpu, LANES, dispatch};

/// The triangles that a camera will rasterize, as [`Stage::Clip`](super::Stage::Clip) left them.
///
/// Those that face away or cover no sample are gone, and those that crossed the near plane have
/// been cut into pieces. Corners may lie outside the viewport. In a large scene, some that are
/// hidden behind others are gone too; [`ScreenTriangles::retain`] brings those back first.
#[derive(Component)]
pub struct ScreenTriangles {
    pub(super) shot: Arc<Shot>,
    projector: Projector,
    /// Without a z-buffer: all that is not transparent, in the order in which to paint it.
    pub(super) painted: Option<Box<Bins>>,
    /// The ids that users have taken out, in order, for rays to pass through.
    pub(super) dropped: Vec<i32>,
    turn: Turn,
}

/// One of [`ScreenTriangles`].
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct ScreenTriangle {
    /// Whose mesh it is from.
    pub entity: Entity,
    /// For each corner, its pixel coordinates in the frame, and its distance along the gaze.
    pub corners: [Vec3; 3],
}

impl ScreenTriangles {
    pub(super) fn empty() -> Self {
        Self {
            shot: Arc::default(),
            projector: Projector::default(),
            painted: None,
            dropped: Vec::new(),
            turn: Turn::Over,
        }
    }

    /// The triangles, in an order that is the same on every run.
    pub fn iter(&self) -> impl Iterator<Item = ScreenTriangle> {
        let packs = self.bins().flat_map(|bins| &bins.packs);
        let mut all: Vec<_> =
            packs.flat_map(|pack| used_lanes(pack).map(move |lane| (pack, lane))).collect();
        all.sort_by_key(|&(pack, lane)| pack.ids[lane]);
        all.into_iter().map(|(pack, lane)| describe(&self.shot, pack, lane))
    }

    /// Keeps only those for which `keep` is true. It is asked in no set order.
    pub fn retain(&mut self, mut keep: impl FnMut(&ScreenTriangle) -> bool) {
        self.turn.note_change();
        self.projector.reveal(&self.shot, &ClipSpace::new(&self.shot.view));
        for pack in self
            .projector
            .passes
            .iter_mut()
            .flatten()
            .chain(self.painted.as_deref_mut())
            .flat_map(|bins| &mut bins.packs)
        {
            for lane in 0..LANES {
                if pack.ids[lane] != BACKGROUND && !keep(&describe(&self.shot, pack, lane)) {
                    self.dropped.push(std::mem::replace(&mut pack.ids[lane], BACKGROUND));
                }
            }
        }
        self.dropped.sort_unstable();
    }

    pub(super) fn bins(&self) -> impl Iterator<Item = &Bins> {
        self.projector.passes.iter().flatten().chain(self.painted.as_deref())
    }

    /// Each thread's bins for a pass, if they have anything in a tile.
    pub(super) fn in_tile(&self, pass: Pass, tile: usize) -> impl Iterator<Item = &Bins> + Clone {
        self.projector
            .passes
            .iter()
            .map(move |passes| &passes[pass as usize])
            .filter(move |bins| bins.touches(tile))
    }

    /// Lets go of the last frame's shot.
    pub(super) fn release(&mut self) {
        self.shot = super::empty_shot();
        self.dropped.clear();
        self.projector.clear();
        self.painted.iter_mut().for_each(|bins| bins.clear());
    }

    /// Moves all that is not transparent into `painted`, in the order that `sort` gives it.
    fn paint(&mut self, sort: impl FnOnce(&[&ScreenPack], &mut Bins)) {
        let painted = self.painted.get_or_insert_default();
        painted.reset(self.shot.grid, self.shot.pattern);
        let solid =
            self.projector.passes.iter().flat_map(|passes| &passes[..Pass::Blended as usize]);
        sort(&solid.flat_map(|bins| &bins.packs).collect::<Vec<_>>(), painted);
        self.projector
            .passes
            .iter_mut()
            .flat_map(|passes| &mut passes[..Pass::Blended as usize])
            .for_each(Bins::clear);
    }
}

impl HasTurn for ScreenTriangles {
    const NAME: &str = "ScreenTriangles";
    const STAGE: Stage = Stage::Clip;

    fn turn(&mut self) -> &mut Turn {
        &mut self.turn
    }
}

fn used_lanes(pack: &ScreenPack) -> impl Iterator<Item = usize> {
    (0..LANES).filter(|&lane| pack.ids[lane] != BACKGROUND)
}

fn describe(shot: &Shot, pack: &ScreenPack, lane: usize) -> ScreenTriangle {
    let corner = |corner: usize| {
        let pixel =
            Vec2::new(pack.x[corner][lane] as f32, pack.y[corner][lane] as f32) / SUBPIXELS as f32;
        (pixel + shot.view.origin.as_vec2()).extend(shot.view.depth_from_z(pack.z[corner][lane]))
    };
    ScreenTriangle {
        entity: shot.draws.instance_of(pack.ids[lane]).entity,
        corners: [0, 1, 2].map(corner),
    }
}

/// The scene's BSP tree, if a camera wants one.
#[derive(Resource, Default)]
pub(super) struct SceneTree(Option<BspTree>);

/// Runs beside culling, so that the tree and the shots are of the very same triangles.
pub(super) fn update_tree(
    cameras: Query<(&Camera, &VisibleEntities)>,
    mut drawables: Drawables,
    mut tree: ResMut<SceneTree>,
) {
    if cameras.iter().any(|(camera, visible)| {
        camera.method == RenderMethod::Bsp && !visible.shot.view.is_empty()
    }) {
        // The tree holds the whole scene, so that moving the camera does not change it.
        let mut solid = DrawList::default();
        drawables.collect(&Frustum::EVERYTHING, &mut solid, |mesh, material, inherited| {
            // A hidden-line wireframe is opaque, whatever its material.
            inherited.has_no_surface || Pass::of(mesh, material) != Pass::Blended
        });
        tree.0.get_or_insert_default().update(&solid);
    } else {
        tree.0 = None;
    }
}

pub(super) fn clip(
    cpu: Res<Cpu>,
    mut cameras: Query<(&Camera, &VisibleEntities, &mut ScreenTriangles)>,
    tree: Res<SceneTree>,
    mut stats: ResMut<FrameStats>,
    mut warnings: ResMut<Warnings>,
) {
    (stats.triangles_drawn, stats.triangles_clipped) = (0, 0);
    for (camera, visible, mut triangles) in &mut cameras {
        let shot = &*visible.shot;
        let screen = ClipSpace::new(&shot.view);
        triangles.shot = visible.shot.clone();
        let tests_depth = matches!(camera.method, RenderMethod::ZBuffer | RenderMethod::Hybrid);
        triangles.projector.project(
            &cpu,
            shot,
            &screen,
            tests_depth && camera.debug_view != Some(DebugView::Overdraw),
        );
        for bins in triangles.projector.passes.iter().flatten() {
            stats.triangles_drawn += bins.counts.drawn;
            stats.triangles_clipped += bins.counts.clipped;
        }
        match (camera.method, &tree.0) {
            (RenderMethod::Painter, _) => triangles.paint(|packs, painted| {
                dispatch!(cpu.simd(), simd => sort_by_depth(simd, &shot.view, packs, painted));
            }),
            (RenderMethod::Bsp, Some(tree)) if tree.is_too_tangled => {
                warnings.scene("bsp", || "too many triangles cross for a BSP tree; the z-buffer is used instead".into());
                triangles.painted = None;
            }
            (RenderMethod::Bsp, Some(tree)) => triangles.paint(|_, painted| {
                dispatch!(cpu.simd(), simd => sort_by_tree(simd, tree, &shot.view, &screen, &shot.draws, painted));
            }),
            _ => triangles.painted = None,
        }
    }
    stats.triangles_culled = stats.triangles_submitted.saturating_sub(stats.triangles_drawn);
}
