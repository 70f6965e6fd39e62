//! Users' systems between the stages: what they see, and what they can change.

use rastrum::bevy_ecs::system::ScheduleSystem;
use rastrum::prelude::*;

use crate::support::*;

/// Runs a system after `stage` and before the next.
pub fn add_after<M>(
    app: &mut App,
    stage: Stage,
    system: impl IntoScheduleConfigs<ScheduleSystem, M>,
) {
    let system = system.after(stage);
    match Stage::ALL.iter().skip_while(|&&other| other != stage).nth(1) {
        Some(&next) => app.add_systems(Render, system.before(next)),
        None => app.add_systems(Render, system),
    };
}

#[derive(Resource, Default)]
struct Seen(Vec<Stage>);

#[test]
fn a_system_after_each_stage_sees_that_frames_data() {
    let mut app = flat_app(8, 1, Msaa::Off);
    app.spawn(Light::ambient(Color::WHITE, 0.25));
    app.spawn(Light::directional(Color::WHITE, 0.5));
    app.spawn((sheet(8, 1.0), Material::unlit(Color::BLACK.with_alpha(0.5))));
    app.init_resource::<Seen>();
    // Each frame has a new entity, in a new pixel and at a new depth.
    app.add_systems(Update, |mut commands: Commands, time: Res<Time>| {
        let place = Transform::from_translation(at(time.steps() as f32, 0.0, time.steps() as f32));
        commands.spawn((sheet(1, 2.0), Material::color(Color::WHITE), place));
    });
    for &stage in Stage::ALL {
        let check =
            move |camera: Single<(
                &VisibleEntities,
                &ScreenTriangles,
                &DepthBuffer,
                &ColorBuffer,
            )>,
                  meshes: Query<(Entity, &GlobalTransform), With<Mesh>>,
                  (time, frame, mut seen): (Res<Time>, Res<Frame>, ResMut<Seen>)| {
                let ((visible, triangles, depth, colors), x) = (*camera, time.steps() as u32);
                let (newest, _) =
                    meshes.iter().find(|(_, place)| place.translation().x == x as f32).unwrap();
                let light =
                    || [colors.color_at(x, 0), colors.held_light_at(x, 0)].map(|it| it.unwrap().r);
                let assert_light = |[now, held]: [f32; 2]| {
                    assert_near(Vec2::from(light()).extend(0.0), Vec3::new(now, held, 0.0));
                };
                match stage {
                    Stage::CameraTransform => {}
                    Stage::Cull => assert!(visible.contains(newest)),
                    Stage::Clip => {
                        let own =
                            triangles.iter().find(|triangle| triangle.entity == newest).unwrap();
                        let corner = own.corners.into_iter().reduce(Vec3::min).unwrap();
                        assert_near(corner, Vec3::new(x as f32, 0.0, x as f32 + 2.0));
                    }
                    Stage::Rasterize => assert_eq!(depth.entity_at(x, 0), Some(newest)),
                    Stage::Shade => assert_light([0.25, 0.5]),
                    Stage::Shadow => assert_light([0.75, 0.0]),
                    Stage::Blend | Stage::PostProcess => assert_light([0.375, 0.0]),
                    _ => assert_shows(&frame, (x, 0), Vec3::splat(0.375)),
                }
                seen.0.push(stage);
            };
        add_after(&mut app, stage, check);
    }
    app.step(3).unwrap();
    assert_eq!(app.world().resource::<Seen>().0, Stage::ALL.repeat(3));
}

/// A red sheet in front of a green one.
fn two_sheets() -> (App, Entity) {
    let mut app = flat_app(4, 4, Msaa::Sample4);
    app.spawn((sheet(4, 2.0), Material::unlit(Color::GREEN)));
    let front = app.spawn((sheet(4, 1.0), Material::unlit(Color::RED)));
    (app, front)
}

#[test]
fn what_is_taken_from_the_visible_list_or_the_triangles_is_not_drawn() {
    for method in [RenderMethod::ZBuffer, RenderMethod::Painter, RenderMethod::Bsp] {
        let (mut app, front) = two_sheets();
        app.edit_camera(|camera| camera.method = method);
        add_after(&mut app, Stage::Cull, move |mut visible: Single<&mut VisibleEntities>| {
            visible.retain(|entity| entity != front);
        });
        assert_all_show(&app.draw(), Vec3::Y);

        let (mut app, front) = two_sheets();
        app.edit_camera(|camera| camera.method = method);
        add_after(&mut app, Stage::Clip, move |mut triangles: Single<&mut ScreenTriangles>| {
            triangles.retain(|triangle| triangle.entity != front);
        });
        assert_all_show(&app.draw(), Vec3::Y);
    }
}

#[test]
fn what_was_culled_is_drawn_whatever_becomes_of_it_meanwhile() {
    for method in [RenderMethod::ZBuffer, RenderMethod::Painter, RenderMethod::Bsp] {
        let (mut app, front) = two_sheets();
        app.edit_camera(|camera| camera.method = method);
        add_after(&mut app, Stage::Cull, move |mut commands: Commands| {
            commands.entity(front).insert(Mesh::sphere(2.0));
        });
        assert_all_show(&app.draw(), Vec3::X);
    }
}

#[test]
fn edits_to_depth_and_colour_show_in_the_same_frame() {
    let (mut app, _) = two_sheets();
    add_after(&mut app, Stage::Rasterize, |mut depth: Single<&mut DepthBuffer>| depth.erase(1, 1));
    for (x, stage) in (0..).zip([Stage::Shade, Stage::Shadow, Stage::Blend, Stage::PostProcess]) {
        add_after(&mut app, stage, move |mut colors: Single<&mut ColorBuffer>| {
            colors.set_color(x, 2, Color::BLUE)
        });
    }
    let frame = app.draw();
    for (x, y) in pixels(&frame) {
        let expected = match (x, y) {
            (1, 1) => Vec3::ZERO,
            (_, 2) => Vec3::Z,
            _ => Vec3::X,
        };
        assert_shows(&frame, (x, y), expected);
    }
}

#[test]
fn the_statistics_count_what_became_of_each_entity_and_triangle() {
    let mut app = App::headless(32, 32);
    app.spawn(Camera::default());
    for (z, visibility) in
        [(-5.0, Visibility::Inherited), (-5.0, Visibility::Hidden), (5.0, Visibility::Inherited)]
    {
        app.spawn((Mesh::cube(1.0), Transform::from_xyz(0.0, 0.0, z), visibility));
    }
    app.spawn(triangle([
        Vec3::new(0.0, -1.0, 5.0),
        Vec3::new(2.0, -1.0, -9.0),
        Vec3::new(-2.0, -1.0, -9.0),
    ]));
    app.step(2).unwrap();
    let stats = app.world().resource::<FrameStats>();
    assert_eq!([stats.entities_submitted, stats.entities_culled, stats.entities_drawn], [4, 2, 2]);
    assert_eq!(
        [
            stats.triangles_submitted,
            stats.triangles_culled,
            stats.triangles_clipped,
            stats.triangles_drawn
        ],
        [37, 34, 1, 3]
    );
    assert_eq!(stats.total_time(), Stage::ALL.iter().map(|&stage| stats.time(stage)).sum());
}
