//! Small glTF files that would expand to gigabytes.

use rastrum::LoadOptions;
use rastrum::prelude::*;
use serde_json::{Value, json};

use crate::gltf_builder::{FLOAT, Gltf, data_uri};
use crate::{assert_over_budget, square_png};

fn textured(texture: usize) -> Value {
    json!({ "pbrMetallicRoughness": { "baseColorTexture": { "index": texture } } })
}

/// 125,000 parts, each with a material whose name has 30,000 letters.
fn long_names() -> Gltf {
    let mut gltf = Gltf::triangle();
    gltf.primitive()["material"] =
        json!(gltf.push("materials", json!({ "name": "n".repeat(30_000) })));
    gltf.json["meshes"][0]["primitives"] = json!(vec![gltf.primitive().clone(); 250]);
    gltf.json["nodes"] = json!(vec![json!({ "mesh": 0 }); 500]);
    gltf.json["scenes"] = json!([]);
    gltf
}

/// A primitive and a material for each of these images.
fn with_images(mut gltf: Gltf, images: Vec<Value>) -> Gltf {
    gltf.attribute("TEXCOORD_0", "VEC2", FLOAT, &[Vec2::ZERO; 3]);
    let mut primitive = gltf.primitive().take();
    let primitives = images.into_iter().map(|image| {
        let source = gltf.push("images", image);
        let texture = gltf.push("textures", json!({ "source": source }));
        primitive["material"] = json!(gltf.push("materials", textured(texture)));
        primitive.clone()
    });
    gltf.json["meshes"][0]["primitives"] = primitives.collect();
    gltf
}

/// Twenty views of one image, each with `step` more bytes after its end than the one before.
fn views_of_one_image(side: u32, step: usize) -> Gltf {
    let mut gltf = Gltf::triangle();
    let image = square_png(side);
    let padded = gltf.view(&[&image[..], &[0; 20]].concat());
    let mut view = gltf.json["bufferViews"][padded].clone();
    let images = (0..20).map(|number| {
        view["byteLength"] = json!(image.len() + number * step);
        json!({ "bufferView": gltf.push("bufferViews", view.clone()) })
    });
    let images = images.collect();
    with_images(gltf, images)
}

/// 700 clouds of 65,536 coloured points, from accessors that have no data.
fn accessors_without_data() -> Gltf {
    let mut gltf = Gltf::triangle();
    let zeros = json!({ "type": "VEC3", "componentType": FLOAT, "count": 65_536 });
    let primitives = (0..700).map(|_| {
        let accessor = gltf.push("accessors", zeros.clone());
        json!({ "mode": 0, "attributes": { "POSITION": accessor, "COLOR_0": accessor } })
    });
    gltf.json["meshes"][0]["primitives"] = primitives.collect();
    gltf
}

fn image_of(part: &ModelPart) -> *const Image {
    part.material.texture.as_ref().unwrap().image()
}

#[test]
fn what_would_take_gigabytes_is_refused() {
    assert_over_budget(long_names().try_load(), "its parts");
    assert_over_budget(views_of_one_image(8192, 1).try_load(), "its images");
    assert_over_budget(accessors_without_data().try_load(), "its meshes");
    let mut empty_objects = Gltf::triangle();
    empty_objects.json["materials"] = json!(vec![json!({}); 20_000]);
    let options = LoadOptions::default().with_memory_budget(4 << 20);
    assert_over_budget(options.decode("m", &empty_objects.glb(), &[]), "its JSON");
}

#[cfg(all(target_os = "linux", target_arch = "x86_64", feature = "cli"))]
#[test]
fn the_command_loads_or_refuses_them_in_a_small_address_space() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("m.glb");
    for (gltf, loads) in [
        (long_names(), false),
        (views_of_one_image(8192, 0), true),
        (views_of_one_image(8192, 1), false),
        (accessors_without_data(), false),
    ] {
        std::fs::write(&path, gltf.glb()).unwrap();
        let output = std::process::Command::new("sh")
            .args(["-c", r#"ulimit -v 700000 && exec "$0" info "$1""#])
            .args([env!("CARGO_BIN_EXE_rastrum").as_ref(), path.as_path()])
            .env("RASTRUM_THREADS", "2")
            .output()
            .unwrap();
        let said = String::from_utf8_lossy(&output.stderr);
        assert_eq!(output.status.code(), Some(if loads { 0 } else { 1 }), "{said}");
        assert_eq!(said.contains("memory budget"), !loads, "{said}");
    }
}

#[test]
fn equal_images_are_decoded_once_wherever_they_are_stored() {
    let image = square_png(16);
    let mut gltf = Gltf::triangle();
    let views = [gltf.view(&image), gltf.view(&image)].map(|view| json!({ "bufferView": view }));
    let images = [&views[..], &[json!({ "uri": data_uri(&image) })]].concat();
    for model in [with_images(gltf, images).load(), views_of_one_image(16, 0).load()] {
        assert!(model.parts().len() >= 3);
        assert!(model.parts().iter().all(|part| image_of(part) == image_of(&model.parts()[0])));
    }
}

#[test]
fn equal_primitives_share_their_vertices() {
    let mut gltf = Gltf::triangle();
    let mesh = gltf.push("meshes", gltf.json["meshes"][0].clone());
    gltf.push("nodes", json!({ "mesh": mesh }));
    gltf.json["scenes"] = json!([]);
    let model = gltf.load();
    assert!(std::ptr::eq(model.parts()[0].mesh.positions(), model.parts()[1].mesh.positions()));
}

#[test]
fn images_that_the_scene_does_not_use_are_not_decoded() {
    let mut gltf = views_of_one_image(8192, 1);
    let unused = gltf.json["meshes"][0].take();
    gltf.json["meshes"] = json!([{ "primitives": [{ "attributes": { "POSITION": 0 } }] }, unused]);
    let options = LoadOptions::default().with_memory_budget(1 << 20);
    assert_eq!(options.decode("m", &gltf.glb(), &[]).unwrap().warnings(), [""; 0]);
}
