//! egui, driven by scripted input.

use rastrum::prelude::*;
use rastrum::{EguiContext, EguiPlugin, egui};

/// What the widgets hold, and where they are.
#[derive(Resource, Default)]
pub struct Form {
    pub amount: f32,
    pub name: String,
    pub slider: Vec2,
    pub field: Vec2,
    pub is_editing: bool,
}

pub fn form(app: &mut App) {
    let show = |context: Res<EguiContext>, mut form: ResMut<Form>| {
        let start = |rect: egui::Rect| vec2(rect.left() + 10.0, rect.center().y);
        egui::Window::new("Form").fixed_pos([4.0, 4.0]).fixed_size([150.0, 50.0]).show(
            &context,
            |ui| {
                form.slider = start(ui.add(egui::Slider::new(&mut form.amount, 0.0..=1.0)).rect);
                let field = ui.text_edit_singleline(&mut form.name);
                (form.field, form.is_editing) = (start(field.rect), field.has_focus());
            },
        );
    };
    app.add_plugins(EguiPlugin).init_resource::<Form>().add_systems(Update, show);
}

fn started() -> Result<(App, Entity)> {
    let mut app = App::headless(320, 200);
    let camera = (OrbitControls::around(Vec3::ZERO), Transform::from_xyz(0.0, 0.0, 5.0));
    let camera = app.world_mut().spawn(camera).id();
    app.add_plugins(form).step(30)?;
    Ok((app, camera))
}

#[test]
fn a_drag_moves_a_slider_or_the_camera_by_where_it_began() -> Result {
    let (mut app, camera) = started()?;
    let eye = |app: &App| app.world().get::<Transform>(camera).unwrap().translation;
    let slider = app.world().resource::<Form>().slider;
    let outside = vec2(300.0, 180.0);
    app.move_cursor(slider).press_mouse(MouseButton::Left).scroll((0.0, 2.0)).step(2)?;
    app.move_cursor(outside).step(2)?;
    app.release_mouse(MouseButton::Left).step(2)?;
    assert_eq!((app.world().resource::<Form>().amount, eye(&app)), (1.0, Vec3::Z * 5.0));
    app.press_mouse(MouseButton::Left).step(1)?;
    app.move_cursor(slider).step(2)?;
    assert!(app.world().resource::<Form>().amount == 1.0 && eye(&app) != Vec3::Z * 5.0);
    Ok(())
}

#[test]
fn a_field_with_the_focus_takes_the_keys() -> Result {
    let (mut app, _) = started()?;
    let is_walking =
        |app: &App| app.world().resource::<ButtonInput<KeyCode>>().pressed(KeyCode::KeyW);
    let field = app.world().resource::<Form>().field;
    app.move_cursor(field).click(MouseButton::Left).step(3)?;
    app.type_text("Zoëx").tap_key(KeyCode::Backspace).press_key(KeyCode::KeyW).step(2)?;
    assert!(app.world().resource::<Form>().name == "Zoëw" && !is_walking(&app));
    app.release_key(KeyCode::KeyW).type_text("\n").step(2)?;
    app.press_key(KeyCode::KeyW).step(1)?;
    assert!(is_walking(&app));
    Ok(())
}

#[test]
fn shapes_are_clipped_textured_and_blended_as_srgb() -> Result {
    let mut app = App::headless(8, 2);
    app.add_plugins(EguiPlugin);
    let context = app.world().resource::<EguiContext>().clone();
    let image = egui::ColorImage::new([2, 1], vec![egui::Color32::RED, egui::Color32::BLUE]);
    let texture = context.load_texture("halves", image, egui::TextureOptions::NEAREST);
    app.add_systems(Update, move |context: Res<EguiContext>| {
        let columns = |left: f32, right: f32| egui::Rect::from_x_y_ranges(left..=right, 0.0..=2.0);
        let painter = context.layer_painter(egui::LayerId::background());
        let whole = egui::Rect::from_x_y_ranges(0.0..=1.0, 0.0..=1.0);
        painter.image(texture.id(), columns(0.0, 4.0), whole, egui::Color32::WHITE);
        let veil = egui::Color32::from_white_alpha(128);
        painter.with_clip_rect(columns(3.0, 5.0)).rect_filled(
            columns(-9.0, 20.0).expand(9.0),
            0.0,
            veil,
        );
    });
    app.step(1)?;
    let row = [1, 2, 3, 4, 5].map(|x| app.frame().pixel(x, 1).unwrap());
    let expected = [[255, 0, 0], [0, 0, 255], [128, 128, 255], [128, 128, 128], [0, 0, 0]];
    assert_eq!(row, expected.map(|[red, green, blue]| [red, green, blue, 255]));
    Ok(())
}
