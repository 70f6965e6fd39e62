//! Running a test's app in a process of its own, with its own environment.

use std::process::Command;

const MARK: &str = "RASTRUM_TEST_CHILD";

/// Whether this process was started by [`this_test`], and so should play the part of the app.
pub fn is_child() -> bool {
    std::env::var_os(MARK).is_some()
}

/// The command that runs the calling test again, as a child.
pub fn this_test() -> Command {
    let thread = std::thread::current();
    let mut command = isolated(std::env::current_exe().unwrap());
    command.args(["--exact", thread.name().unwrap(), "--nocapture"]).env(MARK, "1");
    command
}

/// A command that can reach no display, and inherits none of the engine's settings.
pub fn isolated(program: impl AsRef<std::ffi::OsStr>) -> Command {
    let mut command = Command::new(program);
    for name in
        ["DISPLAY", "WAYLAND_DISPLAY", "WAYLAND_SOCKET", "RASTRUM_CAPTURE", "RASTRUM_FRAMES"]
    {
        command.env_remove(name);
    }
    command
}

/// Runs a command that must succeed, and returns its standard output and its standard error.
#[track_caller]
pub fn succeeds(command: &mut Command) -> (String, String) {
    let output = command.output().unwrap();
    let [out, error] = [output.stdout, output.stderr].map(|it| String::from_utf8(it).unwrap());
    assert!(output.status.success(), "{command:?} failed:\n{out}{error}");
    (out, error)
}

/// Runs a command that must fail, without a panic, and say all of `phrases` on standard error.
#[track_caller]
pub fn fails(command: &mut Command, phrases: &[&str]) {
    let output = command.output().unwrap();
    let said = String::from_utf8_lossy(&output.stderr);
    assert!(!output.status.success() && !said.contains("panicked"), "{command:?}: {said}");
    crate::assert_says(&said, phrases);
}
