//! Images whose light may be brighter than white.

use glam::{UVec2, Vec2, Vec3};

use crate::scene::color::linear_from_byte;
use crate::scene::{Color, Image};

/// The most light that a texel counts for, which keeps sums over a whole image finite.
const MAX_LIGHT: f32 = 1e20;

/// Linear light, row by row. Every value is finite and not negative.
pub(crate) struct HighRangeImage {
    pub size: UVec2,
    pub texels: Vec<Vec3>,
}

impl HighRangeImage {
    /// Negative and NaN values become 0, and infinite ones the greatest of the others.
    pub fn new(size: UVec2, mut texels: Vec<Vec3>) -> Self {
        let values: &mut [f32] = bytemuck::cast_slice_mut(&mut texels);
        let finite = values.iter().filter(|value| value.is_finite());
        let peak = finite.fold(0.0_f32, |peak, &value| peak.max(value)).min(MAX_LIGHT);
        for value in values {
            *value = if *value > 0.0 { value.min(peak) } else { 0.0 };
        }
        Self { size, texels }
    }

    /// An image whose texels are `light(uv)` at their centres.
    pub fn from_fn(size: UVec2, mut light: impl FnMut(Vec2) -> Vec3) -> Self {
        let centre = |index: u32| UVec2::new(index % size.x, index / size.x).as_vec2() + 0.5;
        let texels = (0..size.element_product()).map(|index| light(centre(index) / size.as_vec2()));
        Self::new(size, texels.collect())
    }

    pub fn from_srgb(image: &Image) -> Self {
        let light = |&[r, g, b, _]: &[u8; 4]| Vec3::from([r, g, b].map(linear_from_byte));
        Self { size: image.size(), texels: image.pixels().iter().map(light).collect() }
    }

    /// The same picture, cut off at white.
    pub fn to_image(&self) -> Image {
        let pixels = self.texels.iter().map(|&light| Color::from(light).to_srgba_u8());
        Image::from_rgba(self.size.x, self.size.y, pixels.collect::<Vec<_>>().into_flattened())
            .expect("the size was checked when the image was made")
    }
}

impl std::fmt::Debug for HighRangeImage {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(formatter, "HighRangeImage({}×{})", self.size.x, self.size.y)
    }
}
