//! What the demo and the viewer have in common: a line of help, Escape, and the cost of a frame.

use rastrum::prelude::*;

/// The line at the bottom of the window.
#[derive(Resource)]
pub struct Help(pub &'static str);

pub fn interface(app: &mut App) {
    app.add_systems(Update, (quit_on_escape, show_speed_in_title))
        .add_systems(Render, draw_help.in_set(Stage::Overlay));
}

fn quit_on_escape(keys: Res<ButtonInput<KeyCode>>, mut exit: MessageWriter<AppExit>) {
    if keys.just_pressed(KeyCode::Escape) {
        exit.write(AppExit);
    }
}

/// The frames since the title last changed.
#[derive(Default)]
struct Tally {
    frames: f32,
    seconds: f32,
    drawing_seconds: f32,
}

/// In the title, and not in the frame, so that captured pictures are the same on every run.
fn show_speed_in_title(
    time: Res<Time>,
    stats: Res<FrameStats>,
    mut window: ResMut<Window>,
    mut plain_title: Local<Option<String>>,
    mut tally: Local<Tally>,
) {
    tally.frames += 1.0;
    tally.seconds += time.delta_secs();
    tally.drawing_seconds += stats.total_time().as_secs_f32();
    if tally.seconds >= 1.0 {
        let Tally { frames, seconds, drawing_seconds } = std::mem::take(&mut *tally);
        let (rate, cost) = (frames / seconds, 1000.0 * drawing_seconds / frames);
        let title = plain_title.get_or_insert_with(|| window.title.clone());
        window.title = format!("{title} - {rate:.0} fps, {cost:.1} ms a frame on the CPU");
    }
}

fn draw_help(help: Res<Help>, screen: Res<Screen>, mut frame: ResMut<Frame>) {
    // The font is sharpest at multiples of 8 pixels.
    let unit = screen.scale_factor().round().max(1.0);
    let style = |color| TextStyle::new(color).with_size(8.0 * unit).with_anchor(Anchor::BottomLeft);
    let corner = Vec2::new(12.0 * unit, frame.height() as f32 - 12.0 * unit);
    let shadow = style(Color::BLACK.with_alpha(0.6));
    frame.canvas().text(help.0, corner + unit, shadow).text(help.0, corner, style(Color::WHITE));
}
