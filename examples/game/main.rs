//! Lantern: keep the ghosts from the fire until dawn.
//!
//! A ghost shows only in the light of the fire or of your lantern, but the moon gives its shadow
//! away. Point at it and click. Each hit in a row is worth more than the last.

mod ghosts;
mod hud;
mod night;
mod scenery;
#[cfg(test)]
mod tests;

use rastrum::prelude::*;

use self::night::Phase;

fn main() -> Result {
    App::new().insert_resource(Window::new("Lantern")).add_plugins(game).run()
}

fn game(app: &mut App) {
    let rules = (ghosts::rise, ghosts::drift, ghosts::hunt, night::pass);
    app.init_resource::<night::Night>()
        .init_state::<Phase>()
        .add_systems(Startup, (scenery::spawn, ghosts::make_costume))
        .add_systems(OnEnter(Phase::Playing), night::fall)
        .add_systems(Update, rules.run_if(in_state(Phase::Playing)))
        .add_systems(Update, night::start_again.run_if(in_state(Phase::Over)))
        .add_systems(Update, (ghosts::fly_sparks, scenery::show_night))
        .add_systems(Render, ghosts::hide_in_the_dark.after(Stage::Cull).before(Stage::Clip))
        .add_systems(Render, hud::draw.in_set(Stage::Overlay));
}
