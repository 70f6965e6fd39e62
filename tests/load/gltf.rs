//! What a glTF file's parts become.

use std::f32::consts::{FRAC_1_SQRT_2, PI};

use rastrum::prelude::*;
use serde_json::json;

use crate::gltf_builder::{BYTE, FLOAT, Gltf, SHORT, data_uri};
use crate::{assert_near, assert_says, corners, named, png, spawned};

#[test]
fn buffers_and_images_may_be_binary_embedded_or_external() {
    let image = png(&[[1, 2, 3, 255]]);
    let mut gltf = Gltf::triangle();
    gltf.material(
        json!({ "pbrMetallicRoughness": { "baseColorTexture": { "index": 0 } } }),
        &image,
    );
    let mut files = vec![gltf.glb()];
    for (buffer, picture) in [
        (data_uri(&gltf.data), data_uri(&image)),
        ("d%C3%A9j%C3%A0%20vu.bin".into(), "maps/100%.png".into()),
    ] {
        gltf.json["images"][0] = json!({ "uri": picture });
        files.extend([gltf.text(&buffer), [b"\xef\xbb\xbf\n", &gltf.text(&buffer)[..]].concat()]);
    }
    for file in files {
        let model =
            Model::decode("m", &file, &[("déjà vu.bin", &gltf.data), ("maps/100%.png", &image)])
                .unwrap();
        let part = &model.parts()[0];
        assert_eq!(corners(&part.mesh), [Vec3::ZERO, Vec3::X, Vec3::Y]);
        assert_eq!(part.mesh.uvs().unwrap(), [Vec2::ZERO, Vec2::X, Vec2::Y]);
        assert_eq!(part.material.texture.as_ref().unwrap().image().pixels(), [[1, 2, 3, 255]]);
        assert_eq!(model.warnings(), [""; 0]);
    }
}

#[test]
fn every_primitive_mode_joins_vertices_as_the_format_says() {
    let modes: [(Topology, &[u8]); 7] = [
        (Topology::Points, &[]),
        (Topology::Lines, &[0, 1, 2, 3, 4, 5]),
        (Topology::Lines, &[0, 1, 1, 2, 2, 3, 3, 4, 4, 5, 5, 0]),
        (Topology::Lines, &[0, 1, 1, 2, 2, 3, 3, 4, 4, 5]),
        (Topology::Triangles, &[0, 1, 2, 3, 4, 5]),
        (Topology::Triangles, &[0, 1, 2, 1, 3, 2, 2, 3, 4, 3, 5, 4]),
        (Topology::Triangles, &[0, 1, 2, 0, 2, 3, 0, 3, 4, 0, 4, 5]),
    ];
    for (mode, (topology, expected)) in modes.into_iter().enumerate() {
        let mut gltf = Gltf::of(&[0.0, 1.0, 2.0, 3.0, 4.0, 5.0].map(Vec3::splat));
        gltf.primitive()["mode"] = json!(mode);
        let mesh = gltf.load().parts()[0].mesh.clone();
        assert_eq!((mesh.topology(), mesh.positions().len()), (topology, 6));
        assert_eq!(Vec::from_iter(corners(&mesh).iter().map(|corner| corner.x as u8)), expected);
    }
}

#[test]
fn a_primitive_keeps_only_the_vertices_that_it_uses_and_is_flat_without_normals() {
    let mut gltf = Gltf::of(&[Vec3::splat(9.0), Vec3::X, Vec3::splat(9.0), Vec3::Y, Vec3::Z]);
    gltf.indices(&[4, 1, 3]);
    let model = gltf.load();
    assert_eq!(corners(&model.parts()[0].mesh), [Vec3::Z, Vec3::X, Vec3::Y]);
    assert_eq!(model.parts()[0].mesh.normals().unwrap(), [Vec3::ZERO; 3]);
    assert_eq!(model.bounds().max, Vec3::ONE);
}

#[test]
fn sparse_accessors_replace_elements_of_a_view_or_of_zeros() {
    let mut gltf = Gltf::triangle();
    let indices = gltf.view(&[0u8, 2]);
    let values = gltf.view(&[Vec3::Z, Vec3::ONE]);
    gltf.json["accessors"][0]["sparse"] = json!({
        "count": 2,
        "indices": { "bufferView": indices, "componentType": BYTE },
        "values": { "bufferView": values },
    });
    assert_eq!(corners(&gltf.load().parts()[0].mesh), [Vec3::Z, Vec3::X, Vec3::ONE]);
    gltf.json["accessors"][0]["bufferView"].take();
    assert_eq!(corners(&gltf.load().parts()[0].mesh), [Vec3::Z, Vec3::ZERO, Vec3::ONE]);
}

