//! The drawing methods that users call.

use glam::{DVec2, UVec2, Vec2};

use super::blend::Premultiplied;
use super::coverage::Antialias;
use super::geometry::Rect;
use super::gradient::Gradient;
use super::path::{Path2d, widen};
use super::style::{Fill, FillRule, Stroke};
use super::target::Target;
use super::text::TextStyle;
use super::wide_line::{MITER_LIMIT, Stroker};
use super::{barycentric, blit, subpath, text, thin_line};
use crate::scene::{Color, Image};

/// Draws lines, shapes, images and text on an [`Image`], or on the frame in `Stage::Overlay`.
///
/// ```
/// # use rastrum::prelude::*;
/// let mut image = Image::new(64, 64, Color::BLACK)?;
/// image
///     .canvas()
///     .set_antialias(Antialias::ON)
///     .fill(&Path2d::circle((32.0, 32.0), 28.0), Color::BLUE)
///     .line((8.0, 48.0), (56.0, 48.0), Stroke::new(Color::RED).with_width(4.0))
///     .text("Hi", (32.0, 32.0), TextStyle::new(Color::WHITE).with_anchor(Anchor::Center));
/// assert_eq!(image.pixel(32, 48), Some([255, 0, 0, 255]));
/// let texture = Texture::from(image);
/// # Ok::<(), rastrum::Error>(())
/// ```
///
/// Positions are in pixels from the top left corner, so the first pixel's centre is (0.5, 0.5).
/// Each call paints at once, over what is there, blending in linear light. Any number is safe:
/// what is NaN or infinite is not drawn, and what is vast costs only the part that shows.
#[derive(Debug)]
pub struct Canvas<'a> {
    target: Target<'a>,
}

impl Image {
    /// A canvas that draws on this image, with no scissor and no anti-aliasing.
    pub fn canvas(&mut self) -> Canvas<'_> {
        Canvas { target: Target::new(self) }
    }
}

impl Canvas<'_> {
    /// The width and height of the image.
    pub fn size(&self) -> UVec2 {
        self.target.image().size()
    }

    /// Sets how the edges of lines, fills and triangles are smoothed from now on.
    ///
    /// Until it is dropped or this setting changes, the canvas remembers which samples each edge
    /// covered. Shapes that share an edge leave no seam if one canvas draws them both.
    pub fn set_antialias(&mut self, antialias: Antialias) -> &mut Self {
        self.target.set_antialias(antialias);
        self
    }

    /// Confines drawing to the pixels whose centres are in a rectangle, in place of any earlier
    /// scissor. Those pixels come out just as they would without it.
    pub fn set_scissor(&mut self, top_left: impl Into<Vec2>, size: impl Into<Vec2>) -> &mut Self {
        self.target.set_window(rect(top_left.into(), size.into()));
        self
    }

    /// Allows drawing on the whole image again.
    pub fn reset_scissor(&mut self) -> &mut Self {
        self.set_scissor(Vec2::ZERO, Vec2::INFINITY)
    }

    /// Replaces every pixel within the scissor, without blending: `Color::NONE` erases.
    pub fn clear(&mut self, color: Color) -> &mut Self {
        self.target.clear(color.to_srgba_u8());
        self
    }

    /// Paints the one pixel that holds `position`. For a larger dot, fill a circle.
    pub fn point(&mut self, position: impl Into<Vec2>, color: Color) -> &mut Self {
        self.target.paint_point(widen(position), Premultiplied::new(color));
        self
    }

    /// Draws a straight line. It includes `from` but, unless the stroke has a cap, not `to`.
    pub fn line(
        &mut self,
        from: impl Into<Vec2>,
        to: impl Into<Vec2>,
        stroke: impl Into<Stroke>,
    ) -> &mut Self {
        self.stroke(&Path2d::new(from).line_to(to), stroke)
    }

    /// Draws a line along a path. Joints are painted once, so translucent lines look even.
    pub fn stroke(&mut self, path: &Path2d, stroke: impl Into<Stroke>) -> &mut Self {
        stroke_path(&mut self.target, path, &stroke.into());
        self
    }

    /// Paints the inside of a path, as if each of its contours were closed.
    ///
    /// Shapes that share an edge neither overlap nor leave a gap.
    pub fn fill(&mut self, path: &Path2d, fill: impl Into<Fill>) -> &mut Self {
        let Fill { color, rule } = fill.into();
        let mut edges = self.target.edge_table();
        for polygon in path.polygons(path.flatness(0.0)) {
            edges.add_polygon(&polygon);
        }
        self.target.fill(edges, rule, Premultiplied::new(color));
        self
    }

    /// Fills a triangle, mixing the colours of its corners in linear light.
    pub fn triangle(&mut self, corners: [impl Into<Vec2>; 3], colors: [Color; 3]) -> &mut Self {
        barycentric::draw(&mut self.target, corners.map(widen), colors.map(Premultiplied::new));
        self
    }

    /// Draws an image at its own size, at the nearest whole pixel.
    pub fn image(&mut self, image: &Image, top_left: impl Into<Vec2>) -> &mut Self {
        self.image_scaled(image, top_left, image.size().as_vec2())
    }

    /// Draws an image stretched over the pixels whose centres are in a rectangle. Each takes the
    /// average of the part of the image in it, so enlarged pixels stay square.
    pub fn image_scaled(
        &mut self,
        image: &Image,
        top_left: impl Into<Vec2>,
        size: impl Into<Vec2>,
    ) -> &mut Self {
        blit::draw(&mut self.target, image, rect(top_left.into(), size.into()));
        self
    }

    /// Writes text in the embedded fixed-width font, at the nearest whole pixel.
    ///
    /// Newlines and tabs are obeyed. The font has Latin-1, Greek, hiragana, and box and block
    /// characters; any other shows as a hollow box. For other fonts, `write` a `Text`.
    pub fn text(
        &mut self,
        text: impl AsRef<str>,
        position: impl Into<Vec2>,
        style: impl Into<TextStyle>,
    ) -> &mut Self {
        text::draw(&mut self.target, text.as_ref(), widen(position), &style.into());
        self
    }
}

