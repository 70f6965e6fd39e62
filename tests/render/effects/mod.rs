//! The effects and controls that finish a scene, checked against geometry and formulas.

mod ambient_occlusion;
mod billboards;
mod bloom;
mod depth_bias;
mod filtering;
mod layers;
mod output;
mod scratch_images;
mod soft_shadows;
mod targets;
mod vertex_functions;

use rastrum::prelude::*;

const METHODS: [RenderMethod; 5] = [
    RenderMethod::ZBuffer,
    RenderMethod::Painter,
    RenderMethod::Bsp,
    RenderMethod::Hybrid,
    RenderMethod::RayTraced,
];

/// The green light of a pixel of the frame.
fn light(frame: &Frame, x: u32, y: u32) -> f32 {
    frame.color_at(x, y).unwrap().g
}

/// The same where the topmost camera shows a point.
fn light_at(app: &App, point: Vec3) -> f32 {
    let pixel = app.world_to_pixel(point).unwrap().as_uvec2();
    light(app.frame(), pixel.x, pixel.y)
}

/// A camera's green light before tone mapping, row by row.
fn linear(app: &App, camera: Entity) -> Vec<f32> {
    app.world().get::<ColorBuffer>(camera).unwrap().colors().iter().map(|color| color.g).collect()
}

fn white() -> Material {
    Material::color(Color::WHITE)
}

fn looking_down(height: f32) -> Transform {
    Transform::from_xyz(0.0, height, 0.0).looking_at(Vec3::ZERO, Vec3::NEG_Z)
}
