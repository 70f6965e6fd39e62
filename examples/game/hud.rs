//! The score, the flames and the clock, drawn on the finished frame.

use rastrum::prelude::*;

use crate::night::{FLAMES, Night};

pub fn draw(night: Res<Night>, mut frame: ResMut<Frame>) {
    let size = frame.size().as_vec2();
    // Everything is measured in characters, which are sharpest at multiples of 8 pixels.
    let em = 8.0 * (size.y / 360.0).round().max(1.0);
    let gold = Color::srgb(1.0, 0.8, 0.35);
    let faint = Color::WHITE.with_alpha(0.06);
    let text =
        |color, ems: f32, anchor| TextStyle::new(color).with_size(ems * em).with_anchor(anchor);
    let mut canvas = frame.canvas();
    canvas.set_antialias(Antialias::ON);

    canvas.text(night.score.to_string(), Vec2::splat(1.5 * em), text(gold, 2.0, Anchor::TopLeft));
    if night.streak > 1 {
        let streak = format!("{} in a row", night.streak);
        canvas.text(streak, (1.5 * em, 4.0 * em), text(Color::WHITE, 1.0, Anchor::TopLeft));
    }

    for index in 0..FLAMES {
        let at = |x: f32, y: f32| Vec2::new(size.x - (2.5 + 2.0 * index as f32 + x) * em, y * em);
        let flame = Path2d::new(at(0.0, 1.2))
            .cubic_to(at(1.4, 2.8), at(0.6, 3.4), at(0.0, 3.4))
            .cubic_to(at(-0.6, 3.4), at(-1.4, 2.8), at(0.0, 1.2));
        canvas.fill(&flame, if index < night.flames { Color::srgb(1.0, 0.5, 0.2) } else { faint });
    }

    let dusk = Vec2::new(0.35 * size.x, 2.4 * em);
    let dawn = Vec2::new(0.65 * size.x, 2.4 * em);
    let now = dusk.lerp(dawn, night.progress());
    let bar = |color| Stroke::new(color).with_width(0.4 * em).with_cap(LineCap::Round);
    canvas
        .line(dusk, dawn, bar(faint))
        .line(dusk, now, bar(gold))
        .fill(&Path2d::circle(dawn, 0.7 * em), gold)
        .fill(&Path2d::circle(now, 0.6 * em), Color::srgb(0.85, 0.9, 1.0));

    let hint = if night.is_over() {
        let verdict = if night.is_lost() { "The fire is out" } else { "Dawn!" };
        let band = Path2d::rect((0.0, 0.7 * size.y - 4.0 * em), (size.x, 8.0 * em));
        canvas.fill(&band, Color::BLACK.with_alpha(0.8));
        canvas.text(verdict, size * Vec2::new(0.5, 0.7), text(gold, 3.0, Anchor::Center));
        "Press Space to play again"
    } else {
        "Follow the shadows. Click the ghosts before they reach the fire."
    };
    canvas.text(hint, (size.x / 2.0, size.y - em), text(Color::WHITE, 1.0, Anchor::BottomCenter));
}
