//! Tunes a material with egui's sliders. Drag the small ball to move the lamp, and elsewhere to orbit.
//!
//! Run it with `--features egui`.

use rastrum::prelude::*;
use rastrum::{EguiContext, EguiPlugin, PointerDrag, Text, egui};

/// What the sliders hold.
#[derive(Component)]
struct Paint {
    color: [f32; 3],
    metallic: f32,
    roughness: f32,
    clearcoat: f32,
}

fn main() -> Result {
    App::new()
        .insert_resource(Window::new("Material editor"))
        .add_plugins(EguiPlugin)
        .add_systems(Startup, setup)
        .add_systems(Update, edit)
        .run()
}

fn setup(mut commands: Commands) {
    let camera = Camera::default()
        .with_tonemapping(Tonemapping::Neutral)
        .with_background(Background::Environment { blur: 0.6 });
    let eye = Transform::from_xyz(0.0, 1.5, 5.0).looking_at(Vec3::ZERO, Vec3::Y);
    commands.spawn((camera, eye, OrbitControls::around(Vec3::ZERO)));
    commands.spawn(EnvironmentLight::studio().with_intensity(0.7));

    let paint = Paint { color: [0.6, 0.03, 0.02], metallic: 0.5, roughness: 0.4, clearcoat: 1.0 };
    let name = Text::label("Candy red").with_shadow(Color::BLACK).with_offset((0.0, -190.0));
    let tilted = Transform::from_rotation(Quat::from_rotation_x(0.9));
    commands.spawn((paint, name, Mesh::with_segments(96).torus(0.9, 0.4), tilted));

    let warm = Color::srgb(1.0, 0.85, 0.6);
    let bulb = (Mesh::sphere(0.12), Material::unlit(warm * 3.0), Light::point(warm, 2.0));
    commands.spawn((bulb, Transform::from_xyz(1.8, 1.0, 1.0))).observe(move_lamp);
}

fn edit(context: Res<EguiContext>, subject: Single<(&mut Paint, &mut Material, &mut Text)>) {
    let (mut paint, mut material, mut name) = subject.into_inner();
    egui::Window::new("Material").default_pos([16.0, 16.0]).resizable(false).show(&context, |ui| {
        ui.horizontal(|ui| {
            ui.color_edit_button_rgb(&mut paint.color);
            ui.text_edit_singleline(&mut name.text);
        });
        ui.add(egui::Slider::new(&mut paint.metallic, 0.0..=1.0).text("metallic"));
        ui.add(egui::Slider::new(&mut paint.roughness, 0.0..=1.0).text("roughness"));
        ui.add(egui::Slider::new(&mut paint.clearcoat, 0.0..=1.0).text("clear coat"));
    });
    *material = Material::color(Vec3::from(paint.color).into())
        .with_metallic_roughness(paint.metallic, paint.roughness)
        .with_clearcoat(paint.clearcoat, 0.05);
}

/// Keeps it under the cursor, at the same distance from the camera.
fn move_lamp(
    drag: On<PointerDrag>,
    view: Single<&View>,
    mut lamps: Query<&mut Transform>,
) -> Result {
    let place = &mut lamps.get_mut(drag.entity)?.translation;
    if let Some(pixel) = view.world_to_pixel(*place) {
        *place = view.pixel_to_world(pixel + drag.delta, -view.world_to_view(*place).z);
    }
    Ok(())
}
