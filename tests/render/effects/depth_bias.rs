//! Depth bias.

use proptest::prelude::*;

use super::*;
use crate::support::*;

proptest! {
    #![proptest_config(seeded(40))]
    #[test]
    fn a_rug_exactly_on_the_floor_shows_whole_from_any_angle(
        elevation in 0.02..1.57_f32,
        azimuth in 0.0..6.3_f32,
        distance in 1.0..30.0_f32,
        tilt in point_within(1.0),
        is_orthographic: bool,
        // The painter's algorithm has no depth test to bias.
        method in prop::sample::select(&[METHODS[0], METHODS[2], METHODS[3], METHODS[4]]),
        mode in prop::sample::select(&[AlphaMode::Opaque, AlphaMode::Mask(0.5), AlphaMode::Blend]),
    ) {
        let [alone, on_floor] = [false, true].map(|has_floor| {
            let mut app = App::headless(80, 60);
            let room = app.spawn(Transform::from_rotation(Quat::from_scaled_axis(tilt)));
            let projection = if is_orthographic { Projection::orthographic(distance) } else { Projection::default() };
            let eye = Quat::from_euler(EulerRot::YXZ, azimuth, -elevation, 0.0);
            let camera = Camera::default().with_projection(projection).with_method(method).with_background(Color::BLACK);
            app.spawn((camera, Transform::from_translation(eye * Vec3::Z * distance).with_rotation(eye), ChildOf(room)));
            let rug = Material::unlit(Color::WHITE).with_alpha_mode(mode).with_depth_bias(1.0);
            app.spawn((Mesh::subdivided_plane(3.0, 2.0, 2), rug, ChildOf(room)));
            if has_floor {
                app.spawn((Mesh::plane(200.0), Material::unlit(Color::BLACK), ChildOf(room)));
            }
            app.draw()
        });
        prop_assert!(alone.as_bytes() == on_floor.as_bytes());
    }
}

#[test]
fn the_greater_bias_wins_and_what_really_is_in_front_still_shows() {
    for method in [METHODS[0], METHODS[2], METHODS[4]] {
        let mut app = flat_app(8, 8, Msaa::Off);
        app.edit_camera(|camera| camera.method = method);
        let [_, greatest, ..] = [-1.0, 2.0, 1.0, 0.0]
            .map(|bias| app.spawn((sheet(8, 5.0), white().with_depth_bias(bias))));
        let nearer = app.spawn(card([0.0; 2], [4.0, 8.0], 4.5));
        let frame = app.draw();
        assert_eq!(
            [frame.entity_at(6, 4), frame.entity_at(2, 4)],
            [Some(greatest), Some(nearer)],
            "{method:?}"
        );
    }
}
