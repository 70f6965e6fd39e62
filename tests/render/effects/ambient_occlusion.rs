//! Ambient occlusion.

use rastrum::AmbientOcclusion;

use super::*;
use crate::support::*;

/// The frames of a white floor, and whatever `add` spawns, without and with it.
fn both(camera: Camera, eye: Transform, radius: f32, add: impl Fn(&mut App)) -> [App; 2] {
    [false, true].map(|is_on| {
        let mut app = App::headless(200, 420);
        let camera = app.spawn((camera.clone(), eye));
        if is_on {
            app.insert(camera, AmbientOcclusion::default().with_radius(radius));
        }
        app.spawn((Mesh::subdivided_plane(60.0, 60.0, 5), white()));
        add(&mut app);
        app.draw();
        app
    })
}

fn ambient(app: &mut App) {
    app.spawn(Light::ambient(Color::WHITE, 0.8));
}

fn wall(app: &mut App) {
    app.spawn((Mesh::cuboid(40.0, 10.0, 1.0), white(), Transform::from_xyz(0.0, 5.0, -0.5)));
}

#[test]
fn a_bare_floor_is_unchanged_up_to_the_borders() {
    for projection in [Projection::perspective(1.2), Projection::orthographic(6.0)] {
        for (msaa, height) in [(Msaa::Off, 0.4), (Msaa::Sample4, 3.0), (Msaa::Sample9, 12.0)] {
            let camera = Camera::default().with_projection(projection).with_msaa(msaa);
            let camera = camera.with_viewport(Viewport::new(0.07, 0.02, 0.8, 0.98));
            let [plain, occluded] = both(camera, facing_origin(2.0, height, 6.0), 1.0, ambient);
            assert_same(occluded.frame(), plain.frame());
        }
    }
}

#[test]
fn a_wall_hides_about_half_the_sky_at_its_foot_and_none_beyond_the_radius() {
    for method in METHODS.into_iter().filter(|&method| method != RenderMethod::Painter) {
        for projection in [Projection::perspective(1.0), Projection::orthographic(7.0)] {
            let camera = Camera::default().with_projection(projection).with_method(method);
            let [_, app] = both(camera, facing_origin(0.0, 5.0, 5.0), 1.2, |app| {
                ambient(app);
                wall(app);
            });
            let shares = [0.06, 0.4, 0.8, 1.4].map(|z| light_at(&app, Vec3::Z * z) / 0.8);
            assert!(
                (0.45..0.65).contains(&shares[0]) && shares.is_sorted(),
                "{method:?}: {shares:?}"
            );
            assert!(shares[3] > 0.99, "{shares:?}");
        }
    }
}

#[test]
fn it_is_smooth_along_a_straight_crease_in_one_frame() {
    let camera = Camera::default().with_projection(Projection::orthographic(7.0));
    let [_, app] = both(camera, facing_origin(0.0, 5.0, 5.0), 1.0, |app| {
        ambient(app);
        wall(app);
    });
    for y in 212..240 {
        let row: Vec<_> = (70..130).map(|x| app.frame().pixel(x, y).unwrap()[1]).collect();
        assert!(row.iter().all(|byte| byte.abs_diff(row[0]) <= 1), "{row:?}");
    }
}

#[test]
fn it_darkens_environment_light_but_neither_lamps_nor_emission_nor_glass() {
    let changes = |add: &dyn Fn(&mut App)| {
        let [plain, occluded] = both(Camera::default(), facing_origin(0.0, 5.0, 5.0), 1.0, |app| {
            wall(app);
            add(app);
        });
        plain.frame().as_bytes() != occluded.frame().as_bytes()
    };
    assert!(changes(&|app| _ = app.spawn(EnvironmentLight::studio())));
    assert!(!changes(&|app| {
        app.spawn(Light::ambient(Color::BLACK, 0.0));
        app.spawn((Light::directional(Color::WHITE, 0.5), facing_origin(1.0, 1.0, 1.0)));
        app.spawn((Mesh::cube(1.0), white().with_emissive(Color::RED * 0.3)));
    }));
    assert!(!changes(&|app| {
        ambient(app);
        app.spawn((
            Mesh::plane(60.0),
            white().with_alpha_mode(AlphaMode::Blend),
            Transform::from_xyz(0.0, 1.5, 0.0),
        ));
    }));
}

#[test]
fn a_thing_far_in_front_of_the_floor_leaves_no_halo_on_it() {
    let [plain, occluded] = both(Camera::default(), facing_origin(0.0, 7.0, 5.0), 0.8, |app| {
        ambient(app);
        for offset in [-0.2, 0.2] {
            app.spawn((
                Mesh::sphere(0.3),
                Material::color(Color::RED),
                Transform::from_xyz(offset, 2.0, 1.4),
            ));
        }
    });
    let changed: Vec<_> = pixels(plain.frame())
        .filter(|&(x, y)| plain.frame().pixel(x, y) != occluded.frame().pixel(x, y))
        .collect();
    assert!(changed.len() > 20, "the balls darken each other");
    let floor = plain.frame().pixel(100, 400);
    assert!(changed.iter().all(|&(x, y)| plain.frame().pixel(x, y) != floor));
}
