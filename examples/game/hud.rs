//! The score, which is text, and the flames and the clock, which are drawn on the finished frame.

use rastrum::Text;
use rastrum::prelude::*;

use crate::night::{FLAMES, Night, Phase};

pub const GOLD: Color = Color::srgb(1.0, 0.8, 0.35);

#[derive(Component)]
pub enum Counter {
    Score,
    Streak,
}

pub fn spawn(mut commands: Commands) {
    commands.spawn((
        Counter::Score,
        Text::default().with_size(40.0).with_color(GOLD).with_offset((24.0, 12.0)),
    ));
    commands.spawn((Counter::Streak, Text::default().with_offset((24.0, 60.0))));
}

pub fn show_score(
    night: Res<Night>,
    phase: Res<State<Phase>>,
    mut counters: Query<(&Counter, &mut Text)>,
) {
    for (counter, mut text) in &mut counters {
        **text = match counter {
            Counter::Score if *phase.get() != Phase::Title => night.score.to_string(),
            Counter::Streak if *phase.get() == Phase::Playing && night.streak > 1 => {
                format!("× {} in a row", night.streak)
            }
            _ => String::new(),
        };
    }
}

pub fn draw_gauges(night: Res<Night>, screen: Res<Screen>, mut frame: ResMut<Frame>) {
    let size = frame.size().as_vec2();
    let em = 16.0 * screen.scale_factor();
    let faint = Color::WHITE.with_alpha(0.06);
    let mut canvas = frame.canvas();
    canvas.set_antialias(Antialias::ON);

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
        .line(dusk, now, bar(GOLD))
        .fill(&Path2d::circle(dawn, 0.7 * em), GOLD)
        .fill(&Path2d::circle(now, 0.6 * em), Color::srgb(0.85, 0.9, 1.0));
}
