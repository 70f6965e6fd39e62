//! Schedules, time, messages, plugins and exit.

use std::time::Duration;

use rastrum::prelude::*;

use crate::{Log, logging_app, note, take_log};

#[test]
fn startup_runs_once_and_the_other_schedules_every_step() -> Result {
    let mut app = logging_app();
    app.add_systems(Render, note("render")).add_systems(Update, note("update"));
    app.add_systems(FixedUpdate, note("fixed")).add_systems(Startup, note("startup"));
    app.step(0)?;
    assert_eq!(take_log(&mut app), "");
    app.step(2)?;
    assert_eq!(take_log(&mut app), "startup fixed update render fixed update render");
    Ok(())
}

#[test]
fn a_headless_step_is_exactly_a_sixtieth_of_a_second() -> Result {
    let mut app = logging_app();
    app.step_without_drawing(600)?;
    let time = app.world().resource::<Time>();
    assert_eq!((time.delta_secs(), time.steps()), (1.0 / 60.0, 600));
    assert_eq!(time.elapsed(), Duration::from_secs(10));
    Ok(())
}

#[test]
fn fixed_update_runs_at_its_own_rate_and_sees_its_own_clock() -> Result {
    for hz in [24_u16, 60, 144] {
        let mut app = logging_app();
        app.world_mut().resource_mut::<Time>().set_timestep_hz(hz.into())?;
        app.add_systems(FixedUpdate, move |time: Res<Time>, mut log: ResMut<Log>| {
            assert_eq!(time.delta_secs(), 1.0 / f32::from(hz));
            log.0.push(String::new());
        });
        app.add_systems(Update, |time: Res<Time>| assert_eq!(time.delta_secs(), 1.0 / 60.0));
        app.step_without_drawing(120)?;
        assert_eq!(app.world().resource::<Log>().0.len(), 2 * usize::from(hz));
    }
    assert!(
        [0.0, -1.0, f64::NAN, 1e9].iter().all(|&hz| Time::default().set_timestep_hz(hz).is_err())
    );
    Ok(())
}

#[test]
fn the_overstep_is_the_part_of_a_timestep_left_over() -> Result {
    let mut app = logging_app();
    app.world_mut().resource_mut::<Time>().set_timestep_hz(15.0)?;
    app.step(7)?;
    assert_eq!(app.world().resource::<Time>().overstep_fraction(), 0.75);
    Ok(())
}

#[test]
fn a_message_is_read_once_and_dropped_after_the_next_step() -> Result {
    #[derive(Message)]
    struct Ping;
    let read = |mut pings: MessageReader<Ping>, mut log: ResMut<Log>| {
        log.0.push(pings.read().count().to_string());
    };
    let write = |mut pings: MessageWriter<Ping>| _ = pings.write(Ping);
    let mut app = logging_app();
    // Adding it twice must not make it expire twice as fast.
    app.add_message::<Ping>().add_message::<Ping>();
    app.add_systems(Update, (read, write.run_if(run_once))).step(3)?;
    assert_eq!(take_log(&mut app), "0 1 0");
    assert!(app.world().resource::<Messages<Ping>>().is_empty());
    Ok(())
}

#[test]
fn removals_between_steps_reach_the_next_steps_systems() -> Result {
    let mut app = logging_app();
    app.add_systems(Render, |mut removed: RemovedComponents<Name>, mut log: ResMut<Log>| {
        log.0.push(removed.read().count().to_string());
    });
    let entity = app.world_mut().spawn(Name::new("brief")).id();
    app.step(1)?;
    app.world_mut().despawn(entity);
    app.step(2)?;
    assert_eq!(take_log(&mut app), "0 1 0");
    Ok(())
}

#[test]
fn functions_structs_and_tuples_are_plugins() -> Result {
    struct Greeting(&'static str);
    impl Plugin for Greeting {
        fn build(&self, app: &mut App) {
            app.add_systems(Startup, note(self.0));
        }
    }
    fn plain(app: &mut App) {
        app.add_systems(Startup, note("plain"));
    }
    let mut app = logging_app();
    app.add_plugins(Greeting("one")).add_plugins((plain, Greeting("two"))).step(1)?;
    assert_eq!(take_log(&mut app), "one plain two");
    Ok(())
}

#[test]
fn observers_see_what_systems_spawn() -> Result {
    let mut app = logging_app();
    app.add_observer(|_: On<Add<Name>>, mut log: ResMut<Log>| log.0.push("named".into()));
    app.add_systems(Update, |mut commands: Commands| _ = commands.spawn(Name::new("x"))).step(2)?;
    assert_eq!(take_log(&mut app), "named named");
    Ok(())
}

#[test]
fn the_exit_message_ends_run_after_its_step_is_drawn() -> Result {
    let mut app = logging_app();
    app.add_systems(Render, note("drawn"));
    app.add_systems(Update, |time: Res<Time>, mut exit: MessageWriter<AppExit>| {
        if time.steps() == 3 {
            exit.write(AppExit::Success);
        }
    });
    app.run()?;
    app.step(5)?;
    assert!(app.has_exited());
    assert_eq!(take_log(&mut app), "drawn drawn drawn");
    Ok(())
}

#[test]
fn fixed_update_reads_an_exit_from_between_steps_once_at_any_rate() -> Result {
    for hz in [0.5, 60.0, 240.0] {
        let read = |mut exits: MessageReader<AppExit>, mut log: ResMut<Log>| {
            log.0.extend(exits.read().map(|_| "exit".to_owned()));
        };
        let mut app = logging_app();
        app.world_mut().resource_mut::<Time>().set_timestep_hz(hz)?;
        app.add_systems(FixedUpdate, read).step(2)?;
        app.world_mut().write_message(AppExit::Success);
        app.run()?;
        assert_eq!(take_log(&mut app), "exit");
        let time = app.world().resource::<Time>();
        assert_eq!((time.elapsed_secs(), time.overstep_fraction()), (0.05, 0.0));
    }
    Ok(())
}

#[test]
fn only_an_app_with_no_size_of_its_own_takes_the_windows() -> Result {
    for (mut app, size) in [(App::new(), [40, 30]), (App::headless(7, 5), [7, 5])] {
        app.insert_resource(Window::default().with_size(40, 30)).step(1)?;
        assert_eq!(app.frame().size().to_array(), size);
    }
    Ok(())
}

#[test]
fn every_message_reaches_fixed_update_however_seldom_it_runs() -> Result {
    #[derive(Message)]
    struct Ping;
    let read = |mut pings: MessageReader<Ping>, mut log: ResMut<Log>| {
        log.0.push(pings.read().count().to_string());
    };
    let mut app = logging_app();
    app.world_mut().resource_mut::<Time>().set_timestep_hz(20.0)?;
    app.add_message::<Ping>().add_systems(FixedUpdate, read);
    app.add_systems(Update, |mut pings: MessageWriter<Ping>| _ = pings.write(Ping)).step(12)?;
    assert_eq!(take_log(&mut app), "2 3 3 3");
    assert!(app.world().resource::<Messages<Ping>>().len() <= 3);
    Ok(())
}
