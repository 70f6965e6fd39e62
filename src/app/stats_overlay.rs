//! An optional panel that shows [`FrameStats`] on the frame.

use std::time::Duration;

use bevy_ecs::prelude::*;
use glam::Vec2;

use super::application::App;
use super::input::{ButtonInput, KeyCode};
use super::plugin::Plugin;
use super::schedules::Update;
use super::screen::Screen;
use super::time::Time;
use crate::draw::{Anchor, Path2d, TextStyle};
use crate::render::{Frame, FrameStats, Render, Stage};
use crate::scene::Color;
#[cfg(feature = "text")]
use crate::text::{Font, Layout, Text};

/// Times are averaged over this long, so that they hold still enough to read.
const AVERAGING_TIME: Duration = Duration::from_millis(250);

const BACKGROUND: Color = Color::BLACK.with_alpha(0.9);
/// In characters.
const LABEL_WIDTH: usize = 16;

/// A plugin that shows [`FrameStats`] on top of everything else in the frame.
///
/// It is also a resource, which systems can change.
///
/// ```
/// # use rastrum::prelude::*;
/// App::new().add_plugins(StatsOverlay::default().with_anchor(Anchor::TopRight));
/// ```
#[derive(Resource, Clone, Debug, PartialEq)]
#[non_exhaustive]
#[must_use]
pub struct StatsOverlay {
    /// Whether it is drawn. It is by default.
    pub visible: bool,
    /// Where in the frame it sits: the top left by default.
    pub anchor: Anchor,
    /// The key that hides and shows it: F3 by default.
    pub toggle_key: Option<KeyCode>,
    /// Whether it shows times as well as counts, as it does by default. Times differ from run to
    /// run, so turn them off where frames are compared.
    pub show_times: bool,
    /// The font to write in. By default, the canvas's small bitmap font.
    #[cfg(feature = "text")]
    pub font: Option<Font>,
}

impl Default for StatsOverlay {
    fn default() -> Self {
        Self {
            visible: true,
            anchor: Anchor::TopLeft,
            toggle_key: Some(KeyCode::F3),
            show_times: true,
            #[cfg(feature = "text")]
            font: None,
        }
    }
}

impl StatsOverlay {
    /// Sets [`StatsOverlay::visible`].
    pub fn with_visible(self, visible: bool) -> Self {
        Self { visible, ..self }
    }

    /// Sets [`StatsOverlay::anchor`].
    pub fn with_anchor(self, anchor: Anchor) -> Self {
        Self { anchor, ..self }
    }

    /// Sets [`StatsOverlay::toggle_key`].
    pub fn with_toggle_key(self, toggle_key: Option<KeyCode>) -> Self {
        Self { toggle_key, ..self }
    }

    /// Sets [`StatsOverlay::font`].
    #[cfg(feature = "text")]
    pub fn with_font(self, font: Font) -> Self {
        Self { font: Some(font), ..self }
    }

    /// Sets [`StatsOverlay::show_times`].
    pub fn with_show_times(self, show_times: bool) -> Self {
        Self { show_times, ..self }
    }
}

/// Adding it again only replaces the settings.
impl Plugin for StatsOverlay {
    fn build(&self, app: &mut App) {
        if !app.world().contains_resource::<Timings>() {
            app.init_resource::<Timings>().add_systems(Update, toggle).add_systems(
                Render,
                (measure, draw).chain().after(Stage::Overlay).before(Stage::Present),
            );
        }
        app.insert_resource(self.clone());
    }
}

/// Totals over some frames.
#[derive(Clone, Copy, Debug, Default)]
struct Totals {
    frames: u32,
    elapsed: Duration,
    stages: [Duration; Stage::ALL.len()],
}

#[derive(Resource, Debug, Default)]
struct Timings {
    current: Totals,
    /// The last full period, once there has been one.
    finished: Option<Totals>,
}

fn toggle(keys: Res<ButtonInput<KeyCode>>, overlay: Option<ResMut<StatsOverlay>>) {
    if let Some(mut overlay) = overlay
        && keys.any_just_pressed(overlay.toggle_key)
    {
        overlay.visible = !overlay.visible;
    }
}

fn measure(stats: Res<FrameStats>, time: Res<Time>, mut timings: ResMut<Timings>) {
    let totals = &mut timings.current;
    totals.frames += 1;
    totals.elapsed += time.real_delta();
    for (total, &stage) in totals.stages.iter_mut().zip(Stage::ALL) {
        *total += stats.time(stage);
    }
    if totals.elapsed >= AVERAGING_TIME {
        timings.finished = Some(std::mem::take(totals));
    }
}

