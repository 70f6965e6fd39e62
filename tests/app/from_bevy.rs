//! What seven of Bevy's examples do, written for this engine, each with a check that it does it.

use std::time::Duration;

use rastrum::bevy_state::prelude::*;
use rastrum::common_conditions::{input_just_pressed, on_real_timer, on_timer};
use rastrum::math::StableInterpolate;
use rastrum::palettes::css;
use rastrum::prelude::*;
use rastrum::{PointerDrag, PointerOut, PointerOver, Text};

fn stage() -> App {
    let mut app = App::headless(160, 120);
    app.add_systems(Startup, |mut commands: Commands| {
        let lamp = Light::point(Color::WHITE, 80.0).with_shadows(true);
        commands.spawn((lamp, Transform::from_xyz(4.0, 8.0, 4.0)));
        commands.spawn((
            Camera::default(),
            Transform::from_xyz(0.0, 4.0, 9.0).looking_at(Vec3::ZERO, Vec3::Y),
        ));
    });
    app
}

fn only<C: Component + Clone, Marker: Component>(app: &mut App) -> C {
    let world = app.world_mut();
    world.query_filtered::<&C, With<Marker>>().single(world).unwrap().clone()
}

#[derive(Component)]
struct Subject;

#[test]
fn a_cube_on_a_disc() -> Result {
    let mut app = stage();
    let flat = Transform::from_rotation(Quat::from_rotation_x(-std::f32::consts::FRAC_PI_2));
    app.world_mut().spawn((Mesh::circle(4.0), Material::color(Color::WHITE), flat));
    let cube = (
        Mesh::cube(1.0),
        Material::color(Color::hex("7c90ff")?),
        Transform::from_xyz(0.0, 0.5, 0.0),
    );
    let cube = app.world_mut().spawn(cube).id();
    app.step(1)?;
    assert_eq!(app.frame().entity_at(80, 55), Some(cube));
    assert_eq!(app.frame().normal_at(80, 80).map(Vec3::round), Some(Vec3::Y));
    Ok(())
}

#[test]
fn a_child_turns_with_its_parent() -> Result {
    #[derive(Component)]
    struct Rotator;
    let mut app = stage();
    let child = (Subject, Mesh::cube(1.0), Transform::from_xyz(0.0, 0.0, 3.0));
    app.world_mut().spawn((Rotator, Mesh::cube(1.0), children![child]));
    app.add_systems(
        Update,
        |time: Res<Time>, mut parent: Single<&mut Transform, With<Rotator>>| {
            parent.rotate_local_x(std::f32::consts::PI * time.delta_secs());
        },
    );
    app.step_without_drawing(30)?;
    assert!(
        only::<GlobalTransform, Subject>(&mut app)
            .translation()
            .abs_diff_eq(Vec3::NEG_Y * 3.0, 1e-3)
    );
    Ok(())
}

#[test]
fn a_shape_lights_up_under_the_cursor_and_turns_when_dragged() -> Result {
    fn recolor<E: EntityEvent>(color: Color) -> impl Fn(On<E>, Query<&mut Material>) -> Result {
        move |on, mut materials| {
            materials.get_mut(on.event_target())?.color = color;
            Ok(())
        }
    }
    let turn = |drag: On<PointerDrag>, mut transforms: Query<&mut Transform>| -> Result {
        transforms.get_mut(drag.entity)?.rotate_y(drag.delta.x * 0.02);
        Ok(())
    };
    let mut app = stage();
    let mut shape = app.world_mut().spawn((Subject, Mesh::icosphere(1.0, 5)));
    shape
        .observe(recolor::<PointerOver>(css::AQUA))
        .observe(recolor::<PointerOut>(css::GRAY))
        .observe(turn);
    app.move_cursor((80.0, 60.0)).step(2)?;
    assert_eq!(only::<Material, Subject>(&mut app).color, css::AQUA);
    app.press_mouse(MouseButton::Left).move_cursor((130.0, 60.0)).step(1)?;
    assert_eq!(only::<Material, Subject>(&mut app).color, css::GRAY);
    assert!(
        only::<Transform, Subject>(&mut app).rotation.abs_diff_eq(Quat::from_rotation_y(1.0), 1e-5)
    );
    Ok(())
}

#[test]
#[cfg(feature = "gltf")]
fn a_key_fades_a_model_to_its_next_clip() -> Result {
    let koi = Model::load(concat!(env!("CARGO_MANIFEST_DIR"), "/examples/animation/koi.glb"))?;
    let last = koi.animations().last().ok_or("no clips")?.0.to_owned();
    let next = move |mut player: Single<&mut AnimationPlayer>| {
        player.fade_to(&last, Duration::from_millis(250))
    };
    let shape_after = |keys: &[KeyCode]| -> Result<Vec<Aabb3d>> {
        let mut app = stage();
        koi.spawn(&mut app.world_mut().commands()).insert(AnimationPlayer::default());
        app.add_systems(Update, next.clone().run_if(input_just_pressed(KeyCode::Enter)))
            .step_without_drawing(9)?;
        keys.iter().fold(&mut app, |app, &key| app.tap_key(key)).step_without_drawing(9)?;
        let world = app.world_mut();
        Ok(world.query::<&Mesh>().iter(world).map(Mesh::bounds).collect())
    };
    assert_ne!(shape_after(&[])?, shape_after(&[KeyCode::Enter])?);
    Ok(())
}

