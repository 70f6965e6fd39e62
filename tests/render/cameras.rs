//! Projections, coordinates, and several cameras in one frame.

use std::f32::consts::FRAC_PI_2;

use proptest::prelude::*;
use rastrum::prelude::*;

use crate::ray_caster::Eye;
use crate::support::*;

fn rect(x: u32, y: u32, width: u32, height: u32) -> Option<PixelRect> {
    Some(PixelRect { position: UVec2::new(x, y), size: UVec2::new(width, height) })
}

#[test]
fn distance_shrinks_things_only_in_perspective() {
    let cases = [
        (Projection::perspective(FRAC_PI_2), 2.0, rect(30, 10, 20, 20)),
        (Projection::perspective(FRAC_PI_2), 4.0, rect(35, 15, 10, 10)),
        (Projection::orthographic(4.0), 2.0, rect(30, 10, 20, 20)),
        (Projection::orthographic(4.0), 400.0, rect(30, 10, 20, 20)),
    ];
    for (projection, distance, expected) in cases {
        let mut app = App::headless(80, 40);
        app.spawn((
            Camera::default().with_projection(projection),
            facing_origin(0.0, distance, 0.0),
        ));
        let square = app.spawn(Mesh::plane(2.0));
        assert_eq!(app.draw().bounds_of(square), expected, "{projection:?} from {distance}");
    }
}

proptest! {
    #![proptest_config(seeded(64))]

    #[test]
    fn pixels_rays_and_points_convert_into_each_other(
        position in point_within(9.0),
        gaze in point_within(1.0),
        perspective: bool,
        place in prop::array::uniform2(0.0..1.0f32).prop_map(Vec2::from),
        depth in 1.1..7.9f32,
    ) {
        let volume = ViewVolume { left: -0.3, top: 2.0, ..Eye::SQUARE.volume };
        let eye = Eye { position, gaze, volume, perspective, ..Eye::SQUARE };
        let (camera, transform) = eye.bundle();
        let camera = camera.with_viewport(Viewport::new(0.5, 0.25, 0.5, 0.5));
        let view = View::new(&camera, &transform.into(), UVec2::new(200, 80)).unwrap();
        let pixel = Vec2::new(100.0, 20.0) + place * Vec2::new(100.0, 40.0);
        let (origin, direction) = eye.ray(place.as_dvec2());
        let along = |depth: f32| (origin + direction * f64::from(depth)).as_vec3();

        assert_near(view.pixel_to_world(pixel, depth), along(depth));
        assert_near(view.world_to_pixel(along(depth)).unwrap().extend(0.0), pixel.extend(0.0));
        assert_near(view.pixel_to_ray(pixel).origin, along(1.0));
        assert_near(view.pixel_to_ray(pixel).direction, direction.normalize().as_vec3());
        prop_assert!((view.world_to_view(along(depth)).z + depth).abs() < 1e-4);
        assert_near(view.view_to_world(view.world_to_view(along(depth))), along(depth));
        let clip = view.clip_from_world().project_point3(along(depth));
        assert_near(clip.with_z(0.0), Vec3::new(place.x * 2.0 - 1.0, 1.0 - place.y * 2.0, 0.0));
        prop_assert_eq!([-1.0, 0.5, 9.0].map(|depth| view.world_to_pixel(along(depth))), [None; 3]);
    }

    #[test]
    fn a_fitted_camera_sees_all_of_a_box_and_little_else(
        centre in point_within(5.0),
        size in point_within(2.0),
        from in point_within(1.0),
        scale in prop::sample::select(&[1e-4, 1.0, 1e5]),
        width in 30..300u32,
        perspective: bool,
    ) {
        let bounds = Aabb3d::from_points([centre * scale, (centre + size) * scale]);
        let projection = if perspective { Projection::default() } else { Projection::orthographic(1.0) };
        let mut camera = Camera::default().with_projection(projection);
        let place = camera.fit(bounds, from, width as f32 / 100.0);
        let frame = UVec2::new(width, 100);
        let view = View::new(&camera, &place.into(), frame).unwrap();
        assert_near(view.gaze(), -from.normalize());
        let off_centre = bounds.corners().map(|corner| {
            (view.world_to_pixel(corner).unwrap() / frame.as_vec2() * 2.0 - 1.0).abs().max_element()
        });
        prop_assert!((0.8..1.0).contains(&off_centre.into_iter().fold(0.0, f32::max)));
    }
}

