//! What environment variables do to an unmodified app.

use rastrum::prelude::*;

use crate::child::{fails, is_child, succeeds, this_test};

/// An app that wants a window, paints the step's number into its first pixel, and exits at 20.
fn run_counting_app() -> Result {
    let count = |time: Res<Time>, mut frame: ResMut<Frame>, mut exit: MessageWriter<AppExit>| {
        frame.pixels_mut()[0] = [time.steps() as u8, 0, 0, 255];
        if time.steps() == 20 {
            exit.write(AppExit::Success);
        }
    };
    App::new().insert_resource(Window::default().with_size(12, 9)).add_systems(Render, count).run()
}

#[test]
fn a_capture_saves_the_last_frame_or_all_of_them() -> Result {
    if is_child() {
        return run_counting_app();
    }
    let folder = tempfile::tempdir()?;
    let capture = |name, frames| {
        succeeds(
            this_test()
                .env("RASTRUM_CAPTURE", folder.path().join(name))
                .env("RASTRUM_FRAMES", frames),
        );
    };
    let step_shown =
        |name| Image::load(folder.path().join(name)).map(|it| (it.size(), it.pixels()[0][0]));
    for (frames, step) in [("", 1), ("7", 7), ("500", 20)] {
        capture("new/out.png", frames);
        assert_eq!(step_shown("new/out.png")?, (UVec2::new(12, 9), step));
    }
    capture("all/##.png", "3");
    assert_eq!([step_shown("all/01.png")?.1, step_shown("all/03.png")?.1], [1, 3]);
    capture("out.gif", "3");
    assert!(std::fs::read(folder.path().join("out.gif"))?.starts_with(b"GIF89a"));
    Ok(())
}

#[test]
fn a_bad_variable_is_an_error_that_names_it() -> Result {
    if is_child() {
        return run_counting_app();
    }
    let folder = tempfile::tempdir()?;
    let path = folder.path().join("out.png");
    let cases = [
        ("RASTRUM_FRAMES", "0"),
        ("RASTRUM_FRAMES", "many"),
        ("RASTRUM_SIMD", "mmx"),
        ("RASTRUM_THREADS", "-1"),
        ("RASTRUM_CAPTURE", "out.jpg"),
    ];
    for (name, value) in cases {
        fails(this_test().env("RASTRUM_CAPTURE", &path).env(name, value), &[name, value]);
    }
    assert!(!path.exists());
    Ok(())
}

#[test]
#[cfg(any(target_os = "linux", not(feature = "window")))]
fn with_no_display_run_fails_and_names_the_capture_variable() -> Result {
    if is_child() {
        return run_counting_app();
    }
    fails(&mut this_test(), &["cannot open a window", "RASTRUM_CAPTURE=out.png"]);
    Ok(())
}