fn draw(
    overlay: Option<Res<StatsOverlay>>,
    stats: Res<FrameStats>,
    timings: Res<Timings>,
    screen: Res<Screen>,
    mut frame: ResMut<Frame>,
) {
    let Some(overlay) = overlay.filter(|overlay| overlay.visible) else { return };
    let mut text = counts(&stats);
    if overlay.show_times {
        text = times(&timings.finished.unwrap_or(timings.current)) + "\n\n" + &text;
    }
    #[cfg(feature = "text")]
    if let Some(font) = &overlay.font {
        return write_columns(&text, font, overlay.anchor, screen.scale_factor(), &mut frame);
    }
    // The font is sharpest at whole multiples of its size.
    let zoom = screen.scale_factor().round().max(1.0);
    let style = TextStyle::default().with_size(8.0 * zoom);
    let padding = 6.0 * zoom;
    let size = style.measure(&text) + 2.0 * padding;
    let corner = (frame.size().as_vec2() - size).max(Vec2::ZERO) * overlay.anchor.fraction();
    frame.canvas().fill(&Path2d::rect(corner, size), BACKGROUND).text(
        text,
        corner + padding,
        style,
    );
}

/// Spaces cannot align a font whose letters differ in width, so the labels and the values are set apart.
#[cfg(feature = "text")]
fn write_columns(rows: &str, font: &Font, anchor: Anchor, scale: f32, frame: &mut Frame) {
    const WIDTH: f32 = 190.0;
    let rows = rows.lines().map(|row| row.split_at(LABEL_WIDTH.min(row.len())));
    let (labels, values): (Vec<_>, Vec<_>) =
        rows.map(|(label, value)| (label.trim_end(), value.trim())).unzip();
    let column = |cells: Vec<&str>, anchor| {
        let text = Text::new(cells.join("\n")).with_font(font.clone()).with_size(13.0);
        let text = text.with_anchor(anchor).with_background(Color::NONE, 8.0);
        (Layout::new(&text, scale), text)
    };
    let columns = [column(labels, Anchor::TopLeft), column(values, Anchor::TopRight)];
    let size = Vec2::new((WIDTH * scale).round(), columns[0].0.size.y);
    let corner = (frame.size().as_vec2() - size).max(Vec2::ZERO) * anchor.fraction();
    let mut canvas = frame.canvas();
    canvas.fill(&Path2d::rect(corner, size), BACKGROUND);
    for (layout, text) in &columns {
        layout.paint(&mut canvas, text, corner + size * text.anchor.fraction());
    }
}

fn row(label: &str, value: impl std::fmt::Display) -> String {
    format!("{label:<LABEL_WIDTH$}{value:>10}")
}

fn times(totals: &Totals) -> String {
    let frames = f64::from(totals.frames);
    let average = |total: Duration| format!("{:.2} ms", total.as_secs_f64() * 1000.0 / frames);
    let rate = match totals.elapsed.is_zero() {
        true => "-".to_owned(),
        false => format!("{:.0}", frames / totals.elapsed.as_secs_f64()),
    };
    let mut rows =
        vec![row("Frames a second", rate), row("Render", average(totals.stages.iter().sum()))];
    let stages = Stage::ALL.iter().zip(totals.stages);
    rows.extend(stages.map(|(stage, total)| row(&format!(" {stage:?}"), average(total))));
    rows.join("\n")
}

fn counts(stats: &FrameStats) -> String {
    let rows = [
        ("Entities", stats.entities_submitted),
        (" culled", stats.entities_culled),
        (" drawn", stats.entities_drawn),
        ("Triangles", stats.triangles_submitted),
        (" culled", stats.triangles_culled),
        (" clipped", stats.triangles_clipped),
        (" drawn", stats.triangles_drawn),
    ];
    rows.map(|(label, count)| row(label, count)).join("\n")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn times_are_averages_for_one_frame() {
        let mut totals =
            Totals { frames: 10, elapsed: Duration::from_millis(250), ..Totals::default() };
        totals.stages[Stage::Cull as usize] = Duration::from_millis(5);
        totals.stages[Stage::Shade as usize] = Duration::from_millis(120);
        let words = times(&totals).split_whitespace().collect::<Vec<_>>().join(" ");
        for expected in ["second 40", "Render 12.50 ms", "Cull 0.50 ms", "Shade 12.00 ms"] {
            assert!(words.contains(expected), "{words}");
        }
    }
}
