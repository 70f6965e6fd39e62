//! One picture with every feature of the canvas in it. This file needs no other.

use rastrum::prelude::*;

const PANEL: Vec2 = Vec2::new(160.0, 130.0);
const AMBER: Color = Color::linear_rgb(1.0, 0.45, 0.03);
const SKY: Color = Color::linear_rgb(0.08, 0.45, 1.0);

/// Draws a panel whose top left corner is at the given point.
type Panel = fn(&mut Canvas, Vec2);

/// Draws every feature of the canvas, each in a panel of its own.
pub fn sampler() -> Image {
    let panels: [(&str, Antialias, Panel); 12] = [
        ("Bresenham, DDA", Antialias::OFF, thin_lines),
        ("3×3 samples", Antialias::ON, thin_lines),
        ("caps and joins", Antialias::grid(4), caps_and_joins),
        ("dashes", Antialias::ON, dashes),
        ("thin curves", Antialias::OFF, |canvas, origin| curves(canvas, origin, 1.0)),
        ("wide curves", Antialias::grid(8), |canvas, origin| curves(canvas, origin, 5.0)),
        ("fill rules", Antialias::ON, fills),
        ("triangles", Antialias::ON, triangles),
        ("blending, points", Antialias::ON, blending),
        ("images", Antialias::OFF, images),
        ("scissor", Antialias::ON, scissor),
        ("text", Antialias::OFF, text),
    ];
    let mut image = Image::new(640, 390, Color::BLACK).expect("the size is valid");
    let mut canvas = image.canvas();
    for (index, (title, antialias, draw)) in (0..).zip(panels) {
        let origin = UVec2::new(index % 4, index / 4).as_vec2() * PANEL;
        canvas.set_scissor(origin + 1.0, PANEL - 2.0).clear(Color::srgb_u8(28, 30, 38));
        canvas.text(title, origin + 5.0, TextStyle::default().with_size(8.0));
        draw(canvas.set_antialias(antialias), origin + Vec2::new(0.0, 16.0));
    }
    image
}

/// `count` points round a circle.
fn ring(center: Vec2, radius: f32, count: u16) -> impl Iterator<Item = Vec2> + Clone {
    let turn = std::f32::consts::TAU / f32::from(count);
    (0..count).map(move |index| center + Vec2::from_angle(f32::from(index) * turn) * radius)
}

fn thin_lines(canvas: &mut Canvas, origin: Vec2) {
    for (x, algorithm) in [(42.5, LineAlgorithm::Bresenham), (118.5, LineAlgorithm::Dda)] {
        let center = origin + Vec2::new(x, 54.5);
        for end in ring(center, 36.0, 20) {
            let stroke = Stroke::new(AMBER).with_end_color(SKY).with_algorithm(algorithm);
            canvas.line(end, center, stroke);
        }
    }
}

fn caps_and_joins(canvas: &mut Canvas, origin: Vec2) {
    let at = |x, y| origin + Vec2::new(x, y);
    for (x, cap, join) in [
        (14.0, LineCap::Butt, LineJoin::Miter),
        (64.0, LineCap::Square, LineJoin::Bevel),
        (114.0, LineCap::Round, LineJoin::Round),
    ] {
        let path =
            Path2d::polyline([at(x, 60.0), at(x + 16.0, 20.0), at(x + 32.0, 70.0), at(x, 98.0)]);
        let stroke = Stroke::new(SKY.with_alpha(0.6)).with_cap(cap).with_join(join);
        canvas.stroke(&path, stroke.with_width(13.0)).stroke(&path, Color::WHITE);
    }
}

fn dashes(canvas: &mut Canvas, origin: Vec2) {
    let center = origin + Vec2::new(80.0, 55.0);
    let chain = Stroke::new(AMBER).with_width(4.0).with_dashes(0b1111_1111_1001_1100, 2.0);
    canvas.stroke(&Path2d::rect(origin + 8.0, (144.0, 94.0)), chain);
    canvas.stroke(
        &Path2d::circle(center, 34.0),
        Stroke::new(SKY).with_width(7.0).with_dashes(0xF0F0, 2.2),
    );
    canvas.set_antialias(Antialias::OFF);
    canvas.stroke(
        &Path2d::polygon(ring(center, 22.0, 5)),
        Stroke::default().with_dashes(0xEEEE, 1.0),
    );
}

fn curves(canvas: &mut Canvas, origin: Vec2, width: f32) {
    let at = |x, y| origin + Vec2::new(x, y);
    let stroke = Stroke::new(AMBER).with_width(width);
    let knot =
        Path2d::new(at(10.0, 60.0)).cubic_to(at(190.0, -10.0), at(-30.0, -10.0), at(150.0, 60.0));
    canvas.stroke(&knot, stroke.with_end_color(SKY));
    let arch = Path2d::new(at(10.0, 105.0)).quadratic_to(at(40.0, 30.0), at(70.0, 105.0));
    canvas.stroke(&arch, stroke).stroke(&arch.with_tolerance(10.0), Color::WHITE);
    for radius in [4.0, 13.0, 22.0] {
        canvas.stroke(&Path2d::circle(at(110.5, 83.5), radius), Stroke::new(SKY).with_width(width));
    }
}

