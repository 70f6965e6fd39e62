//! `rastrum view`: a model in a window.

use rastrum::prelude::*;

use crate::arguments::Shot;
use crate::interface::{Help, interface};
use crate::studio;

const ORBIT_HELP: &str =
    "drag: orbit  right drag: pan  wheel: zoom  F: fly  R: reset  N: next clip  Esc: quit";
const FLY_HELP: &str =
    "drag: look  WASDQE: move  wheel: speed  F: orbit  R: reset  N: next clip  Esc: quit";

/// How the camera started.
#[derive(Component)]
struct Home(Transform, OrbitControls);

/// The names of the model's animations, with the one that is playing first.
#[derive(Component)]
struct Clips(Vec<String>);

pub fn run(model: &Model, shot: &Shot) -> Result {
    let mut app = App::new();
    let studio = studio::set_up(app.world_mut(), model, shot)?;
    let clips = model.animations().map(|(name, _)| name.to_owned()).collect();
    app.world_mut().entity_mut(studio.model).insert((AnimationPlayer::default(), Clips(clips)));
    let mut camera = app.world_mut().entity_mut(studio.camera);
    let (&place, orbit) = camera.get_components::<(&Transform, &OrbitControls)>()?;
    let home = Home(place, orbit.clone());
    // Six seconds from one corner of the model to the other.
    let mut fly = FlyControls::default().with_speed(model.bounds().size().length() / 6.0);
    fly.enabled = false;
    camera.insert((home, fly));

    let title = shot.model.file_name().unwrap_or_default().to_string_lossy();
    app.insert_resource(Window::new(title).with_size(shot.size.x, shot.size.y))
        .insert_resource(Help(ORBIT_HELP))
        .add_plugins(interface)
        .add_systems(Update, (switch_controls, switch_clip))
        .run()
}

fn switch_controls(
    keys: Res<ButtonInput<KeyCode>>,
    camera: Single<(&Home, &mut Transform, &mut OrbitControls, &mut FlyControls)>,
    mut help: ResMut<Help>,
) {
    let (home, mut place, mut orbit, mut fly) = camera.into_inner();
    if keys.just_pressed(KeyCode::KeyF) {
        fly.enabled = !fly.enabled;
        // After a flight, circle whatever is ahead.
        orbit.target = None;
    }
    if keys.just_pressed(KeyCode::KeyR) {
        (*place, *orbit) = (home.0, home.1.clone());
    }
    orbit.enabled = !fly.enabled;
    help.0 = if fly.enabled { FLY_HELP } else { ORBIT_HELP };
}

fn switch_clip(keys: Res<ButtonInput<KeyCode>>, model: Single<(&mut AnimationPlayer, &mut Clips)>) {
    let (mut player, mut clips) = model.into_inner();
    if keys.just_pressed(KeyCode::KeyN) && !clips.0.is_empty() {
        clips.0.rotate_left(1);
        player.play(&clips.0[0]);
    }
}
