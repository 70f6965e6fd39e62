//! Drawing egui's textured triangles. As egui expects, colours are premultiplied sRGB, and are filtered
//! and blended as such.

use std::collections::HashMap;
use std::sync::Arc;

use egui::epaint::{ClippedPrimitive, ImageData, Primitive, Vertex};
use egui::{Color32, ColorImage, TextureFilter, TextureId, TextureOptions, TextureWrapMode};
use glam::{IVec2, Vec2, Vec3, Vec4};

use crate::draw::Canvas;
use crate::scene::Image;

#[derive(Clone, Default)]
pub(super) struct Textures {
    images: HashMap<TextureId, Texture>,
    /// Those that the last pass has freed, but may still draw with.
    freed: Vec<TextureId>,
}

#[derive(Clone)]
struct Texture {
    image: Arc<ColorImage>,
    options: TextureOptions,
}

impl Textures {
    /// Takes the changes out of `delta`.
    pub fn update(&mut self, delta: &mut egui::TexturesDelta) {
        for id in std::mem::replace(&mut self.freed, delta.free.drain().collect()) {
            self.images.remove(&id);
        }
        for (id, changes) in delta.set.drain() {
            for change in changes {
                let ImageData::Color(image) = change.image;
                match (change.pos, self.images.get_mut(&id)) {
                    (Some(corner), Some(whole)) => {
                        patch(Arc::make_mut(&mut whole.image), corner, &image)
                    }
                    _ => _ = self.images.insert(id, Texture { image, options: change.options }),
                }
            }
        }
    }
}

fn patch(whole: &mut ColorImage, [left, top]: [usize; 2], part: &ColorImage) {
    let width = whole.width().max(1);
    let rows = whole.pixels_mut().chunks_mut(width).skip(top);
    for (row, new) in rows.zip(part.pixels().chunks(part.width().max(1))) {
        row.iter_mut().skip(left).zip(new).for_each(|(old, new)| *old = *new);
    }
}

/// All that one pass draws.
pub(super) struct Painting {
    pub primitives: Vec<ClippedPrimitive>,
    pub textures: Textures,
    pub pixels_per_point: f32,
}

impl Painting {
    pub fn paint(&self, image: &mut Image) {
        let mut canvas = image.canvas();
        for ClippedPrimitive { clip_rect, primitive } in &self.primitives {
            let Primitive::Mesh(mesh) = primitive else { continue };
            let texture = self.textures.images.get(&mesh.texture_id);
            let Some(texture) =
                texture.filter(|it| mesh.is_valid() && !it.image.pixels().is_empty())
            else {
                continue;
            };
            let [min, max] = [clip_rect.min, clip_rect.max]
                .map(|at| self.pixel(at).clamp(Vec2::ZERO, Vec2::splat(1e6)));
            canvas.set_scissor(min, max - min);
            for corners in mesh.indices.as_chunks::<3>().0 {
                self.triangle(
                    &mut canvas,
                    corners.map(|index| mesh.vertices[index as usize]),
                    texture,
                );
            }
        }
    }

    fn pixel(&self, point: egui::Pos2) -> Vec2 {
        Vec2::new(point.x, point.y) * self.pixels_per_point
    }

    fn triangle(&self, canvas: &mut Canvas, corners: [Vertex; 3], texture: &Texture) {
        let [a, b, c] = corners.map(|corner| self.pixel(corner.pos));
        let colors = corners.map(|corner| channels(corner.color) / 255.0);
        let uvs = corners.map(|corner| Vec2::new(corner.uv.x, corner.uv.y));
        // Most triangles have one texel, which is white, and most of their pixels one colour.
        let only_texel = (uvs == [uvs[0]; 3]).then(|| texture.sample(uvs[0]));
        let only_color =
            only_texel.filter(|_| colors == [colors[0]; 3]).map(|it| bytes(it * colors[0]));
        let per_area = 1.0 / (b - a).perp_dot(c - a);
        canvas.for_each_run([a, b, c], |first, pixels| {
            if let Some(color) = only_color {
                return pixels.iter_mut().for_each(|pixel| *pixel = over(color, *pixel));
            }
            for (x, pixel) in (first.x..).zip(pixels) {
                let offset = first.with_x(x).as_vec2() + 0.5 - a;
                let [second, third] =
                    [offset.perp_dot(c - a) * per_area, (b - a).perp_dot(offset) * per_area];
                let weights = Vec3::new(1.0 - second - third, second, third);
                let color = colors[0] * weights.x + colors[1] * weights.y + colors[2] * weights.z;
                let uv = || uvs[0] * weights.x + uvs[1] * weights.y + uvs[2] * weights.z;
                *pixel =
                    over(bytes(color * only_texel.unwrap_or_else(|| texture.sample(uv()))), *pixel);
            }
        });
    }
}

impl Texture {
    fn sample(&self, uv: Vec2) -> Vec4 {
        let size = IVec2::new(self.image.width() as i32, self.image.height() as i32);
        let texel = |at: IVec2| {
            let at = match self.options.wrap_mode {
                TextureWrapMode::ClampToEdge => at.clamp(IVec2::ZERO, size - 1),
                TextureWrapMode::Repeat => at.rem_euclid(size),
                TextureWrapMode::MirroredRepeat => {
                    let folded = at.rem_euclid(2 * size);
                    folded.min(2 * size - 1 - folded)
                }
            };
            channels(self.image.pixels()[(at.y * size.x + at.x) as usize])
        };
        let at = (uv * size.as_vec2()).clamp(Vec2::splat(-1e9), Vec2::splat(1e9));
        if self.options.magnification == TextureFilter::Nearest {
            return texel(at.floor().as_ivec2());
        }
        let first = (at - 0.5).floor().as_ivec2();
        let part = (at - 0.5).fract_gl();
        let row = |start: IVec2| texel(start).lerp(texel(start + IVec2::X), part.x);
        row(first).lerp(row(first + IVec2::Y), part.y)
    }
}

fn channels(color: Color32) -> Vec4 {
    Vec4::from(color.to_array().map(f32::from))
}

fn bytes(channels: Vec4) -> [u8; 4] {
    channels.to_array().map(|value| (value + 0.5) as u8)
}

/// A premultiplied colour over a pixel, which is not premultiplied.
fn over(color: [u8; 4], pixel: [u8; 4]) -> [u8; 4] {
    let behind = u32::from(255 - color[3]) * u32::from(pixel[3]) / 255;
    let alpha = u32::from(color[3]) + behind;
    let sum = |at: usize| u32::from(color[at]) * 255 + u32::from(pixel[at]) * behind;
    // Dividing by a constant is far quicker.
    let channel = |at| if alpha == 255 { (sum(at) + 127) / 255 } else { sum(at) / alpha.max(1) };
    [channel(0), channel(1), channel(2), alpha].map(|value| value.min(255) as u8)
}
