//! `KHR_animation_pointer` and `KHR_node_visibility`.

use std::f32::consts::PI;

use rastrum::prelude::*;
use serde_json::{Value, json};

use crate::gltf_builder::{FLOAT, Gltf};
use crate::{assert_says, named, png, spawned};

const HIDDEN: &str = "/nodes/0/extensions/KHR_node_visibility/visible";

/// Adds a channel to the only clip, which takes a second to go from one value to another.
fn animate(gltf: &mut Gltf, pointer: &str, from: &[f32], to: &[f32]) {
    let input = gltf.accessor("SCALAR", FLOAT, &[0.0_f32, 1.0]);
    let output = gltf.accessor("SCALAR", FLOAT, &[from, to].concat());
    gltf.json["accessors"][output]["type"] =
        json!(["SCALAR", "VEC2", "VEC3", "VEC4"][to.len() - 1]);
    gltf.json["accessors"][output]["count"] = json!(2);
    if gltf.json["animations"].is_null() {
        gltf.push("animations", json!({ "samplers": [], "channels": [] }));
    }
    let clip = &mut gltf.json["animations"][0];
    let samplers = clip["samplers"].as_array_mut().unwrap();
    samplers.push(json!({ "input": input, "output": output }));
    let target = json!({ "path": "pointer", "extensions": { "KHR_animation_pointer": { "pointer": pointer } } });
    let channel = json!({ "sampler": samplers.len() - 1, "target": target });
    clip["channels"].as_array_mut().unwrap().push(channel);
    gltf.json["extensionsRequired"] = json!(["KHR_animation_pointer", "KHR_node_visibility"]);
}

fn at_time(gltf: &Gltf, time: f32) -> App {
    let mut player = AnimationPlayer::default().with_speed(0.0);
    player.time = time;
    let model = gltf.load();
    assert_eq!(model.warnings(), [""; 0]);
    let (mut app, _) = spawned(&model, player);
    let world = app.world_mut();
    let camera = Camera::default().with_refraction(true).with_background(Color::WHITE * 0.3);
    world.spawn((camera, Transform::from_xyz(1.0, 0.4, 1.2).looking_at(Vec3::splat(0.2), Vec3::Y)));
    world.spawn((
        Light::directional(Color::WHITE, 0.6),
        Transform::from_rotation(Quat::from_rotation_y(-0.3)),
    ));
    app.step(1).unwrap();
    app
}

/// A triangle with a material that has everything, with the value at `path` replaced.
fn rich_material(path: &str, value: Value) -> Gltf {
    let map = json!({ "index": 0, "extensions": { "KHR_texture_transform": { "scale": [2, 1], "rotation": 0.5 } } });
    let mut material = json!({
        "pbrMetallicRoughness": { "metallicFactor": 0.2, "roughnessFactor": 0.4, "baseColorTexture": map },
        "emissiveFactor": [0.1, 0.05, 0.0],
        "normalTexture": map,
        "extensions": {
            "KHR_materials_emissive_strength": { "emissiveStrength": 2 },
            "KHR_materials_ior": { "ior": 2 },
            "KHR_materials_specular": { "specularColorFactor": [1, 0.5, 0.5] },
            "KHR_materials_transmission": { "transmissionFactor": 0.3 },
            "KHR_materials_volume": { "thicknessFactor": 0.5, "attenuationColor": [1, 0.2, 0.2], "attenuationDistance": 1 },
            "KHR_materials_clearcoat": { "clearcoatFactor": 0.5, "clearcoatRoughnessFactor": 0.3 },
            "KHR_materials_sheen": { "sheenColorFactor": [0.5, 0.5, 0.5], "sheenRoughnessFactor": 0.6, "sheenColorTexture": map },
            "KHR_materials_iridescence": { "iridescenceFactor": 0.5 },
        },
    });
    if !path.is_empty() {
        *path.split('/').fold(&mut material, |object, key| &mut object[key]) = value;
    }
    let mut gltf = Gltf::triangle();
    gltf.attribute("NORMAL", "VEC3", FLOAT, &[Vec3::Z; 3]);
    gltf.material(material, &png(&[[200, 120, 250, 255], [60, 140, 200, 255]]));
    gltf
}

