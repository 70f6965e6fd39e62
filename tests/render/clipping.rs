//! Triangles that leave the view.

use std::f32::consts::TAU;

use proptest::prelude::*;
use rastrum::prelude::*;

use crate::coverage::{ALL_MSAA, tally};
use crate::ray_caster::{Eye, Twin};
use crate::support::*;

#[test]
fn wherever_its_corners_are_a_triangle_shows_just_its_part_in_view() {
    let places = [
        ("inside", Vec3::new(0.1, 0.2, -3.0)),
        ("left", Vec3::new(-7.0, 0.5, -3.0)),
        ("right", Vec3::new(6.0, -0.4, -2.5)),
        ("above", Vec3::new(0.3, 8.0, -4.0)),
        ("below", Vec3::new(-0.6, -5.0, -2.0)),
        ("too near", Vec3::new(0.2, -0.1, -0.5)),
        ("on the near plane", Vec3::new(-0.3, 0.3, -1.0)),
        ("beside the eye", Vec3::new(1.0, 0.7, 0.0)),
        ("behind", Vec3::new(-0.5, -0.8, 3.0)),
        ("too far", Vec3::new(1.0, -2.0, -15.0)),
        ("far to the side", Vec3::new(9000.0, 5000.0, -2.0)),
    ];
    let spread = [Vec3::ZERO, Vec3::new(0.7, 0.1, 0.0), Vec3::new(0.2, -0.6, 0.0)];
    let count = places.len();
    for perspective in [true, false] {
        let cases = (0..count)
            .flat_map(|a| (a..count).flat_map(move |b| (b..count).map(move |c| [a, b, c])));
        for (number, mut case) in cases.enumerate() {
            case.rotate_left(number % 3);
            // A whole triangle in the near plane is neither in view nor out of it.
            if case == [6; 3] {
                continue;
            }
            let corners = [0, 1, 2].map(|corner| places[case[corner]].1 + spread[corner]);
            let mut twin = Twin::new(19, 17, Eye { perspective, ..Eye::SQUARE });
            twin.add(&triangle(corners), Transform::IDENTITY, true);
            let names = case.map(|place| places[place].0);
            assert_eq!(twin.disagreement(), None, "{names:?}, perspective: {perspective}");
        }
    }
}

proptest! {
    #![proptest_config(seeded(40))]

    #[test]
    fn a_room_around_the_camera_has_no_crack_or_overlap(
        eye in point_within(0.9),
        gaze in point_within(1.0),
        near in prop::sample::select(&[1e-6, 1e-3, 0.02]),
        msaa in prop::sample::select(&ALL_MSAA),
    ) {
        for material in [tally(), Material::unlit(Color::WHITE * 0.25).with_double_sided(true)] {
            let mut app = App::headless(70, 66);
            let projection = Projection::Perspective { fov_y: 2.4, near, far: f32::INFINITY };
            let camera = Camera::default().with_projection(projection).with_msaa(msaa);
            let place = Transform::from_translation(eye).looking_to(gaze, Vec3::Y);
            app.spawn((camera.with_background(Color::BLACK), place));
            app.spawn((Mesh::cube(2.0), material));
            assert_all_show(&app.draw(), Vec3::splat(0.25));
        }
    }

    #[test]
    fn a_mesh_cut_by_the_near_plane_has_no_crack_along_the_cut(
        slope in 0.3..0.9f32,
        roll in 0.0..TAU,
    ) {
        let mut app = App::headless(96, 96);
        let (camera, place) = Eye::SQUARE.bundle();
        app.spawn((camera.with_background(Color::BLACK), place));
        // It meets the near plane along a line through the middle of the picture.
        let ramp = Mesh::parametric(23, 23, |uv| {
            let flat = uv * 40.0 - 20.0;
            flat.extend(-1.0 - slope * flat.y)
        }).unwrap();
        app.spawn((ramp, tally(), Transform::from_rotation(Quat::from_rotation_z(roll))));
        let frame = app.draw();
        for (x, y) in pixels(&frame) {
            let place = Vec2::new(x as f32 - 47.5, 47.5 - y as f32) / 48.0;
            let depth = 1.0 / (1.0 - slope * place.dot(Vec2::from_angle(roll).perp()));
            if (1.0002..7.9).contains(&depth) {
                assert_shows(&frame, (x, y), Vec3::splat(0.25));
            } else if depth > 0.0 && depth < 0.9998 {
                assert_shows(&frame, (x, y), Vec3::ZERO);
            }
        }
    }
}

#[test]
fn a_tiny_near_plane_costs_no_precision_far_away() {
    let mut app = App::headless(8, 8);
    let projection = Projection::Perspective { fov_y: 1.0, near: 1e-5, far: f32::INFINITY };
    app.spawn((Camera::default().with_projection(projection), facing_origin(0.0, 10_000.0, 0.0)));
    let layers =
        [0.0, 0.1, 0.05].map(|y| app.spawn((Mesh::plane(1e5), Transform::from_xyz(0.0, y, 0.0))));
    assert_eq!(app.draw().pixels_of(layers[1]).count(), 64);
}
