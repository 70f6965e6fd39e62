//! The title, the pause and the verdict, and the keys that lead between them.

use rastrum::Text;
use rastrum::bevy_state::prelude::*;
use rastrum::common_conditions::input_just_pressed;
use rastrum::prelude::*;

use crate::hud::GOLD;
use crate::night::{Night, Phase};

#[derive(SubStates, Clone, Debug, Default, PartialEq, Eq, Hash)]
#[source(Phase = Phase::Playing)]
pub enum Play {
    #[default]
    Running,
    Paused,
}

pub fn plugin(app: &mut App) {
    let may_start = not(in_state(Phase::Playing));
    app.add_sub_state::<Play>()
        .add_systems(OnEnter(Phase::Title), show_title)
        .add_systems(OnEnter(Phase::Over), show_verdict)
        .add_systems(OnEnter(Play::Paused), pause)
        .add_systems(OnExit(Play::Paused), |mut time: ResMut<Time>| time.unpause())
        .add_systems(Update, start.run_if(may_start).run_if(input_just_pressed(KeyCode::Space)))
        .add_systems(Update, answer_keys.run_if(in_state(Phase::Playing)));
}

/// A heading with some lines under it, until a state ends.
fn banner(commands: &mut Commands, until: impl States, heading: &str, lines: &str) {
    let heading = Text::new(heading).with_size(72.0).with_color(GOLD).with_shadow(Color::BLACK);
    let lines =
        Text::new(lines).with_max_width(480.0).with_background(Color::BLACK.with_alpha(0.85), 16.0);
    for (text, y) in [(heading, -90.0), (lines, 50.0)] {
        commands.spawn((
            text.with_anchor(Anchor::Center).with_offset((0.0, y)),
            DespawnOnExit(until.clone()),
        ));
    }
}

fn show_title(mut commands: Commands) {
    let lines = "Keep the ghosts from the fire until dawn. They show only in the light, but the moon gives \
                 their shadows away. Click them!\n\nSpace: play  ·  Esc: pause";
    banner(&mut commands, Phase::Title, "Lantern", lines);
}

fn show_verdict(mut commands: Commands, night: Res<Night>) {
    let verdict = if night.is_lost() { "The fire is out" } else { "Dawn!" };
    banner(&mut commands, Phase::Over, verdict, "Space: play again");
}

fn pause(mut commands: Commands, mut time: ResMut<Time>) {
    time.pause();
    banner(&mut commands, Play::Paused, "Paused", "Esc: go on  ·  Q: give up");
}

fn start(mut next: ResMut<NextState<Phase>>) {
    next.set(Phase::Playing);
}

fn answer_keys(
    keys: Res<ButtonInput<KeyCode>>,
    play: Res<State<Play>>,
    mut next_play: ResMut<NextState<Play>>,
    mut next_phase: ResMut<NextState<Phase>>,
) {
    let is_paused = *play.get() == Play::Paused;
    if keys.just_pressed(KeyCode::Escape) {
        next_play.set(if is_paused { Play::Running } else { Play::Paused });
    } else if is_paused && keys.just_pressed(KeyCode::KeyQ) {
        next_phase.set(Phase::Title);
    }
}
