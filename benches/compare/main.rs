//! Times the engine beside Mesa's llvmpipe, and checks that they draw the same picture:
//! `cargo bench --bench compare -- [SCENE.json…] [--rounds N] [--each X] [--mean X] [--quick]`.

#[cfg(target_os = "linux")]
#[path = "../common/mod.rs"]
mod common;
#[cfg(target_os = "linux")]
mod contest;
#[cfg(target_os = "linux")]
mod likeness;
#[cfg(target_os = "linux")]
mod llvmpipe;

#[cfg(target_os = "linux")]
fn main() -> std::process::ExitCode {
    common::verdicts::judge(contest::run)
}

#[cfg(not(target_os = "linux"))]
fn main() {
    eprintln!("the comparison with llvmpipe runs only on Linux");
}
