//! Where a frame's time goes: `cargo bench --bench stages -- [SCENE.json…] [--rounds N] [--quick]`.
//!
//! Prints the median milliseconds of each stage on two threads at every instruction set that the
//! processor has, and on one thread at the best.

mod common;

use std::process::ExitCode;

use common::engine::{self, Timing};
use common::options::Options;
use common::verdicts::{Verdicts, judge};
use common::{geometric_mean, median};
use rastrum::prelude::*;
use rastrum::{Cpu, SimdLevel};

const MAX_FRAMES: u32 = 5;
const TWO_THREAD_TARGET: f64 = 1.7;

fn main() -> ExitCode {
    judge(run)
}

fn run(verdicts: &mut Verdicts) -> Result {
    let options = Options::parse(3, &mut [])?;
    let scenes = options.scenes()?;
    // The first two differ only in their threads.
    let mut cpus = vec![Cpu::new(1)?];
    for level in SimdLevel::available().into_iter().rev() {
        cpus.push(Cpu::new(2)?.with_max_simd(level));
    }

    print!("{:12} {:9} threads    step  Update", "ms", "level");
    Stage::ALL.iter().for_each(|stage| print!(" {:>7}", format!("{stage:?}")));
    println!();
    let mut gains = Vec::new();
    for (name, scene) in &scenes {
        let mut app = engine::build(scene)?;
        let mut timings: Vec<Vec<Timing>> = cpus.iter().map(|_| Vec::new()).collect();
        for _ in 0..options.rounds {
            for (cpu, timings) in cpus.iter().zip(&mut timings) {
                app.insert_resource(cpu.clone());
                timings.extend(engine::time_moving_frames(&mut app, scene.frames.min(MAX_FRAMES))?);
            }
        }
        cpus.iter().zip(&timings).for_each(|(cpu, timings)| print_row(name, cpu, timings));
        let gain = step(&timings[0]) / step(&timings[1]);
        println!("{name:12} two threads are {gain:.2} times as fast as one\n");
        gains.push(gain);
    }
    let what = "two threads against one, geometric mean";
    verdicts.at_least(what, geometric_mean(&gains), TWO_THREAD_TARGET, "times");
    Ok(())
}

fn step(timings: &[Timing]) -> f64 {
    median(timings.iter().map(|timing| timing.step))
}

fn print_row(name: &str, cpu: &Cpu, timings: &[Timing]) {
    let update =
        median(timings.iter().map(|timing| timing.step - timing.stages.iter().sum::<f64>()));
    let level = format!("{:?}", cpu.simd());
    print!("{name:12} {level:9} {:7} {:7.2} {update:7.2}", cpu.threads(), step(timings));
    for (index, stage) in Stage::ALL.iter().enumerate() {
        let width = format!("{stage:?}").len().max(7);
        print!(" {:width$.2}", median(timings.iter().map(|timing| timing.stages[index])));
    }
    println!();
}
