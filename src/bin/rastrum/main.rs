//! The `rastrum` command: a demo, and a viewer and renderer of models. It uses only the public API.

mod arguments;
mod demo;
mod info;
mod interface;
mod loading;
mod progress;
mod studio;
mod viewer;

use std::process::ExitCode;

use clap::Parser;
use rastrum::prelude::*;

use crate::arguments::{Arguments, Command};

fn main() -> ExitCode {
    match run(Arguments::parse().command.unwrap_or(Command::Demo)) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("rastrum: error: {}", error.to_string().trim_end());
            ExitCode::FAILURE
        }
    }
}

fn run(command: Command) -> Result {
    match command {
        Command::Demo => demo::run(),
        Command::View(options) => {
            viewer::run(&loading::load(&options.model, &options.loading)?, &options)
        }
        Command::Render { options, output, ray_trace, time, animation } => {
            let model = loading::load(&options.model, &options.loading)?;
            let mut app = App::headless(options.size.x, options.size.y);
            let studio = studio::set_up(app.world_mut(), &model, &options)?;
            if let Some(time) = time {
                let mut player = AnimationPlayer::default().with_speed(0.0).with_looping(false);
                player.clip = animation;
                player.time = time;
                app.world_mut().entity_mut(studio.model).insert(player);
            }
            if ray_trace && let Some(mut camera) = app.world_mut().get_mut::<Camera>(studio.camera)
            {
                camera.method = RenderMethod::RayTraced;
                camera.ray_bounces = 16;
                let bar = progress::Bar::new("tracing rays".into())?;
                app.insert_resource(TraceProgress::new(move |fraction| bar.show(fraction)));
            }
            app.step(1)?;
            Ok(app.frame().save_png(output)?)
        }
        Command::Info { model, loading } => info::print(&loading::load(&model, &loading)?),
    }
}
