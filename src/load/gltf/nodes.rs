//! The scene's tree of nodes, and the meshes, cameras and lights on them.

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;
use std::f32::consts::{FRAC_PI_2, PI};
use std::sync::Arc;

use glam::{Mat4, Quat, Vec3, Vec4};
use gltf_json::extensions::scene::khr_lights_punctual as punctual;
use gltf_json::{self as json, Index};

use super::document::{Document, check_finite, get, known};
use super::materials::Materials;
use super::meshes::{self, ImportedPrimitive};
use super::progress::IMAGES_DECODED;
use super::skins::Skeleton;
use crate::error::{Error, ErrorKind};
use crate::load::errors::{check_element_count, malformed};
use crate::load::model::{Binding, Model, ModelPart, Node};
use crate::load::report::Report;
use crate::scene::animation::Skin;
use crate::scene::{Camera, Light, Projection, Transform};

/// Nodes can repeat meshes of many primitives, so a small file could expand to billions of parts.
const MAX_PARTS: usize = 1 << 20;

/// The model, and its node for each of the file's that is in the scene.
pub(super) fn read(
    document: &Document,
    materials: &Materials,
    report: &mut Report,
) -> Result<(Model, Vec<Option<usize>>), Error> {
    let sources = &document.root.nodes;
    let mut builder = Builder {
        document,
        materials,
        model: Model::empty(),
        node_indices: vec![None; sources.len()],
        primitives: BTreeMap::new(),
        skeletons: BTreeMap::new(),
        elements: 0,
    };
    let order = builder.add_tree(roots(document, report)?)?;
    for (node, &index) in order.iter().enumerate() {
        builder
            .add_mesh(&sources[index], node, report)
            .map_err(|error| error.at(format!("node {index}")))?;
        let done = node as f32 / order.len() as f32;
        report.advance_to(IMAGES_DECODED + done * (1.0 - IMAGES_DECODED));
    }
    let Builder { mut model, node_indices, .. } = builder;
    if model.parts.is_empty() {
        document.warn(report, "its scene has no meshes");
    }
    model.pose_skins();
    Ok((model, node_indices))
}

/// The top nodes of the default scene. In a file without scenes, all those without a parent.
fn roots(document: &Document, report: &mut Report) -> Result<Vec<Index<json::Node>>, Error> {
    let root = &document.root;
    if root.scenes.is_empty() {
        let mut is_top = vec![true; root.nodes.len()];
        for &child in root.nodes.iter().flat_map(|node| node.children.iter().flatten()) {
            get(&root.nodes, child, "node")?;
            is_top[child.value()] = false;
        }
        return Ok((0..).zip(is_top).filter(|&(_, top)| top).map(|(i, _)| Index::new(i)).collect());
    }
    let chosen = root.scene.unwrap_or(Index::new(0));
    if root.scenes.len() > 1 {
        document.warn(
            report,
            format!("skipped all of its {} scenes but scene {chosen}", root.scenes.len()),
        );
    }
    Ok(get(&root.scenes, chosen, "scene")?.nodes.clone())
}

struct Builder<'a> {
    document: &'a Document<'a>,
    materials: &'a Materials,
    model: Model,
    node_indices: Vec<Option<usize>>,
    primitives: BTreeMap<Index<json::Mesh>, Vec<ImportedPrimitive<'a>>>,
    skeletons: BTreeMap<Index<json::Skin>, Skeleton>,
    /// Triangles, lines and points so far.
    elements: usize,
}

impl Builder<'_> {
    /// Adds the nodes, parents first, and returns their indices in the file.
    fn add_tree(&mut self, roots: Vec<Index<json::Node>>) -> Result<Vec<usize>, Error> {
        let mut order = Vec::new();
        let mut pending: Vec<_> = roots.into_iter().rev().map(|index| (index, None)).collect();
        while let Some((index, parent)) = pending.pop() {
            let source = get(&self.document.root.nodes, index, "node")?;
            let at_node = |error: Error| error.at(format!("node {index}"));
            let node_index =
                self.model.add_node(node(self.document, source, parent).map_err(at_node)?);
            if self.node_indices[index.value()].replace(node_index).is_some() {
                return Err(at_node(malformed("it has two parents, or is its own ancestor")));
            }
            order.push(index.value());
            pending.extend(
                source.children.iter().flatten().rev().map(|&child| (child, Some(node_index))),
            );
        }
        Ok(order)
    }

    fn add_mesh(
        &mut self,
        source: &json::Node,
        node: usize,
        report: &mut Report,
    ) -> Result<(), Error> {
        let Some(index) = source.mesh else { return Ok(()) };
        let Self { document, model, .. } = self;
        let mesh = get(&document.root.meshes, index, "mesh")?;
        let primitives = match self.primitives.entry(index) {
            Entry::Occupied(known) => known.into_mut(),
            Entry::Vacant(new) => {
                let mut primitives = Vec::new();
                let mut elements = self.elements;
                for (number, source) in mesh.primitives.iter().enumerate() {
                    let primitive =
                        meshes::read(document, source, self.materials, elements, report).map_err(
                            |error| error.at(format!("mesh {index} primitive {number}")),
                        )?;
                    elements += primitive.as_ref().map_or(0, |primitive| primitive.elements);
                    primitives.extend(primitive);
                }
                new.insert(primitives)
            }
        };
        let skeleton = match source.skin.map(|skin| self.skeletons.entry(skin)) {
            Some(Entry::Occupied(known)) => Some(&*known.into_mut()),
            Some(Entry::Vacant(new)) => {
                let skin = get(&document.root.skins, *new.key(), "skin")?;
                let skeleton = Skeleton::read(document, skin, &self.node_indices)
                    .map_err(|error| error.at(format!("skin {}", new.key())))?;
                Some(&*new.insert(skeleton))
            }
            None => None,
        };
        self.elements += primitives.iter().map(|primitive| primitive.elements).sum::<usize>();
        check_element_count(self.elements)?;
        if model.parts.len() + primitives.len() > MAX_PARTS {
            let message = format!("the scene is over the limit of {MAX_PARTS} primitives");
            return Err(Error::new(ErrorKind::Limit, message));
        }
        for primitive in primitives.iter() {
            // An entity has one mesh, so several primitives each get a child.
            let alone = primitives.len() == 1;
            let own_name =
                if alone { &source.name } else { &Some(primitive.material.name.clone()) };
            let names = [own_name, &mesh.name].into_iter().flatten();
            let child = Node { parent: Some(node), ..Node::default() };
            let part = ModelPart {
                mesh: primitive.mesh.clone(),
                material: primitive.material.material.clone(),
                name: names.into_iter().find(|name| !name.is_empty()).cloned().unwrap_or_default(),
                material_name: primitive.material.name.clone(),
                node: if alone { node } else { model.add_node(child) },
                binding: skeleton.and_then(|skeleton| bind(primitive, skeleton)).transpose()?,
            };
            model.parts.push(part);
        }
        Ok(())
    }
}

