//! Lantern: keep the ghosts from the fire until dawn.
//!
//! A ghost shows only in the light of the fire or of your lantern, but the moon gives its shadow
//! away. Point at it and click. Each hit in a row is worth more than the last.

mod ghosts;
mod hud;
mod keeper;
mod menu;
mod night;
mod scenery;
#[cfg(test)]
mod tests;

use rastrum::prelude::*;

use self::menu::Play;
use self::night::Phase;

fn main() -> Result {
    App::new().insert_resource(Window::new("Lantern")).add_plugins(game).run()
}

fn game(app: &mut App) {
    let rules = (ghosts::rise, ghosts::drift, ghosts::hunt, night::pass);
    app.init_resource::<night::Night>()
        .init_state::<Phase>()
        .add_plugins(menu::plugin)
        .add_systems(Startup, (scenery::spawn, keeper::spawn, hud::spawn, ghosts::make_costume))
        .add_systems(OnEnter(Phase::Playing), night::fall)
        .add_systems(Update, rules.run_if(in_state(Play::Running)))
        .add_systems(
            Update,
            (ghosts::fly_sparks, keeper::follow_the_light, scenery::show_night, hud::show_score),
        )
        .add_systems(Render, ghosts::hide_in_the_dark.after(Stage::Cull).before(Stage::Clip))
        .add_systems(
            Render,
            hud::draw_gauges.run_if(not(in_state(Phase::Title))).in_set(Stage::Overlay),
        );
}
