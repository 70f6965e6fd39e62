//! Gathering a camera's lines and points for [`Stage::Blend`](crate::Stage): those of its meshes,
//! its wireframes and the gizmos.

use std::sync::Arc;

use bevy_ecs::prelude::*;
use glam::Vec3;

use crate::raster::draw_list::{Instance, Pass, flag};
use crate::raster::project::ClipSpace;
use crate::raster::shot::Shot;
use crate::raster::strokes::bins::{self, StrokeBins, Strokes};
use crate::raster::strokes::marks::Marks;
use crate::raster::strokes::project::StrokeProjector;
use crate::raster::strokes::{Batch, Pen, Shapes};
use crate::render::gizmos::{GizmoConfig, Sketches};
use crate::render::{ColorBuffer, DepthBuffer, ScreenTriangles, Warnings};
use crate::scene::{AlphaMode, Mesh, Topology, Wireframe, WireframeMode};
use crate::simd::Cpu;

/// Enough work to be worth a thread's taking the lock.
const STROKES_PER_JOB: usize = 8192;

/// A camera's strokes, sorted into tiles.
#[derive(Component, Default)]
pub(in crate::render) struct ScreenStrokes {
    /// By thread.
    bins: Vec<StrokeBins>,
    /// By job. If there are none, `bins` is stale.
    pens: Vec<Pen>,
}

/// What a camera's strokes have made of each tile's marks.
#[derive(Component, Default)]
pub(in crate::render) struct StrokeMarks(pub Vec<Marks>);

impl ScreenStrokes {
    pub fn touch(&self, tile: usize) -> bool {
        !self.pens.is_empty() && self.bins.iter().any(|bins| bins.touches(tile))
    }

    pub fn in_tile(&self, tile: usize) -> Vec<Strokes<'_>> {
        bins::in_tile(&self.bins, &self.pens, tile)
    }

    fn project(&mut self, cpu: &Cpu, shot: &Shot, batches: &[Batch<'_>]) {
        let mut jobs = Vec::new();
        for batch in batches {
            // A pattern runs on from each line to the next, so they cannot be shared out.
            let size =
                if batch.pen.pattern == u16::MAX { STROKES_PER_JOB } else { batch.len().max(1) };
            for first in (0..batch.len()).step_by(size) {
                jobs.push((batch, first..batch.len().min(first + size)));
            }
        }
        self.pens.clear();
        self.pens.extend(jobs.iter().map(|(batch, _)| batch.pen));
        if jobs.is_empty() {
            return;
        }
        self.bins.resize_with(cpu.threads(), StrokeBins::default);
        self.bins.iter_mut().for_each(|bins| bins.reset(shot.grid));
        let screen = ClipSpace::new(&shot.view);
        cpu.for_each_with(&mut self.bins, (0..).zip(jobs), |bins, (job, (batch, strokes))| {
            bins.start_job(job, &batch.pen);
            StrokeProjector::new(&screen, batch).project(cpu.simd(), strokes, bins);
        });
    }
}

pub(in crate::render) fn project_strokes(
    cpu: Res<Cpu>,
    mut cameras: Query<(&ColorBuffer, &mut ScreenStrokes, &mut StrokeMarks)>,
    (mut sketches, config): (ResMut<Sketches>, Res<GizmoConfig>),
    (mut warnings, names): (ResMut<Warnings>, Query<&Name>),
) {
    sketches.close_frame(&config);
    for (colors, mut strokes, mut marks) in &mut cameras {
        let (shot, mut batches) = (&*colors.raster.shot, Vec::new());
        let is_stroked = |mesh: &Mesh| mesh.topology() != Topology::Triangles;
        if !shot.wireframes.is_empty() || shot.draws.meshes.iter().any(is_stroked) {
            for (place, instance) in (0..).zip(&shot.draws.instances) {
                let batch = match shot.wireframes.get(place as usize) {
                    _ if instance.removed => continue,
                    Some(Some(wireframe)) => wireframe_batch(shot, place, instance, wireframe),
                    _ if !is_stroked(&shot.draws.meshes[instance.mesh as usize]) => continue,
                    _ => mesh_batch(shot, place, instance),
                };
                if batch.is_none() {
                    warnings.entity(
                        instance.entity,
                        names.get(instance.entity).ok(),
                        "width",
                        || {
                            "its lines or points are not drawn, because their width is not above 0"
                                .into()
                        },
                    );
                }
                batches.extend(batch);
            }
        }
        if !shot.view.is_empty() {
            batches.extend(sketches.batches(&config));
        }
        strokes.project(&cpu, shot, &batches);
        marks.0.resize_with(shot.grid.len(), Marks::default);
    }
}

