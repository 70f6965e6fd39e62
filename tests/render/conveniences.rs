//! Named colours, merged meshes, a transform's own axes, and lights in other units.

use std::f32::consts::FRAC_PI_2;

use proptest::prelude::*;
use rastrum::palettes::css;
use rastrum::prelude::*;

use crate::support::*;

#[test]
fn colours_are_read_from_hex_and_by_name() {
    for (text, bytes) in [
        ("#F80", [255, 136, 0, 255]),
        ("0008", [0, 0, 0, 136]),
        ("#12abCD80", [18, 171, 205, 128]),
        ("RebeccaPurple", [102, 51, 153, 255]),
        ("green", [0, 128, 0, 255]),
        ("transparent", [0; 4]),
    ] {
        assert_eq!(text.parse::<Color>().unwrap().to_srgba_u8(), bytes);
    }
    assert_eq!(Color::hex("6495ed").unwrap(), css::CORNFLOWER_BLUE);
    for wrong in ["", "#12345", "#+f0f0f", "#ééé", "tomatoes"] {
        assert!(wrong.parse::<Color>().unwrap_err().to_string().contains(&format!("`{wrong}`")));
    }
}

#[test]
fn a_transform_turns_about_its_own_axes() {
    let mut transform =
        Transform { rotation: Quat::from_rotation_y(FRAC_PI_2), ..rastrum::default() };
    transform.rotate_local_x(FRAC_PI_2);
    assert_near(transform.back(), Vec3::NEG_Y);
    assert_near(transform.left(), Vec3::Z);
    assert_near(transform.down(), Vec3::NEG_X);
}

#[test]
fn merging_fills_in_what_one_mesh_lacks() -> Result {
    let mut mesh = triangle([Vec3::ZERO, Vec3::X, Vec3::Y]).with_colors([Color::RED; 3])?;
    mesh.merge(&Mesh::plane(1.0))?;
    assert_eq!(mesh.normals().unwrap(), [&[Vec3::Z; 3][..], &[Vec3::Y; 4]].concat());
    assert_eq!(mesh.colors().unwrap()[2..4], [Color::RED, Color::WHITE]);
    assert!(mesh.merge(&Mesh::points([Vec3::ZERO])?).is_err() && mesh.triangle_count() == 3);
    Ok(())
}

#[test]
fn a_light_in_bevys_units_gets_one_warning_if_it_whites_out_the_picture() {
    let warnings = |light: Light, height: f32, exposure: f32| {
        let mut app = App::headless(8, 8);
        app.spawn((Camera::default().with_exposure(exposure), facing_origin(0.0, 4.0, 9.0)));
        app.spawn(Mesh::plane(8.0));
        (0..2).for_each(|_| _ = app.spawn((light, facing_origin(0.1, height, 0.0))));
        app.step(2).unwrap();
        app.warnings()
    };
    let lamp = Light::point(Color::WHITE, 1e6);
    let sun = Light::directional(Color::WHITE, 1e4);
    assert!(matches!(&warnings(lamp, 8.0, 1.0)[..], [only] if only.contains("Bevy's lumens")));
    assert!(matches!(&warnings(sun, 8.0, 1.0)[..], [only] if only.contains("Bevy's lux")));
    assert_eq!([warnings(lamp, 1000.0, 1.0), warnings(sun, 8.0, 1e-4)].concat(), [""; 0]);
}

proptest! {
    #![proptest_config(seeded(12))]

    #[test]
    fn a_merged_mesh_looks_like_its_parts(places in prop::array::uniform2(any_transform(1.0))) {
        let parts = [Mesh::cube(1.0), Mesh::circle(0.9)];
        let [first, second] = [0, 1].map(|at| parts[at].clone().transformed_by(places[at]));
        let mut merged = first;
        merged.merge(&second).unwrap();
        let [apart, together] = [parts.into_iter().zip(places).collect(), vec![(merged, Transform::IDENTITY)]].map(|meshes: Vec<_>| {
            let mut app = App::headless(48, 48);
            app.spawn((Camera::default(), facing_origin(0.0, 1.0, 6.0)));
            app.spawn((Light::directional(Color::WHITE, 1.0).with_shadows(false), facing_origin(1.0, 2.0, 3.0)));
            meshes.into_iter().for_each(|mesh| _ = app.spawn(mesh));
            app.draw()
        });
        let differing = apart.pixels().iter().zip(together.pixels()).filter(|(a, b)| a[0].abs_diff(b[0]) > 2);
        prop_assert!(differing.count() <= 2);
    }
}
