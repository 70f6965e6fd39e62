//! Projecting a view's triangles on all threads, for a camera or for a shadow map.

use super::bins::{Bins, PassBins};
use super::clip_space::ClipSpace;
use super::occlusion::{
    ClusterRole, OcclusionBuffer, OcclusionTile, draw_occluders, find_occluders,
};
use super::project::project_clusters;
use super::screen::ScreenPack;
use super::zbuffer::Order;
use crate::cpu::{Cpu, SimdLevel, dispatch};
use crate::view::draw_list::Pass;
use crate::view::extracted::ExtractedView;

/// Threads take jobs from a locked queue, so each must be large enough to be worth that.
const CLUSTERS_PER_JOB: usize = 128;
/// Fewer clusters than this are projected in less time than it takes to look for hidden ones.
const MIN_CLUSTERS_TO_OCCLUDE: usize = 2048;

/// A view's triangles in their bins, and the working memory that put them there.
#[derive(Clone, Default)]
pub(crate) struct Projector {
    /// By thread, and then by [`Pass`].
    pub passes: Vec<[Bins; 3]>,
    /// Without a z-buffer: all that is not transparent, in the order in which to paint it.
    pub painted: Option<Box<Bins>>,
    /// By cluster of the view.
    roles: Vec<ClusterRole>,
    occlusion_tiles: Vec<OcclusionTile>,
}

impl Projector {
    /// Fills the bins. With `occludes`, what is hidden behind large triangles may be left out.
    pub fn project(
        &mut self,
        cpu: &Cpu,
        view: &ExtractedView,
        clip_space: &ClipSpace,
        occludes: bool,
    ) {
        let Self { passes, roles, occlusion_tiles, .. } = self;
        let draws = &view.draws;
        let level = cpu.simd();
        passes.resize_with(cpu.threads(), Default::default);
        passes.iter_mut().flatten().for_each(|bins| bins.reset(view.grid, view.pattern));
        roles.clear();
        roles.resize(draws.clusters.len(), ClusterRole::Ordinary);

        let mut occlusion = None;
        if occludes && roles.len() >= MIN_CLUSTERS_TO_OCCLUDE {
            cpu.for_each_with(passes, jobs(roles), |passes, (first, roles)| {
                find_occluders(clip_space, view.projection.pixel_width(1.0), draws, first, roles);
                dispatch!(level, simd => project_clusters(simd, clip_space, draws, first, roles, ClusterRole::Occluder, passes));
            });
            finish(level, passes);
            let occluders = PassBins { all: passes, pass: Pass::Opaque };
            if passes.iter().any(|passes| !passes[Pass::Opaque as usize].packs.is_empty()) {
                occlusion_tiles.resize(view.grid.len(), OcclusionTile::default());
                cpu.for_each(view.grid.tiles().zip(&mut *occlusion_tiles), |(tile, occlusion)| {
                    dispatch!(level, simd => draw_occluders(simd, occluders, &tile, occlusion));
                });
                occlusion =
                    Some(OcclusionBuffer { clip_space, grid: view.grid, tiles: occlusion_tiles });
            }
        }
        cpu.for_each_with(passes, jobs(roles), |passes, (first, roles)| {
            if let Some(occlusion) = occlusion {
                dispatch!(level, simd => occlusion.find_hidden(simd, draws, first, roles));
            }
            dispatch!(level, simd => project_clusters(simd, clip_space, draws, first, roles, ClusterRole::Ordinary, passes));
        });
        finish(level, passes);
    }

    /// Projects the clusters that occlusion culling left out, for when occluders may be removed.
    pub fn project_hidden(&mut self, view: &ExtractedView, clip_space: &ClipSpace) {
        if self.roles.contains(&ClusterRole::Hidden) {
            let level = SimdLevel::Baseline;
            let passes = &mut self.passes[0];
            dispatch!(level, simd => project_clusters(simd, clip_space, &view.draws, 0, &self.roles, ClusterRole::Hidden, passes));
            finish(level, &mut self.passes);
            self.roles.clear();
        }
    }

    pub fn bins(&self, pass: Pass) -> PassBins<'_> {
        PassBins { all: &self.passes, pass }
    }

    /// The bins of every thread and pass.
    pub fn all_bins(&self) -> impl Iterator<Item = &Bins> {
        self.passes.iter().flatten().chain(self.painted.as_deref())
    }

    pub fn touches(&self, tile: usize) -> bool {
        self.all_bins().any(|bins| bins.touches(tile))
    }

    /// The bins that go through the alpha test in a tile, each with the order in which it is drawn.
    pub fn alpha_tested(
        &self,
        tile: usize,
        far_z: f32,
    ) -> impl Iterator<Item = (&Bins, Order)> + Clone {
        let cut_outs = self.bins(Pass::CutOut).touching(tile).map(|bins| (bins, Order::Nearest));
        cut_outs.chain(self.painted.as_deref().map(|bins| (bins, Order::Last { far_z })))
    }

    /// Moves all that is not transparent into `painted`, in the order that `sort` gives it.
    pub fn paint(&mut self, view: &ExtractedView, sort: impl FnOnce(&[&ScreenPack], &mut Bins)) {
        let painted = self.painted.get_or_insert_default();
        painted.reset(view.grid, view.pattern);
        let solid = self.passes.iter().flat_map(|passes| &passes[..Pass::Blended as usize]);
        sort(&solid.flat_map(|bins| &bins.packs).collect::<Vec<_>>(), painted);
        let solid = self.passes.iter_mut().flat_map(|passes| &mut passes[..Pass::Blended as usize]);
        solid.for_each(Bins::clear);
    }

    pub fn clear(&mut self) {
        self.painted.iter_mut().for_each(|bins| bins.clear());
        self.passes.iter_mut().flatten().for_each(Bins::clear);
        self.roles.clear();
    }
}

/// Runs of clusters, each with the index of its first.
fn jobs(roles: &mut [ClusterRole]) -> impl Iterator<Item = (usize, &mut [ClusterRole])> {
    (0..).step_by(CLUSTERS_PER_JOB).zip(roles.chunks_mut(CLUSTERS_PER_JOB))
}

fn finish(level: SimdLevel, passes: &mut [[Bins; 3]]) {
    for bins in passes.iter_mut().flatten() {
        dispatch!(level, simd => bins.finish(simd));
    }
}
