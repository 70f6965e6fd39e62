//! Scripted keys, mouse and resizing.

use rastrum::prelude::*;

use crate::{logging_app, note, take_log};

/// Steps once, and tells whether Space was just pressed, is pressed, and was just released.
fn space_after_a_step(app: &mut App) -> Result<[bool; 3]> {
    app.step(1)?;
    let keys = app.world().resource::<ButtonInput<KeyCode>>();
    let key = KeyCode::Space;
    Ok([keys.just_pressed(key), keys.pressed(key), keys.just_released(key)])
}

#[test]
fn a_key_is_just_pressed_for_one_step_however_often_it_repeats() -> Result {
    let mut app = logging_app();
    assert_eq!(space_after_a_step(app.press_key(KeyCode::Space))?, [true, true, false]);
    assert_eq!(space_after_a_step(app.press_key(KeyCode::Space))?, [false, true, false]);
    assert_eq!(space_after_a_step(app.release_key(KeyCode::Space))?, [false, false, true]);
    assert_eq!(space_after_a_step(&mut app)?, [false; 3]);
    Ok(())
}

#[test]
fn a_tap_between_two_steps_is_not_lost() -> Result {
    let mut app = logging_app();
    app.press_key(KeyCode::Space).release_key(KeyCode::Space);
    assert_eq!(space_after_a_step(&mut app)?, [true, false, true]);
    Ok(())
}

#[test]
fn losing_the_focus_releases_keys_and_buttons() -> Result {
    let mut app = logging_app();
    app.press_key(KeyCode::Space).press_mouse(MouseButton::Left).step(1)?;
    assert_eq!(space_after_a_step(app.set_focus(false))?, [false, false, true]);
    assert!(app.world().resource::<ButtonInput<MouseButton>>().just_released(MouseButton::Left));
    assert!(!app.world().resource::<Screen>().is_focused());
    Ok(())
}

#[test]
fn motion_adds_up_within_a_step_and_a_drag_is_the_part_with_the_button_down() -> Result {
    let mut app = logging_app();
    app.move_cursor((1.0, 1.0)).move_cursor((2.0, 1.0)).press_mouse(MouseButton::Right);
    app.move_cursor((5.0, 3.0)).release_mouse(MouseButton::Right).move_cursor((5.0, 5.0));
    app.scroll((0.0, 2.0)).scroll((1.0, 1.0)).scroll((f32::NAN, 0.0)).step(1)?;
    let mouse = app.world().resource::<Mouse>();
    assert_eq!((mouse.motion(), mouse.scroll()), (Vec2::new(4.0, 4.0), Vec2::new(1.0, 3.0)));
    assert_eq!(mouse.drag(MouseButton::Right), Vec2::new(3.0, 2.0));
    assert_eq!(mouse.drag(MouseButton::Left), Vec2::ZERO);

    app.step(1)?;
    let mouse = app.world().resource::<Mouse>();
    assert_eq!((mouse.motion(), mouse.scroll()), (Vec2::ZERO, Vec2::ZERO));
    assert_eq!(mouse.position(), Some(Vec2::splat(5.0)));
    Ok(())
}

#[test]
fn a_resize_changes_the_screen_once_and_the_very_next_frame() -> Result {
    let mut app = logging_app();
    app.add_systems(Update, note("changed").run_if(resource_changed::<Screen>)).step(3)?;
    assert_eq!(take_log(&mut app), "changed");
    app.resize(31, 17).step(1)?;
    assert_eq!(app.frame().size(), UVec2::new(31, 17));
    app.step(2)?;
    assert_eq!(take_log(&mut app), "changed");
    Ok(())
}

#[test]
fn a_system_can_keep_a_click_from_later_ones() -> Result {
    let take = |mut buttons: ResMut<ButtonInput<MouseButton>>, mut log: ResMut<crate::Log>| {
        log.0.push(buttons.clear_just_pressed(MouseButton::Left).to_string());
    };
    let mut app = crate::logging_app();
    app.add_systems(Update, (take, take)).click(MouseButton::Left).step(1)?;
    assert_eq!(crate::take_log(&mut app), "true false");
    Ok(())
}

#[test]
fn a_point_is_found_in_the_topmost_camera_that_has_it_in_view() -> Result {
    let mut app = App::headless(40, 20);
    let camera = Camera::default().with_projection(Projection::orthographic(20.0));
    let inset = camera.clone().with_viewport(Viewport::new(0.0, 0.0, 0.25, 0.5)).with_order(1);
    app.world_mut().spawn(inset);
    app.world_mut().spawn(camera);
    app.step_without_drawing(1)?;
    let found = |x, z| app.world_to_pixel(Vec3::new(x, 0.0, z));
    assert_eq!(found(4.0, -1.0), Some(Vec2::new(7.0, 5.0)));
    assert_eq!(found(15.0, -1.0), Some(Vec2::new(35.0, 10.0)));
    assert_eq!((found(25.0, -1.0), found(0.0, 1.0)), (None, None));
    Ok(())
}

#[test]
fn a_tap_is_down_for_one_step() -> Result {
    let mut app = App::headless(8, 8);
    app.tap_key(KeyCode::Space).step(1)?;
    let keys = app.world().resource::<ButtonInput<KeyCode>>();
    assert!(keys.pressed(KeyCode::Space) && keys.just_pressed(KeyCode::Space));
    app.step(1)?;
    let keys = app.world().resource::<ButtonInput<KeyCode>>();
    assert!(!keys.pressed(KeyCode::Space) && keys.just_released(KeyCode::Space));
    Ok(())
}

#[test]
fn fixed_update_sees_each_press_and_each_turn_of_the_wheel_once_at_any_rate() -> Result {
    #[derive(Resource, Default, Debug, PartialEq)]
    struct Seen(u32, f32);
    let count = |keys: Res<ButtonInput<KeyCode>>, mouse: Res<Mouse>, mut seen: ResMut<Seen>| {
        seen.0 += u32::from(keys.just_pressed(KeyCode::Space));
        seen.1 += mouse.scroll().y;
    };
    for hz in [20.0, 30.0, 60.0, 144.0] {
        let mut app = App::headless(8, 8);
        app.world_mut().resource_mut::<Time>().set_timestep_hz(hz)?;
        app.init_resource::<Seen>().add_systems(FixedUpdate, count).add_systems(Update, count);
        for _ in 0..10 {
            app.tap_key(KeyCode::Space).scroll((0.0, 1.0)).step_without_drawing(3)?;
        }
        assert_eq!(app.world().resource::<Seen>(), &Seen(20, 20.0), "{hz} Hz");
    }
    Ok(())
}
