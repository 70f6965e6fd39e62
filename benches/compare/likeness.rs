//! Whether two renderers drew the same picture.
//!
//! They round differently at edges and filter shadows differently, so colours are compared in
//! blocks. That would let a blurred picture pass, so sharpness is compared too.

use rastrum::prelude::*;

const BLOCK: u32 = 4;
/// A large level comes to about 3, because llvmpipe's one map of it gives coarser shadows.
const MAX_DIFFERENCE: f64 = 4.0;
const DETAIL_TOLERANCE: f64 = 0.1;

#[derive(Clone, Copy)]
pub struct Likeness {
    /// The root mean square difference between blocks, in 8-bit steps.
    pub difference: f64,
    /// The contrast between neighbouring pixels, ours over theirs.
    pub detail: f64,
}

impl Likeness {
    pub fn between(ours: &Image, theirs: &Image) -> Self {
        let blocks = cells(ours.size() / BLOCK).map(|block| {
            let pixels = cells(UVec2::splat(BLOCK)).map(|within| block * BLOCK + within);
            pixels.map(|at| rgb(ours, at) - rgb(theirs, at)).sum::<Vec3>() / (BLOCK * BLOCK) as f32
        });
        // The small term makes two blank pictures equally sharp.
        let [our_contrast, their_contrast] = [ours, theirs].map(|image| contrast(image) + 1e-3);
        Self { difference: root_mean_square(blocks), detail: our_contrast / their_contrast }
    }

    pub fn is_close(self) -> bool {
        self.difference <= MAX_DIFFERENCE && (self.detail - 1.0).abs() <= DETAIL_TOLERANCE
    }
}

fn contrast(image: &Image) -> f64 {
    let steps = |at| [UVec2::X, UVec2::Y].map(|step| rgb(image, at + step) - rgb(image, at));
    root_mean_square(cells(image.size() - 1).flat_map(steps))
}

fn cells(size: UVec2) -> impl Iterator<Item = UVec2> {
    (0..size.y).flat_map(move |y| (0..size.x).map(move |x| UVec2::new(x, y)))
}

fn rgb(image: &Image, at: UVec2) -> Vec3 {
    Vec4::from(image.pixel(at.x, at.y).unwrap_or_default().map(f32::from)).truncate()
}

fn root_mean_square(colors: impl Iterator<Item = Vec3>) -> f64 {
    let (sum, count) = colors.fold((0.0, 0.0), |(sum, count), color| {
        (sum + f64::from(color.length_squared()), count + 3.0)
    });
    (sum / count).sqrt()
}
