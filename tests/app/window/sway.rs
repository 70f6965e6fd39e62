//! A real window under sway, which `scripts/test-wayland` starts. It measures rates on the wall
//! clock, so `cargo test` leaves it out.

use std::process::Command;
use std::sync::atomic::AtomicU32;
use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};

use rastrum::prelude::*;

use super::scene::scene;

static STEPS: AtomicU32 = AtomicU32::new(0);
static FRAMES: AtomicU32 = AtomicU32::new(0);
static EXITS_IN_FIXED_UPDATE: AtomicU32 = AtomicU32::new(0);

fn swaymsg(command: &str) {
    assert!(Command::new("swaymsg").args(["-q", "--", command]).status().unwrap().success());
}

/// Lets the app settle, and returns its steps and its drawn frames a second.
fn measure(situation: &str) -> [f32; 2] {
    std::thread::sleep(Duration::from_secs(1));
    let counts = || [&STEPS, &FRAMES].map(|counter| counter.swap(0, Relaxed));
    counts();
    let start = Instant::now();
    std::thread::sleep(Duration::from_secs(2));
    let [steps, frames] = counts().map(|count| count as f32 / start.elapsed().as_secs_f32());
    println!("{situation:<28}{steps:>6.1} steps and {frames:>5.1} frames a second");
    [steps, frames]
}

/// Changes the app's surroundings, measures it in each, and closes it while it is hidden.
fn operate_sway() -> [[f32; 2]; 4] {
    struct CloseOnDrop;
    impl Drop for CloseOnDrop {
        fn drop(&mut self) {
            swaymsg("[title=rates] kill");
        }
    }
    let _close = CloseOnDrop;
    let opened = measure("on a 144 Hz output");
    if let Some(path) = std::env::var_os("SCREENSHOT") {
        assert!(Command::new("grim").arg(path).status().unwrap().success());
    }
    // A resize is an occasion to learn the rate, so the window is also hidden after one.
    swaymsg("resize set 200 150");
    std::thread::sleep(Duration::from_millis(200));
    swaymsg("workspace 2");
    let hidden = measure("on a hidden workspace");
    swaymsg("workspace 1");
    let shown = measure("shown again");
    swaymsg("output * mode --custom 320x240@30Hz");
    let slowed = measure("after a change to 30 Hz");
    swaymsg("workspace 2");
    [opened, hidden, shown, slowed]
}

#[test]
#[ignore = "run scripts/test-wayland"]
fn the_window_follows_its_output_and_draws_nothing_while_hidden() -> Result {
    let count_exits = |mut exits: MessageReader<AppExit>| {
        EXITS_IN_FIXED_UPDATE.fetch_add(exits.read().count() as u32, Relaxed);
    };
    let mut app = App::new();
    app.insert_resource(Window::new("rates").with_size(160, 120))
        .add_plugins(scene)
        // A still picture asks for no redraws, so nothing would say that it is hidden.
        .add_systems(Update, |mut cube: Single<&mut Transform, With<Mesh>>| cube.rotate_y(0.01))
        .add_systems(FixedUpdate, count_exits)
        .add_systems(Update, || _ = STEPS.fetch_add(1, Relaxed))
        .add_systems(Render, || _ = FRAMES.fetch_add(1, Relaxed));
    let operator = std::thread::spawn(operate_sway);
    app.run()?;
    let [opened, hidden, shown, slowed] = operator.join().unwrap();

    // The bounds leave room for a busy machine, but not for the 60 Hz of an unknown monitor.
    assert!((90.0..150.0).contains(&opened[1]), "it does not follow the output");
    assert_eq!(hidden[1], 0.0, "it draws while hidden");
    assert!((45.0..150.0).contains(&hidden[0]), "it does not keep stepping while hidden");
    assert!((90.0..150.0).contains(&shown[1]), "it does not resume drawing");
    assert!((24.0..33.0).contains(&slowed[1]), "it does not follow a change of mode");
    assert_eq!(EXITS_IN_FIXED_UPDATE.load(Relaxed), 1);
    Ok(())
}
