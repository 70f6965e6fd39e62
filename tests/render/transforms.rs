//! Placing entities, alone and in families.

use std::f32::consts::FRAC_PI_2;

use proptest::prelude::*;
use rastrum::bevy_ecs::entity_disabling::Disabled;
use rastrum::prelude::*;

use crate::support::*;

#[test]
fn a_point_is_sheared_then_scaled_then_turned_then_moved() {
    let transform = Transform::from_xyz(10.0, 20.0, 30.0)
        .with_rotation(Quat::from_rotation_z(FRAC_PI_2))
        .with_scale(Vec3::new(2.0, 3.0, -1.0))
        .with_shear(Vec3::new(0.5, 1.0, 2.0));
    // (1, 2, 3) becomes (5, 8, 3), then (10, 24, −3), then (−24, 10, −3).
    let (point, expected) = (Vec3::new(1.0, 2.0, 3.0), Vec3::new(-14.0, 30.0, 27.0));
    assert_near(transform.transform_point(point), expected);
    assert_near(transform.to_matrix().transform_point3(point), expected);
}

#[test]
fn turns_are_counter_clockwise() {
    let turned = |turn: fn(&mut Transform), point| {
        let mut transform = Transform::IDENTITY;
        turn(&mut transform);
        transform.transform_point(point)
    };
    assert_near(turned(|it| it.rotate_x(FRAC_PI_2), Vec3::Y), Vec3::Z);
    assert_near(turned(|it| it.rotate_y(FRAC_PI_2), Vec3::Z), Vec3::X);
    assert_near(turned(|it| it.rotate_z(FRAC_PI_2), Vec3::X), Vec3::Y);
    assert_near(
        turned(|it| it.rotate_axis(Vec3::splat(7.0), 120f32.to_radians()), Vec3::X),
        Vec3::Y,
    );
    assert_near(turned(|it| it.rotate_axis(Vec3::ZERO, 1.0), Vec3::X), Vec3::X);
    let swing = |it: &mut Transform| it.rotate_around(Vec3::X, Quat::from_rotation_z(FRAC_PI_2));
    assert_near(turned(swing, Vec3::ZERO), Vec3::new(1.0, -1.0, 0.0));
    let euler = Transform::from_euler(EulerRot::ZYX, FRAC_PI_2, 0.0, FRAC_PI_2);
    assert_near(euler.transform_point(Vec3::new(1.0, 2.0, 3.0)), Vec3::new(3.0, 1.0, 2.0));
}

proptest! {
    #![proptest_config(seeded(256))]

    /// Small whole numbers make many of the matrices mirror, flatten or collapse.
    #[test]
    fn any_affine_matrix_survives_being_taken_apart(numbers in prop::array::uniform12(-1..=2i8)) {
        let matrix = Mat4::from(rastrum::glam::Affine3::from_cols_array(&numbers.map(f32::from)));
        let back = Transform::from_matrix(matrix).to_matrix();
        prop_assert!(back.abs_diff_eq(matrix, 1e-4), "{matrix} became {back}");
    }

    #[test]
    fn looking_builds_the_textbook_basis(gaze in point_within(9.0), up in point_within(9.0)) {
        let transform = Transform::IDENTITY.looking_to(gaze, up);
        let w = -gaze.normalize();
        let u = up.cross(w).normalize();
        assert_near(transform.forward(), -w);
        assert_near(transform.right(), u);
        assert_near(transform.up(), w.cross(u));
    }
}

proptest! {
    #![proptest_config(seeded(16))]

    #[test]
    fn a_child_is_placed_by_all_its_ancestors(
        chain in prop::array::uniform3(any_transform(3.0)),
        point in point_within(2.0),
    ) {
        let mut app = App::headless(1, 1);
        let root = app.spawn(chain[0]);
        let leaf = chain[1..].iter().fold(root, |parent, &own| app.spawn((own, ChildOf(parent))));
        app.step_without_drawing(1).unwrap();
        let global = app.world().get::<GlobalTransform>(leaf).unwrap();
        let expected = chain.iter().rev().fold(point, |point, link| link.transform_point(point));
        assert_near(global.transform_point(point), expected);
        assert_near(global.inverse_transform_point(expected).unwrap(), point);
    }

    /// The normal of an ellipsoid is the gradient of its equation.
    #[test]
    fn a_stretched_or_mirrored_ball_shows_its_outside_with_true_normals(place in any_transform(0.2)) {
        let mut app = App::headless(48, 48);
        let camera = app.spawn((Camera::default().with_msaa(Msaa::Off), facing_origin(0.0, 0.0, 6.0)));
        let ball = app.spawn((Mesh::sphere(1.0), place));
        let frame = app.draw();
        let (view, inverse) = (app.world().get::<View>(camera).unwrap(), place.to_matrix().inverse());
        prop_assert!(frame.pixels_of(ball).count() > 10);
        for UVec2 { x, y } in frame.pixels_of(ball) {
            let point = view.pixel_to_world(UVec2::new(x, y).as_vec2() + 0.5, frame.depth_at(x, y).unwrap());
            let gradient = inverse.transpose().transform_vector3(inverse.transform_point3(point)).normalize();
            prop_assert!(frame.normal_at(x, y).unwrap().dot(gradient) > 0.995);
            prop_assert!(gradient.dot((view.eye() - point).normalize()) > -0.3);
        }
    }
}

