//! glTF 2.0, as `.gltf` and `.glb`.
//!
//! The `gltf-json` crate parses the JSON, but does not check the indices and lengths in it. So data
//! is reached only through readers that do (`document`, `accessor`).

mod accessor;
mod animations;
mod container;
mod document;
#[cfg(feature = "draco")]
mod draco;
mod instances;
mod json_text;
mod material_extensions;
mod materials;
mod meshes;
#[cfg(feature = "meshopt")]
mod meshopt;
mod morphs;
mod nodes;
mod parts;
mod primitives;
mod progress;
mod recenter;
mod scene;
mod settings;
mod skins;
mod targets;
mod textures;
mod variants;
mod vertices;

use std::path::Path;

use glam::DVec3;

use self::document::Document;
use self::materials::Materials;
use self::primitives::Primitives;
use self::scene::Scene;
use self::targets::Targets;
use super::files::Files;
use super::model::Model;
use super::options::LoadOptions;
use super::report::Report;
use crate::error::Error;

pub(super) fn read(
    path: &Path,
    bytes: &[u8],
    files: Files,
    options: &LoadOptions,
    report: &mut Report,
) -> Result<Model, Error> {
    let mut document = Document::read(path, bytes, files, report)?;
    let scene = Scene::read(&document, options.scene, report)?;
    variants::choose(&mut document.root, options.variant.as_deref())?;
    scene.clear_unused_materials(&mut document.root);
    textures::choose_sources(&mut document.root);
    #[cfg(feature = "draco")]
    draco::unpack(&mut document, &scene)?;
    report.advance_to(progress::BUFFERS_READ);
    let materials = Materials::read(&document, report)?;
    let mut model = nodes::read(&document, &scene)?;
    morphs::add_weights(&mut model, &document, &scene)?;
    let primitives = Primitives::read(&document, &scene, &materials, report)?;
    parts::add(&mut model, &document, &scene, &primitives)?;
    if model.parts.is_empty() {
        document.warn(report, "its scene has no meshes");
    }
    let targets = Targets::new(&document, &model, &scene, &materials);
    let mut clips = animations::read(&document, &targets, report)?;
    skins::detach_from_unusable_transforms(&mut model, &mut clips);
    model.pose()?;
    recenter::recenter(&mut model, &mut clips, &document, &scene, options)?;
    if model.offset != DVec3::ZERO {
        model.pose()?;
    }
    model.clips = animations::into_clips(&document, clips).into();
    Ok(model)
}
