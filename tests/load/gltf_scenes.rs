//! Where a glTF file's meshes end up: scenes, instances, far origins and skinned nodes.

use std::f32::consts::FRAC_1_SQRT_2;

use rastrum::LoadOptions;
use rastrum::prelude::*;
use serde_json::json;

use crate::gltf_builder::{FLOAT, Gltf};
use crate::{assert_near, assert_says, corners, spawned};

/// The corners of all meshes in the world, `seconds` into the first clip, mesh by mesh along x.
fn drawn(model: &Model, seconds: f32) -> Vec<Vec3> {
    let mut player = AnimationPlayer::default().with_speed(0.0);
    player.time = seconds;
    let (mut app, _) = spawned(model, player);
    app.step_without_drawing(1).unwrap();
    let mut meshes = app.world_mut().query::<(&Mesh, &GlobalTransform)>();
    let mut placed: Vec<Vec<Vec3>> = (meshes.iter(app.world()))
        .map(|(mesh, at)| corners(mesh).iter().map(|&own| at.transform_point(own)).collect())
        .collect();
    placed.sort_by(|a, b| a[0].x.total_cmp(&b[0].x));
    placed.concat()
}

/// Checks the corners against the file's coordinates.
#[track_caller]
fn assert_drawn_at(model: &Model, seconds: f32, expected: &[DVec3]) {
    let found = drawn(model, seconds);
    assert_eq!(found.len(), expected.len());
    for (found, &expected) in found.into_iter().zip(expected) {
        assert_near(found, (expected - model.offset()).as_vec3());
    }
}

fn triangle_at(corner: DVec3) -> [DVec3; 3] {
    [corner, corner + DVec3::X, corner + DVec3::Y]
}

#[test]
fn an_option_chooses_the_scene() {
    let mut gltf = Gltf::triangle();
    let node = gltf.push("nodes", json!({ "name": "second", "mesh": 0 }));
    gltf.push("scenes", json!({ "nodes": [node] }));
    let scene = |index| LoadOptions::default().with_scene(index).decode("m", &gltf.glb(), &[]);
    assert_eq!(gltf.load().parts()[0].name, "shape");
    let second = scene(1).unwrap();
    assert_eq!((second.parts()[0].name.as_str(), second.warnings().len()), ("second", 0));
    assert_says(scene(2).unwrap_err(), &["no scene 2; the file has 2"]);
}

#[test]
fn integers_may_be_written_with_a_point_or_an_exponent() {
    let mut gltf = Gltf::triangle();
    gltf.json["nodes"][0] = json!({ "name": "a \"3.0\\", "mesh": 0.0, "scale": [2.0, 2.5, -1.0] });
    let text = String::from_utf8(gltf.text("data.bin")).unwrap();
    for count in ["3.0", "3e0", "0.3E+1", "30e-1"] {
        let text = text.replace("\"count\":3", &format!("\"count\":{count}"));
        let model = Model::decode("m", text.as_bytes(), &[("data.bin", &gltf.data)]).unwrap();
        assert_eq!(model.parts()[0].name, "a \"3.0\\");
        assert_near(model.bounds().max, Vec3::new(2.0, 2.5, 0.0));
    }
    gltf.json["accessors"][0]["count"] = json!(2.5);
    assert_says(gltf.try_load().unwrap_err(), &["2.5"]);
}

#[test]
fn a_later_version_is_read_unless_it_is_the_minimum() {
    let mut gltf = Gltf::triangle();
    gltf.json["asset"] = json!({ "version": "2.10", "minVersion": "2.0" });
    assert_eq!(gltf.load().triangle_count(), 1);
    for version in ["2.1", "2.10", "3.0"] {
        gltf.json["asset"]["minVersion"] = json!(version);
        assert_says(gltf.try_load().unwrap_err(), &["model.glb", version]);
    }
}

#[test]
fn instances_are_placed_inside_their_node() {
    let mut gltf = Gltf::triangle();
    let quarter_turn = [0.0, 0.0, FRAC_1_SQRT_2, FRAC_1_SQRT_2];
    let attributes = json!({
        "TRANSLATION": gltf.accessor("VEC3", FLOAT, &[Vec3::ZERO, Vec3::X * 5.0]),
        "ROTATION": gltf.accessor("VEC4", FLOAT, &[[0.0, 0.0, 0.0, 1.0], quarter_turn]),
        "SCALE": gltf.accessor("VEC3", FLOAT, &[Vec3::ONE, Vec3::new(3.0, 1.0, 1.0)]),
    });
    gltf.json["nodes"][0]["scale"] = json!([2, 1, 1]);
    gltf.json["nodes"][0]["extensions"]["EXT_mesh_gpu_instancing"]["attributes"] = attributes;
    gltf.json["extensionsRequired"] = json!(["EXT_mesh_gpu_instancing"]);
    let expected = [(0, 0), (2, 0), (0, 1), (10, 0), (10, 3), (8, 0)];
    assert_drawn_at(&gltf.load(), 0.0, &expected.map(|(x, y)| DVec3::new(x.into(), y.into(), 0.0)));
    gltf.json["accessors"][3]["count"] = json!(1);
    assert_says(gltf.try_load().unwrap_err(), &["node 0: EXT_mesh_gpu_instancing", "counts 2"]);
}

