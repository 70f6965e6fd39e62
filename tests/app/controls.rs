//! Orbiting and flying. The frame is 100 pixels square, so a drag's length is a percentage.

use std::f32::consts::FRAC_PI_2;

use rastrum::prelude::*;

struct Rig {
    app: App,
    camera: Entity,
}

impl Rig {
    fn new(controls: impl Bundle, eye: Vec3, target: Vec3) -> Self {
        let mut app = App::headless(100, 100);
        let transform = Transform::from_translation(eye).looking_at(target, Vec3::Y);
        let camera = app.world_mut().spawn((controls, transform)).id();
        Self { app, camera }
    }

    fn get<C: Component>(&self) -> &C {
        self.app.world().get(self.camera).expect("the camera has it")
    }

    fn after(&mut self, steps: u32) -> Transform {
        self.app.step_without_drawing(steps).unwrap();
        *self.get()
    }

    fn drag(&mut self, button: MouseButton, right: f32, down: f32) -> Transform {
        self.app.move_cursor((25.0, 25.0)).press_mouse(button);
        self.app.move_cursor((25.0 + right, 25.0 + down)).release_mouse(button);
        self.after(1)
    }
}

#[track_caller]
fn assert_near(found: Vec3, expected: Vec3) {
    assert!(found.distance(expected) <= 1e-4 * expected.length(), "{found} is not {expected}");
}

#[test]
fn without_input_the_transform_is_not_even_marked_changed() {
    let controls = (OrbitControls::default(), FlyControls::default());
    let mut rig = Rig::new(controls, Vec3::new(3.0, 2.5, 4.0), Vec3::ZERO);
    let changed = |rig: &Rig| {
        rig.app.world().entity(rig.camera).get_ref::<Transform>().map(|it| it.last_changed())
    };
    let before = changed(&rig);
    rig.app.move_cursor((1.0, 1.0)).move_cursor((50.0, 9.0));
    rig.after(3);
    assert_eq!(changed(&rig), before);
}

#[test]
fn dragging_half_the_view_orbits_a_quarter_turn_at_any_scale() {
    for scale in [1e-4, 1.0, 1e5] {
        let mut rig =
            Rig::new(OrbitControls::default(), Vec3::new(0.0, 3.0, 4.0) * scale, Vec3::ZERO);
        let transform = rig.drag(MouseButton::Left, 50.0, 0.0);
        assert_near(transform.translation, Vec3::new(-4.0, 3.0, 0.0) * scale);
        assert_near(transform.forward(), Vec3::new(0.8, -0.6, 0.0));
    }
}

#[test]
fn the_default_target_is_the_mesh_in_the_middle_of_the_view() {
    let middle = Vec3::new(100.0, 0.0, -40.0);
    let mut rig = Rig::new(OrbitControls::default(), middle + Vec3::Z * 5.0, middle);
    rig.app.world_mut().spawn((Mesh::cube(1.0), Transform::from_translation(middle)));
    rig.after(1);
    assert_near(rig.drag(MouseButton::Left, -50.0, 0.0).translation - middle, Vec3::X * 5.0);
}

#[test]
fn orbiting_stops_short_of_the_pole_and_comes_back() {
    let mut rig = Rig::new(OrbitControls::default(), Vec3::Z * 5.0, Vec3::ZERO);
    let top = rig.drag(MouseButton::Left, 0.0, 400.0);
    assert!(top.translation.y > 4.99 && top.translation.z > 0.0 && top.up().y > 0.0);
    assert!(rig.drag(MouseButton::Left, 0.0, -50.0).translation.z > 4.99);
}

#[test]
fn panning_keeps_the_target_under_the_cursor() {
    // Both see 10 units at the target, so 20 pixels are 2 units.
    for projection in [Projection::perspective(FRAC_PI_2), Projection::orthographic(10.0)] {
        let camera = Camera::default().with_projection(projection);
        let mut rig =
            Rig::new((camera, OrbitControls::around(Vec3::ZERO)), Vec3::Z * 5.0, Vec3::ZERO);
        assert_near(
            rig.drag(MouseButton::Right, 20.0, 10.0).translation,
            Vec3::new(-2.0, 1.0, 5.0),
        );
        assert_near(rig.get::<OrbitControls>().target.unwrap(), Vec3::new(-2.0, 1.0, 0.0));
    }
}

#[test]
fn the_wheel_moves_a_perspective_camera_and_narrows_an_orthographic_one() {
    let mut rig = Rig::new(OrbitControls::default(), Vec3::Z * 5.0, Vec3::ZERO);
    rig.app.scroll((0.0, 3.0));
    let factor = rig.after(1).translation.z / 5.0;
    assert!((0.5..0.9).contains(&factor));
    rig.app.scroll((0.0, -3.0));
    assert_near(rig.after(1).translation, Vec3::Z * 5.0);

    let flat = Camera::default().with_projection(Projection::orthographic(1.0));
    let mut rig = Rig::new((flat, OrbitControls::default()), Vec3::Z * 5.0, Vec3::ZERO);
    rig.app.scroll((0.0, 3.0));
    assert_near(rig.after(1).translation, Vec3::Z * 5.0);
    let projection = rig.get::<Camera>().projection;
    assert!(
        matches!(projection, Projection::Orthographic { height, .. } if (height - factor).abs() < 1e-5)
    );
}

