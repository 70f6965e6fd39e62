//! What an animation's channel sets: a node's property, or what a `KHR_animation_pointer` names.

use std::collections::BTreeMap;
use std::ops::Range;

use glam::Vec4;
use gltf_json::Index;

use super::document::{Document, get};
use super::materials::Materials;
use super::scene::Scene;
use super::settings::{self, Setting};
use crate::error::Error;
use crate::load::errors::malformed;
use crate::load::model::Model;
use crate::load::report::quoted;
use crate::scene::animation::{Property, Setter, Subject};

/// An item of one of the file's lists.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Object {
    Node(usize),
    Material(usize),
    Light(usize),
    Camera(usize),
}

/// One property that a channel sets. Only a channel of morph weights has several.
pub(super) struct Target {
    pub object: Object,
    pub property: Property,
    /// Which of the value's four numbers the channel gives.
    pub components: Range<usize>,
    pub rest: Vec4,
}

pub(super) struct Targets<'a> {
    document: &'a Document<'a>,
    model: &'a Model,
    scene: &'a Scene,
    /// For the materials, lights and cameras that the scene has: the parts or nodes that have each.
    users: BTreeMap<Object, Vec<usize>>,
}

impl<'a> Targets<'a> {
    pub fn new(
        document: &'a Document,
        model: &'a Model,
        scene: &'a Scene,
        materials: &Materials,
    ) -> Self {
        let mut users: BTreeMap<Object, Vec<usize>> = BTreeMap::new();
        let by_identity: BTreeMap<usize, usize> = materials.identities().zip(0..).collect();
        for (index, part) in model.parts.iter().enumerate() {
            if let Some(&material) = by_identity.get(&part.material.identity()) {
                users.entry(Object::Material(material)).or_default().push(index);
            }
        }
        for (index, own) in scene.nodes.iter().enumerate() {
            let source = &document.root.nodes[own.source];
            let light = source.extensions.as_ref().and_then(|e| e.khr_lights_punctual.as_ref());
            let light = light.map(|own| Object::Light(own.light.value()));
            for object in
                light.into_iter().chain(source.camera.map(|it| Object::Camera(it.value())))
            {
                users.entry(object).or_default().push(index);
            }
        }
        Self { document, model, scene, users }
    }

    /// The model's nodes or parts that stand for an object, if the scene has it.
    pub fn subject(&self, object: Object) -> Option<Subject> {
        Some(match object {
            Object::Node(node) => Subject::Nodes(vec![self.scene.node_indices[node]?]),
            Object::Material(_) => Subject::Parts(self.users.get(&object)?.clone()),
            _ => Subject::Nodes(self.users.get(&object)?.clone()),
        })
    }

    /// What a JSON pointer into the file names.
    pub fn at_pointer(&self, pointer: &str) -> Result<Vec<Target>, Error> {
        let unknown = || malformed(format!("{} cannot be animated", quoted(pointer)));
        let item = |list: &str| {
            let (index, path) = pointer.strip_prefix(list)?.split_once('/')?;
            let object = self.document.tree().ok()?.pointer(&format!("{list}{index}"))?;
            Some((index.parse::<usize>().ok()?, object, path))
        };
        let target = if let Some((node, _, path)) = item("/nodes/") {
            return self.of_node(node, path);
        } else if let Some((index, material, path)) = item("/materials/") {
            setting(
                Object::Material(index),
                settings::of_material(material, path),
                Property::Material,
            )
        } else if let Some((index, light, path)) = item("/extensions/KHR_lights_punctual/lights/") {
            setting(Object::Light(index), settings::of_light(light, path), Property::Light)
        } else if let Some((index, camera, path)) = item("/cameras/") {
            setting(Object::Camera(index), settings::of_camera(camera, path), Property::Camera)
        } else {
            None
        };
        Ok(vec![target.ok_or_else(unknown)?])
    }

    /// What a `path` in one of the file's nodes names. Nothing, if the node is not in the scene.
    pub fn of_node(&self, index: usize, path: &str) -> Result<Vec<Target>, Error> {
        get(&self.document.root.nodes, Index::new(index as u32), "node")?;
        let Some(own) = self.scene.node_indices[index] else { return Ok(Vec::new()) };
        let node = &self.model.nodes[own];
        let target = |property, count, rest| Target {
            object: Object::Node(index),
            property,
            components: 0..count,
            rest,
        };
        let of_transform = |property: Property, count| {
            let rest = property.get(&node.transform).unwrap_or_default();
            vec![target(property, count, rest)]
        };
        let weights = node.morph_weights.as_ref().map_or(&[][..], |own| own.weights());
        let weight = |at: usize| target(Property::MorphWeight(at), 1, Vec4::X * weights[at]);
        Ok(match path {
            "translation" => of_transform(Property::Translation, 3),
            "rotation" => of_transform(Property::Rotation, 4),
            "scale" => of_transform(Property::Scale, 3),
            "weights" => (0..weights.len()).map(weight).collect(),
            "extensions/KHR_node_visibility/visible" => {
                vec![target(Property::Visibility, 1, Vec4::X * f32::from(!node.is_hidden))]
            }
            _ => {
                let at = path.strip_prefix("weights/").and_then(|at| at.parse().ok());
                let unknown = || malformed(format!("a node's {} cannot be animated", quoted(path)));
                vec![weight(at.filter(|&at| at < weights.len()).ok_or_else(unknown)?)]
            }
        })
    }
}

fn setting<T>(
    object: Object,
    setting: Option<Setting<T>>,
    property: fn(Setter<T>) -> Property,
) -> Option<Target> {
    let Setting { setter, components, rest } = setting?;
    Some(Target { object, property: property(setter), components, rest })
}