fn fills(canvas: &mut Canvas, origin: Vec2) {
    for (x, rule) in [(40.0, FillRule::EvenOdd), (118.0, FillRule::NonZero)] {
        let star = ring(origin + Vec2::new(x, 36.0), 34.0, 5).cycle().step_by(2).take(5);
        canvas.fill(&Path2d::polygon(star), Fill::new(AMBER).with_rule(rule));
        let center = origin + Vec2::new(x, 90.0);
        let plate = Path2d::rect(center - Vec2::new(30.0, 16.0), (60.0, 32.0));
        canvas.fill(&plate.and(Path2d::circle(center, 11.0)), Fill::new(SKY).with_rule(rule));
    }
}

fn triangles(canvas: &mut Canvas, origin: Vec2) {
    let at = |x, y| origin + Vec2::new(x, y);
    canvas.triangle(
        [at(6.0, 6.0), at(76.0, 14.0), at(14.0, 104.0)],
        [Color::RED, Color::GREEN, Color::BLUE],
    );
    let center = at(108.0, 62.0);
    let rim: Vec<Vec2> = ring(center, 45.0, 7).collect();
    let hue = |index: usize| Color::hsl(index as f32 * 360.0 / 7.0, 1.0, 0.5);
    for (this, next) in (0..7).map(|index| (index, (index + 1) % 7)) {
        canvas.triangle([center, rim[this], rim[next]], [Color::WHITE, hue(this), hue(next)]);
    }
}

fn blending(canvas: &mut Canvas, origin: Vec2) {
    let center = origin + Vec2::new(78.0, 55.0);
    for (center, color) in ring(center, 16.0, 3).zip([Color::RED, Color::GREEN, Color::BLUE]) {
        canvas.fill(&Path2d::circle(center, 28.0), color.with_alpha(0.5));
    }
    for point in ring(center, 52.0, 60) {
        canvas.point(point, Color::WHITE);
    }
}

fn images(canvas: &mut Canvas, origin: Vec2) {
    let at = |x, y| origin + Vec2::new(x, y);
    let mut badge = Image::new(24, 24, Color::NONE).expect("the size is valid");
    let mut painter = badge.canvas();
    painter
        .set_antialias(Antialias::ON)
        .fill(&Path2d::circle((12.0, 12.0), 11.5), SKY.with_alpha(0.7));
    painter.text("R", (5.0, 5.0), Color::WHITE);
    canvas.fill(&Path2d::rect(at(0.0, 48.0), (160.0, 14.0)), AMBER);
    canvas.image(&badge, at(8.0, 8.0)).image_scaled(&badge, at(40.0, 12.0), (13.0, 13.0));
    canvas.image_scaled(&badge, at(6.0, 42.0), (43.0, 61.0));
    canvas.image_scaled(&badge, at(58.0, 8.0), (96.0, 96.0));
}

fn scissor(canvas: &mut Canvas, origin: Vec2) {
    let at = |x, y| origin + Vec2::new(x, y);
    canvas.stroke(&Path2d::rect(at(19.5, 14.5), (121.0, 81.0)), Color::WHITE);
    canvas.set_scissor(at(20.0, 15.0), (120.0, 80.0));
    canvas.fill(&Path2d::circle(at(30.0, 85.0), 45.0), SKY);
    canvas.line(
        (-1e9, origin.y + 70.0),
        (1e9, origin.y + 70.0),
        Stroke::new(AMBER).with_width(3.0).with_dashes(0xFF00, 1.0),
    );
    canvas.text("Clipped", at(50.0, 8.0), Color::WHITE);
}

fn text(canvas: &mut Canvas, origin: Vec2) {
    let at = |x, y| origin + Vec2::new(x, y);
    let style = TextStyle::new(Color::WHITE);
    canvas.text("Åé½ αβΩ あ ┌┬┐ 漢", at(5.0, 2.0), style.with_size(8.0));
    canvas.text("Ten pixels", at(5.0, 14.0), style.with_size(10.0));
    canvas.text("Thirteen", at(5.0, 28.0), style.with_size(13.0));
    canvas.text("16", at(156.0, 24.0), TextStyle::new(AMBER).with_anchor(Anchor::TopRight));
    let label = "measured\nand\ncentred";
    let style = style.with_size(12.0).with_anchor(Anchor::Center);
    let size = style.measure(label) + 8.0;
    canvas.fill(&Path2d::rect(at(80.0, 78.0) - size / 2.0, size), SKY.with_alpha(0.3));
    canvas.text(label, at(80.0, 78.0), style);
}