fn mesh_batch<'a>(shot: &'a Shot, place: u32, instance: &Instance) -> Option<Batch<'a>> {
    let mesh = &shot.draws.meshes[instance.mesh as usize];
    let material = &shot.draws.materials[instance.material as usize];
    let (shapes, width, pattern) = match mesh.topology() {
        Topology::Lines => {
            let lines = mesh.indices().as_chunks().0;
            (Shapes::Lines(lines), material.line_width, material.line_pattern)
        }
        // A point that was any smaller could miss every sample.
        _ if material.point_size > 0.0 => (Shapes::Points, material.point_size.max(1.0), u16::MAX),
        _ => return None,
    };
    let mut pen =
        Pen { pattern, owner: Some(place), ..Pen::new(width, instance.pass != Pass::Blended)? };
    if material.alpha_mode != AlphaMode::Auto {
        pen.alpha_mode = material.alpha_mode;
    }
    Some(Batch {
        pen,
        world_from_local: instance.world_from_local(),
        positions: mesh.positions(),
        shapes,
        colors: mesh.colors(),
        tint: material.color,
        glow: material.emissive.to_vec3(),
    })
}

fn wireframe_batch<'a>(
    shot: &'a Shot,
    place: u32,
    instance: &Instance,
    wireframe: &Wireframe,
) -> Option<Batch<'a>> {
    let (mesh, view) = (&shot.draws.meshes[instance.mesh as usize], &shot.view);
    let (world_from_local, shows_all) =
        (instance.world_from_local(), wireframe.mode == WireframeMode::AllEdges);
    // The edges of a triangle that faces away go with it.
    let eye = (!shows_all && !instance.has(flag::DOUBLE_SIDED))
        .then(|| world_from_local.as_dmat4().inverse() * view.homogeneous_eye());
    let pen = Pen::new(wireframe.width, wireframe.color.a >= 1.0)?;
    Some(Batch {
        // Where there is a surface, that is what a pixel reports.
        pen: Pen { owner: shows_all.then_some(place), ..pen },
        world_from_local,
        positions: mesh.positions(),
        shapes: Shapes::Edges(mesh.edges(), eye),
        colors: None,
        tint: wireframe.color,
        glow: Vec3::ZERO,
    })
}

/// Hands the strokes' marks to the raster, where depth buffers and frames look for them.
pub(in crate::render) fn record_marks(
    mut cameras: Query<(
        &ScreenTriangles,
        &ScreenStrokes,
        &mut StrokeMarks,
        &mut DepthBuffer,
        &mut ColorBuffer,
    )>,
) {
    for (triangles, strokes, mut marks, mut depth, mut colors) in &mut cameras {
        let were_drawn = Arc::ptr_eq(&triangles.shot, &colors.raster.shot);
        if !were_drawn || strokes.pens.iter().all(|pen| pen.owner.is_none()) {
            continue;
        }
        // Letting go of one of the two references spares a copy.
        *depth = DepthBuffer::empty();
        let tiles = Arc::make_mut(&mut colors.raster).tiles.iter_mut().zip(&mut marks.0);
        for (_, (fragments, marks)) in tiles.enumerate().filter(|&(tile, _)| strokes.touch(tile)) {
            std::mem::swap(&mut fragments.marks, marks);
        }
        depth.raster = colors.raster.clone();
    }
}
