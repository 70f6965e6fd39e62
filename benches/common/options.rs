//! The command line of the benchmarks that go through a list of scenes.

use std::path::{Path, PathBuf};

use rastrum::prelude::*;

use super::assets;
use super::scene_file::SceneFile;

pub struct Options {
    /// The scene files that were named, if any.
    pub paths: Vec<PathBuf>,
    /// How many runs of each contender, taken in turns.
    pub rounds: u32,
    /// Only shows that the benchmark works; its figures mean little.
    pub quick: bool,
}

impl Options {
    /// Reads `[SCENE.json…] [--rounds N] [--quick]`, and any of the caller's own numbers.
    pub fn parse(default_rounds: u32, numbers: &mut [(&str, &mut f64)]) -> Result<Self> {
        let mut arguments = super::arguments();
        let mut paths = Vec::new();
        let mut rounds = None;
        let mut quick = false;
        while let Some(argument) = arguments.next() {
            if let Some((flag, number)) = numbers.iter_mut().find(|(flag, _)| *flag == argument) {
                let given = arguments.next().and_then(|text| text.parse::<f64>().ok());
                let given = given.filter(|number| number.is_finite());
                **number = given.ok_or_else(|| format!("{flag} needs a number"))?;
            } else if argument == "--rounds" {
                let given = arguments.next().and_then(|text| text.parse::<u32>().ok());
                let given = given.filter(|&rounds| rounds > 0);
                rounds = Some(given.ok_or("--rounds needs a whole number from 1 up")?);
            } else if argument == "--quick" {
                quick = true;
            } else if argument.starts_with('-') {
                return Err(format!("unknown option {argument}; see docs/performance.md").into());
            } else {
                paths.push(argument.into());
            }
        }
        Ok(Self { paths, rounds: rounds.unwrap_or(if quick { 1 } else { default_rounds }), quick })
    }

    /// The scenes that were named, or else all of our own, with their names.
    pub fn scenes(&self) -> Result<Vec<(String, SceneFile)>> {
        let paths = if self.paths.is_empty() { assets::all_scenes()? } else { self.paths.clone() };
        let read = |path: &PathBuf| -> Result<_> {
            let mut scene = SceneFile::read(path)?;
            if scene.frames == 0 {
                return Err(format!("{}: `frames` is 0; use 1 or more", path.display()).into());
            }
            scene.frames = self.frames(scene.frames);
            Ok((scene_name(path), scene))
        };
        paths.iter().map(read).collect()
    }

    /// How many frames to time where a full run times `usual`.
    pub fn frames(&self, usual: u32) -> u32 {
        if self.quick { usual.min(2) } else { usual }
    }
}

pub fn scene_name(path: &Path) -> String {
    path.file_stem().unwrap_or_default().to_string_lossy().into_owned()
}
