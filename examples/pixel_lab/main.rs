//! A magnified grid of pixels, to see how a triangle and a line are rasterized.
//!
//! Drag their vertices, point at a pixel to see its samples, and press the keys that are listed
//! beside the grid.

pub(crate) mod lab;
pub(crate) mod layout;
mod view;

use rastrum::prelude::*;

fn main() -> Result {
    App::new()
        .insert_resource(Window::new("Pixel lab").with_size(1040, 640))
        .add_plugins(plugin)
        .run()
}

/// Adds the lab to an app.
pub fn plugin(app: &mut App) {
    app.init_resource::<lab::Lab>()
        .add_systems(Update, (lab::obey_keys, lab::drag_vertices))
        .add_systems(Render, view::draw.in_set(Stage::Overlay));
}
