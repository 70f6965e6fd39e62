//! Drawing the lab: the magnified grid, and the side panel.

use rastrum::prelude::*;

use super::lab::Lab;
use super::layout::Layout;

const BACKGROUND: Color = Color::linear_rgb(0.012, 0.013, 0.018);
const GRID_LINES: Color = Color::linear_rgb(0.05, 0.05, 0.06);
const DIM: Color = Color::linear_rgb(0.3, 0.3, 0.33);
/// Rings the samples that the line covers.
const LINE_MARK: Color = Color::linear_rgb(1.0, 0.3, 0.0);

pub fn draw(lab: Res<Lab>, mouse: Res<Mouse>, mut frame: ResMut<Frame>) -> Result {
    let layout = Layout::new(frame.size(), lab.resolution());
    let picture = lab.rasterize()?;
    let mut canvas = frame.canvas();
    canvas.clear(BACKGROUND).set_antialias(Antialias::grid(4));
    draw_grid(&mut canvas, layout, &picture);
    if lab.shows_outline {
        draw_outlines(&mut canvas, &lab, layout.zoom, |point| layout.frame_from_grid(point));
    }
    for (vertex, color) in lab.vertices().into_iter().zip(lab.palette().colors) {
        let handle = Path2d::circle(layout.frame_from_grid(vertex), 6.0 * layout.zoom);
        let rim = Stroke::default().with_width(2.0 * layout.zoom);
        canvas.fill(&handle, color.with_alpha(1.0)).stroke(&handle, rim);
    }
    draw_settings(&mut canvas, &lab, layout);
    match mouse.position().and_then(|cursor| layout.pixel_under(cursor)) {
        Some(pixel) => inspect(&mut canvas, &lab, layout, &picture, pixel)?,
        None => {
            let hint = "Drag a vertex.\nPoint at a pixel to see\nits samples.";
            canvas.text(hint, layout.panel(250.0), text_style(layout, DIM));
        }
    }
    Ok(())
}

fn text_style(layout: Layout, color: Color) -> TextStyle {
    TextStyle::new(color).with_size((16.0 * layout.zoom).floor())
}

fn draw_grid(canvas: &mut Canvas, layout: Layout, picture: &Image) {
    let size = picture.size().as_vec2() * layout.cell;
    canvas.fill(&Path2d::rect(layout.origin, size), Color::BLACK);
    canvas.image_scaled(picture, layout.origin, size);
    for index in 0..=layout.resolution {
        let offset = index as f32 * layout.cell;
        canvas.fill(&Path2d::rect(layout.origin + Vec2::X * offset, size.with_x(1.0)), GRID_LINES);
        canvas.fill(&Path2d::rect(layout.origin + Vec2::Y * offset, size.with_y(1.0)), GRID_LINES);
    }
}

/// Draws the true shapes that the pixels stand for.
fn draw_outlines(canvas: &mut Canvas, lab: &Lab, zoom: f32, to_screen: impl Fn(Vec2) -> Vec2) {
    let [a, b, c, from, to] = lab.vertices();
    let line = if lab.line_is_thin() {
        Path2d::polyline([from, to].map(|end| to_screen(end.floor() + 0.5)))
    } else {
        let side = (to - from).normalize_or_zero().perp() * lab.line_width / 2.0;
        Path2d::polygon([from + side, to + side, to - side, from - side].map(&to_screen))
    };
    let outlines = Path2d::polygon([a, b, c].map(&to_screen)).and(line);
    for (color, width) in [(Color::BLACK, 3.5), (Color::WHITE, 1.25)] {
        canvas.stroke(
            &outlines,
            Stroke::new(color).with_width(width * zoom).with_join(LineJoin::Round),
        );
    }
}

fn draw_settings(canvas: &mut Canvas, lab: &Lab, layout: Layout) {
    let on_or_off = |is_on| if is_on { "on" } else { "off" }.to_owned();
    let line = match lab.algorithm {
        _ if !lab.line_is_thin() => "rectangle",
        LineAlgorithm::Dda => "DDA",
        _ => "Bresenham",
    };
    let settings = [
        ("Up/Down grid", format!("{0}×{0}", lab.resolution())),
        ("L line", line.to_owned()),
        ("W width", lab.line_width.to_string()),
        ("C colours", lab.palette().name.to_owned()),
        ("A anti-alias", on_or_off(lab.is_antialiased)),
        ("S samples", format!("{0}×{0}", lab.antialias().side())),
        ("O outline", on_or_off(lab.shows_outline)),
        ("R reset", String::new()),
    ];
    for (row, (label, value)) in settings.into_iter().enumerate() {
        let position = layout.panel(32.0 + 24.0 * row as f32);
        canvas.text(label, position, text_style(layout, DIM));
        canvas.text(format!("{value:>23}"), position, text_style(layout, Color::WHITE));
    }
}

/// Marks a pixel's samples in the grid, and shows it enlarged in the panel with their counts.
fn inspect(canvas: &mut Canvas, lab: &Lab, layout: Layout, picture: &Image, pixel: Vec2) -> Result {
    let samples = lab.samples_of(pixel)?;
    draw_samples(canvas, &samples, layout.frame_from_grid(pixel), layout.cell);

    let corner = layout.panel(250.0);
    let side = (256.0 * layout.zoom).round();
    let to_screen = |point: Vec2| corner + (point - pixel) * side;
    canvas.set_scissor(corner, Vec2::splat(side)).clear(Color::BLACK);
    canvas.image_scaled(picture, to_screen(Vec2::ZERO), picture.size().as_vec2() * side);
    if lab.shows_outline {
        draw_outlines(canvas, lab, layout.zoom, to_screen);
    }
    draw_samples(canvas.reset_scissor(), &samples, corner, side);

    let [triangle, line] = samples.map(|covered| {
        format!("{} of {}", covered.iter().filter(|&&is_in| is_in).count(), covered.len())
    });
    for (y, text, color) in [
        (524.0, format!("pixel    {}, {}", pixel.x, pixel.y), DIM),
        (548.0, format!("triangle {triangle}"), Color::WHITE),
        (572.0, format!("line     {line}"), LINE_MARK),
    ] {
        canvas.text(text, layout.panel(y), text_style(layout, color));
    }
    Ok(())
}

/// Draws a square with a dot for each sample: white if the triangle covers it, and ringed if the
/// line does.
fn draw_samples(canvas: &mut Canvas, [triangle, line]: &[Vec<bool>; 2], corner: Vec2, size: f32) {
    canvas.stroke(&Path2d::rect(corner, Vec2::splat(size)), Stroke::default().with_width(2.0));
    let side = triangle.len().isqrt();
    let spacing = size / side as f32;
    let radius = (spacing / 4.0).min(size / 12.0);
    for (index, (&in_triangle, &in_line)) in triangle.iter().zip(line).enumerate() {
        let cell = Vec2::new((index % side) as f32, (index / side) as f32);
        let disc = |radius| Path2d::circle(corner + (cell + 0.5) * spacing, radius);
        canvas.fill(&disc(radius), if in_line { LINE_MARK } else { DIM });
        canvas.fill(&disc(radius * 0.7), if in_triangle { Color::WHITE } else { Color::BLACK });
    }
}
