//! Clips, players and skins. A step is 1/60 s.

use std::f32::consts::{FRAC_PI_2, FRAC_PI_8};

use rastrum::prelude::*;
use serde_json::json;

use crate::gltf_builder::Gltf;
use crate::{assert_near, assert_says, named, spawned};

/// A shape that moves from x = 0 to 6 in a second.
fn slide(interpolation: &str) -> Gltf {
    let mut gltf = Gltf::triangle();
    gltf.clip(
        "slide",
        (0, "translation"),
        interpolation,
        &[0.0, 1.0],
        &[[0.0; 3], [6.0, 0.0, 0.0]],
    );
    gltf
}

fn shape<C: Component + Clone>(app: &mut App) -> C {
    let entity = named(app, "shape");
    app.world().get::<C>(entity).unwrap().clone()
}

fn after(steps: u32, gltf: &Gltf, player: AnimationPlayer) -> Transform {
    let (mut app, _) = spawned(&gltf.load(), player);
    app.step_without_drawing(steps).unwrap();
    shape(&mut app)
}

#[test]
fn speed_and_looping_decide_where_in_the_clip_a_player_is() {
    let player = || AnimationPlayer::new("slide");
    for (steps, player, x) in [
        (20, AnimationPlayer::default(), 2.0),
        (70, player(), 1.0),
        (70, player().with_looping(false), 6.0),
        (20, player().with_speed(2.0), 4.0),
        (20, player().with_speed(0.0), 0.0),
        (10, player().with_speed(-1.0), 5.0),
    ] {
        assert_near(after(steps, &slide("LINEAR"), player).translation, Vec3::X * x);
    }
    assert_eq!(Vec::from_iter(slide("LINEAR").load().animations()), [("slide", 1.0)]);
}

#[test]
fn a_step_track_holds_each_value_until_the_next() {
    let once = || AnimationPlayer::default().with_looping(false);
    assert_eq!(after(59, &slide("STEP"), once()).translation.x, 0.0);
    assert_eq!(after(61, &slide("STEP"), once()).translation.x, 6.0);
}

#[test]
fn a_cubic_track_reproduces_a_cubic() {
    // x = t³ + t from 0 to 2, whose slope goes from 1 to 13. The outer slopes are never used.
    let keys = [99.0, 0.0, 1.0, 13.0, 10.0, 99.0].map(|x| [x, 1.0, 1.0]);
    let mut gltf = Gltf::triangle();
    gltf.clip("grow", (0, "scale"), "CUBICSPLINE", &[0.0, 2.0], &keys);
    for (steps, x) in [(30, 0.625), (90, 4.875)] {
        assert!((after(steps, &gltf, AnimationPlayer::default()).scale.x - x).abs() < 1e-4);
    }
}

#[test]
fn rotations_turn_evenly_by_the_shorter_way() {
    let mut gltf = Gltf::triangle();
    let keys = [Quat::IDENTITY, -Quat::from_rotation_z(FRAC_PI_2)].map(|key| key.to_array());
    gltf.clip("turn", (0, "rotation"), "LINEAR", &[0.0, 1.0], &keys);
    let turned = after(15, &gltf, AnimationPlayer::default()).right();
    assert_near(turned, Vec2::from_angle(FRAC_PI_8).extend(0.0));
}

#[test]
fn another_clip_starts_from_its_beginning_and_from_the_rest_pose() {
    let mut gltf = slide("LINEAR");
    gltf.clip("grow", (0, "scale"), "LINEAR", &[0.0, 1.0], &[[1.0; 3], [3.0; 3]]);
    let (mut app, root) = spawned(&gltf.load(), AnimationPlayer::new("slide").with_looping(false));
    app.step_without_drawing(20).unwrap();
    for _ in 0..30 {
        app.world_mut().get_mut::<AnimationPlayer>(root).unwrap().play("grow");
        app.step_without_drawing(1).unwrap();
    }
    assert_eq!(shape::<Transform>(&mut app).translation, Vec3::ZERO);
    assert_near(shape::<Transform>(&mut app).scale, Vec3::splat(2.0));
    assert!(!app.world().get::<AnimationPlayer>(root).unwrap().is_finished());
    app.step_without_drawing(31).unwrap();
    assert!(app.world().get::<AnimationPlayer>(root).unwrap().is_finished());
}