#[cfg(feature = "text")]
impl Canvas<'_> {
    /// Paints a mask with its origin at this pixel.
    pub(crate) fn paint_mask(
        &mut self,
        mask: &super::CoverageMask,
        origin: glam::IVec2,
        color: Color,
    ) {
        mask.paint(&mut self.target, origin, Premultiplied::new(color));
    }

    /// The same for a path of any size.
    pub(crate) fn paint_as_mask(&mut self, path: &Path2d, origin: glam::IVec2, color: Color) {
        self.paint_mask(&super::CoverageMask::visible(path, origin, &self.target), origin, color);
    }
}

#[cfg(feature = "egui")]
impl Canvas<'_> {
    /// Gives `paint` each row of the pixels whose centres are in a triangle, and where the first is.
    pub(crate) fn for_each_run(
        &mut self,
        corners: [Vec2; 3],
        mut paint: impl FnMut(UVec2, &mut [[u8; 4]]),
    ) {
        let mut edges = super::scanline::EdgeTable::new(self.target.window(), Antialias::OFF);
        edges.add_polygon(&corners.map(widen));
        edges.fill(FillRule::NonZero, |run| {
            paint(UVec2::new(run.columns.start, run.y), self.target.row(run.y, run.columns));
        });
    }
}

fn rect(top_left: Vec2, size: Vec2) -> Rect {
    let min: DVec2 = top_left.into();
    Rect { min, max: min + size.as_dvec2() }
}

fn stroke_path(target: &mut Target, path: &Path2d, stroke: &Stroke) {
    if stroke.width == 0.0 {
        return;
    }
    let is_thin = stroke.width <= 1.0 && target.antialias() == Antialias::OFF;
    let reach = stroke.half_width() * MITER_LIMIT;
    let flatness = path.flatness(reach);
    let polylines = path.polylines(stroke, if is_thin { flatness.by_pixel() } else { flatness });
    let (subpaths, length) = subpath::measure(polylines);
    let [start, end] = [stroke.color, stroke.end_color].map(Premultiplied::new);
    let gradient = Gradient { start, end, length };

    if is_thin {
        return subpaths
            .iter()
            .for_each(|subpath| thin_line::draw(target, subpath, stroke, &gradient));
    }
    let mut edges = target.edge_table();
    let mut stroker = Stroker { edges: &mut edges, stroke, flatness };
    subpaths.iter().for_each(|subpath| stroker.add_subpath(subpath));
    if start == end {
        target.fill(edges, FillRule::NonZero, start);
    } else {
        target.shade(edges, gradient.around(&subpaths, reach));
    }
}
