//! The points at which paths meet surfaces, and where rays leave them.

use super::media::Media;
use super::paths::Paths;
use crate::shading::bsdf::sampled::Bsdf;
use crate::shading::bsdf::surface::SurfaceParams;
use crate::shading::geometry::interaction::SurfaceInteraction;
use crate::shading::shadow::terminator::terminator_offset;
use crate::simd::{Floats, Ints, Mask, Simd, Vec3s};
use crate::trace::spawn::SpawnPoints;

pub(super) struct Vertices<'a, S: Simd> {
    /// Those that have arrived.
    pub paths: &'a Paths<S>,
    pub surface: &'a SurfaceParams<S>,
    pub bsdf: &'a Bsdf<'a, S>,
    pub materials: Ints<S>,
    pub backs: Mask<S>,
    pub exits: Exits<S>,
}

/// Where rays leave some points.
pub(super) struct Exits<S: Simd> {
    pub points: SpawnPoints<S>,
    face_normal: Vec3s<S>,
    /// Up to the curved surface that a mesh's normals stand for, if any does.
    bulge: Option<Vec3s<S>>,
}

impl<S: Simd> Exits<S> {
    #[inline(always)]
    pub fn new(simd: S, hits: &SurfaceInteraction<'_, S>, points: SpawnPoints<S>) -> Self {
        let mut bulge = None;
        if hits.attributes.uniform_normals.is_none() {
            let normals = hits.normals();
            let is_curved = normals.to_second.max_abs().max(normals.to_third.max_abs()).gt(0.0);
            bulge = Some(terminator_offset(simd, hits).only(is_curved));
        }
        Self { points, face_normal: hits.face_normal(), bulge }
    }
}

impl<S: Simd> Vertices<'_, S> {
    /// Where rays in these unit directions start. One that a tilted normal sends under its triangle meets
    /// that again, and scatters once more, so that no light is lost.
    #[inline(always)]
    pub fn origin(&self, direction: Vec3s<S>) -> Vec3s<S> {
        let Exits { points: SpawnPoints { mut above, below }, face_normal, bulge } = self.exits;
        if let Some(bulge) = bulge {
            // Where light grazes a smooth mesh, its facets would shadow each other in steps.
            above += bulge * (1.0 - face_normal.dot(direction) * 4.0).clamp(0.0, 1.0);
        }
        self.bsdf.transmits(direction).select(below, above)
    }

    /// What those rays are inside.
    #[inline(always)]
    pub fn media(&self, direction: Vec3s<S>) -> Media<S> {
        let crosses = self.bsdf.transmits(direction) & !self.surface.is_thin;
        if crosses.any() {
            self.paths.media.crossed(self.materials, self.backs, crosses)
        } else {
            self.paths.media
        }
    }
}

/// Veach's power heuristic: the weight of a sample, if another way would have had this density for it.
#[inline(always)]
pub(super) fn mis_weight<S: Simd>(own: Floats<S>, other: Floats<S>) -> Floats<S> {
    let ratio = other / own;
    1.0 / (ratio * ratio + 1.0)
}
