//! Render layers.

use rastrum::RenderLayers;

use super::*;
use crate::support::*;

const ONE: RenderLayers = RenderLayers::layer(1);

#[test]
fn a_camera_sees_and_picks_only_its_layers_which_parts_inherit() {
    for method in METHODS {
        let mut app = App::headless(8, 8);
        let camera = app.spawn(flat_camera(8, 8).with_method(method));
        let behind = app.spawn(sheet(8, 9.0));
        let model = app.spawn(ONE);
        let part = app.spawn((sheet(8, 5.0), ChildOf(model)));
        app.move_cursor(Vec2::splat(4.0));
        let pick = |rays: RayCast| rays.under_cursor(|_| true).map(|hit| hit.entity);
        let seen = |app: &mut App| {
            let shown = app.draw().entity_at(4, 4);
            assert_eq!(app.world_mut().run_system_cached(pick).unwrap(), shown, "{method:?}");
            shown
        };
        assert_eq!(seen(&mut app), Some(behind));
        app.insert(camera, ONE.with(0));
        assert_eq!(seen(&mut app), Some(part));
        app.insert(part, RenderLayers::layer(31));
        assert_eq!(seen(&mut app), Some(behind));
        app.insert(camera, ONE.with(0).without(0));
        assert_eq!(seen(&mut app), None);
        app.world_mut().entity_mut(part).remove::<RenderLayers>();
        assert_eq!(seen(&mut app), Some(part));
    }
}

#[test]
fn every_kind_of_light_reaches_only_its_layers() {
    let lights: [fn(&mut App) -> Entity; 3] = [
        |app| app.spawn(Light::ambient(Color::WHITE, 0.5)),
        |app| app.spawn(Light::directional(Color::WHITE, 0.5)),
        |app| {
            app.spawn(
                EnvironmentLight::gradient(Color::WHITE, Color::WHITE, Color::WHITE)
                    .with_intensity(0.5),
            )
        },
    ];
    for light in lights {
        let mut app = App::headless(8, 8);
        app.spawn((flat_camera(8, 8), RenderLayers::all()));
        app.spawn(Light::ambient(Color::BLACK, 0.0));
        let shared = white();
        app.spawn((card([0.0; 2], [3.0, 8.0], 5.0), shared.clone()));
        app.spawn((card([3.0, 0.0], [8.0; 2], 5.0), shared, ONE));
        let light = light(&mut app);
        app.insert(light, ONE);
        let frame = app.draw();
        assert_shows(&frame, (2, 4), Vec3::ZERO);
        assert_shows(&frame, (3, 4), Vec3::splat(0.5));
    }
}

#[test]
fn what_a_light_excludes_casts_no_shadow_from_it() {
    for method in [RenderMethod::ZBuffer, RenderMethod::RayTraced] {
        let both = Some(ONE.with(0));
        for (of_camera, of_light, expected) in [
            (None, None, 0.5),
            (both, None, 0.0),
            (None, both, 0.0),
            (both, Some(RenderLayers::default()), 0.5),
        ] {
            let mut app = App::headless(16, 16);
            let camera = app.spawn(flat_camera(16, 16).with_method(method));
            app.spawn(Light::ambient(Color::BLACK, 0.0));
            let sun = app.spawn(Light::directional(Color::WHITE, 0.5));
            app.spawn((sheet(16, 5.0), white()));
            app.spawn((sheet(16, -5.0), ONE));
            for (entity, layers) in [(camera, of_camera), (sun, of_light)] {
                layers.inspect(|&layers| app.insert(entity, layers));
            }
            assert_shows(&app.draw(), (8, 8), Vec3::splat(expected));
        }
    }
}

#[test]
fn a_mirror_shows_only_the_cameras_layers_and_gizmos_have_layers_too() {
    for (layers, expected) in
        [(RenderLayers::default(), Vec3::ZERO), (RenderLayers::all(), Vec3::ONE)]
    {
        let mut app = App::headless(16, 16);
        app.spawn((flat_camera(16, 16).with_method(RenderMethod::Hybrid), layers));
        app.spawn((card([0.0; 2], [8.0, 16.0], 5.0), white().with_reflectivity(1.0)));
        app.spawn((sheet(16, -5.0), Material::unlit(Color::WHITE).with_double_sided(true), ONE));
        app.world_mut().resource_mut::<GizmoConfig>().render_layers = ONE;
        app.add_systems(Update, |mut gizmos: Gizmos| {
            _ = gizmos.line(at(12.0, 0.0, 2.0), at(12.0, 16.0, 2.0), Color::WHITE)
        });
        let frame = app.draw();
        assert_shows(&frame, (4, 8), expected);
        assert_shows(&frame, (12, 8), expected);
    }
}
