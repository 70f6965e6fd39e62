//! Model files: Wavefront OBJ with its MTL, and glTF 2.0.
//!
//! Each format's module turns bytes into a [`Model`]. They share the search for companion files
//! (`files`), the decoding of images (`images`), the memory budget (`budget`) and the reporting of progress and warnings
//! (`report`).

mod bounds;
mod budget;
mod errors;
mod files;
mod glass;
#[cfg(feature = "gltf")]
mod gltf;
mod images;
mod model;
mod obj;
mod options;
mod report;
mod text;

use std::fs;
use std::path::Path;

use glam::DVec3;

use self::budget::Budget;
use self::errors::{malformed, no_such_scene};
use self::files::{Files, Store};
pub use self::model::{Model, ModelPart};
pub use self::options::LoadOptions;
use self::report::Report;
use self::text::Text;
use crate::error::Error;

impl Model {
    /// Reads an OBJ, glTF or GLB file, and the files that it names. Its contents decide which it
    /// is.
    ///
    /// Fails if the file is damaged, is not a model, or is over the engine's limits. What can be
    /// done without, such as a missing texture, goes to [`Model::warnings`]. For more control, see
    /// [`LoadOptions`].
    pub fn load(path: impl AsRef<Path>) -> Result<Self, Error> {
        Self::load_with_progress(path, |_| {})
    }

    /// [`Model::load`], calling `progress` with the fraction done, which rises to 1.
    pub fn load_with_progress(
        path: impl AsRef<Path>,
        progress: impl FnMut(f32) + Send,
    ) -> Result<Self, Error> {
        LoadOptions::default().load_with_progress(path, progress)
    }

    /// Reads a model from memory, as from `include_bytes!`, and never touches the disk.
    ///
    /// `name` stands for the file in messages. `companions` are the names and contents of the
    /// files that it refers to: material libraries, textures and buffers.
    ///
    /// ```
    /// # use rastrum::prelude::*;
    /// let obj = b"mtllib sail.mtl\nusemtl red\nv 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n";
    /// let model = Model::decode("sail.obj", obj, &[("sail.mtl", b"newmtl red\nKd 1 0 0\n")])?;
    /// assert_eq!(model.parts()[0].material.color, Color::RED);
    /// # Ok::<(), rastrum::Error>(())
    /// ```
    pub fn decode(name: &str, file: &[u8], companions: &[(&str, &[u8])]) -> Result<Self, Error> {
        LoadOptions::default().decode(name, file, companions)
    }
}

impl LoadOptions {
    /// [`Model::load`] with these options.
    pub fn load(&self, path: impl AsRef<Path>) -> Result<Model, Error> {
        self.load_with_progress(path, |_| {})
    }

    /// [`Model::load_with_progress`] with these options.
    pub fn load_with_progress(
        &self,
        path: impl AsRef<Path>,
        mut progress: impl FnMut(f32) + Send,
    ) -> Result<Model, Error> {
        let path = path.as_ref();
        let at_path = |error: Error| error.at(path.display());
        let folder = self.confined.then(|| fs::canonicalize(path.with_file_name(".")));
        let folder = folder.transpose().map_err(|error| at_path(error.into()))?;
        let store = Store::Disk { confined_to: folder.as_deref() };
        let files = Files { store, budget: &Budget::new(self.memory_budget) };
        let bytes = files.read(path).map_err(at_path)?;
        read(path, &bytes, files, self, Report::new(&mut progress))
    }

    /// [`Model::decode`] with these options.
    pub fn decode(
        &self,
        name: &str,
        file: &[u8],
        companions: &[(&str, &[u8])],
    ) -> Result<Model, Error> {
        files::check_size(file.len() as u64).map_err(|error| error.at(name))?;
        let budget = &Budget::new(self.memory_budget);
        budget.admit_file(file.len() as u64);
        let files = Files { store: Store::Memory(companions), budget };
        read(Path::new(name), file, files, self, Report::new(&mut |_| {}))
    }
}

fn read(
    path: &Path,
    bytes: &[u8],
    files: Files,
    options: &LoadOptions,
    mut report: Report,
) -> Result<Model, Error> {
    let at_path = |error: Error| error.at(path.display());
    if let Some(what) = foreign_format(bytes) {
        let message = format!("this is {what}, not an OBJ or glTF model");
        return Err(malformed(message).at(path.display()));
    }
    if let Some(scene @ 1..) = options.scene.filter(|_| !is_gltf(bytes)) {
        return Err(at_path(no_such_scene(scene, 1)));
    }
    let mut model = match is_gltf(bytes) {
        #[cfg(feature = "gltf")]
        true => gltf::read(path, bytes, files, options, &mut report).map_err(at_path)?,
        #[cfg(not(feature = "gltf"))]
        true => return Err(at_path(malformed("reading glTF needs rastrum's `gltf` feature"))),
        false => {
            let text = Text::decode_within(files.budget, bytes, None).map_err(at_path)?;
            obj::read(path, &text, files, options, &mut report)?
        }
    };
    files.budget.check().map_err(at_path)?;
    if model.offset != DVec3::ZERO {
        let DVec3 { x, y, z } = model.offset;
        let message =
            format!("it lies too far out for f32, so ({x}, {y}, {z}) was moved to the origin");
        report.warn(path.display(), message);
    }
    model.name = path.file_stem().unwrap_or_default().to_string_lossy().into_owned();
    model.warnings = report.finish();
    Ok(model)
}

/// Whether it is a GLB, or starts as JSON does in any encoding.
fn is_gltf(bytes: &[u8]) -> bool {
    bytes.starts_with(b"glTF") || bytes.iter().find(|byte| byte.is_ascii_graphic()) == Some(&b'{')
}

/// Names the files that people most often mistake for a model that we read.
fn foreign_format(bytes: &[u8]) -> Option<&'static str> {
    const SIGNATURES: &[(&[u8], &str)] = &[
        (b"version https://git-lfs", "a Git LFS pointer (run `git lfs pull`)"),
        (b"PK\x03\x04", "a ZIP archive (unpack it)"),
        (b"\x1f\x8b", "a gzip archive (unpack it)"),
        (b"<", "an HTML or XML document"),
        (b"solid", "an STL file"),
        (b"ply", "a PLY file"),
        (b"Kaydara FBX", "an FBX file"),
        (b"; FBX", "an FBX file"),
        (b"BLENDER", "a Blender file"),
        (b"\x89PNG", "a PNG image"),
        (b"\xff\xd8\xff", "a JPEG image"),
    ];
    let start = bytes.trim_ascii_start();
    let known = SIGNATURES.iter().find(|(signature, _)| start.starts_with(signature));
    known.map(|&(_, what)| what).or(start.is_empty().then_some("an empty file"))
}
