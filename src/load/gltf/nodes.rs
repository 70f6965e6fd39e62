//! The scene's nodes, and the cameras and lights on them.

use std::f32::consts::{FRAC_PI_2, PI};

use glam::{Mat4, Vec3};
use gltf_json as json;
use gltf_json::extensions::scene::khr_lights_punctual as punctual;

use super::document::{Document, check_finite, get, known, transform_from};
use super::scene::Scene;
use crate::error::Error;
use crate::load::errors::malformed;
use crate::load::model::{Model, Node};
use crate::scene::{Camera, Light, Projection, Transform};

/// A model with the scene's nodes, in its order, and no parts yet.
pub(super) fn read(document: &Document, scene: &Scene) -> Result<Model, Error> {
    let mut model = Model::empty();
    for own in &scene.nodes {
        let node = node(document, &document.root.nodes[own.source], own.parent);
        model.add_node(node.map_err(|error| error.at(format!("node {}", own.source)))?);
    }
    Ok(model)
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
    // Many nodes can take their name from one camera or light. Spawning copies it again.
    document.budget.charge_each("its names", name.map_or(0, String::len), 2)?;
    Ok(Node {
        parent,
        name: name.cloned().unwrap_or_default(),
        transform: transform(source)?,
        camera: camera_source
            .map(camera)
            .transpose()
            .map_err(|e| e.at("its camera"))?
            .map(Box::new),
        is_hidden: (source.extensions.as_ref().and_then(|e| e.others.get("KHR_node_visibility")))
            .is_some_and(|visibility| visibility["visible"] == false),
        morph_weights: None,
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
    transform_from(source.translation, source.rotation.map(|rotation| rotation.0), source.scale)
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
