//! The two renderers take turns at each scene, so that a slow spell of the machine falls on both.

use std::path::Path;
use std::time::Instant;

use rastrum::prelude::*;

use crate::common::engine::{self, WARM_UP_FRAMES};
use crate::common::options::Options;
use crate::common::verdicts::Verdicts;
use crate::common::{geometric_mean, median};
use crate::likeness::Likeness;
use crate::llvmpipe::{Device, Renderer};

pub fn run(verdicts: &mut Verdicts) -> Result {
    let (mut each, mut mean) = (0.0, 0.0);
    let options = Options::parse(3, &mut [("--each", &mut each), ("--mean", &mut mean)])?;
    let (mut device, scenes) = (Device::open()?, options.scenes()?);
    let pictures = Path::new(env!("CARGO_TARGET_TMPDIR")).join("compare");
    std::fs::create_dir_all(&pictures)?;

    println!("{}", device.name());
    println!("scene        llvmpipe ms  pre-pass  engine ms   ratio  difference  detail  pictures");
    let mut ratios = Vec::new();
    for (name, scene) in &scenes {
        device.reset()?;
        let (mut app, mut peer) = (engine::build(scene)?, Renderer::new(&device, scene)?);
        let [without, with] = [false, true].map(|pre_pass| {
            time_frames(&mut peer, options.frames(4), pre_pass).fold(f64::INFINITY, f64::min)
        });
        let pre_pass = with < without;
        let mut rounds = Vec::new();
        for _ in 0..options.rounds {
            let theirs = median(time_frames(&mut peer, scene.frames, pre_pass));
            rounds.push([theirs, engine::median_step(&mut app, scene.frames)?]);
        }
        let [theirs, ours] = [0, 1].map(|side| median(rounds.iter().map(|round| round[side])));
        let ratio = median(rounds.iter().map(|[theirs, ours]| theirs / ours));
        ratios.push(ratio);

        let picture = peer.picture()?;
        picture.save_png(pictures.join(format!("{name}.llvmpipe.png")))?;
        app.frame().save_png(pictures.join(format!("{name}.engine.png")))?;
        let likeness @ Likeness { difference, detail } = Likeness::between(app.frame(), &picture);
        println!(
            "{name:12} {theirs:11.1} {:>9} {ours:10.1} {ratio:7.2} {difference:11.2} {detail:7.2}  {}",
            if pre_pass { "yes" } else { "no" },
            verdicts.require(likeness.is_close()),
        );
    }
    println!("pictures: {}", pictures.display());
    let lowest = ratios.iter().copied().fold(f64::INFINITY, f64::min);
    for (what, ratio, target) in
        [("lowest ratio", lowest, each), ("geometric mean", geometric_mean(&ratios), mean)]
    {
        if target > 0.0 {
            verdicts.at_least(what, ratio, target, "times");
        } else {
            println!("{what} {ratio:.2}");
        }
    }
    Ok(())
}

/// The milliseconds of each frame. Compiling shaders and reading the pixels back are left out.
fn time_frames(peer: &mut Renderer, frames: u32, pre_pass: bool) -> impl Iterator<Item = f64> {
    let time = move |frame| {
        let start = Instant::now();
        peer.draw(frame, pre_pass);
        start.elapsed().as_secs_f64() * 1000.0
    };
    let times: Vec<f64> = (-WARM_UP_FRAMES..frames as i32).map(time).collect();
    times.into_iter().skip(WARM_UP_FRAMES as usize)
}
