//! A model's extent in the file's coordinates, and whether `f32` can hold it there.

use glam::DVec3;

use super::options::LoadOptions;

/// A box in double precision.
#[derive(Clone, Copy)]
pub(super) struct Bounds {
    min: DVec3,
    max: DVec3,
}

impl Bounds {
    pub const EMPTY: Self = Self { min: DVec3::INFINITY, max: DVec3::NEG_INFINITY };

    pub fn of(points: impl IntoIterator<Item = DVec3>) -> Self {
        points.into_iter().fold(Self::EMPTY, Self::including)
    }

    #[inline]
    pub fn including(self, point: DVec3) -> Self {
        Self { min: self.min.min(point), max: self.max.max(point) }
    }

    /// The least and the greatest corner.
    pub fn ends(self) -> [DVec3; 2] {
        [self.min, self.max]
    }

    /// The length of the longest side.
    pub fn size(self) -> f64 {
        (self.max - self.min).max_element()
    }

    /// What to subtract from positions: the centre of a model that `f32` would deform where it
    /// lies, and otherwise zero.
    pub fn offset(self, options: &LoadOptions) -> DVec3 {
        let center = self.min * 0.5 + self.max * 0.5;
        let distance = center.abs().max_element();
        let size = self.size();
        // Past 100,000, f32 steps by a hundredth: too coarse for a map in metres, however wide.
        // Nearer in, a model is moved only if it is tiny for its distance, as files may be meant
        // to line up.
        let sizes_away = if distance > 1e5 { 10.0 } else { 1e4 };
        let is_far = size > 0.0 && distance > size * sizes_away;
        if options.recenter && is_far { center } else { DVec3::ZERO }
    }
}
