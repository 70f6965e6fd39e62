//! `rastrum render --ray-trace`, and with it the mirrors and glass of MTL files.

use std::process::Command;

use rastrum::prelude::*;

/// Side by side, a mirror and a pane. A red wall is behind the eye, and a green one ahead.
const ROOM: &str = "mtllib room.mtl
v -2 -2 0\nv 0 -2 0\nv 0 2 0\nv -2 2 0\nusemtl mirror\nf -4 -3 -2 -1
v 0 -2 0\nv 2 -2 0\nv 2 2 0\nv 0 2 0\nusemtl pane\nf -4 -3 -2 -1
v -9 -9 4\nv 9 -9 4\nv 9 9 4\nv -9 9 4\nusemtl red\nf -4 -3 -2 -1
v -9 -9 -4\nv 9 -9 -4\nv 9 9 -4\nv -9 9 -4\nusemtl green\nf -4 -3 -2 -1\n";
const MATERIALS: &str = "newmtl mirror\nKd 0 0 0\nKs 1 1 1\nNs 1000\nillum 3
newmtl pane\nKd 0 0 0\nNi 3\nillum 7
newmtl red\nKd 1 0 0\nillum 0\nnewmtl green\nKd 0 1 0\nillum 0\n";

#[test]
fn ray_trace_shows_a_models_mirror_and_glass() -> Result {
    let folder = tempfile::tempdir()?;
    std::fs::write(folder.path().join("room.obj"), ROOM)?;
    std::fs::write(folder.path().join("room.mtl"), MATERIALS)?;
    let arguments =
        "render room.obj -o out.png --size 32x32 --eye 0,0,3 --target 0,0,0 --ray-trace";
    let mut command = Command::new(env!("CARGO_BIN_EXE_rastrum"));
    assert!(command.current_dir(&folder).args(arguments.split(' ')).status()?.success());
    let picture = Image::load(folder.path().join("out.png"))?;
    assert_eq!(picture.pixel(12, 16), Some([255, 0, 0, 255]));
    // An index of 3 reflects a quarter, which is 137 in sRGB, and passes the rest, which is 225.
    assert!(matches!(picture.pixel(19, 16), Some([136..=138, 224..=226, 0, 255])));
    Ok(())
}
