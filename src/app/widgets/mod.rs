//! egui: giving it the app's input, and drawing what it makes.

mod input;
mod paint;

use std::ops::Deref;
use std::sync::Arc;

use bevy_ecs::prelude::*;

use self::input::InputRouter;
use self::paint::{Painting, Textures};
use super::application::App;
use super::input::{InputEvent, InputFilter};
use super::plugin::Plugin;
use super::screen::{Screen, TopLayer};
use super::time::Time;
use crate::render::{BuiltIn, Frame, Render, Stage};

/// Adds an [`EguiContext`], whose widgets are drawn over everything else.
///
/// Clicks, scrolling and typing that egui takes reach neither the app's systems nor its cameras.
///
/// ```
/// # use rastrum::prelude::*;
/// use rastrum::{EguiContext, EguiPlugin, egui};
///
/// fn tune(context: Res<EguiContext>, mut light: Single<&mut Light>) {
///     egui::Window::new("Light").show(&context, |ui| {
///         ui.add(egui::Slider::new(&mut light.intensity, 0.0..=2.0));
///     });
/// }
///
/// App::headless(320, 200).add_plugins(EguiPlugin).add_systems(Update, tune).step(1)?;
/// # Ok::<(), BevyError>(())
/// ```
#[derive(Clone, Copy, Debug, Default)]
pub struct EguiPlugin;

/// Dereferences to egui's context. Add widgets in any schedule before `Render`, except `FixedUpdate`.
#[derive(Resource, Clone, Debug, Default)]
pub struct EguiContext(egui::Context);

impl Deref for EguiContext {
    type Target = egui::Context;
    fn deref(&self) -> &egui::Context {
        &self.0
    }
}

#[derive(Resource, Default)]
struct Widgets {
    router: InputRouter,
    textures: Textures,
    is_in_pass: bool,
    /// What the last pass made, and its pixels to a point.
    shapes: (Vec<egui::epaint::ClippedShape>, f32),
}

/// Adding it again changes nothing.
impl Plugin for EguiPlugin {
    fn build(&self, app: &mut App) {
        if app.world().contains_resource::<Widgets>() {
            return;
        }
        let end =
            |context: Res<EguiContext>, mut widgets: ResMut<Widgets>, mut top: ResMut<TopLayer>| {
                top.cursor_icon = widgets.end_pass(&context);
            };
        app.init_resource::<EguiContext>()
            .init_resource::<Widgets>()
            .init_resource::<TopLayer>()
            .insert_resource(InputFilter(begin_pass))
            .add_systems(Render, end.in_set(Stage::CameraTransform).in_set(BuiltIn))
            .add_systems(Render, paint.after(Stage::Overlay).before(Stage::Present));
    }
}

/// Starts a pass with a step's input, and takes out of that what is egui's alone.
fn begin_pass(world: &mut World, events: &mut Vec<InputEvent>) {
    let context = world.resource::<EguiContext>().clone();
    let mut screen = *world.resource::<Screen>();
    events.iter().for_each(|event| screen.apply(event));
    let time = world.resource::<Time>().real_elapsed().as_secs_f64();
    let mut widgets = world.resource_mut::<Widgets>();
    // A step that failed may have left its pass open.
    widgets.end_pass(&context);
    let pixels_per_point = screen.scale_factor() * context.zoom_factor();
    let size = screen.frame_size().as_vec2() / pixels_per_point;
    let mut input = egui::RawInput {
        screen_rect: Some(egui::Rect::from_min_size(egui::Pos2::ZERO, size.to_array().into())),
        time: Some(time),
        focused: screen.is_focused(),
        events: widgets.router.route(&context, pixels_per_point, events),
        ..Default::default()
    };
    let stretch =
        screen.stretched_to().map_or(1.0, |to| to.x as f32 / screen.frame_size().x as f32);
    let viewport = input.viewports.entry(input.viewport_id).or_default();
    viewport.native_pixels_per_point = Some(screen.scale_factor() * stretch);
    context.begin_pass(input);
    widgets.is_in_pass = true;
}

impl Widgets {
    /// Returns the cursor that egui asks for, if any.
    fn end_pass(&mut self, context: &egui::Context) -> Option<super::CursorIcon> {
        if !std::mem::take(&mut self.is_in_pass) {
            return None;
        }
        self.router.free_area = Some(context.root_ui(|ui| ui.available_rect_before_wrap()));
        let mut output = context.end_pass();
        self.textures.update(&mut output.textures_delta);
        self.shapes = (output.shapes, output.pixels_per_point);
        self.router.keep_copied_text(output.platform_output.commands);
        input::cursor_icon(output.platform_output.cursor_icon)
    }
}

fn paint(
    context: Res<EguiContext>,
    screen: Res<Screen>,
    widgets: Res<Widgets>,
    mut top: ResMut<TopLayer>,
    mut frame: ResMut<Frame>,
) {
    let (shapes, pixels_per_point) = widgets.shapes.clone();
    top.paint = None;
    if shapes.is_empty() {
        return;
    }
    let primitives = context.tessellate(shapes, pixels_per_point);
    let painting = Painting { primitives, textures: widgets.textures.clone(), pixels_per_point };
    match screen.stretched_to() {
        Some(_) => top.paint = Some(Arc::new(move |image| painting.paint(image))),
        None => painting.paint(&mut frame),
    }
}
