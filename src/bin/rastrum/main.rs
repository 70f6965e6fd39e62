//! The `rastrum` command: a demo, and a viewer and renderer of models. It uses only the public API.

mod arguments;
mod demo;
mod info;
mod interface;
mod loading;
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
        Command::View(shot) => viewer::run(&loading::load(&shot.model)?, &shot),
        Command::Render { shot, output } => {
            let model = loading::load(&shot.model)?;
            let mut app = App::headless(shot.size.x, shot.size.y);
            studio::set_up(app.world_mut(), &model, &shot)?;
            app.step(1)?;
            Ok(app.frame().save_png(output)?)
        }
        Command::Info { model } => info::print(&loading::load(&model)?),
    }
}
