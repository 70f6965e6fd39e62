//! Projecting a shot's triangles on all threads, for a camera or for a shadow map.

use super::bins::Bins;
use super::draw_list::Pass;
use super::occlusion::{Cover, Role, TileCover, cover_tile, find_occluders};
use super::project::{ClipSpace, project_clusters};
use super::shot::Shot;
use crate::simd::{Cpu, SimdLevel, dispatch};

/// Enough work to be worth a thread's taking the lock.
const CLUSTERS_PER_JOB: usize = 128;
/// Fewer clusters than this are projected in less time than it takes to look for hidden ones.
const MIN_CLUSTERS_TO_OCCLUDE: usize = 2048;

/// A shot's triangles in their bins, and the working memory that put them there.
#[derive(Default)]
pub(crate) struct Projector {
    /// By thread, and then by [`Pass`].
    pub passes: Vec<[Bins; 3]>,
    /// By cluster of the shot.
    roles: Vec<Role>,
    covers: Vec<TileCover>,
}

impl Projector {
    /// Fills the bins. With `occludes`, what is hidden behind large triangles may be left out.
    pub fn project(&mut self, cpu: &Cpu, shot: &Shot, screen: &ClipSpace, occludes: bool) {
        let Self { passes, roles, covers } = self;
        let (draws, level) = (&shot.draws, cpu.simd());
        passes.resize_with(cpu.threads(), Default::default);
        passes.iter_mut().flatten().for_each(|bins| bins.reset(shot.grid, shot.pattern));
        roles.clear();
        roles.resize(draws.clusters.len(), Role::Ordinary);

        let mut cover = None;
        if occludes && roles.len() >= MIN_CLUSTERS_TO_OCCLUDE {
            cpu.for_each_with(passes, jobs(roles), |passes, (first, roles)| {
                find_occluders(screen, shot.lens.pixel_width(1.0), draws, first, roles);
                dispatch!(level, simd => project_clusters(simd, screen, draws, first, roles, Role::Occluder, passes));
            });
            finish(level, passes);
            let occluders = || passes.iter().map(|passes| &passes[Pass::Opaque as usize]);
            if occluders().any(|bins| !bins.packs.is_empty()) {
                covers.resize(shot.grid.len(), TileCover::default());
                cpu.for_each(shot.grid.tiles().zip(&mut *covers), |(tile, cover)| {
                    dispatch!(level, simd => cover_tile(simd, occluders(), &tile, cover));
                });
                cover = Some(Cover { screen, grid: shot.grid, tiles: covers });
            }
        }
        cpu.for_each_with(passes, jobs(roles), |passes, (first, roles)| {
            if let Some(cover) = cover {
                dispatch!(level, simd => cover.find_hidden(simd, draws, first, roles));
            }
            dispatch!(level, simd => project_clusters(simd, screen, draws, first, roles, Role::Ordinary, passes));
        });
        finish(level, passes);
    }

    /// Projects what was left out as hidden after all, because what hid it may be taken away.
    pub fn reveal(&mut self, shot: &Shot, screen: &ClipSpace) {
        if self.roles.contains(&Role::Hidden) {
            let (level, passes) = (SimdLevel::Baseline, &mut self.passes[0]);
            dispatch!(level, simd => project_clusters(simd, screen, &shot.draws, 0, &self.roles, Role::Hidden, passes));
            finish(level, &mut self.passes);
            self.roles.clear();
        }
    }

    pub fn clear(&mut self) {
        self.passes.iter_mut().flatten().for_each(Bins::clear);
        self.roles.clear();
    }
}

/// Runs of clusters, each with the place of its first.
fn jobs(roles: &mut [Role]) -> impl Iterator<Item = (usize, &mut [Role])> {
    (0..).step_by(CLUSTERS_PER_JOB).zip(roles.chunks_mut(CLUSTERS_PER_JOB))
}

fn finish(level: SimdLevel, passes: &mut [[Bins; 3]]) {
    for bins in passes.iter_mut().flatten() {
        dispatch!(level, simd => bins.finish(simd));
    }
}