#[test]
fn an_animated_material_looks_like_one_that_the_file_gives_the_same_value() {
    let cases: &[(&str, &[f32])] = &[
        ("pbrMetallicRoughness/baseColorFactor", &[0.5, 1.0, 0.25, 1.0]),
        ("pbrMetallicRoughness/roughnessFactor", &[0.75]),
        (
            "pbrMetallicRoughness/baseColorTexture/extensions/KHR_texture_transform/offset",
            &[0.25, 0.0],
        ),
        ("pbrMetallicRoughness/baseColorTexture/extensions/KHR_texture_transform/rotation", &[2.0]),
        ("normalTexture/extensions/KHR_texture_transform/scale", &[-3.0, 1.0]),
        ("normalTexture/scale", &[0.25]),
        ("emissiveFactor", &[0.0, 0.25, 0.125]),
        ("+emissive_strength/emissiveStrength", &[6.0]),
        ("+ior/ior", &[4.0]),
        ("+specular/specularColorFactor", &[0.0, 4.0, 0.0]),
        ("+transmission/transmissionFactor", &[1.0]),
        ("+volume/attenuationDistance", &[0.125]),
        ("+clearcoat/clearcoatFactor", &[1.0]),
        ("+sheen/sheenColorFactor", &[0.0, 1.0, 1.0]),
        ("+sheen/sheenColorTexture/extensions/KHR_texture_transform/offset", &[0.5, 0.0]),
        ("+iridescence/iridescenceThicknessMaximum", &[250.0]),
    ];
    let picture = |gltf: &Gltf| at_time(gltf, 0.5).frame().pixels().to_vec();
    let unchanged = picture(&rich_material("", Value::Null));
    for &(path, value) in cases {
        let path = path.replace('+', "extensions/KHR_materials_");
        let expected = picture(&rich_material(
            &path,
            if let [one] = value { json!(one) } else { json!(value) },
        ));
        let mut gltf = rich_material("", Value::Null);
        let twice = Vec::from_iter(value.iter().map(|number| number * 2.0));
        animate(&mut gltf, &format!("/materials/0/{path}"), &vec![0.0; value.len()], &twice);
        assert!(picture(&gltf) == expected && expected != unchanged, "{path}");
    }
}

#[test]
fn pointers_move_nodes_and_change_lights_and_cameras() {
    let mut gltf = Gltf::triangle();
    gltf.json["extensions"] =
        json!({ "KHR_lights_punctual": { "lights": [{ "type": "spot", "spot": {} }] } });
    gltf.json["cameras"] =
        json!([{ "type": "perspective", "perspective": { "yfov": 1, "znear": 0.5 } }]);
    gltf.json["nodes"][0]["camera"] = json!(0);
    gltf.json["nodes"][0]["extensions"] = json!({ "KHR_lights_punctual": { "light": 0 } });
    let light = "/extensions/KHR_lights_punctual/lights/0";
    animate(&mut gltf, "/nodes/0/translation", &[0.0; 3], &[2.0, 4.0, 6.0]);
    animate(&mut gltf, &format!("{light}/intensity"), &[0.0], &[4.0 * PI]);
    animate(&mut gltf, &format!("{light}/color"), &[1.0, 0.0, 0.0], &[1.0, 1.0, 0.0]);
    animate(&mut gltf, &format!("{light}/spot/innerConeAngle"), &[0.0], &[0.5]);
    animate(&mut gltf, &format!("{light}/spot/outerConeAngle"), &[0.0], &[2.0]);
    animate(&mut gltf, "/cameras/0/perspective/yfov", &[1.0], &[2.0]);
    let mut app = at_time(&gltf, 0.5);
    let shape = named(&mut app, "shape");
    let shape = app.world().entity(shape);
    assert_eq!(shape.get::<Transform>().unwrap().translation, vec3(1.0, 2.0, 3.0));
    assert_eq!(shape.get(), Some(&Light::spot(Color::linear_rgb(1.0, 0.5, 0.0), 2.0, 0.25, 1.0)));
    let projection = Projection::Perspective { fov_y: 1.5, near: 0.5, far: f32::INFINITY };
    assert_eq!(shape.get::<Camera>().unwrap().projection, projection);
}

#[test]
fn a_node_hides_its_mesh_even_if_that_has_moved_to_an_entity_of_its_own() {
    let mut skinned = Gltf::leg();
    skinned.json["nodes"][0]["scale"] = json!([0, 0, 0]);
    for mut gltf in [Gltf::triangle(), skinned] {
        let shows = |gltf: &Gltf, time| {
            at_time(gltf, time).world().resource::<FrameStats>().entities_drawn == 1
        };
        assert!(shows(&gltf, 0.0));
        gltf.json["nodes"][0]["extensions"] =
            json!({ "KHR_node_visibility": { "visible": false } });
        assert!(!shows(&gltf, 0.0));
        animate(&mut gltf, HIDDEN, &[255.0], &[0.0]);
        assert!(shows(&gltf, 0.0) && !shows(&gltf, 1.0));
    }
}

#[test]
fn a_pointer_to_nothing_or_with_the_wrong_values_is_a_warning() {
    for (pointer, reason) in [
        ("/materials/7/alphaCutoff", "cannot be animated"),
        ("/materials/0/doubleSided", "cannot be animated"),
        ("/nodes/0/weights/0", "cannot be animated"),
        ("/materials/0/emissiveFactor", "Scalar where Vec3"),
    ] {
        let mut gltf = rich_material("", Value::Null);
        animate(&mut gltf, pointer, &[0.0], &[1.0]);
        assert_says(gltf.load().warnings().concat(), &["animation 0 channel 0", reason]);
    }
}