#[test]
fn hiding_an_entity_hides_its_descendants_and_their_light() {
    let mut app = flat_app(4, 4, Msaa::Off);
    app.spawn(Light::ambient(Color::BLACK, 0.0));
    app.spawn((sheet(4, 2.0), Material::color(Color::WHITE)));
    let root = app.spawn(Transform::IDENTITY);
    let group = app.spawn(ChildOf(root));
    let leaf = app.spawn((card([0.0; 2], [1.0; 2], 1.0), ChildOf(group)));
    app.spawn((Light::directional(Color::WHITE, 1.0).with_shadows(false), ChildOf(leaf)));
    for visibility in [Visibility::Hidden, Visibility::Inherited, Visibility::Hidden] {
        app.insert(root, visibility);
        let (frame, is_shown) = (app.draw(), visibility != Visibility::Hidden);
        assert_eq!(frame.entity_at(0, 0) == Some(leaf), is_shown);
        assert_shows(&frame, (3, 3), Vec3::splat(f32::from(is_shown)));
    }
}

#[test]
fn a_disabled_entity_is_not_drawn_and_comes_back_where_it_was_moved_meanwhile() {
    let mut app = flat_app(4, 4, Msaa::Off);
    let dot = app.spawn(sheet(1, 1.0));
    app.draw();
    app.insert(dot, (Disabled, Transform::from_xyz(2.0, 0.0, 0.0)));
    app.step(3).unwrap();
    assert_eq!(app.frame().bounds_of(dot), None);
    app.world_mut().entity_mut(dot).remove::<Disabled>();
    assert_eq!(app.draw().pixels_of(dot).collect::<Vec<_>>(), [UVec2::new(2, 0)]);
}

#[test]
fn a_hierarchy_ten_thousand_deep_is_placed_moved_and_despawned() {
    let mut app = flat_app(16, 1, Msaa::Off);
    let root = app.spawn(Transform::IDENTITY);
    let link = Transform::from_xyz(1.0 / 1024.0, 0.0, 0.0);
    let leaf = (0..10_240).fold(root, |parent, _| app.spawn((link, ChildOf(parent))));
    app.insert(leaf, sheet(1, 1.0));
    assert_eq!(app.draw().entity_at(10, 0), Some(leaf));
    app.insert(root, Transform::from_xyz(3.0, 0.0, 0.0));
    assert_eq!(app.draw().entity_at(13, 0), Some(leaf));
    app.world_mut().despawn(root);
    assert_eq!(app.draw().entity_at(13, 0), None);
    assert_eq!(app.world_mut().query::<&ChildOf>().iter(app.world()).count(), 0);
}

#[test]
fn a_disabled_parent_still_carries_its_child_but_is_not_counted() {
    let mut app = flat_app(4, 4, Msaa::Off);
    let parent = app.spawn((sheet(1, 1.0), Transform::from_xyz(2.0, 0.0, 0.0)));
    let child = app.spawn((sheet(1, 1.0), ChildOf(parent)));
    app.draw();
    app.insert(parent, Disabled);
    app.draw();
    app.insert(child, Transform::from_xyz(0.0, -1.0, 0.0));
    assert_eq!(app.draw().pixels_of(child).collect::<Vec<_>>(), [UVec2::new(2, 1)]);
    assert_eq!(app.world().resource::<FrameStats>().entities_submitted, 1);
}

#[test]
fn every_mesh_has_a_visibility_and_a_visible_child_outshines_a_hidden_parent() {
    let mut app = flat_app(4, 4, Msaa::Off);
    let parent = app.spawn((sheet(2, 2.0), Visibility::Hidden));
    let child = app.spawn((sheet(1, 1.0), ChildOf(parent)));
    assert_eq!(app.draw().bounds_of(child), None);
    *app.world_mut().get_mut(child).unwrap() = Visibility::Visible;
    let frame = app.draw();
    assert_eq!((frame.pixels_of(child).count(), frame.entity_at(1, 1)), (1, None));
}

proptest! {
    #![proptest_config(seeded(48))]

    /// Only what has changed is placed again. In a world's first frame, everything has.
    #[test]
    fn a_world_edited_between_frames_looks_like_one_built_at_once(
        edits in prop::collection::vec((0..4_usize, 0..11_u8, 0..4_usize), 1..16),
    ) {
        let [edited, built] = [true, false].map(|steps_between| {
            let mut app = flat_app(16, 4, Msaa::Off);
            let dots = [0.0, 1.0, 2.0, 3.0]
                .map(|row| app.spawn((sheet(1, 1.0), Transform::from_xyz(1.0, -row, 0.0))));
            for &(index, edit, other) in &edits {
                app.step_without_drawing(steps_between.into()).unwrap();
                let mut dot = app.world_mut().entity_mut(dots[index]);
                match edit {
                    0 => dot.insert(Transform::from_xyz(other as f32, 0.0, 0.0)),
                    1 => dot.remove::<Transform>(),
                    2 => dot.insert(card([4.0, 0.0], [5.0 + other as f32, 1.0], 1.0)),
                    3 => dot.remove::<Mesh>(),
                    4 => dot.insert(Visibility::Hidden),
                    5 => dot.insert(Visibility::Visible),
                    6 => dot.remove::<Visibility>(),
                    7 if other < index => dot.insert(ChildOf(dots[other])),
                    7 | 8 => dot.remove::<ChildOf>(),
                    9 => dot.insert(Disabled),
                    _ => dot.remove::<Disabled>(),
                };
            }
            let frame = app.draw();
            let submitted = app.world().resource::<FrameStats>().entities_submitted;
            (dots.map(|dot| frame.pixels_of(dot).collect::<Vec<_>>()), submitted)
        });
        prop_assert_eq!(edited, built);
    }
}