#[test]
fn attributes_may_be_interleaved_or_packed_into_integers() {
    let mut gltf = Gltf::of(&[Vec3::ZERO, Vec3::NEG_Z, Vec3::X, Vec3::NEG_Z, Vec3::Y, Vec3::NEG_Z]);
    gltf.json["bufferViews"][0]["byteStride"] = json!(24);
    gltf.json["accessors"][0]["count"] = json!(3);
    gltf.push("accessors", json!({ "bufferView": 0, "byteOffset": 12, "type": "VEC3", "componentType": FLOAT, "count": 3 }));
    gltf.primitive()["attributes"]["NORMAL"] = json!(1);
    gltf.attribute("TEXCOORD_0", "VEC2", 5122, &[[-32768i16, 32767]; 3]);
    gltf.json["accessors"][2]["normalized"] = json!(true);
    gltf.attribute("COLOR_0", "VEC3", SHORT, &[[65535u16, 13107, 0]; 3]);
    let mesh = gltf.load().parts()[0].mesh.clone();
    assert_eq!(corners(&mesh), [Vec3::ZERO, Vec3::X, Vec3::Y]);
    assert_eq!(mesh.normals().unwrap(), [Vec3::NEG_Z; 3]);
    assert_eq!(mesh.uvs().unwrap(), [Vec2::new(-1.0, 1.0); 3]);
    assert_eq!(mesh.colors().unwrap(), [Color::linear_rgb(1.0, 0.2, 0.0); 3]);
}

#[test]
fn nodes_keep_their_names_parents_and_transforms() {
    let mut gltf = Gltf::triangle();
    gltf.json["nodes"][0]["matrix"] = json!(Mat4::from_translation(Vec3::X).to_cols_array());
    gltf.push(
        "nodes",
        json!({
            "name": "arm",
            "children": [0],
            "translation": [0, 0, 5],
            "rotation": [0, 0, FRAC_1_SQRT_2, FRAC_1_SQRT_2],
            "scale": [2, 2, 2],
        }),
    );
    gltf.json["scenes"][0]["nodes"] = json!([1]);
    let mut sceneless = gltf.clone();
    sceneless.json["scenes"] = json!([]);
    for model in [gltf.load(), sceneless.load()] {
        assert_near(model.bounds().min, Vec3::new(-2.0, 2.0, 5.0));
        assert_near(model.bounds().max, Vec3::new(0.0, 4.0, 5.0));
        let (mut app, _) = spawned(&model, ());
        let shape = named(&mut app, "shape");
        let arm = named(&mut app, "arm");
        assert_eq!(app.world().get::<ChildOf>(shape).unwrap().parent(), arm);
    }
}

#[test]
fn nodes_that_use_one_mesh_share_it() {
    let mut gltf = Gltf::triangle();
    let primitive = gltf.primitive().clone();
    gltf.json["meshes"][0]["primitives"] = json!([primitive, primitive]);
    gltf.push("nodes", json!({ "mesh": 0 }));
    gltf.json["scenes"][0]["nodes"] = json!([0, 1]);
    let model = gltf.load();
    assert!(std::ptr::eq(model.parts()[0].mesh.positions(), model.parts()[2].mesh.positions()));
    let (mut app, _) = spawned(&model, ());
    assert_eq!(app.world_mut().query::<&Mesh>().iter(app.world()).count(), 4);
}

fn material(source: serde_json::Value) -> Material {
    let mut gltf = Gltf::triangle();
    gltf.material(source, &png(&[[9; 4]]));
    gltf.load().parts()[0].material.clone()
}

#[test]
fn materials_keep_their_factors_and_share_one_decoded_image() {
    let map = json!({ "index": 0 });
    let read = material(json!({
        "pbrMetallicRoughness": {
            "baseColorFactor": [1, 0, 0, 0.5], "metallicFactor": 0.25, "roughnessFactor": 0.75,
            "baseColorTexture": map, "metallicRoughnessTexture": map,
        },
        "normalTexture": { "index": 0, "scale": 2 },
        "emissiveTexture": map, "emissiveFactor": [0, 1, 0], "doubleSided": true,
        "extensions": { "KHR_materials_emissive_strength": { "emissiveStrength": 3 } },
    }));
    assert_eq!((read.color, read.emissive), (Color::RED.with_alpha(0.5), Color::GREEN * 3.0));
    assert_eq!((read.metallic, read.roughness, read.normal_strength), (0.25, 0.75, 2.0));
    assert!(read.double_sided && read.lighting_model == LightingModel::MetallicRoughness);
    for map in [&read.metallic_roughness_texture, &read.normal_texture, &read.emissive_texture] {
        assert!(std::ptr::eq(
            map.as_ref().unwrap().image(),
            read.texture.as_ref().unwrap().image()
        ));
    }
}

