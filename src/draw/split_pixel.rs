//! Pixels that remember their samples, so that neighbouring shapes leave no seam.
//!
//! The simple way to anti-alias is to treat coverage as opacity. But let two triangles each cover
//! half of a pixel: the first hides half of the background, and the second half of what is left. A
//! quarter shows through, and a faint line appears along every shared edge.
//!
//! The cure is to remember *which* samples each shape covered. Keeping every sample of every pixel
//! would be costly, so only pixels that an edge has crossed keep theirs, grouped by colour.

use super::blend::Premultiplied;
use super::coverage::Mask;

/// A pixel whose samples may differ in colour.
#[derive(Clone, Debug)]
pub(super) struct SplitPixel {
    /// Each sample is in exactly one part.
    parts: Vec<(Mask, Premultiplied)>,
}

impl SplitPixel {
    pub fn new(all_samples: Mask, color: Premultiplied) -> Self {
        // The first `paint` nearly always adds a second part.
        let mut parts = Vec::with_capacity(2);
        parts.push((all_samples, color));
        Self { parts }
    }

    /// Lays `color` over some of the samples, and returns the average of all as a pixel's bytes.
    pub fn paint(&mut self, mask: Mask, color: Premultiplied) -> [u8; 4] {
        for index in 0..self.parts.len() {
            let (samples, below) = self.parts[index];
            let covered = samples & mask;
            let missed = samples & !mask;
            if covered != 0 {
                self.parts[index] = (covered, color.over(below));
                if missed != 0 {
                    self.parts.push((missed, below));
                }
            }
        }
        self.average().to_bytes()
    }

    fn average(&self) -> Premultiplied {
        let total: u32 = self.parts.iter().map(|(samples, _)| samples.count_ones()).sum();
        let share = |samples: Mask| samples.count_ones() as f32 / total as f32;
        self.parts.iter().map(|&(samples, color)| color * share(samples)).sum()
    }
}
