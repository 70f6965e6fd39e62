//! What the demo and the viewer have in common: a line of help, Escape, and statistics on F3.

use rastrum::prelude::*;

/// The line at the bottom of the window.
#[derive(Resource)]
pub struct Help(pub &'static str);

pub fn interface(app: &mut App) {
    app.add_plugins(StatsOverlay::default().with_visible(false))
        .add_systems(Update, quit_on_escape)
        .add_systems(Render, draw_help.in_set(Stage::Overlay));
}

fn quit_on_escape(keys: Res<ButtonInput<KeyCode>>, mut exit: MessageWriter<AppExit>) {
    if keys.just_pressed(KeyCode::Escape) {
        exit.write(AppExit::Success);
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
