//! Times a step of each scene at rest beside one in motion, and fails if it costs over a twentieth as much:
//! `cargo bench --bench still -- [SCENE.json…] [--rounds N] [--quick]`.

mod common;

use std::process::ExitCode;
use std::time::Instant;

use rastrum::prelude::*;

use crate::common::options::Options;
use crate::common::verdicts::judge;
use crate::common::{engine, median};

const MAX_PERCENT: f64 = 5.0;
const STILL_STEPS: u32 = 30;

fn main() -> ExitCode {
    judge(|verdicts| {
        let options = Options::parse(5, &mut [])?;
        for (name, scene) in options.scenes()? {
            let mut app = engine::build(&scene)?;
            let mut rounds = Vec::new();
            for _ in 0..options.rounds {
                rounds.push([engine::median_step(&mut app, scene.frames)?, still_step(&mut app)?]);
            }
            let [moving, still] = [0, 1].map(|at| median(rounds.iter().map(|it| it[at])));
            let label = format!("{name}: at rest, {still:.3} ms, of {moving:.1} ms in motion");
            verdicts.at_most(
                &label,
                median(rounds.iter().map(|it| 100.0 * it[1] / it[0])),
                MAX_PERCENT,
                "%",
            );
        }
        Ok(())
    })
}

/// The median milliseconds of a step in which the scene's script does not go on.
fn still_step(app: &mut App) -> Result<f64> {
    let step = |_| -> Result<f64> {
        let start = Instant::now();
        app.step(1)?;
        Ok(start.elapsed().as_secs_f64() * 1e3)
    };
    Ok(median((0..STILL_STEPS).map(step).collect::<Result<Vec<_>>>()?))
}
