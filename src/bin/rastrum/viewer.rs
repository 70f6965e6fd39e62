//! `rastrum view`: a model in a window.

use rastrum::prelude::*;

use crate::arguments::ViewOptions;
use crate::interface::{Help, interface};
use crate::studio;

const ORBIT_HELP: &str =
    "drag: orbit  right drag: pan  wheel: zoom  F: fly  R: reset  N: next clip  Esc: quit";
const FLY_HELP: &str =
    "drag: look  WASDQE: move  wheel: speed  F: orbit  R: reset  N: next clip  Esc: quit";

/// How the camera started.
#[derive(Component)]
struct InitialView(Transform, OrbitControls);

/// The names of the model's animations, with the one that is playing first.
#[derive(Component)]
struct Clips(Vec<String>);

pub fn run(model: &Model, options: &ViewOptions) -> Result {
    let mut app = App::new();
    let studio = studio::set_up(app.world_mut(), model, options)?;
    let clips = model.animations().map(|(name, _)| name.to_owned()).collect();
    app.world_mut().entity_mut(studio.model).insert((AnimationPlayer::default(), Clips(clips)));
    let mut camera = app.world_mut().entity_mut(studio.camera);
    let (&transform, orbit) = camera.get_components::<(&Transform, &OrbitControls)>()?;
    let initial = InitialView(transform, orbit.clone());
    // At this speed, flying from one corner of the model to the other takes six seconds.
    let mut fly = FlyControls::default().with_speed(model.bounds().size().length() / 6.0);
    fly.enabled = false;
    camera.insert((initial, fly));

    let title = options.model.file_name().unwrap_or_default().to_string_lossy();
    app.insert_resource(Window::new(title).with_size(options.size.x, options.size.y))
        .insert_resource(Help(ORBIT_HELP))
        .add_plugins(interface)
        .add_systems(Update, (switch_controls, switch_clip))
        .run()
}

fn switch_controls(
    keys: Res<ButtonInput<KeyCode>>,
    camera: Single<(&InitialView, &mut Transform, &mut OrbitControls, &mut FlyControls)>,
    mut help: ResMut<Help>,
) {
    let (initial, mut transform, mut orbit, mut fly) = camera.into_inner();
    if keys.just_pressed(KeyCode::KeyF) {
        fly.enabled = !fly.enabled;
        // The camera may have flown away from the old target, so orbit whatever is ahead of it.
        orbit.target = None;
    }
    if keys.just_pressed(KeyCode::KeyR) {
        *transform = initial.0;
        *orbit = initial.1.clone();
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
