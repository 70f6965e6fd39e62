//! The model's parts: a copy of each primitive for every node and instance that has its mesh.

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;

use gltf_json::{self as json, Index};

use super::document::{Document, get};
use super::instances::Instances;
use super::meshes::ImportedPrimitive;
use super::primitives::Primitives;
use super::scene::Scene;
use super::skins;
use crate::error::{Error, ErrorKind};
use crate::load::errors::{check_element_count, malformed};
use crate::load::model::{Binding, Model, ModelPart, Node};
use crate::scene::animation::Skin;

/// Nodes can repeat meshes of many primitives, so a small file could expand to billions of parts.
const MAX_PARTS: usize = 1 << 20;

/// Adds the parts to a model that has the scene's nodes.
pub(super) fn add(
    model: &mut Model,
    document: &Document,
    scene: &Scene,
    primitives: &Primitives,
) -> Result<(), Error> {
    let mut skeletons = BTreeMap::new();
    let mut totals = Totals::default();
    let mut uses = Vec::new();
    for (node, own) in scene.nodes.iter().enumerate() {
        let source = &document.root.nodes[own.source];
        let Some(mesh) = source.mesh.filter(|&mesh| primitives.of(mesh).len() > 0) else {
            continue;
        };
        let mut measure = || {
            if let Some(Entry::Vacant(new)) = source.skin.map(|skin| skeletons.entry(skin)) {
                let skin = get(&document.root.skins, *new.key(), "skin")?;
                let skeleton = skins::read(document, skin, &scene.node_indices)
                    .map_err(|error| error.at(format!("skin {}", new.key())))?;
                new.insert(skeleton);
            }
            let instances = Instances::open(document, source)?;
            let weights = model.nodes[node].morph_weights.as_ref();
            let target_count = weights.map_or(0, |own| own.weights().len());
            let usage =
                MeshUse { document, primitives, node, source, mesh, instances, target_count };
            usage.charge(source.skin.map(|skin| &skeletons[&skin]), &mut totals)?;
            Ok(usage)
        };
        uses.push(measure().map_err(|error: Error| error.at(format!("node {}", own.source)))?);
    }
    model.parts.reserve_exact(totals.parts);
    for usage in uses {
        let added = usage.add_to(model, usage.source.skin.map(|skin| &skeletons[&skin]));
        added.map_err(|error| error.at(format!("node {}", scene.nodes[usage.node].source)))?;
    }
    Ok(())
}

#[derive(Default)]
struct Totals {
    parts: usize,
    /// Triangles, lines and points.
    elements: usize,
}

/// A node that has a mesh.
struct MeshUse<'a> {
    document: &'a Document<'a>,
    primitives: &'a Primitives<'a>,
    /// Its index in the model.
    node: usize,
    source: &'a json::Node,
    mesh: Index<json::Mesh>,
    instances: Option<Instances<'a>>,
    /// How many morph weights it has.
    target_count: usize,
}

impl<'a> MeshUse<'a> {
    fn copies(&self) -> usize {
        self.instances.as_ref().map_or(1, |instances| instances.count)
    }

    /// Whether the node's own entity can hold the mesh. An entity has one mesh, so several
    /// primitives or instances each get a child.
    fn is_one_part(&self) -> bool {
        self.instances.is_none() && self.primitives.of(self.mesh).len() == 1
    }

    fn name(&self, primitive: &'a ImportedPrimitive) -> &'a str {
        let own = match self.is_one_part() {
            true => self.source.name.as_ref(),
            false => Some(&primitive.material.name),
        };
        let of_mesh = self.document.root.meshes[self.mesh.value()].name.as_ref();
        [own, of_mesh].into_iter().flatten().find(|name| !name.is_empty()).map_or("", |name| name)
    }

    /// Counts its parts against the limits and the budget.
    fn charge(&self, skeleton: Option<&Skin>, totals: &mut Totals) -> Result<(), Error> {
        /// Each part has its own posed copy of the mesh.
        const BYTES_PER_POSED_VERTEX: usize = 80;
        const BYTES_PER_JOINT: usize = 64;
        let copies = self.copies();
        if copies == 0 {
            return Ok(());
        }
        for primitive in self.primitives.of(self.mesh) {
            let elements = primitive.elements.saturating_mul(copies);
            totals.elements = totals.elements.saturating_add(elements);
            check_element_count(totals.elements)?;
            totals.parts += copies;
            if totals.parts > MAX_PARTS {
                let message = format!("the scene is over the limit of {MAX_PARTS} primitives");
                return Err(Error::new(ErrorKind::Limit, message));
            }
            let posed = self.bind(primitive, skeleton)?.map_or(0, |Binding { skin, .. }| {
                (primitive.mesh.positions().len().saturating_mul(BYTES_PER_POSED_VERTEX))
                    .saturating_add(skin.map_or(0, |skin| skin.joints.len() * BYTES_PER_JOINT))
                    .saturating_add(self.target_count * 2 * size_of::<f32>())
            });
            let bytes = ModelPart::cost(self.name(primitive), &primitive.material.name);
            self.document.budget.charge_each("its parts", copies, bytes.saturating_add(posed))?;
        }
        Ok(())
    }

    fn add_to(&self, model: &mut Model, skeleton: Option<&Skin>) -> Result<(), Error> {
        for copy in 0..self.copies() {
            let transform = self.instances.as_ref().map(|all| all.transform(copy)).transpose()?;
            let transform = transform.unwrap_or_default();
            for primitive in self.primitives.of(self.mesh) {
                let child = Node { parent: Some(self.node), transform, ..Node::default() };
                let part = ModelPart {
                    mesh: primitive.mesh.clone(),
                    material: primitive.material.material.clone(),
                    name: self.name(primitive).to_owned(),
                    material_name: primitive.material.name.clone(),
                    node: if self.is_one_part() { self.node } else { model.add_node(child) },
                    binding: self.bind(primitive, skeleton)?,
                };
                model.parts.push(part);
            }
        }
        Ok(())
    }

    /// What deforms a primitive, if anything does.
    fn bind(
        &self,
        primitive: &ImportedPrimitive,
        skin: Option<&Skin>,
    ) -> Result<Option<Binding>, Error> {
        let Some(shape) = primitive.shape.clone() else { return Ok(None) };
        let skin = skin.filter(|_| shape.last_joint.is_some()).cloned();
        if let Some((count, joint)) = skin.as_ref().map(|it| it.joints.len()).zip(shape.last_joint)
            && usize::from(joint) >= count
        {
            return Err(malformed(format!(
                "a vertex uses joint {joint}, but the skin has only {count}"
            )));
        }
        let morphed_by = (shape.target_count() > 0).then_some(self.node);
        Ok((skin.is_some() || morphed_by.is_some()).then_some(Binding { shape, skin, morphed_by }))
    }
}
