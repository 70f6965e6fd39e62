//! glTF 2.0, as `.gltf` and `.glb`.
//!
//! The `gltf-json` crate parses the JSON, but does not check the indices and lengths in it. So data
//! is reached only through readers that do (`document`, `accessor`).

mod accessor;
mod animations;
mod container;
mod document;
mod materials;
mod meshes;
mod nodes;
mod progress;
mod skins;
mod textures;
mod vertices;

use std::path::Path;

use self::document::Document;
use self::materials::Materials;
use super::files::Files;
use super::model::Model;
use super::report::Report;
use crate::error::Error;

pub(super) fn read(
    path: &Path,
    bytes: &[u8],
    files: Files,
    report: &mut Report,
) -> Result<Model, Error> {
    let mut read = || {
        let document = Document::read(path, bytes, files, report)?;
        report.advance_to(progress::BUFFERS_READ);
        let materials = Materials::read(&document, report)?;
        let (mut model, node_indices) = nodes::read(&document, &materials, report)?;
        model.clips = animations::read(&document, &model, &node_indices, report)?.into();
        Ok(model)
    };
    read().map_err(|error: Error| error.at(path.display()))
}
