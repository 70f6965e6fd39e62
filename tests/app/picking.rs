//! The pointer's events.

use rastrum::prelude::*;
use rastrum::{
    NotPickable, PointerClick, PointerDrag, PointerDragEnd, PointerDragStart, PointerOut,
    PointerOver, PointerPress, PointerRelease,
};

#[derive(Resource, Default)]
struct Events(Vec<String>);

const LEFT: Vec2 = vec2(30.0, 50.0);
const RIGHT: Vec2 = vec2(70.0, 50.0);
const SKY: Vec2 = vec2(50.0, 5.0);

/// Two cubes of 20 pixels, named `left` and `right`, under a root that notes every event.
fn scene() -> (App, Entity) {
    let mut app = App::headless(100, 100);
    app.init_resource::<Events>();
    let world = app.world_mut();
    let camera = Camera::default().with_projection(Projection::orthographic(100.0));
    world.spawn((camera, OrbitControls::around(Vec3::ZERO), Transform::from_xyz(0.0, 0.0, 50.0)));
    let cube = |name, x| (Name::new(name), Mesh::cube(20.0), Transform::from_xyz(x, 0.0, 0.0));
    let mut root =
        world.spawn((Transform::IDENTITY, children![cube("left", -20.0), cube("right", 20.0)]));
    macro_rules! note {
        ($($event:ident: |$on:ident| $what:expr,)*) => {$(
            root.observe(|$on: On<$event>, names: Query<&Name>, mut events: ResMut<Events>| {
                events.0.push(format!("{} {}", $what, names.get($on.original_event_target()).unwrap()));
            });
        )*};
    }
    note! {
        PointerOver: |on| "over",
        PointerOut: |on| "out",
        PointerPress: |on| format!("press {:?}", on.button),
        PointerRelease: |on| "release",
        PointerClick: |on| format!("click {}", on.hit.point.round()),
        PointerDragStart: |on| "start",
        PointerDrag: |on| format!("drag {} {}", on.delta, on.distance),
        PointerDragEnd: |on| format!("end {}", on.distance),
    }
    let root = root.id();
    app.step_without_drawing(1).unwrap();
    (app, root)
}

fn events(app: &mut App) -> Vec<String> {
    app.step_without_drawing(1).unwrap();
    std::mem::take(&mut app.world_mut().resource_mut::<Events>().0)
}

fn eye(app: &mut App) -> Transform {
    let world = app.world_mut();
    *world.query_filtered::<&Transform, With<Camera>>().single(world).unwrap()
}

#[test]
fn hovering_follows_the_cursor_and_what_moves_under_it() {
    let (mut app, root) = scene();
    assert_eq!(events(app.move_cursor(LEFT)), ["over left"]);
    assert_eq!(events(app.move_cursor(LEFT + 2.0)), [""; 0]);
    assert_eq!(events(app.move_cursor(RIGHT)), ["out left", "over right"]);
    app.world_mut().entity_mut(root).insert(Transform::from_xyz(40.0, 0.0, 0.0));
    assert_eq!([events(&mut app), events(&mut app)].concat(), ["out right", "over left"]);
    app.world_mut().entity_mut(root).insert(NotPickable);
    assert_eq!(events(&mut app), ["out left"]);
}

#[test]
fn a_click_is_a_press_and_a_release_on_one_mesh_even_within_one_step() {
    let (mut app, _) = scene();
    app.move_cursor(LEFT).press_mouse(MouseButton::Right).move_cursor(LEFT + 2.0);
    app.release_mouse(MouseButton::Right);
    assert_eq!(
        events(&mut app),
        ["over left", "press Right left", "release left", "click [-18, -2, 10] left"]
    );
    app.move_cursor(SKY)
        .press_mouse(MouseButton::Back)
        .move_cursor(RIGHT)
        .release_mouse(MouseButton::Back);
    assert_eq!(events(&mut app), ["out left", "over right", "release right"]);
    let tapped = events(app.touch(4, LEFT).release_touch(4));
    assert_eq!(
        tapped[2..],
        ["press Left left", "release left", "click [-20, 0, 10] left", "out left"]
    );
}

#[test]
fn a_drag_stays_with_its_mesh_and_moves_no_camera() {
    let (mut app, _) = scene();
    let before = eye(&mut app);
    events(app.move_cursor(LEFT).press_mouse(MouseButton::Left));
    assert_eq!(
        events(app.move_cursor(LEFT + Vec2::X * 6.0)),
        ["start left", "drag [6, 0] [6, 0] left"]
    );
    assert_eq!(events(app.move_cursor(SKY)), ["out left", "drag [14, -45] [20, -45] left"]);
    assert_eq!(events(app.set_focus(false)), ["end [20, -45] left"]);
    assert_eq!(eye(&mut app), before);
    events(app.press_mouse(MouseButton::Left).move_cursor(SKY + Vec2::X * 9.0));
    assert_ne!(eye(&mut app), before);
}

#[test]
fn an_observer_can_stop_an_event_despawn_its_entity_or_fail() {
    let (mut app, root) = scene();
    let [left, right] = app.world().get::<Children>(root).unwrap()[..] else { unreachable!() };
    app.world_mut().entity_mut(left).observe(
        |mut press: On<PointerPress>, mut commands: Commands| {
            press.propagate(false);
            commands.entity(press.entity).despawn();
        },
    );
    app.move_cursor(LEFT).click(MouseButton::Left);
    assert_eq!([events(&mut app), events(&mut app)].concat(), ["over left"]);
    app.world_mut()
        .entity_mut(right)
        .observe(|_: On<PointerOver>| -> Result { Err("too hot".into()) });
    crate::assert_says(app.move_cursor(RIGHT).step(1).unwrap_err(), &["too hot"]);
}
