//! Morph targets, and their weights.

use std::collections::BTreeMap;
use std::sync::Arc;

use glam::Vec3;
use gltf_json::accessor::Type;
use gltf_json::mesh::Semantic;
use gltf_json::{self as json, Index};

use super::accessor::Accessor;
use super::document::{Document, check_finite};
use super::scene::Scene;
use super::vertices::Vertices;
use crate::error::Error;
use crate::load::model::Model;
use crate::load::report::Report;
use crate::scene::MorphWeights;
use crate::scene::animation::MorphTarget;

/// A primitive's targets. It can be drawn without them, so a malformed one is only a warning, and
/// moves nothing.
pub(super) fn targets(vertices: &Vertices, report: &mut Report) -> Vec<MorphTarget> {
    let document = vertices.document;
    let offsets = |index: Option<Index<json::Accessor>>| {
        let Some(index) = index else { return Ok(Vec::new()) };
        let accessor =
            vertices.complete(Accessor::open(document, index, &[Type::Vec3])?, "offsets")?;
        let offsets = vertices.gather(&accessor, [0.0; 3], Vec3::from);
        check_finite(offsets.iter().flat_map(Vec3::to_array)).map(|()| offsets)
    };
    let has_normals = vertices.attribute(Semantic::Normals).is_some();
    let read = |target: &json::mesh::MorphTarget| {
        let normals = offsets(target.normals.filter(|_| has_normals))?;
        Ok(MorphTarget::new(&offsets(target.positions)?, &normals))
    };
    let sources = vertices.primitive.targets.iter().flatten().enumerate();
    let targets = sources.map(|(index, target)| {
        read(target).unwrap_or_else(|error: Error| {
            document.warn(report, format!("skipped morph target {index} of a primitive: {error}"));
            MorphTarget::new(&[], &[])
        })
    });
    targets.collect()
}

/// Gives weights to each of the model's nodes whose mesh has targets: its own, or else its mesh's.
pub(super) fn add_weights(
    model: &mut Model,
    document: &Document,
    scene: &Scene,
) -> Result<(), Error> {
    let mut by_mesh = BTreeMap::new();
    for &index in &scene.meshes {
        let primitives = document.root.meshes[index.value()].primitives.iter();
        let counts = primitives.filter_map(|primitive| Some(primitive.targets.as_ref()?.len()));
        if let Some(count @ 1..) = counts.max() {
            // Exporters agree on this place for the names, though the format has none.
            let names =
                document.tree()?["meshes"][index.value()]["extras"]["targetNames"].as_array();
            let names = names.into_iter().flatten().take(count);
            let names: Arc<[String]> =
                names.map(|it| it.as_str().unwrap_or("").to_owned()).collect();
            by_mesh.insert(index, (count, names));
        }
    }
    for (node, own) in model.nodes.iter_mut().zip(&scene.nodes) {
        let source = &document.root.nodes[own.source];
        let Some((mesh, (count, names))) = source.mesh.and_then(|it| by_mesh.get_key_value(&it))
        else {
            continue;
        };
        // Spawning copies them.
        document.budget.charge_each("its morph weights", *count, 2 * size_of::<f32>())?;
        let given = source.weights.as_ref().or(document.root.meshes[mesh.value()].weights.as_ref());
        let weight =
            |target: usize| given?.get(target).copied().filter(|weight| weight.is_finite());
        let weights = (0..*count).map(|target| weight(target).unwrap_or(0.0)).collect();
        node.morph_weights = Some(Box::new(MorphWeights::new(weights, names.clone())));
    }
    Ok(())
}
