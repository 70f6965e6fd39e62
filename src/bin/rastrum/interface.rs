//! What the demo and the viewer have in common: a line of help, Escape, and statistics on F3.

use rastrum::prelude::*;
use rastrum::{Font, Text};

/// The line at the bottom of the window.
#[derive(Resource, PartialEq)]
pub struct Help(pub String);

pub fn interface(app: &mut App) {
    let line = Text::default().with_size(14.0).with_shadow(Color::BLACK.with_alpha(0.6));
    let line =
        app.world_mut().spawn(line.with_anchor(Anchor::BottomLeft).with_offset((14.0, -10.0))).id();
    let show_help = move |help: Res<Help>, mut texts: Query<&mut Text>| -> Result {
        if help.is_changed() {
            help.0.clone_into(&mut texts.get_mut(line)?.text);
        }
        Ok(())
    };
    app.add_plugins(StatsOverlay::default().with_font(Font::default()).with_visible(false))
        .add_systems(Update, quit_on_escape)
        .add_systems(rastrum::PostUpdate, show_help);
}

fn quit_on_escape(keys: Res<ButtonInput<KeyCode>>, mut exit: MessageWriter<AppExit>) {
    if keys.just_pressed(KeyCode::Escape) {
        exit.write(AppExit::Success);
    }
}