#[test]
fn alpha_modes_unlit_and_glass_are_read() {
    assert_eq!(material(json!({})).alpha_mode, AlphaMode::Opaque);
    assert_eq!(material(json!({ "alphaMode": "BLEND" })).alpha_mode, AlphaMode::Blend);
    assert_eq!(material(json!({ "alphaMode": "MASK" })).alpha_mode, AlphaMode::Mask(0.5));
    assert_eq!(
        material(json!({ "alphaMode": "MASK", "alphaCutoff": 0.25 })).alpha_mode,
        AlphaMode::Mask(0.25)
    );
    assert_eq!(
        material(json!({ "extensions": { "KHR_materials_unlit": {} } })).shading,
        Shading::Unlit
    );
    let glass = material(json!({
        "pbrMetallicRoughness": { "metallicFactor": 0 },
        "extensions": { "KHR_materials_transmission": { "transmissionFactor": 1 }, "KHR_materials_ior": { "ior": 1.25 } },
    }));
    assert_eq!((glass.transmission, glass.ior, glass.alpha_mode), (1.0, 1.25, AlphaMode::Blend));
}

#[test]
fn a_mesh_takes_the_set_of_uvs_that_its_colour_map_uses() {
    let mut gltf = Gltf::triangle();
    gltf.material(
        json!({
            "pbrMetallicRoughness": { "baseColorTexture": { "index": 0, "texCoord": 1 } },
            "normalTexture": { "index": 0 },
        }),
        &png(&[[9; 4]]),
    );
    gltf.attribute("TEXCOORD_1", "VEC2", FLOAT, &[Vec2::ONE; 3]);
    let model = gltf.load();
    assert_eq!(model.parts()[0].mesh.uvs().unwrap(), [Vec2::ONE; 3]);
    assert!(model.parts()[0].material.normal_texture.is_some());
    assert_eq!(model.warnings(), [""; 0]);
}

#[test]
fn cameras_are_spawned_inactive_and_lights_shine() {
    let mut gltf = Gltf::triangle();
    gltf.json["cameras"] = json!([
        { "name": "wide", "type": "perspective", "perspective": { "yfov": 1, "znear": 0.5 } },
        { "name": "plan", "type": "orthographic", "orthographic": { "xmag": 9, "ymag": 2, "znear": 0, "zfar": 7 } },
    ]);
    gltf.json["extensions"] = json!({ "KHR_lights_punctual": { "lights": [
        { "name": "sun", "type": "directional", "intensity": PI },
        { "name": "bulb", "type": "point", "intensity": 2.0 * PI, "color": [1, 0, 0], "range": 8 },
        { "name": "torch", "type": "spot", "intensity": PI, "spot": { "innerConeAngle": 0.25, "outerConeAngle": 0.5 } },
    ]}});
    (0..2).for_each(|camera| _ = gltf.push("nodes", json!({ "camera": camera })));
    (0..3).for_each(|light| {
        _ = gltf
            .push("nodes", json!({ "extensions": { "KHR_lights_punctual": { "light": light } } }))
    });
    gltf.json["scenes"] = json!([]);
    let (mut app, _) = spawned(&gltf.load(), ());
    for (name, projection) in [
        ("wide", Projection::Perspective { fov_y: 1.0, near: 0.5, far: f32::INFINITY }),
        ("plan", Projection::Orthographic { height: 4.0, near: 0.0, far: 7.0 }),
    ] {
        let entity = named(&mut app, name);
        let camera = app.world().get::<Camera>(entity).unwrap();
        assert_eq!((camera.projection, camera.is_active), (projection, false));
    }
    for (name, light) in [
        ("sun", Light::directional(Color::WHITE, 1.0)),
        ("bulb", Light::point(Color::RED, 2.0).with_range(8.0)),
        ("torch", Light::spot(Color::WHITE, 1.0, 0.25, 0.5)),
    ] {
        let entity = named(&mut app, name);
        assert_eq!(app.world().get::<Light>(entity), Some(&light));
    }
}

#[test]
fn what_is_skipped_is_a_warning() {
    let mut gltf = Gltf::triangle();
    gltf.material(
        json!({ "normalTexture": { "index": 0 }, "occlusionTexture": { "index": 0 } }),
        &[],
    );
    gltf.json["images"][0] = json!({ "uri": "gone.png" });
    gltf.json["extensionsUsed"] =
        json!(["VENDOR_glitter", "KHR_animation_pointer", "KHR_materials_unlit"]);
    gltf.push("scenes", json!({}));
    gltf.clip("glow", (0, "pointer"), "STEP", &[0.0], &[[0.0; 3]]);
    gltf.json["animations"][0]["channels"][0]["target"] = json!({ "path": "pointer" });
    let warnings = gltf.load().warnings().concat();
    assert_says(&warnings, &["model.glb", "gone.png", "glitter", "pointer", "2 scenes"]);
    assert!(!warnings.contains("unlit"));
}
