//! Plays the game with no display, by the mouse and keys that a player would use.

use rastrum::Text;
use rastrum::prelude::*;

use crate::ghosts::Ghost;
use crate::keeper::Keeper;
use crate::night::{FLAMES, Night, SECONDS_TO_DAWN};

/// A game in which the first three ghosts have floated out over the lawn.
fn start() -> Result<App> {
    let mut app = App::headless(640, 360);
    app.add_plugins(crate::game).tap_key(KeyCode::Space).step_without_drawing(121)?;
    Ok(app)
}

/// Whether any text on the screen has these words.
fn says(app: &mut App, words: &str) -> bool {
    app.world_mut().query::<&Text>().iter(app.world()).any(|text| text.contains(words))
}

fn night(app: &App) -> &Night {
    app.world().resource()
}

/// Each ghost and its place, from the nearest to the fire to the farthest.
fn ghosts(app: &mut App) -> Vec<(Entity, Vec3)> {
    let mut query = app.world_mut().query_filtered::<(Entity, &Transform), With<Ghost>>();
    let mut all: Vec<_> = query.iter(app.world()).map(|(id, at)| (id, at.translation)).collect();
    all.sort_by(|a, b| a.1.length().total_cmp(&b.1.length()));
    all
}

fn point_at(app: &mut App, point: Vec3) -> Result {
    let pixel = app.world_to_pixel(point).ok_or("the point is out of view")?;
    app.move_cursor(pixel);
    Ok(())
}

fn click(app: &mut App, point: Vec3) -> Result {
    point_at(app, point)?;
    app.click(MouseButton::Left).step_without_drawing(1)
}

fn click_a_ghost(app: &mut App) -> Result {
    let (_, position) = *ghosts(app).first().ok_or("there is no ghost")?;
    click(app, position)
}

#[test]
fn a_ghost_shows_only_in_the_light_but_always_casts_a_shadow() -> Result {
    let mut app = start()?;
    let (ghost, position) = *ghosts(&mut app).iter().find(|(_, at)| at.x < -2.0).ok_or("none")?;
    point_at(&mut app, position)?;
    app.step(1)?;
    assert!(app.frame().pixels_of(ghost).count() > 100);

    point_at(&mut app, Vec3::X * 6.0)?;
    app.step(1)?;
    assert_eq!(app.frame().pixels_of(ghost).count(), 0);

    // The moon shines along (3, −8, −1), and the ghost floats 1 above the lawn.
    let shadow = position + Vec3::new(3.0, -8.0, -1.0) / 8.0;
    let pixel = app.world_to_pixel(shadow).ok_or("out of view")?.as_uvec2();
    let brightness = |app: &App| app.frame().color_at(pixel.x, pixel.y).unwrap().luminance();
    let haunted = brightness(&app);
    app.world_mut().despawn(ghost);
    app.step(1)?;
    assert!(brightness(&app) > 2.0 * haunted);
    Ok(())
}

#[test]
fn hits_in_a_row_score_more_and_a_miss_ends_the_streak() -> Result {
    let mut app = start()?;
    let before = ghosts(&mut app).len();
    click_a_ghost(&mut app)?;
    click_a_ghost(&mut app)?;
    assert_eq!((night(&app).score, ghosts(&mut app).len()), (10 + 20, before - 2));
    assert!(says(&mut app, "30") && says(&mut app, "2 in a row"));
    click(&mut app, Vec3::ZERO)?;
    click_a_ghost(&mut app)?;
    assert_eq!(night(&app).score, 10 + 20 + 10);
    Ok(())
}

#[test]
fn an_idle_player_loses_and_space_starts_a_new_night() -> Result {
    let mut app = start()?;
    app.step_without_drawing(20 * 60)?;
    assert!(night(&app).is_lost() && ghosts(&mut app).is_empty());
    app.step(1)?;
    assert_frame!(app.frame(), "game/lost");
    app.tap_key(KeyCode::Space).step_without_drawing(2)?;
    assert_eq!((night(&app).flames, ghosts(&mut app).len()), (FLAMES, 3));
    assert_eq!(*night(&app), Night { seconds: 1.0 / 60.0, ghosts_risen: 3, ..Night::default() });
    Ok(())
}

#[test]
fn two_good_clicks_a_second_keep_every_flame_until_dawn() -> Result {
    let mut app = start()?;
    for _ in 0..2 * SECONDS_TO_DAWN as u32 {
        if !ghosts(&mut app).is_empty() {
            click_a_ghost(&mut app)?;
        }
        app.step_without_drawing(30)?;
    }
    assert!(night(&app).is_over());
    assert_eq!(night(&app).flames, FLAMES);
    app.step(1)?;
    assert_frame!(app.frame(), "game/won");
    Ok(())
}

#[test]
fn a_pause_holds_everything_still_and_leads_back_to_the_title() -> Result {
    let mut app = start()?;
    app.tap_key(KeyCode::Escape).step(3)?;
    let paused = (Image::clone(app.frame()), night(&app).clone());
    app.step_without_drawing(600)?;
    app.step(1)?;
    assert!(says(&mut app, "Paused") && (Image::clone(app.frame()), night(&app).clone()) == paused);
    app.tap_key(KeyCode::Escape).step_without_drawing(9)?;
    assert!(!says(&mut app, "Paused") && night(&app).seconds > paused.1.seconds);
    app.tap_key(KeyCode::Escape).step_without_drawing(2)?;
    app.tap_key(KeyCode::KeyQ).step(2)?;
    assert!(ghosts(&mut app).is_empty() && !app.world().resource::<Time>().is_paused());
    assert_frame!(app.frame(), "game/title");
    Ok(())
}

#[test]
fn the_keeper_walks_after_the_light_and_then_stands() -> Result {
    let mut app = start()?;
    let goal = Vec3::new(-3.0, 0.0, 4.0);
    point_at(&mut app, goal)?;
    let mut widest_swing = |steps| -> Result<f32> {
        let mut widest = 0.0_f32;
        for _ in 0..steps {
            app.step_without_drawing(1)?;
            let mut limbs = app.world_mut().query::<(&Name, &Transform)>();
            let (_, leg) = limbs
                .iter(app.world())
                .find(|(name, _)| name.as_str() == "left leg")
                .ok_or("no leg")?;
            widest = widest.max(leg.rotation.angle_between(Quat::IDENTITY));
        }
        Ok(widest)
    };
    let [setting_off, walking, _, standing] = [3, 60, 150, 40].map(&mut widest_swing);
    assert!(setting_off? < 0.3 && walking? > 0.7 && standing? < 0.05);
    let place = app.world_mut().query_filtered::<&Transform, With<Keeper>>().single(app.world())?;
    assert!(place.translation.distance(goal) < 1.5);
    Ok(())
}