#[test]
fn clips_that_share_a_name_can_each_be_played() {
    let mut gltf = Gltf::triangle();
    for (x, name) in (1u8..).zip(["Take", "Take", "Take.2", "Take", "", "Animation4"]) {
        gltf.clip(name, (0, "translation"), "STEP", &[0.0], &[[f32::from(x), 0.0, 0.0]]);
    }
    let model = gltf.load();
    let names = Vec::from_iter(model.animations().map(|(name, _)| name));
    assert_eq!(names, ["Take", "Take.3", "Take.2", "Take.4", "Animation4", "Animation4.2"]);
    for (x, name) in (1u8..).zip(names) {
        assert_eq!(after(1, &gltf, AnimationPlayer::new(name)).translation.x, f32::from(x));
    }
}

#[test]
fn a_clip_that_the_model_lacks_is_an_error_that_lists_those_it_has() {
    let (mut app, _) = spawned(&slide("STEP").load(), AnimationPlayer::new("Slid"));
    assert_says(app.step_without_drawing(1).unwrap_err(), &["no clip `Slid`", "has `slide`"]);
}

#[test]
fn a_skin_follows_its_joints_in_the_same_step_wherever_the_model_stands() {
    let mut gltf = Gltf::leg();
    gltf.clip(
        "kick",
        (2, "translation"),
        "LINEAR",
        &[0.0, 1.0],
        &[[0.0, 1.0, 0.0], [0.0, 1.0, 60.0]],
    );
    let model = gltf.load();
    let far_away = Transform::from_xyz(1e5, 0.0, 0.0).with_scale(Vec3::splat(0.01));
    let (mut app, _) = spawned(&model, (AnimationPlayer::default(), far_away));
    app.step_without_drawing(2).unwrap();
    let expected = [Vec3::ZERO, Vec3::new(1.0, 0.0, 2.0), Vec3::new(0.0, 1.0, 1.0)];
    shape::<Mesh>(&mut app).positions().iter().zip(expected).for_each(|(&p, e)| assert_near(p, e));
    assert_eq!(model.parts()[0].mesh.positions(), [Vec3::ZERO, Vec3::X, Vec3::Y]);
}

#[test]
fn a_skin_and_its_normals_follow_a_joint_that_a_system_turns() {
    let (mut app, _) = spawned(&Gltf::leg().load(), ());
    let knee = named(&mut app, "knee");
    let bend = move |mut all: Query<&mut Transform>| all.get_mut(knee).unwrap().rotate_z(FRAC_PI_2);
    app.add_systems(Render, bend.before(Stage::CameraTransform));
    app.step_without_drawing(1).unwrap();
    let mesh = shape::<Mesh>(&mut app);
    // A quarter turn about (0, 1, 0).
    assert_near(mesh.positions()[1], Vec3::new(1.0, 2.0, 0.0));
    assert_near(mesh.normals().unwrap()[1], Vec3::Y);
}

#[test]
fn the_transform_of_a_skinned_node_is_ignored_and_the_bounds_follow_the_joints() {
    let mut gltf = Gltf::leg();
    gltf.json["nodes"][0]["translation"] = json!([50, 0, 0]);
    gltf.json["nodes"][1]["translation"] = json!([0, 0, 3]);
    assert_near(gltf.load().bounds().max, Vec3::new(1.0, 1.0, 3.0));
}

#[test]
fn a_skin_keeps_its_pose_when_a_joint_is_despawned() {
    let (mut app, _) = spawned(&Gltf::leg().load(), AnimationPlayer::default());
    let knee = named(&mut app, "knee");
    app.world_mut().despawn(knee);
    app.step_without_drawing(1).unwrap();
    assert_eq!(shape::<Mesh>(&mut app).positions(), [Vec3::ZERO, Vec3::X, Vec3::Y]);
}
