//! Times reading a frame's arrays and boxes at 640×480. Fails if a target is missed.

mod common;

use std::hint::black_box;
use std::process::ExitCode;
use std::time::Instant;

use rastrum::prelude::*;

use crate::common::scene_file::SceneFile;
use crate::common::verdicts::judge;
use crate::common::{assets, engine, median};

const ROUNDS: usize = 101;

fn main() -> ExitCode {
    judge(|verdicts| {
        for name in ["playground", "antialiased", "statues", "courtyard"] {
            let mut scene = SceneFile::read(&assets::scene(name)?)?;
            scene.size = [640, 480];
            let mut app = engine::build(&scene)?;
            let mut rounds = Vec::new();
            for _ in 0..ROUNDS {
                let drawing = engine::median_step(&mut app, 1)?;
                let frame = app.frame();
                rounds.push([
                    drawing,
                    milliseconds(|| (frame.depths(), frame.normals(), frame.entities())),
                ]);
            }
            let [drawing, reading] = [0, 1].map(|index| median(rounds.iter().map(|it| it[index])));
            let label =
                format!("{name}: three arrays, {reading:.2} ms, over a frame, {drawing:.2} ms");
            verdicts.at_most(&label, median(rounds.iter().map(|it| it[1] / it[0])), 0.5, "");
        }

        let mut app = App::headless(640, 480);
        app.world_mut().spawn((Camera::default(), Transform::from_xyz(4.5, 4.5, 13.0)));
        let ball = |index: u8| {
            (Mesh::sphere(0.45), Transform::from_xyz((index % 10).into(), (index / 10).into(), 0.0))
        };
        let balls: Vec<_> = app.world_mut().spawn_batch((0..100).map(ball)).collect();
        app.step(1)?;
        let boxes = |count: usize| {
            milliseconds(|| app.frame().labels(balls[..count].iter().copied().zip(1..)).boxes())
        };
        let rounds: Vec<_> = (0..ROUNDS).map(|_| [boxes(1), boxes(100)]).collect();
        let label = format!(
            "Boxes for 100 objects, {:.2} ms, over those for one",
            median(rounds.iter().map(|it| it[1]))
        );
        verdicts.at_most(&label, median(rounds.iter().map(|it| it[1] / it[0])), 2.0, "");
        Ok(())
    })
}

fn milliseconds<T>(work: impl FnOnce() -> T) -> f64 {
    let start = Instant::now();
    black_box(work());
    start.elapsed().as_secs_f64() * 1e3
}
