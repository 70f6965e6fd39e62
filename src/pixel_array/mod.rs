//! One value for each pixel of a picture, and its files.

mod files;

use std::collections::BTreeMap;
use std::fmt;
use std::ops::Deref;

use glam::UVec2;

/// A value for each pixel, row by row from the top left. It dereferences to a slice.
///
/// [`Frame`](crate::Frame) gives these for depths, normals, entities and labels, and
/// [`ColorBuffer`](crate::ColorBuffer) for linear colours. Those of numbers can be saved.
#[derive(Clone, PartialEq)]
pub struct PixelArray<T> {
    size: UVec2,
    values: Vec<T>,
}

/// A rectangle of whole pixels.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct PixelRect {
    /// The top left pixel.
    pub position: UVec2,
    /// How many pixels it spans across and down.
    pub size: UVec2,
}

impl<T: Copy> PixelArray<T> {
    pub(crate) fn filled(size: UVec2, value: T) -> Self {
        Self { size, values: vec![value; size.element_product() as usize] }
    }

    pub(crate) fn values_mut(&mut self) -> &mut [T] {
        &mut self.values
    }

    /// Width and height.
    pub fn size(&self) -> UVec2 {
        self.size
    }

    /// The value of one pixel, or `None` outside the picture.
    pub fn at(&self, x: u32, y: u32) -> Option<T> {
        (x < self.size.x && y < self.size.y).then(|| self.values[(y * self.size.x + x) as usize])
    }

    /// An array of what `change` makes of each value, as in `labels.map(|label| label == 3)` for a mask.
    pub fn map<U>(&self, change: impl FnMut(T) -> U) -> PixelArray<U> {
        PixelArray { size: self.size, values: self.values.iter().copied().map(change).collect() }
    }

    /// The smallest rectangle around each value but the default: label 0, `None` or `false`.
    pub fn boxes(&self) -> BTreeMap<T, PixelRect>
    where
        T: Ord + Default,
    {
        let mut corners = BTreeMap::new();
        for (y, row) in (0..).zip(self.values.chunks(self.size.x.max(1) as usize)) {
            let mut x = 0;
            for run in row.chunk_by(T::eq) {
                let start = UVec2::new(x, y);
                x += run.len() as u32;
                if run[0] != T::default() {
                    let [least, greatest] = corners.entry(run[0]).or_insert([start; 2]);
                    *least = least.min(start);
                    *greatest = greatest.max(UVec2::new(x, y + 1));
                }
            }
        }
        let rect = |[start, end]: [UVec2; 2]| PixelRect { position: start, size: end - start };
        corners.into_iter().map(|(value, corners)| (value, rect(corners))).collect()
    }
}

impl<T> Deref for PixelArray<T> {
    type Target = [T];
    fn deref(&self) -> &[T] {
        &self.values
    }
}

impl<T> fmt::Debug for PixelArray<T> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "PixelArray({}×{})", self.size.x, self.size.y)
    }
}
