//! The order in which systems run.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use rastrum::prelude::*;

use crate::{Log, logging_app, note, take_log};

#[test]
fn unordered_systems_run_in_the_order_added_even_after_a_rebuild() -> Result {
    let mut app = logging_app();
    app.add_systems(Update, (note(1), note(2), note(3))).add_systems(Update, note(4)).step(1)?;
    app.add_systems(Update, note(5)).step(1)?;
    assert_eq!(take_log(&mut app), "1 2 3 4 1 2 3 4 5");
    Ok(())
}

#[test]
fn an_explicit_order_beats_the_order_added() -> Result {
    #[derive(SystemSet, Clone, Debug, PartialEq, Eq, Hash)]
    struct Numbered(u8);
    let mut app = logging_app();
    app.configure_sets(Update, (Numbered(1), Numbered(2)).chain());
    app.add_systems(Update, (note("b").in_set(Numbered(2)), note("a").in_set(Numbered(1))));
    app.step(1)?;
    assert_eq!(take_log(&mut app), "a b");
    Ok(())
}

#[test]
fn a_system_sees_the_commands_of_those_added_before_it() -> Result {
    let spawn = |mut commands: Commands| _ = commands.spawn(Name::new("new"));
    let count = |names: Query<&Name>, mut log: ResMut<Log>| log.0.push(names.count().to_string());
    let mut app = logging_app();
    app.add_systems(Update, (spawn, count)).step(2)?;
    assert_eq!(take_log(&mut app), "1 2");
    Ok(())
}

#[test]
fn the_engines_systems_in_a_stage_run_before_users() -> Result {
    let mut app = logging_app();
    let note_width =
        |frame: Res<Frame>, mut log: ResMut<Log>| log.0.push(frame.width().to_string());
    app.add_systems(Render, note_width.in_set(Stage::Overlay)).step(1)?;
    app.resize(13, 4).step(1)?;
    assert_eq!(take_log(&mut app), "8 13");
    Ok(())
}

#[test]
fn a_render_system_with_no_order_runs_between_overlay_and_present() -> Result {
    let mut app = logging_app();
    let present = note("present").in_set(Stage::Present);
    app.add_systems(Render, (present, note("loose"), note("overlay").in_set(Stage::Overlay)));
    app.step(1)?;
    assert_eq!(take_log(&mut app), "overlay loose present");
    Ok(())
}

#[test]
fn an_undrawn_step_runs_nothing_past_camera_transform() -> Result {
    let mut app = logging_app();
    let first = Stage::CameraTransform;
    app.add_systems(Render, (note("before").before(first), note("in").in_set(first)));
    app.add_systems(Render, (note("after").after(first), note("next").before(Stage::Cull)));
    app.add_systems(Render, (note("shade").in_set(Stage::Shade), note("loose")));
    app.step_without_drawing(1)?;
    assert_eq!(take_log(&mut app), "before in");
    app.step(1)?;
    assert_eq!(take_log(&mut app), "before in after next shade loose");
    Ok(())
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 24, rng_seed: RngSeed::Fixed(1), ..Default::default() })]

    #[test]
    fn a_system_ordered_against_a_stage_runs_next_to_it(
        constraints in prop::collection::vec((0..Stage::ALL.len(), 0..3_usize), 1..25),
    ) {
        let mut app = logging_app();
        let mut expected = Vec::new();
        for (stage_index, relation) in constraints {
            // Before a stage is the same position as after the one before.
            let position = 2 * stage_index + relation;
            let stage = Stage::ALL[stage_index];
            let system = note(position);
            let system = match relation {
                0 => system.before(stage),
                1 => system.in_set(stage),
                _ => system.after(stage),
            };
            app.add_systems(Render, system);
            expected.push(position);
        }
        expected.sort();
        app.step(1).unwrap();
        let expected: Vec<_> = expected.iter().map(usize::to_string).collect();
        prop_assert_eq!(take_log(&mut app), expected.join(" "));
    }
}