#[test]
fn no_amount_of_zooming_leaves_the_camera_stuck() {
    for lines in [1e4, 40.0, -40.0, -1e4] {
        let mut rig =
            Rig::new(OrbitControls::around(Vec3::ONE), Vec3::new(1.0, 1.0, 6.0), Vec3::ONE);
        for _ in 0..30 {
            rig.app.scroll((0.0, lines));
            rig.after(1);
        }
        let distance = rig.after(1).translation.distance(Vec3::ONE);
        assert!(distance > 0.0 && distance.is_finite(), "{distance}");
    }
}

#[test]
fn on_a_split_screen_only_the_camera_under_the_drag_turns() {
    for (left_edge, turns) in [(0.0, true), (0.5, false)] {
        let camera = Camera::default().with_viewport(Viewport::new(left_edge, 0.0, 0.5, 1.0));
        let mut rig = Rig::new((camera, OrbitControls::default()), Vec3::Z, Vec3::ZERO);
        assert_eq!(rig.drag(MouseButton::Left, 50.0, 0.0).translation != Vec3::Z, turns);
    }
}

/// Which of a full view and an inset over its top left a drag from (25, 25) moves. The wheel must
/// move the same ones.
fn moved_under_inset(inset: Camera, inset_has_controls: bool) -> [bool; 2] {
    let mut rig = Rig::new(OrbitControls::default(), Vec3::Z, Vec3::ZERO);
    let start = *rig.get::<Transform>();
    let inset = inset.with_viewport(Viewport::new(0.0, 0.0, 0.3, 0.3));
    let mut inset = rig.app.world_mut().spawn((inset, start));
    if inset_has_controls {
        inset.insert(OrbitControls::default());
    }
    let cameras = [rig.camera, inset.id()];
    let take_moved = |app: &mut App| {
        let reset = |camera| {
            std::mem::replace(&mut *app.world_mut().get_mut::<Transform>(camera).unwrap(), start)
        };
        cameras.map(reset).map(|transform| transform != start)
    };
    // The drag leaves the inset, and still belongs to it.
    rig.drag(MouseButton::Left, 50.0, 0.0);
    let dragged = take_moved(&mut rig.app);
    rig.app.move_cursor((25.0, 25.0)).scroll((0.0, 2.0));
    rig.after(1);
    assert_eq!(take_moved(&mut rig.app), dragged);
    dragged
}

#[test]
fn only_the_topmost_camera_under_the_cursor_takes_the_mouse() {
    let with_order = |order| Camera::default().with_order(order);
    assert_eq!(moved_under_inset(with_order(1), true), [false, true]);
    assert_eq!(moved_under_inset(with_order(0), true), [false, true], "it was spawned later");
    assert_eq!(moved_under_inset(with_order(-1), true), [true, false]);
    assert_eq!(moved_under_inset(with_order(1), false), [false, false]);
    let mut inactive = with_order(1);
    inactive.is_active = false;
    assert_eq!(moved_under_inset(inactive, true), [true, false]);
}

#[test]
fn a_see_through_camera_takes_the_mouse_only_if_it_has_controls() {
    let layer = Camera::default().with_order(1).with_background(Color::BLACK.with_alpha(0.0));
    assert_eq!(moved_under_inset(layer.clone(), false), [true, false]);
    assert_eq!(moved_under_inset(layer, true), [false, true]);
}

#[test]
fn an_inset_keeps_the_mouse_from_a_flying_camera_behind_it() {
    let mut rig = Rig::new(FlyControls::default(), Vec3::ZERO, Vec3::NEG_Z);
    rig.app.world_mut().spawn(Camera::default().with_viewport(Viewport::new(0.0, 0.0, 0.5, 0.5)));
    rig.app.scroll((0.0, 2.0));
    assert_near(rig.drag(MouseButton::Left, 10.0, 0.0).forward(), Vec3::NEG_Z);
    assert_eq!(rig.get::<FlyControls>().speed, 3.0);
}

#[test]
fn with_the_cursor_grabbed_a_motion_turns_as_far_in_a_frame_of_any_size() {
    for height in [50, 2000] {
        let mut flying = Rig::new(FlyControls::default(), Vec3::ZERO, Vec3::NEG_Z);
        let mut orbiting = Rig::new(OrbitControls::default(), Vec3::Z, Vec3::ZERO);
        for rig in [&mut flying, &mut orbiting] {
            rig.app.resize(100, height).insert_resource(Window::default().with_grab_cursor(true));
        }
        flying.app.move_cursor((0.0, 0.0)).move_cursor((720.0, 0.0));
        assert_near(flying.after(1).forward(), Vec3::X);
        assert_near(orbiting.drag(MouseButton::Left, 360.0, 0.0).forward(), Vec3::X);
    }
}

#[test]
fn flying_covers_its_speed_in_a_second_along_the_gaze() {
    let mut rig = Rig::new(FlyControls::default().with_speed(2.0), Vec3::ZERO, Vec3::NEG_Z);
    assert_near(rig.drag(MouseButton::Right, 100.0, 0.0).forward(), Vec3::X);
    rig.app.press_key(KeyCode::KeyW);
    assert_near(rig.after(60).translation, Vec3::X * 2.0);
    rig.app.release_key(KeyCode::KeyW).press_key(KeyCode::KeyE).press_key(KeyCode::ShiftLeft);
    assert_near(rig.after(30).translation, Vec3::new(2.0, 4.0, 0.0));
}