const FAR: DVec3 = DVec3::new(4_510_731.17, 4_510_990.31, -250_000.77);

#[test]
fn far_nodes_keep_their_places_among_each_other() {
    let other = FAR + DVec3::new(2.3, 0.7, 0.0);
    let mut gltf = Gltf::triangle();
    gltf.json["scenes"] = json!([]);
    let mut matrix = rastrum::glam::DMat4::IDENTITY;
    matrix.w_axis = other.extend(1.0);
    gltf.json["nodes"] = json!([
        { "mesh": 0, "translation": FAR.to_array() },
        { "mesh": 0, "matrix": matrix.to_cols_array() },
    ]);
    let expected = [triangle_at(FAR), triangle_at(other)].concat();
    assert_drawn_at(&gltf.load(), 0.0, &expected);
    assert_says(&gltf.load().warnings()[0], &["moved to the origin"]);

    // Under a node that turns z up into y up, as in map tiles.
    gltf.push("nodes", json!({ "children": [0, 1], "rotation": [-1, 0, 0, 1] }));
    let turned = expected.iter().map(|at| DVec3::new(at.x, at.z, -at.y));
    assert_drawn_at(&gltf.load(), 0.0, &turned.collect::<Vec<_>>());

    let unmoved = LoadOptions::default().with_recenter(false).decode("m", &gltf.glb(), &[]);
    assert!(unmoved.unwrap().bounds().min.x > 4e6);
}

#[test]
fn far_vertices_are_recentred_too() {
    let corners = triangle_at(FAR.round());
    let model = Gltf::of(&corners.map(|corner| corner.as_vec3())).load();
    assert!(model.parts()[0].mesh.bounds().max.length() < 1.0);
    assert_drawn_at(&model, 0.0, &corners);
}

#[test]
fn a_recentred_scene_is_skinned_and_animated_in_its_new_place() {
    let far = FAR.round();
    let mut gltf = Gltf::leg();
    gltf.json["nodes"][1]["translation"] = json!(far.to_array());
    let keys = [far, far + DVec3::Z].map(|key| key.as_vec3().to_array());
    gltf.clip("step", (1, "translation"), "LINEAR", &[0.0, 1.0], &keys);
    let model = gltf.load();
    assert!(model.bounds().max.length() < 1.0);
    assert_drawn_at(&model, 0.25, &triangle_at(far + DVec3::Z * 0.25));
}

#[test]
fn only_the_joints_place_a_skinned_mesh() {
    let expected = triangle_at(DVec3::ZERO);
    for scale in [[0, 0, 0], [1, 0, 1], [-1, 1, 1], [3, 2, 1]] {
        let mut gltf = Gltf::leg();
        gltf.json["nodes"][0]["scale"] = json!(scale);
        let model = gltf.load();
        assert_drawn_at(&model, 0.0, &expected);
        let [a, b, c] = corners(&model.parts()[0].mesh)[..] else { panic!() };
        assert!((b - a).cross(c - a).z > 0.0, "{scale:?} turns it inside out");
    }
    let mut gltf = Gltf::leg();
    gltf.clip("shrink", (0, "scale"), "LINEAR", &[0.0, 1.0], &[[1.0; 3], [0.0; 3]]);
    assert_drawn_at(&gltf.load(), 1.0, &expected);
}

#[cfg(all(feature = "cli", target_arch = "x86_64"))]
#[test]
fn the_command_has_a_flag_for_each_option() {
    let folder = tempfile::tempdir().unwrap();
    let mut gltf = Gltf::triangle();
    let far = gltf.push("nodes", json!({ "mesh": 0, "translation": FAR.to_array() }));
    gltf.push("scenes", json!({ "nodes": [far] }));
    std::fs::create_dir(folder.path().join("upload")).unwrap();
    std::fs::write(folder.path().join("upload/m.gltf"), gltf.text("../data.bin")).unwrap();
    std::fs::write(folder.path().join("data.bin"), &gltf.data).unwrap();
    let info = |flags: &[&str]| {
        let output = std::process::Command::new(env!("CARGO_BIN_EXE_rastrum"))
            .current_dir(folder.path().join("upload"))
            .args(["info", "m.gltf"])
            .args(flags)
            .output()
            .unwrap();
        String::from_utf8([output.stdout, output.stderr].concat()).unwrap()
    };
    assert_says(info(&["--scene", "1"]), &["moved to the origin"]);
    assert_says(info(&["--scene", "1", "--no-recenter"]), &["[4510731", "warnings   0"]);
    assert_says(info(&["--confine"]), &["`../data.bin` inside the model's folder"]);
    assert_says(info(&["--memory-budget", "0"]), &["memory budget of 0 bytes"]);
}
