//! Finding where a mipmap level has blurred away an opacity's detail.
//!
//! A level holds the mean opacity under each texel. At the edge of a large shape, testing that mean
//! against a threshold finds the edge. But a wire that is thinner than a texel has a low mean
//! everywhere, and would vanish. The alpha test reads the full image at the texels marked here.

use crate::scene::Image;

/// Smaller differences in opacity are noise, not shapes.
const MIN_RANGE: f32 = 0.125;
/// A level keeps a shape if it still has this much of the shape's contrast.
const MIN_CONTRAST: f32 = 0.75;

/// The opacities of the full image that lie under each texel of one level.
struct Summary {
    width: usize,
    height: usize,
    /// The least, the mean and the greatest, row by row.
    texels: Vec<[u8; 3]>,
}

impl Summary {
    /// The level after one of this size, whose texel at an index is `finer`.
    fn halve(width: usize, height: usize, finer: impl Fn(usize) -> [u8; 3]) -> Self {
        let (half_width, half_height) = half_size(width, height);
        let mut texels = Vec::with_capacity(half_width * half_height);
        for y in 0..half_height {
            let rows = y * height / half_height..(y + 1) * height / half_height;
            for x in 0..half_width {
                let columns = x * width / half_width..(x + 1) * width / half_width;
                let mut least = u8::MAX;
                let mut sum = 0;
                let mut greatest = 0;
                for row in rows.clone() {
                    for [low, mean, high] in columns.clone().map(|x| finer(row * width + x)) {
                        least = least.min(low);
                        sum += usize::from(mean);
                        greatest = greatest.max(high);
                    }
                }
                texels.push([least, (sum / (rows.len() * columns.len())) as u8, greatest]);
            }
        }
        Self { width: half_width, height: half_height, texels }
    }

    /// Whether the means around a texel have lost the contrast of the image under it.
    fn is_blurred(&self, x: usize, y: usize) -> bool {
        let [least, _, greatest] = self.texels[y * self.width + x];
        let range = f32::from(greatest - least);
        if range < MIN_RANGE * 255.0 {
            return false;
        }
        let mut means = [u8::MAX, 0];
        for row in y.saturating_sub(1)..self.height.min(y + 2) {
            for column in x.saturating_sub(1)..self.width.min(x + 2) {
                let mean = self.texels[row * self.width + column][1];
                means = [means[0].min(mean), means[1].max(mean)];
            }
        }
        f32::from(means[1] - means[0]) < MIN_CONTRAST * range
    }
}

/// The size of the level after one of this size.
pub(super) fn half_size(width: usize, height: usize) -> (usize, usize) {
    ((width / 2).max(1), (height / 2).max(1))
}

/// For each level from 1 to `last_level`, row by row: whether each texel has lost detail.
///
/// A level is judged by the next coarser one, because a shape needs about two texels to keep its
/// area at any threshold.
pub(super) fn blurred_texels(
    image: &Image,
    channel: usize,
    last_level: usize,
) -> impl Iterator<Item = Vec<bool>> {
    let full = |index: usize| [image.pixels()[index][channel]; 3];
    let mut level = Summary::halve(image.width() as usize, image.height() as usize, full);
    (0..last_level).map(move |_| {
        let next = Summary::halve(level.width, level.height, |index| level.texels[index]);
        let judged: Vec<bool> = (0..next.texels.len())
            .map(|index| next.is_blurred(index % next.width, index / next.width))
            .collect();
        let mut blurred = Vec::with_capacity(level.texels.len());
        for y in 0..level.height {
            let row = &judged[(y / 2).min(next.height - 1) * next.width..][..next.width];
            blurred.extend((0..level.width).map(|x| row[(x / 2).min(next.width - 1)]));
        }
        level = next;
        blurred
    })
}
