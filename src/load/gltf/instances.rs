//! `EXT_mesh_gpu_instancing`: many copies of a node's mesh, each with a transform of its own.

use gltf_json::accessor::Type;
use gltf_json::{self as json, Value};

use super::accessor::Accessor;
use super::document::{Document, index_in, transform_from};
use crate::error::Error;
use crate::load::errors::malformed;
use crate::scene::Transform;

const EXTENSION: &str = "EXT_mesh_gpu_instancing";

pub(super) struct Instances<'a> {
    pub count: usize,
    translations: Option<Accessor<'a>>,
    rotations: Option<Accessor<'a>>,
    scales: Option<Accessor<'a>>,
}

impl<'a> Instances<'a> {
    /// `None` for a node that has just one copy of its mesh, in its own place.
    pub fn open(document: &'a Document, node: &json::Node) -> Result<Option<Self>, Error> {
        let extension = node.extensions.as_ref().and_then(|e| e.others.get(EXTENSION));
        let open = |extension: &Value| Self::new(document, &extension["attributes"]);
        extension.map_or(Ok(None), open).map_err(|error| error.at(EXTENSION))
    }

    fn new(document: &'a Document, attributes: &Value) -> Result<Option<Self>, Error> {
        let open = |name, shape| {
            let open = |_| Accessor::open(document, index_in(attributes, name)?, &[shape]);
            attributes.get(name).map(open).transpose()
        };
        let translations = open("TRANSLATION", Type::Vec3)?;
        let rotations = open("ROTATION", Type::Vec4)?;
        let scales = open("SCALE", Type::Vec3)?;
        let counts = [&translations, &rotations, &scales].map(|own| own.as_ref().map(|a| a.count));
        let Some(count) = counts.into_iter().flatten().next() else { return Ok(None) };
        if let Some(other) = counts.into_iter().flatten().find(|&other| other != count) {
            return Err(malformed(format!("one attribute counts {count}, and another {other}")));
        }
        Ok(Some(Self { count, translations, rotations, scales }))
    }

    /// Where a copy is, relative to the node.
    pub fn transform(&self, index: usize) -> Result<Transform, Error> {
        fn read<const N: usize>(accessor: Option<&Accessor>, index: usize) -> Option<[f32; N]> {
            accessor.map(|accessor| accessor.floats(index, [0.0; N]))
        }
        transform_from(
            read(self.translations.as_ref(), index),
            read(self.rotations.as_ref(), index),
            read(self.scales.as_ref(), index),
        )
        .map_err(|error| error.at(format!("instance {index}")))
    }
}
