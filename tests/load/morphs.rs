//! Morph targets, alone and together with skins.

use std::f32::consts::FRAC_PI_2;

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};
use rastrum::MorphWeights;
use rastrum::prelude::*;
use serde_json::json;

use crate::gltf_builder::{BYTE, FLOAT, Gltf};
use crate::{assert_near, assert_over_budget, assert_says, named, png, spawned};

/// A triangle whose first target lifts its first corner by 1, and whose second moves it 2 along X.
fn two_targets(mut gltf: Gltf) -> Gltf {
    let lift = gltf.accessor("VEC3", FLOAT, &[Vec3::Z, Vec3::ZERO, Vec3::ZERO]);
    let slide = gltf.accessor("VEC3", FLOAT, &[Vec3::X * 2.0; 3]);
    gltf.primitive()["targets"] = json!([{ "POSITION": lift }, { "POSITION": slide }]);
    gltf.json["meshes"][0]["extras"] = json!({ "targetNames": ["lift", "slide"] });
    gltf
}

fn mesh(app: &mut App) -> Mesh {
    let world = app.world_mut();
    world.query::<&Mesh>().iter(world).next().unwrap().clone()
}

fn set_weight(app: &mut App, name: &str, weight: f32) {
    let shape = named(app, "shape");
    *app.world_mut().get_mut::<MorphWeights>(shape).unwrap().get_mut(name).unwrap() = weight;
}

#[test]
fn default_weights_are_the_nodes_or_else_the_meshs() {
    let mut gltf = two_targets(Gltf::triangle());
    assert_eq!(gltf.load().parts()[0].mesh.positions()[0], Vec3::ZERO);
    gltf.json["meshes"][0]["weights"] = json!([0.5, 0.25]);
    assert_eq!(gltf.load().parts()[0].mesh.positions()[0], vec3(0.5, 0.0, 0.5));
    gltf.json["nodes"][0]["weights"] = json!([-1, 2]);
    assert_eq!(gltf.load().bounds().min, vec3(4.0, 0.0, -1.0));
    assert!(gltf.load().warnings().is_empty());
}

#[test]
fn weights_are_set_by_name_for_all_the_primitives_of_one_copy() {
    let mut gltf = two_targets(Gltf::triangle());
    gltf.json["meshes"][0]["primitives"] =
        json!([gltf.primitive().clone(), gltf.primitive().clone()]);
    let model = gltf.load();
    let (mut app, _) = spawned(&model, ());
    set_weight(&mut app, "slide", 1.5);
    set_weight(&mut app, "lift", f32::NAN);
    model.spawn(&mut app.world_mut().commands());
    app.world_mut().flush();
    app.step_without_drawing(1).unwrap();
    let world = app.world_mut();
    let mut firsts =
        Vec::from_iter(world.query::<&Mesh>().iter(world).map(|it| it.positions()[0].x));
    firsts.sort_by(f32::total_cmp);
    assert_eq!(firsts, [0.0, 0.0, 3.0, 3.0]);
}

#[test]
fn a_clip_sets_the_weights_with_each_kind_of_interpolation() {
    let cubic = [0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0];
    for (interpolation, values, lift) in [
        ("LINEAR", &[0.0_f32, 1.0, 1.0, 0.0][..], 0.25),
        ("STEP", &[0.0, 1.0, 1.0, 0.0], 0.0),
        ("CUBICSPLINE", &cubic, 0.15625),
    ] {
        let mut gltf = two_targets(Gltf::triangle());
        gltf.clip("talk", (0, "weights"), interpolation, &[0.0, 1.0], values.as_chunks::<1>().0);
        let (mut app, _) = spawned(&gltf.load(), AnimationPlayer::default());
        app.step_without_drawing(15).unwrap();
        assert_near(mesh(&mut app).positions()[0], vec3(2.0 * (1.0 - lift), 0.0, lift));
    }
}

#[test]
fn a_mesh_is_morphed_before_it_is_skinned() {
    let mut gltf = two_targets(Gltf::leg());
    let tilt = gltf.accessor("VEC3", FLOAT, &[Vec3::Z; 3]);
    gltf.primitive()["targets"][1]["NORMAL"] = json!(tilt);
    let (mut app, _) = spawned(&gltf.load(), ());
    set_weight(&mut app, "slide", 1.0);
    let knee = named(&mut app, "knee");
    app.world_mut().get_mut::<Transform>(knee).unwrap().rotate_z(FRAC_PI_2);
    app.step_without_drawing(1).unwrap();
    // From (3, 0, 0), a quarter turn about (0, 1, 0).
    assert_near(mesh(&mut app).positions()[1], vec3(1.0, 4.0, 0.0));
    assert_near(mesh(&mut app).normals().unwrap()[1], vec3(0.0, 1.0, 1.0).normalize());
}

