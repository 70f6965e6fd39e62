//! Pictures of high range, for users' effects to work in.

use bevy_ecs::prelude::*;
use glam::{Vec2, Vec3};

use crate::cpu::Cpu;
use crate::effects::blur::{Blur, Gaussian};
use crate::effects::float_image::FloatImage;
use crate::scene::Color;

/// A picture in linear light for each camera, which [`PostProcess::capture`](super::PostProcess::capture) fills.
/// Keep it in a `Local`, so that its memory lasts.
///
/// Its colours may be of any brightness, or negative. Blurring and sampling weigh them by their opacity.
///
/// ```
/// # use rastrum::prelude::*;
/// use rastrum::ScratchImage;
///
/// fn soft_focus(mut post: PostProcess, mut blurred: Local<ScratchImage>) {
///     post.capture(&mut blurred, |pixel| pixel.color());
///     blurred.blur(0.01);
///     post.map(|pixel| pixel.color().mix(blurred.sample(pixel.camera(), pixel.uv()), 0.4));
/// }
/// App::headless(64, 64).add_systems(Render, soft_focus.in_set(Stage::PostProcess));
/// ```
#[derive(Clone, Debug, Default)]
pub struct ScratchImage {
    /// Red, green and blue with the opacity multiplied in, and the opacity.
    pub(super) pictures: Vec<(Entity, FloatImage)>,
    /// That of the last capture.
    pub(super) cpu: Option<Cpu>,
    blur: Blur,
}

impl ScratchImage {
    /// Blurs it by a Gaussian whose standard deviation is `radius` times the picture's height. A wide blur
    /// takes no longer than a narrow one. A radius above 1 counts as 1, and one that is not above 0 does nothing.
    pub fn blur(&mut self, radius: f32) {
        let Some(cpu) = self.cpu.as_ref().filter(|_| radius > 0.0) else { return };
        for (_, image) in &mut self.pictures {
            let deviation = radius.min(1.0) * image.picture.y as f32;
            self.blur.apply(cpu, image, &[Gaussian { deviation, weight: 1.0 }]);
        }
    }

    /// The colour of a camera's picture at any point from (0, 0) at the top left to (1, 1), filtered
    /// bilinearly. Beyond that it is the edge's. It is [`Color::NONE`] for a camera that was not captured.
    #[inline]
    pub fn sample(&self, camera: Entity, uv: Vec2) -> Color {
        let Some((_, image)) = self.pictures.iter().find(|(own, _)| *own == camera) else {
            return Color::NONE;
        };
        let [red, green, blue, alpha] = image.sample(uv * image.picture.as_vec2());
        if alpha > 0.0 {
            Color::from(Vec3::new(red, green, blue) * (1.0 / alpha)).with_alpha(alpha.min(1.0))
        } else {
            Color::NONE
        }
    }
}
