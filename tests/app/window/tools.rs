//! Typing, dragging an entity and moving a slider, in a real window.

use rastrum::prelude::*;
use rastrum::{KeyboardInput, PointerDrag, Text};

use super::xvfb::{Xvfb, eventually};
use crate::child::{is_child, this_test};
use crate::widgets::{Form, form};

/// A cube that follows drags, and is as green as the slider says. It is red once `Hi é!` has been typed
/// outside the widgets, and blue once `ok` has been typed into them. The background turns blue when
/// the field has the keyboard.
fn tool(app: &mut App) {
    let world = app.world_mut();
    let camera = Camera::default().with_projection(Projection::orthographic(300.0));
    world.spawn((camera, OrbitControls::default(), Transform::from_xyz(200.0, -150.0, 500.0)));
    world.spawn(Text::default().with_anchor(Anchor::BottomLeft));
    let cube =
        (Mesh::cube(40.0), Material::unlit(Color::BLACK), Transform::from_xyz(100.0, -200.0, 0.0));
    world.spawn(cube).observe(
        |drag: On<PointerDrag>,
         screen: Res<Screen>,
         mut cube: Single<&mut Transform, With<Mesh>>| {
            cube.translation += (drag.delta * vec2(1.0, -1.0)).extend(0.0) / screen.scale_factor();
        },
    );
    let show = |mut keys: MessageReader<KeyboardInput>,
                form: Res<Form>,
                mut text: Single<&mut Text>,
                mut cube: Single<&mut Material>| {
        text.extend(keys.read().map(|key| key.text.as_str()));
        cube.color = Color::linear_rgb(
            (text.text == "Hi é!").into(),
            form.amount,
            (form.name == "ok").into(),
        );
    };
    let show_focus = |form: Res<Form>, mut camera: Single<&mut Camera>| {
        if form.is_editing {
            camera.background = Color::BLUE.into();
        }
    };
    app.add_plugins(form).add_systems(Update, (show, show_focus));
}

#[test]
fn typing_dragging_and_sliding_work_at_half_scale() -> Result {
    if is_child() {
        let window = Window::new("tool").with_size(400, 300).with_render_scale(0.5);
        return App::new().insert_resource(window).add_plugins(tool).run();
    }
    let Some(x) = Xvfb::start() else { return Ok(()) };
    x.set_layout("fr");
    let mut twin = App::headless(400, 300);
    twin.add_plugins(tool).step(30)?;
    let &Form { slider, field, .. } = twin.world().resource();
    let _app = x.launch(this_test().env("WINIT_X11_SCALE_FACTOR", "1"), "tool");
    let screen = || x.screen(UVec2::new(400, 300));
    let expect = |what, column, color| {
        eventually(what, || screen().pixel(column, 200).filter(|&it| it == color))
    };
    expect("the cube shows", 100, [0, 0, 0, 255]);
    x.xdotool("mousemove 100 200 mousedown 1 mousemove 200 200 mousemove 300 200 mouseup 1");
    expect("it has been dragged", 300, [0, 0, 0, 255]);
    x.xdotool("key --delay 100 H i space eacute exclam");
    expect("the words have been typed", 300, [255, 0, 0, 255]);
    // Each action waits for the last to show, since a busy app would get several in one step.
    let go_to = |to: Vec2| format!("mousemove {} {}", to.x.round(), to.y.round());
    x.xdotool(&format!("{} mousedown 1", go_to(slider)));
    eventually("the slider has been pressed", || screen().pixel(300, 200).filter(|it| it[1] > 0));
    x.xdotool("mousemove 390 90");
    expect("the slider is at its end", 300, [255, 255, 0, 255]);
    x.xdotool("mouseup 1");
    // The drag may end in the step that has this click, so click to the right of the slider's end.
    let field = field + vec2(125.0, 0.0);
    eventually("the field has the keyboard", || {
        x.xdotool(&format!("{} click 1 sleep 0.7", go_to(field)));
        screen().pixel(10, 200).filter(|&it| it == [0, 0, 255, 255])
    });
    x.xdotool("key o k");
    expect("the field has its text", 300, [255; 4]);
    Ok(screen().save(concat!(env!("CARGO_TARGET_TMPDIR"), "/tool.png"))?)
}
