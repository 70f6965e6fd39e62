//! Times one scene file: `cargo bench --bench scene -- SCENE.json [--png OUT.png] [--frames N]`.
//!
//! Prints the median milliseconds of each stage, and then every frame's as a line of JSON.

#[path = "../common/mod.rs"]
mod common;

use common::scene_file::SceneFile;
use common::{engine, median};
use rastrum::prelude::*;

fn main() -> Result {
    let mut arguments = common::arguments();
    let mut path = None;
    let mut png = None;
    let mut frames = None;
    while let Some(argument) = arguments.next() {
        match argument.as_str() {
            "--png" => png = Some(arguments.next().ok_or("--png needs a path")?),
            "--frames" => {
                frames = Some(arguments.next().ok_or("--frames needs a number")?.parse()?)
            }
            _ => path = Some(argument),
        }
    }
    let Some(path) = path else {
        // A plain `cargo bench` runs every benchmark, and should go on to the next.
        eprintln!("usage: cargo bench --bench scene -- SCENE.json [--png OUT.png] [--frames N]");
        return Ok(());
    };
    let scene = SceneFile::read(path.as_ref())?;
    let mut app = engine::build(&scene)?;
    let timings = engine::time_frames(&mut app, frames.unwrap_or(scene.frames))?;
    if let Some(png) = png {
        app.frame().save_png(png)?;
    }
    let steps: Vec<f64> = timings.iter().map(|timing| timing.step).collect();
    print!("step {:.2} ms", median(steps.iter().copied()));
    for (index, stage) in Stage::ALL.iter().enumerate() {
        print!("  {stage:?} {:.2}", median(timings.iter().map(|timing| timing.stages[index])));
    }
    println!("\n{}", serde_json::json!({ "frame_ms": steps }));
    Ok(())
}
