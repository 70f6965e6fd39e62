//! Models whose entities bevy_ecs has cloned. A step is 1/60 s.

use rastrum::prelude::*;
use serde_json::json;

use crate::gltf_builder::Gltf;
use crate::{assert_near, named, spawned};

/// A leg whose knee, and the vertex that follows it, move one unit along Z in each step. The knee
/// is deeper in the hierarchy than the skin, so it is cloned later.
fn kicking_leg() -> (App, Entity) {
    let mut gltf = Gltf::leg();
    let keys = [[0.0, 1.0, 0.0], [0.0, 1.0, 60.0]];
    gltf.clip("kick", (2, "translation"), "LINEAR", &[0.0, 1.0], &keys);
    gltf.push("nodes", json!({ "name": "thigh", "children": [1] }));
    gltf.push("nodes", json!({ "name": "body", "children": [0, 3] }));
    gltf.json["scenes"][0]["nodes"] = json!([4]);
    spawned(&gltf.load(), AnimationPlayer::new("kick"))
}

fn clone_tree(app: &mut App, entity: Entity) -> Entity {
    let mut entity = app.world_mut().entity_mut(entity);
    entity.clone_and_spawn_with_opt_out(|cloner| _ = cloner.linked_cloning(true))
}

fn set_speed(app: &mut App, model: Entity, speed: f32) {
    app.world_mut().get_mut::<AnimationPlayer>(model).unwrap().speed = speed;
}

/// Checks how far the knee has moved the first mesh at or below `entity`.
#[track_caller]
fn assert_kicked(app: &App, mut entity: Entity, z: f32) {
    while !app.world().entity(entity).contains::<Mesh>() {
        entity = app.world().get::<Children>(entity).unwrap()[0];
    }
    assert_near(app.world().get::<Mesh>(entity).unwrap().positions()[1], Vec3::new(1.0, 0.0, z));
}

#[test]
fn each_clone_plays_by_itself_and_its_skin_follows_its_own_joints() -> Result {
    let (mut app, original) = kicking_leg();
    app.step_without_drawing(2)?;
    let copy = clone_tree(&mut app, original);
    let copy_of_copy = clone_tree(&mut app, copy);
    set_speed(&mut app, copy, 2.0);
    set_speed(&mut app, copy_of_copy, 3.0);
    app.step_without_drawing(1)?;
    assert_kicked(&app, original, 3.0);
    assert_kicked(&app, copy, 4.0);
    assert_kicked(&app, copy_of_copy, 5.0);

    app.world_mut().despawn(original);
    app.step_without_drawing(1)?;
    assert_kicked(&app, copy, 6.0);
    Ok(())
}

#[test]
fn a_clone_that_rides_on_its_original_can_be_cloned_with_it() -> Result {
    let (mut app, carrier) = kicking_leg();
    let rider = clone_tree(&mut app, carrier);
    set_speed(&mut app, rider, 2.0);
    app.world_mut().entity_mut(rider).insert(ChildOf(carrier));
    let second_carrier = clone_tree(&mut app, carrier);
    let second_rider = app.world().get::<Children>(second_carrier).unwrap()[1];
    set_speed(&mut app, second_carrier, 3.0);
    set_speed(&mut app, second_rider, 4.0);
    app.step_without_drawing(1)?;
    for (model, z) in [(carrier, 1.0), (rider, 2.0), (second_carrier, 3.0), (second_rider, 4.0)] {
        assert_kicked(&app, model, z);
    }
    Ok(())
}

#[test]
fn a_cloned_skin_follows_the_original_joints_only_if_it_has_none_of_its_own() -> Result {
    let (mut app, original) = kicking_leg();
    let [body, shape] = ["body", "shape"].map(|name| named(&mut app, name));
    let with_joints = clone_tree(&mut app, body);
    let without_joints = clone_tree(&mut app, shape);
    app.step_without_drawing(5)?;
    assert_kicked(&app, original, 5.0);
    assert_kicked(&app, with_joints, 0.0);
    assert_kicked(&app, without_joints, 5.0);
    Ok(())
}

#[test]
fn a_player_that_is_cloned_without_its_nodes_leaves_the_original_alone() -> Result {
    let (mut app, original) = kicking_leg();
    let bare = app.world_mut().entity_mut(original).clone_and_spawn();
    set_speed(&mut app, bare, 7.0);
    app.step_without_drawing(1)?;
    assert_kicked(&app, original, 1.0);
    Ok(())
}

#[test]
fn a_cloned_wireframe_and_camera_outlive_their_originals() -> Result {
    let mut app = App::headless(32, 32);
    let scene = app.world_mut().spawn(Transform::default()).id();
    let eye = Transform::from_xyz(1.0, 1.0, 3.0).looking_at(Vec3::ZERO, Vec3::Y);
    app.world_mut().spawn((Camera::default(), eye, ChildOf(scene)));
    let group = app.world_mut().spawn((Wireframe::over_surface(Color::RED), ChildOf(scene))).id();
    app.world_mut().spawn((Mesh::cube(1.0), ChildOf(group)));
    app.step(1)?;
    let before = Image::clone(app.frame());
    assert!(before.pixels().iter().any(|&[red, green, ..]| red > green.saturating_add(50)));

    clone_tree(&mut app, scene);
    app.world_mut().despawn(scene);
    app.step(1)?;
    assert!(Image::clone(app.frame()) == before);
    Ok(())
}
