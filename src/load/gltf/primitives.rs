//! The primitives of a scene's meshes: measured first, and then each distinct one read once.

use std::collections::BTreeMap;

use gltf_json::mesh::{Primitive, Semantic};
use gltf_json::validation::Checked::Valid;
use gltf_json::{self as json, Index};

use super::accessor::Accessor;
use super::document::Document;
use super::materials::Materials;
use super::meshes::{self, ImportedPrimitive};
use super::progress::IMAGES_DECODED;
use super::scene::Scene;
use crate::error::Error;
use crate::load::report::Report;

pub(super) struct Primitives<'a> {
    distinct: Vec<ImportedPrimitive<'a>>,
    /// For each mesh, the indices in `distinct` of its primitives that have something to draw.
    by_mesh: BTreeMap<Index<json::Mesh>, Vec<usize>>,
}

impl<'a> Primitives<'a> {
    pub fn read(
        document: &Document,
        scene: &Scene,
        materials: &'a Materials,
        report: &mut Report,
    ) -> Result<Self, Error> {
        let mut sources = Vec::new();
        let mut by_json = BTreeMap::new();
        let mut by_mesh = BTreeMap::new();
        for &mesh in &scene.meshes {
            let primitives = document.root.meshes[mesh.value()].primitives.iter().enumerate();
            let indices = primitives.map(|(number, primitive)| {
                // One with an attribute of its own invention has no JSON, and is not shared.
                let text = json::serialize::to_string(primitive).map_err(|_| (mesh, number));
                *by_json.entry(text).or_insert_with(|| {
                    sources.push((mesh, number, primitive));
                    sources.len() - 1
                })
            });
            by_mesh.insert(mesh, indices.collect::<Vec<_>>());
        }
        let costs = || sources.iter().map(|(.., primitive)| cost(document, primitive));
        let kept = costs().map(|cost| cost.kept).fold(0, u64::saturating_add);
        document.budget.charge("its meshes", kept)?;
        let scratch = costs().map(|cost| cost.scratch).max().unwrap_or(0);
        document.budget.check_room("its meshes", scratch)?;

        let mut distinct = Vec::new();
        let mut indices = Vec::new();
        let mut elements = 0;
        for &(mesh, number, source) in &sources {
            let primitive = meshes::read(document, source, materials, elements, report)
                .map_err(|error| error.at(format!("mesh {mesh} primitive {number}")))?;
            elements += primitive.as_ref().map_or(0, |primitive| primitive.elements);
            indices.push(primitive.is_some().then_some(distinct.len()));
            distinct.extend(primitive);
            let done = indices.len() as f32 / sources.len() as f32;
            report.advance_to(IMAGES_DECODED + done * (1.0 - IMAGES_DECODED));
        }
        for own in by_mesh.values_mut() {
            *own = own.iter().filter_map(|&source| indices[source]).collect();
        }
        Ok(Self { distinct, by_mesh })
    }

    /// The primitives of one of the scene's meshes.
    pub fn of(
        &self,
        mesh: Index<json::Mesh>,
    ) -> impl ExactSizeIterator<Item = &ImportedPrimitive<'a>> {
        self.by_mesh[&mesh].iter().map(|&index| &self.distinct[index])
    }
}

/// Upper estimates of a primitive's bytes.
struct Cost {
    kept: u64,
    /// Freed once it is read.
    scratch: u64,
}

fn cost(document: &Document, primitive: &Primitive) -> Cost {
    /// Positions and normals, which even a primitive without normals is given.
    const BYTES_PER_VERTEX: u64 = 24;
    /// Any other attribute becomes at most four 32-bit numbers.
    const BYTES_PER_ATTRIBUTE: u64 = 16;
    /// Vertices that can be deformed are kept in whole vectors.
    const LANES: u64 = crate::simd::LANES as u64;
    let count = |index| Accessor::backed_count(document, index) as u64;
    let positions = primitive.attributes.get(&Valid(Semantic::Positions)).copied().map_or(0, count);
    let indices = primitive.indices.map_or(positions, count);
    let others = (primitive.attributes.keys())
        .filter(|name| !matches!(name, Valid(Semantic::Positions | Semantic::Normals)))
        .count() as u64;
    let targets = primitive.targets.as_ref().map_or(0, Vec::len) as u64;
    let is_skinned = primitive.attributes.contains_key(&Valid(Semantic::Joints(0)));
    let mut per_vertex = BYTES_PER_VERTEX + others * BYTES_PER_ATTRIBUTE;
    let mut used = positions.min(indices);
    if is_skinned || targets > 0 {
        // The positions and normals again, and what each target adds to them.
        per_vertex += (1 + targets) * BYTES_PER_VERTEX;
        used = used.div_ceil(LANES).saturating_mul(LANES);
    }
    let vertices = used.saturating_mul(per_vertex);
    // Each index of a strip or a fan makes a whole element.
    let per_index = if primitive.mode == Valid(json::mesh::Mode::Triangles) { 4 } else { 12 };
    let joined = indices.saturating_mul(per_index);
    let copied = if is_skinned { vertices } else { 0 };
    Cost {
        kept: vertices.saturating_add(joined),
        scratch: joined.saturating_mul(2).saturating_add(copied),
    }
}
