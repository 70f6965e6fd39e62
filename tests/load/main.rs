//! Loading models, as a user does it.

#[cfg(feature = "gltf")]
mod animation;
#[cfg(feature = "gltf")]
mod cloning;
#[cfg(feature = "gltf")]
mod compression;
mod files;
#[cfg(feature = "gltf")]
mod gltf;
#[cfg(feature = "gltf")]
mod gltf_budget;
#[cfg(feature = "gltf")]
mod gltf_builder;
#[cfg(feature = "gltf")]
mod gltf_errors;
#[cfg(feature = "gltf")]
mod gltf_materials;
#[cfg(feature = "gltf")]
mod gltf_scenes;
#[cfg(feature = "gltf")]
mod morphs;
mod mtl;
mod mutations;
mod obj_errors;
mod obj_geometry;
mod obj_text;
mod options;
mod pictures;
mod ply;
#[cfg(feature = "gltf")]
mod pointers;
#[cfg(feature = "gltf")]
mod samplers;
mod spawning;
mod stl;

use std::io::Cursor;

use rastrum::prelude::*;

/// Three vertices, on lines 1 to 3.
const VERTICES: &str = "v 0 0 0\nv 1 0 0\nv 0 1 0\n";

fn obj(text: &str) -> Model {
    Model::decode("model.obj", text.as_bytes(), &[]).unwrap()
}

/// A text as different editors and systems would save it.
fn spellings(text: &str) -> Vec<Vec<u8>> {
    let marked = format!("\u{feff}{text}");
    let texts = [
        text.replace('\n', "\r\n"),
        text.replace('\n', "\r"),
        text.replace(' ', " \t").replace('\n', " \n\n\t"),
        text.to_uppercase(),
        format!("\n{}", text.trim_end()),
        marked.clone(),
    ];
    let others = [
        text.chars().map(|latin_1| latin_1 as u8).collect(),
        marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
    ];
    texts.into_iter().map(String::into_bytes).chain(others).collect()
}

/// The positions of a mesh's corners, in the order of its indices.
fn corners(mesh: &Mesh) -> Vec<Vec3> {
    by_corner(mesh, mesh.positions())
}

fn by_corner<T: Copy>(mesh: &Mesh, values: &[T]) -> Vec<T> {
    mesh.indices().iter().map(|&index| values[index as usize]).collect()
}

/// An image file of one row of pixels.
fn image_file(format: image::ImageFormat, pixels: &[[u8; 4]]) -> Vec<u8> {
    let image = image::RgbaImage::from_raw(pixels.len() as u32, 1, pixels.concat()).unwrap();
    let mut file = Cursor::new(Vec::new());
    image::DynamicImage::from(image).write_to(&mut file, format).unwrap();
    file.into_inner()
}

fn png(pixels: &[[u8; 4]]) -> Vec<u8> {
    image_file(image::ImageFormat::Png, pixels)
}

/// A black square, which takes a few kilobytes however large it is.
fn square_png(side: u32) -> Vec<u8> {
    let mut file = Vec::new();
    let mut encoder = png::Encoder::new(&mut file, side, side);
    encoder.set_depth(png::BitDepth::One);
    let rows = vec![0; (side.div_ceil(8) * side) as usize];
    encoder.write_header().unwrap().write_image_data(&rows).unwrap();
    file
}

/// An app that holds the model, and the model's entity.
fn spawned(model: &Model, extra: impl Bundle) -> (App, Entity) {
    let mut app = App::headless(32, 32);
    let root = model.spawn(&mut app.world_mut().commands()).insert(extra).id();
    app.world_mut().flush();
    (app, root)
}

fn named(app: &mut App, name: &str) -> Entity {
    let mut names = app.world_mut().query::<(Entity, &Name)>();
    let found = names.iter(app.world()).find(|(_, own)| own.as_str() == name);
    found.unwrap_or_else(|| panic!("no entity is named {name}")).0
}

#[track_caller]
fn assert_near(found: Vec3, expected: Vec3) {
    assert!(found.abs_diff_eq(expected, 1e-4), "{found} is not {expected}");
}

#[track_caller]
fn assert_says(message: impl ToString, phrases: &[&str]) {
    let message = message.to_string();
    for phrase in phrases {
        assert!(message.contains(phrase), "{message:?} lacks {phrase:?}");
    }
}

#[track_caller]
fn assert_over_budget(loaded: Result<Model, rastrum::Error>, what: &str) {
    let error = loaded.map(drop).unwrap_err();
    assert_eq!(error.kind(), rastrum::ErrorKind::Limit, "{error}");
    assert_says(error, &[what, "over the memory budget of"]);
}