#[test]
fn a_text_shows_virtual_time_beside_real_time() -> Result {
    let show = |time: Res<Time>, mut text: Single<&mut Text>| {
        text.text =
            format!("{:.2} of {:.2}", time.elapsed_secs(), time.real_elapsed().as_secs_f32());
    };
    let mut app = stage();
    app.world_mut().spawn((Subject, Text::default()));
    app.add_systems(Startup, |mut time: ResMut<Time>| -> Result {
        Ok(time.set_relative_speed(2.0)?)
    })
    .add_systems(
        Update,
        (|mut time: ResMut<Time>| time.toggle()).run_if(input_just_pressed(KeyCode::Space)),
    )
    .add_systems(Update, show.run_if(on_real_timer(Duration::from_millis(250))));
    app.step_without_drawing(29)?;
    app.tap_key(KeyCode::Space).step_without_drawing(31)?;
    assert_eq!(only::<Text, Subject>(&mut app).as_str(), "1.00 of 1.00");
    Ok(())
}

#[derive(States, Clone, Debug, Default, PartialEq, Eq, Hash)]
enum Scene {
    #[default]
    Menu,
    InGame,
}

#[derive(SubStates, Clone, Debug, Default, PartialEq, Eq, Hash)]
#[source(Scene = Scene::InGame)]
enum Pace {
    #[default]
    Running,
    Paused,
}

#[test]
fn a_pause_screen_is_a_sub_state_of_the_game() -> Result {
    let start = |mut next: ResMut<NextState<Scene>>| next.set(Scene::InGame);
    let pause = |mut next: ResMut<NextState<Pace>>| next.set(Pace::Paused);
    let banner = |mut commands: Commands| {
        commands.spawn((
            Subject,
            Text::new("Paused").with_anchor(Anchor::Center),
            DespawnOnExit(Pace::Paused),
        ));
    };
    let mut app = stage();
    app.init_state::<Scene>()
        .add_sub_state::<Pace>()
        .add_systems(Update, start.run_if(input_just_pressed(KeyCode::Enter)))
        .add_systems(
            Update,
            pause.run_if(in_state(Pace::Running)).run_if(input_just_pressed(KeyCode::Space)),
        )
        .add_systems(OnEnter(Pace::Paused), banner);
    app.tap_key(KeyCode::Space).step(2)?;
    assert!(!app.world().contains_resource::<State<Pace>>());
    app.tap_key(KeyCode::Enter).step(2)?;
    app.tap_key(KeyCode::Space).step(2)?;
    assert_eq!(only::<Text, Subject>(&mut app).as_str(), "Paused");
    Ok(())
}

#[test]
fn a_player_collects_cakes_while_the_camera_follows() -> Result {
    #[derive(Component)]
    struct Cake;
    let bake = |mut commands: Commands, player: Single<&Transform, With<Subject>>| {
        let place = Transform::from_translation(player.translation + Vec3::X);
        commands.spawn((Cake, Mesh::with_segments(12).cylinder(0.3, 0.2), place));
    };
    let walk = |mut player: Single<&mut Transform, With<Subject>>| player.translation.x += 1.0;
    let eat = |mut commands: Commands,
               player: Single<&Transform, With<Subject>>,
               cakes: Query<(Entity, &Transform), With<Cake>>,
               mut score: Single<&mut Text>,
               mut eaten: Local<u32>| {
        for (cake, _) in cakes.iter().filter(|(_, at)| at.translation == player.translation) {
            commands.entity(cake).despawn();
            *eaten += 2;
            score.text = format!("Sugar rush: {} €", *eaten);
        }
    };
    let follow =
        |time: Res<Time>,
         player: Single<&Transform, With<Subject>>,
         mut camera: Single<&mut Transform, (With<Camera>, Without<Subject>)>| {
            camera.translation.x.smooth_nudge(&player.translation.x, 9.0, time.delta_secs());
        };
    let mut app = stage();
    app.world_mut().spawn((Subject, Mesh::capsule(0.3, 0.6)));
    app.world_mut().spawn(Text::default().with_color(css::GOLD));
    app.add_systems(Update, bake.run_if(on_timer(Duration::from_secs(1))))
        .add_systems(Update, (walk.run_if(input_just_pressed(KeyCode::ArrowRight)), eat, follow));
    app.step_without_drawing(60)?;
    app.tap_key(KeyCode::ArrowRight).step_without_drawing(59)?;
    assert_eq!(only::<Text, Text>(&mut app).as_str(), "Sugar rush: 2 €");
    assert!((only::<Transform, Camera>(&mut app).translation.x - 1.0).abs() < 1e-3);
    Ok(())
}
