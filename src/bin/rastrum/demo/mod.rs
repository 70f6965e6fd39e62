//! The demo: a windmill on an island in the sky. `assets/generate_demo.py` makes its models.

mod motion;

use rastrum::prelude::*;
use rastrum::{AmbientOcclusion, Bloom, Error, ErrorKind};

use self::motion::{Circling, Flowing, Sails, Smoke};
use crate::interface::{Help, interface};

const PICTURE: &str = "rastrum-demo.png";

macro_rules! embed {
    ($($name:literal),*) => {
        &[$(($name, include_bytes!(concat!("../../../../assets/demo/", $name)))),*]
    };
}

const MODELS: &[(&str, &[u8]); 4] = embed!("island.obj", "sails.obj", "balloon.obj", "cloud.obj");
const MATERIALS: &[(&str, &[u8])] =
    embed!("demo.mtl", "stone.png", "shingles.png", "sail.png", "silk.png", "ripples.png");

pub fn run() -> Result {
    let mut app = App::new();
    app.insert_resource(Help(
        "Drag: orbit  ·  Wheel: zoom  ·  E: more effects  ·  F3: statistics  ·  Esc: quit".into(),
    ))
    .add_plugins((interface, motion::plugin))
    .add_systems(Startup, (spawn_sky, spawn_models))
    .add_systems(Update, switch_effects);
    let Err(error) = app.run() else { return Ok(()) };
    let never_opened = app.world().resource::<Time>().steps() == 0;
    if !(never_opened && error.downcast_ref().map(Error::kind) == Some(ErrorKind::Window)) {
        return Err(error);
    }
    eprint!("rastrum: {error}");
    app.insert_resource(Help("".into())).step(1)?;
    app.frame().save_png(PICTURE)?;
    println!("With no display to show it on, the demo was saved as {PICTURE}.");
    Ok(())
}

fn spawn_sky(mut commands: Commands) {
    let horizon = Color::srgb_u8(255, 206, 164);
    let sky = Background::Gradient {
        zenith: Color::srgb_u8(40, 110, 230),
        horizon,
        nadir: Color::srgb_u8(20, 84, 190),
    };
    let target = Vec3::new(0.0, 0.35, 0.0);
    commands.spawn((
        Camera::default()
            .with_projection(Projection::perspective(0.62))
            .with_background(sky)
            .with_dithering(true),
        Transform::from_xyz(3.0, 6.0, 17.8).looking_at(target, Vec3::Y),
        OrbitControls::around(target),
    ));
    commands.spawn((
        Light::directional(Color::srgb(1.0, 0.89, 0.72), 1.15).with_shadow_cascades(1),
        Transform::from_xyz(-7.0, 5.5, 5.0).looking_at(Vec3::ZERO, Vec3::Y),
    ));
    commands.spawn(Light::hemisphere(
        Color::srgb(0.72, 0.8, 1.0),
        Color::srgb(0.95, 0.7, 0.7),
        0.5,
    ));
}

/// E turns the costlier effects on and off.
fn switch_effects(
    keys: Res<ButtonInput<KeyCode>>,
    camera: Single<(Entity, Has<Bloom>), With<Camera>>,
    mut lights: Query<&mut Light>,
    mut commands: Commands,
) {
    let (camera, were_on) = *camera;
    if !keys.just_pressed(KeyCode::KeyE) {
        return;
    }
    lights.iter_mut().for_each(|mut light| light.radius = if were_on { 0.0 } else { 0.03 });
    if were_on {
        commands.entity(camera).remove::<(AmbientOcclusion, Bloom)>();
    } else {
        let bloom = Bloom::default().with_threshold(0.8).with_intensity(0.6);
        commands.entity(camera).insert((AmbientOcclusion::default().with_radius(1.2), bloom));
    }
}

fn spawn_models(mut commands: Commands) -> Result {
    let [island, sails, balloon, cloud] =
        MODELS.map(|(name, file)| Model::decode(name, file, MATERIALS));

    for part in island?.parts() {
        let is_water = part.material_name == "water";
        let material = part.material.clone().with_double_sided(is_water);
        commands.spawn((part.mesh.clone(), material)).insert_if(Flowing, || is_water);
    }

    let mut sails = sails?;
    sails.edit_materials(|material| {
        material.alpha_mode = AlphaMode::Mask(0.5);
        material.alpha_to_coverage = true;
    });
    let mill = Transform::from_xyz(-0.9, 0.9, -1.0).with_rotation(Quat::from_rotation_y(0.35));
    let mill = commands.spawn(mill).id();
    sails.spawn(&mut commands).insert((Transform::from_xyz(0.0, 2.6, 1.1), Sails, ChildOf(mill)));

    let flight = Circling { radius: 6.4, height: 1.9, angle: 1.9, speed: 0.1 };
    balloon?.spawn(&mut commands).insert((flight, Transform::from_scale(Vec3::splat(0.8))));

    let mut cloud = cloud?;
    cloud.edit_materials(|material| material.double_sided = false);
    for index in 0..14_u8 {
        // Multiples of irrational numbers scatter evenly.
        let scatter = |step: f32| (f32::from(index) * step).fract();
        let radius = 9.5 + 14.0 * scatter(0.754_878);
        let height = -1.5 - 0.2 * radius - 2.5 * scatter(0.569_84);
        let drift =
            Circling { radius, height, angle: 2.4 * f32::from(index), speed: 0.25 / radius };
        let size = Transform::from_scale(Vec3::splat(0.3 + 0.06 * radius));
        cloud.spawn(&mut commands).insert((drift, size, NotShadowCaster, NotShadowReceiver));
    }
    // The waterfall ends in a cloud of its own.
    let mist = Transform::from_xyz(3.45, -4.3, 5.65).with_scale(Vec3::splat(0.9));
    cloud.spawn(&mut commands).insert((mist, NotShadowCaster, NotShadowReceiver));
    for puff in 0..6_u8 {
        let smoke = Smoke { chimney: Vec3::new(2.52, 2.05, -1.98), age: f32::from(puff) / 6.0 };
        cloud.spawn(&mut commands).insert((smoke, NotShadowReceiver));
    }
    Ok(())
}
