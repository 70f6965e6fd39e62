//! Drawing one image on another.

use super::blend::Premultiplied;
use super::geometry::Rect;
use super::resample::{CellWeight, Cells};
use super::target::Target;
use crate::scene::Image;

/// Stretches `image` over the pixels whose centres are in `destination`.
pub(super) fn draw(target: &mut Target, image: &Image, destination: Rect) {
    let Rect { min, max } = destination.snapped();
    let scale = (max - min) / image.size().as_dvec2();
    if !scale.is_finite() || scale.min_element() <= 0.0 {
        return;
    }
    let width = image.width() as usize;
    let height = image.height() as usize;
    let window = target.window();
    let columns = Cells { start: min.x, size: scale.x, count: width }.overlaps(window.columns());
    let rows = Cells { start: min.y, size: scale.y, count: height }.overlaps(window.rows());

    for (y, down) in rows.iter() {
        for (x, across) in columns.iter() {
            // Most pixels of an image that is not shrunk lie within one of its own.
            if let ([(column, _)], [(row, _)]) = (across, down) {
                target.paint_bytes(x, y, image.pixels()[row * width + column]);
                continue;
            }
            let row_average = |&(row, weight): &CellWeight| {
                let texels = &image.pixels()[row * width..];
                let texel = |&(column, weight): &CellWeight| {
                    Premultiplied::from_bytes(texels[column]) * weight
                };
                across.iter().map(texel).sum::<Premultiplied>() * weight
            };
            target.paint_pixel(x, y, down.iter().map(row_average).sum());
        }
    }
}