fn bind(primitive: &ImportedPrimitive, skeleton: &Skeleton) -> Option<Result<Binding, Error>> {
    let influences = primitive.influences.clone()?;
    Some(skeleton.check(&influences).map(|()| {
        let inverse_bind_matrices = skeleton.inverse_bind_matrices.clone();
        let skin = Skin { bind_mesh: primitive.mesh.clone(), inverse_bind_matrices, influences };
        Binding { skin: Arc::new(skin), joints: skeleton.joints.clone() }
    }))
}

fn node(document: &Document, source: &json::Node, parent: Option<usize>) -> Result<Node, Error> {
    let root = &document.root;
    let camera_source =
        source.camera.map(|index| get(&root.cameras, index, "camera")).transpose()?;
    let lights = root.extensions.as_ref().and_then(|e| e.khr_lights_punctual.as_ref());
    let light_source = (source.extensions.as_ref().and_then(|e| e.khr_lights_punctual.as_ref()))
        .map(|own| get(lights.map_or(&[], |all| &all.lights), own.light, "light"))
        .transpose()?;
    let name = (source.name.as_ref())
        .or(camera_source.and_then(|camera| camera.name.as_ref()))
        .or(light_source.and_then(|light| light.name.as_ref()));
    Ok(Node {
        parent,
        name: name.cloned().unwrap_or_default(),
        transform: transform(source)?,
        camera: camera_source
            .map(camera)
            .transpose()
            .map_err(|e| e.at("its camera"))?
            .map(Box::new),
        light: light_source.map(light).transpose().map_err(|error| error.at("its light"))?,
    })
}

fn transform(source: &json::Node) -> Result<Transform, Error> {
    let matrix = source.matrix.map(|columns| Mat4::from_cols_array(&columns));
    // Some exporters write an identity matrix beside the real transform.
    if let Some(matrix) = matrix.filter(|&matrix| matrix != Mat4::IDENTITY) {
        check_finite(matrix.to_cols_array())?;
        return Ok(Transform::from_matrix(matrix));
    }
    let translation = source.translation.unwrap_or([0.0; 3]);
    let rotation = source.rotation.unwrap_or_default().0;
    let scale = source.scale.unwrap_or([1.0; 3]);
    check_finite(translation.into_iter().chain(rotation).chain(scale))?;
    let rotation = Vec4::from(rotation).try_normalize().map_or(Quat::IDENTITY, Quat::from_vec4);
    Ok(Transform::from_translation(translation.into())
        .with_rotation(rotation)
        .with_scale(scale.into()))
}

/// It starts inactive, so that spawning a model does not take over the screen.
fn camera(source: &json::Camera) -> Result<Camera, Error> {
    let projection = match known(&source.type_, "type")? {
        json::camera::Type::Perspective => source.perspective.as_ref().map(|frustum| {
            let far = frustum.zfar.unwrap_or(f32::INFINITY);
            Projection::Perspective { fov_y: frustum.yfov, near: frustum.znear, far }
        }),
        json::camera::Type::Orthographic => {
            source.orthographic.as_ref().map(|frustum| Projection::Orthographic {
                height: 2.0 * frustum.ymag.abs(),
                near: frustum.znear,
                far: frustum.zfar,
            })
        }
    };
    let mut camera = Camera::default()
        .with_projection(projection.ok_or_else(|| malformed("it has no projection"))?);
    camera.is_active = false;
    Ok(camera)
}

fn light(source: &punctual::Light) -> Result<Light, Error> {
    check_finite(source.color.into_iter().chain([source.intensity]))?;
    let color = Vec3::from(source.color).max(Vec3::ZERO).into();
    // A white surface under one lux has a brightness of 1/π, and under our unit a brightness of 1.
    let intensity = source.intensity.max(0.0) / PI;
    let range = source.range.filter(|&range| range > 0.0).unwrap_or(f32::INFINITY);
    Ok(match known(&source.type_, "type")? {
        punctual::Type::Directional => Light::directional(color, intensity),
        punctual::Type::Point => Light::point(color, intensity).with_range(range),
        punctual::Type::Spot => {
            let cone = source.spot.as_ref();
            let outer =
                cone.map_or(FRAC_PI_2 / 2.0, |cone| cone.outer_cone_angle).clamp(0.0, FRAC_PI_2);
            let inner = cone.map_or(0.0, |cone| cone.inner_cone_angle).clamp(0.0, outer);
            Light::spot(color, intensity, inner, outer).with_range(range)
        }
    })
}
