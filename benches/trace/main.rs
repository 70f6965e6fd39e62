//! Times ray tracing, and bare rays beside Embree's, and fails if a target is missed:
//! `cargo bench --bench trace -- [SCENE.json…] [--rounds N] [--quick]`. With scenes, it compares only their rays.

#[path = "../common/mod.rs"]
mod common;
mod embree;
mod rays;
mod whitted;

use self::common::assets;
use self::common::options::Options;

fn main() -> std::process::ExitCode {
    common::verdicts::judge(|verdicts| {
        let mut options = Options::parse(5, &mut [])?;
        if options.paths.is_empty() {
            whitted::run(verdicts)?;
            options.paths = vec![assets::scene("courtyard")?, assets::scene("statues")?];
        }
        for (name, scene) in &options.scenes()? {
            rays::compare(name, scene, options.rounds, verdicts)?;
        }
        Ok(())
    })
}
