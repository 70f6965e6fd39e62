//! glTF files that are refused, and what the refusal says.

use rastrum::ErrorKind;
use rastrum::prelude::*;
use serde_json::{Value, json};

use crate::gltf_builder::Gltf;
use crate::{assert_says, png, spawned};

/// A skinned, textured and animated triangle.
fn everything() -> Gltf {
    let mut gltf = Gltf::leg();
    gltf.indices(&[0, 1, 2]);
    gltf.material(
        json!({ "pbrMetallicRoughness": { "baseColorTexture": { "index": 0 } } }),
        &png(&[[9; 4]]),
    );
    gltf.clip("kick", (2, "translation"), "LINEAR", &[0.0, 1.0], &[[0.0; 3], [1.0; 3]]);
    gltf
}

#[test]
fn a_required_extension_that_we_lack_is_refused_by_name() {
    let mut gltf = Gltf::triangle();
    gltf.json["extensionsRequired"] = json!(["KHR_texture_transform"]);
    assert!(gltf.try_load().is_ok());
    gltf.json["extensionsRequired"] = json!(["VENDOR_unheard_of"]);
    assert_says(gltf.try_load().unwrap_err(), &["model.glb", "requires `VENDOR_unheard_of`"]);
    gltf.json["meshes"] = json!("in a form that only the extension knows");
    assert_says(gltf.try_load().unwrap_err(), &["VENDOR_unheard_of"]);
}

#[test]
fn a_bad_field_is_named_with_its_place_and_cause() {
    for (pointer, value, cause) in [
        ("/asset/version", json!("1.0"), "version `1.0`"),
        (
            "/accessors/0/count",
            json!(4_000_000_000u64),
            "primitive 0: accessor 0: it counts 4000000000",
        ),
        ("/accessors/0/type", json!("VEC2"), "holds Vec2 where Vec3 is needed"),
        ("/accessors/0/count", json!(2), "uses vertex 2, but has only 2"),
        ("/accessors/1/count", json!(2), "2 normals for 3 positions"),
        ("/accessors/5/count", json!(2), "whole number of triangles"),
        ("/accessors/8/count", json!(1), "animation 0 channel 0: it has 1 values for 2 times"),
        ("/bufferViews/0/byteOffset", json!(u64::MAX), "buffer view 0 wants"),
        ("/buffers/0/byteLength", json!(9999), "cut short"),
        ("/buffers/0/byteLength", json!(1u64 << 40), "limit of 2 GiB"),
        ("/meshes/0/primitives/0/attributes/POSITION", json!(99), "no accessor 99"),
        ("/meshes/0/primitives/0/material", json!(7), "no material 7"),
        ("/nodes/1/children", json!([2, 1]), "node 1: it has two parents, or is its own ancestor"),
        ("/nodes/2/translation", json!([1e39, 0, 0]), "node 2: it has a number that is not finite"),
        ("/nodes/2/translation", json!("up"), "line 1 column"),
        ("/skins/0/joints", json!([1]), "uses joint 1, but the skin has only 1"),
    ] {
        let mut gltf = everything();
        *gltf.json.pointer_mut(pointer).unwrap() = value;
        assert_says(gltf.try_load().unwrap_err(), &["model.glb: ", cause]);
    }
}

#[test]
fn a_count_with_no_data_behind_it_is_refused() {
    let mut gltf = Gltf::triangle();
    gltf.json["accessors"][0]["bufferView"].take();
    gltf.json["accessors"][0]["count"] = json!(120_000_000);
    assert_says(gltf.try_load().unwrap_err(), &["120000000", "no data"]);
}

#[test]
fn copies_of_a_mesh_count_towards_the_limit_on_triangles() {
    let mut gltf = Gltf::triangle();
    gltf.indices(&[0, 1, 2].repeat(50_000));
    gltf.json["nodes"] = json!(vec![json!({ "mesh": 0 }); 1001]);
    gltf.json["scenes"] = json!([]);
    assert_eq!(gltf.try_load().unwrap_err().kind(), ErrorKind::Limit);
}

#[test]
fn a_file_cut_short_anywhere_is_an_error() {
    let gltf = everything();
    for file in [gltf.glb(), gltf.text("data.bin")] {
        for length in 4..file.len() {
            let error =
                Model::decode("m", &file[..length], &[("data.bin", &gltf.data)]).unwrap_err();
            assert_says(error, &["cut short"]);
        }
    }
    let error = Model::decode("m", &gltf.text("data.bin"), &[("data.bin", &gltf.data[1..])]);
    assert_says(error.unwrap_err(), &["`data.bin` is cut short"]);
}

#[test]
fn a_buffer_that_cannot_be_had_is_an_error() {
    for (uri, cause) in [
        ("gone.bin", "cannot find `gone.bin`"),
        ("https://models.invalid/a.bin", "not a local file"),
        ("data:;base64,@@@@", "base64"),
    ] {
        assert_says(
            Model::decode("m", &Gltf::triangle().text(uri), &[]).unwrap_err(),
            &["buffer 0", cause],
        );
    }
}

#[test]
fn other_json_is_not_a_model() {
    assert_says(Model::decode("m", br#"{"name": "x"}"#, &[]).unwrap_err(), &["not a glTF model"]);
}

fn pointers(value: &Value, here: &str) -> Vec<String> {
    let children: Vec<(String, &Value)> = match value {
        Value::Array(items) => {
            items.iter().enumerate().map(|(at, item)| (at.to_string(), item)).collect()
        }
        Value::Object(fields) => fields.iter().map(|(key, item)| (key.clone(), item)).collect(),
        _ => Vec::new(),
    };
    let below = children.iter().flat_map(|(key, child)| pointers(child, &format!("{here}/{key}")));
    below.chain([here.to_owned()]).collect()
}

#[test]
fn any_value_in_any_field_gives_an_error_or_a_model_that_plays() {
    let original = everything();
    let values =
        json!([0, 1, 2, 3, 5121, 5125, -1, 4_294_967_295u32, u64::MAX, 3e38, null, [], {}, "MAT4"]);
    let (mut app, _) = spawned(&original.load(), ());
    for pointer in pointers(&original.json, "") {
        for value in values.as_array().unwrap() {
            let mut gltf = original.clone();
            *gltf.json.pointer_mut(&pointer).unwrap() = value.clone();
            match gltf.try_load() {
                Ok(model) => {
                    _ = model
                        .spawn(&mut app.world_mut().commands())
                        .insert(AnimationPlayer::default())
                }
                Err(error) => assert_says(error, &["model.glb: "]),
            }
        }
    }
    app.world_mut().flush();
    app.step_without_drawing(2).unwrap();
}