#[test]
fn a_camera_follows_its_parent_but_not_its_scale() {
    let mut app = App::headless(40, 40);
    let rig = app.spawn(facing_origin(0.0, 4.0, 0.0).with_scale(Vec3::new(3.0, 0.5, 2.0)));
    let camera = Camera::default().with_projection(Projection::perspective(FRAC_PI_2));
    app.spawn((camera, Transform::from_xyz(0.0, 0.0, -1.0), ChildOf(rig)));
    let square = app.spawn(Mesh::plane(2.0));
    assert_eq!(app.draw().bounds_of(square), rect(10, 10, 20, 20));
}

fn still_life(width: u32, height: u32) -> App {
    let mut app = App::headless(width, height);
    app.spawn((Light::directional(Color::WHITE, 1.0), facing_origin(2.0, 4.0, 1.0)));
    app.spawn(Mesh::plane(50.0));
    app.spawn((Mesh::torus(1.0, 0.4), Transform::from_xyz(0.0, 0.7, 0.0)));
    app.spawn((Mesh::sphere(0.8), Material::color(Color::RED.with_alpha(0.5))));
    app
}

#[test]
fn a_viewport_holds_the_picture_that_a_frame_of_its_size_would_and_nothing_spills() {
    let mut alone = still_life(75, 30);
    alone.spawn((Camera::default(), facing_origin(3.0, 2.0, 4.0)));
    let mut inset = still_life(150, 100);
    let camera = Camera::default().with_viewport(Viewport::new(0.1, 0.5, 0.5, 0.3));
    inset.spawn((camera, facing_origin(3.0, 2.0, 4.0)));
    let (alone, inset) = (alone.draw(), inset.draw());
    for (x, y) in pixels(&inset) {
        let (column, row) = (x.wrapping_sub(15), y.wrapping_sub(50));
        assert_eq!(inset.pixel(x, y), alone.pixel(column, row).or(Some([0, 0, 0, 255])));
        assert_eq!(inset.depth_at(x, y), alone.depth_at(column, row));
    }
}

#[test]
fn a_viewport_that_hangs_off_the_frame_is_cut_and_not_squeezed() {
    let mut app = App::headless(8, 8);
    app.spawn(flat_camera(8, 8).with_viewport(Viewport::new(-0.5, 0.25, 1.0, 1.0)));
    let mark = app.spawn(card([5.0, 1.0], [7.0, 8.0], 1.0));
    assert_eq!(app.draw().bounds_of(mark), rect(1, 3, 2, 5));
}

#[test]
fn a_split_screen_has_no_gap_at_any_width() {
    let mut app = App::headless(1, 1);
    for third in [0.0, 1.0, 2.0] {
        let viewport = Viewport::new(third / 3.0, 0.0, 1.0 / 3.0, 1.0);
        app.spawn(Camera::default().with_viewport(viewport).with_background(Color::GREEN));
    }
    (1..70).for_each(|width| assert_all_show(&app.resize(width, 2).draw(), Vec3::Y));
}

#[test]
fn cameras_draw_in_their_order_and_show_through_clear_backgrounds() {
    let mut app = App::headless(8, 8);
    let top = flat_camera(8, 8).with_background(Color::BLUE.with_alpha(0.25)).with_order(5);
    let top = app.spawn((top, Transform::from_xyz(100.0, 0.0, 0.0)));
    app.spawn(flat_camera(8, 8).with_order(-1));
    let wall = app.spawn((sheet(8, 1.0), Material::unlit(Color::RED)));
    let badge = app.spawn((card([100.0, 0.0], [102.0, 2.0], 9.0), Material::unlit(Color::GREEN)));
    let frame = app.draw();
    assert_shows(&frame, (1, 1), Vec3::Y);
    assert_shows(&frame, (5, 5), Vec3::new(0.75, 0.0, 0.25));
    assert_eq!([frame.entity_at(1, 1), frame.entity_at(5, 5)], [Some(badge), Some(wall)]);

    app.world_mut().get_mut::<Camera>(top).unwrap().is_active = false;
    assert_all_show(&app.draw(), Vec3::X);
}