#[test]
fn culling_shadows_and_rays_follow_a_mesh_that_morphs_into_view() {
    let mut gltf = two_targets(Gltf::triangle());
    gltf.json["nodes"][0]["translation"] = json!([-100.3, -0.3, 1]);
    for method in [RenderMethod::ZBuffer, RenderMethod::RayTraced] {
        let (mut app, _) = spawned(&gltf.load(), ());
        let world = app.world_mut();
        let camera = Camera::default().with_projection(Projection::orthographic(4.0));
        world.spawn((camera.with_method(method), Transform::from_xyz(0.0, 0.0, 9.0)));
        let slanting = Transform::IDENTITY.looking_to(vec3(1.0, 0.0, -1.0), Vec3::Y);
        world.spawn((Light::directional(Color::WHITE, 1.0), slanting));
        world.spawn((Mesh::plane(9.0), Transform::from_rotation(Quat::from_rotation_x(FRAC_PI_2))));
        app.step(1).unwrap();
        let lit = app.frame().pixel(24, 16).unwrap()[0];
        set_weight(&mut app, "slide", 50.0);
        app.step(1).unwrap();
        let shape = named(&mut app, "shape");
        assert_eq!(app.frame().entity_at(16, 16), Some(shape));
        assert!(app.frame().pixel(24, 16).unwrap()[0] < lit / 2);
        let cast = |rays: RayCast| {
            rays.nearest(Ray3d::new(Vec3::Z * 5.0, Vec3::NEG_Z), |_| true).map(|hit| hit.entity)
        };
        assert_eq!(app.world_mut().run_system_cached(cast).unwrap(), Some(shape));
    }
}

#[test]
fn a_normal_map_turns_with_a_skin_as_it_does_with_a_transform() {
    let mut gltf = Gltf::leg();
    gltf.attribute("NORMAL", "VEC3", FLOAT, &[Vec3::Z; 3]);
    gltf.material(json!({ "normalTexture": { "index": 0 } }), &png(&[[200, 100, 220, 255]]));
    gltf.attribute("TANGENT", "VEC4", FLOAT, &[vec4(0.6, 0.8, 0.0, 1.0); 3]);
    let brightness = |turned: &str| {
        let (mut app, _) = spawned(&gltf.load(), ());
        let turned = named(&mut app, turned);
        let world = app.world_mut();
        world.get_mut::<Transform>(turned).unwrap().rotate_z(FRAC_PI_2);
        world.spawn((Camera::default(), Transform::from_xyz(-0.3, 0.3, 3.0)));
        let slanting = Transform::IDENTITY.looking_to(vec3(1.0, 0.0, -1.0), Vec3::Y);
        world.spawn((Light::directional(Color::WHITE, 1.0), slanting));
        app.step(1).unwrap();
        app.frame().pixel(16, 16).unwrap()[0]
    };
    assert!(brightness("hip").abs_diff(brightness("model")) <= 1 && brightness("hip") > 100);
}

#[test]
fn malformed_targets_and_their_channels_are_warnings() {
    let mut gltf = two_targets(Gltf::triangle());
    gltf.primitive()["targets"][0]["POSITION"] = json!(gltf.accessor("VEC3", FLOAT, &[Vec3::Z]));
    gltf.json["meshes"][0]["weights"] = json!([1, 1]);
    gltf.clip("talk", (0, "weights"), "LINEAR", &[0.0], &[[0.0]; 3]);
    let model = gltf.load();
    assert_says(
        model.warnings().concat(),
        &["morph target 0", "1 offsets", "channel 0", "3 values"],
    );
    assert_eq!(model.parts()[0].mesh.positions()[0], Vec3::X * 2.0);
}

#[test]
fn targets_are_charged_to_the_budget() {
    let mut gltf = Gltf::of(&[Vec3::ZERO; 60_000]);
    gltf.primitive()["targets"] = json!(vec![json!({ "POSITION": 0 }); 2000]);
    assert_over_budget(gltf.try_load(), "its meshes");
}

proptest! {
    #![proptest_config(Config { cases: 12, rng_seed: RngSeed::Fixed(7), failure_persistence: None, ..Config::default() })]

    /// Some of the meshes are large enough to be split among threads.
    #[test]
    fn each_vertex_goes_where_the_formula_says(
        triangles in prop_oneof![1..40_usize, 2720..2800_usize],
        weights in prop::collection::vec(-1.0..1.0_f32, 0..20),
        angle in -3.0..3.0_f32,
    ) {
        let wave = |seed: usize| Vec3::from([1, 2, 3].map(|axis| math::sin((seed * axis) as f32)));
        let rest = Vec::from_iter((0..3 * triangles).map(wave));
        let shares = Vec::from_iter((0..rest.len()).map(|at| [at as u8, 255 - at as u8, 0, 0]));
        let mut gltf = Gltf::leg();
        gltf.primitive()["attributes"] = json!({});
        gltf.attribute("POSITION", "VEC3", FLOAT, &rest);
        gltf.attribute("JOINTS_0", "VEC4", BYTE, &vec![[0_u8, 1, 0, 0]; rest.len()]);
        gltf.attribute("WEIGHTS_0", "VEC4", BYTE, &shares);
        let mut morphed = rest.clone();
        let mut targets = Vec::new();
        for (target, weight) in weights.iter().enumerate() {
            let offsets = Vec::from_iter((0..rest.len()).map(|at| wave(at + 7 * target)));
            morphed.iter_mut().zip(&offsets).for_each(|(at, offset)| *at += *offset * *weight);
            targets.push(json!({ "POSITION": gltf.accessor("VEC3", FLOAT, &offsets) }));
        }
        gltf.primitive()["targets"] = json!(targets);
        gltf.json["nodes"][0]["weights"] = json!(weights);
        let turn = Quat::from_rotation_x(angle);
        gltf.json["nodes"][2]["rotation"] = json!(turn.to_array());
        let model = gltf.load();
        for ((&found, at), share) in model.parts()[0].mesh.positions().iter().zip(morphed).zip(shares) {
            assert_near(found, at.lerp(turn * (at - Vec3::Y) + Vec3::Y, f32::from(share[1]) / 255.0));
        }
    }
}
