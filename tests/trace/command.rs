//! `rastrum render --ray-trace` and `--path-trace`, and with them the mirrors, glass and lamps of MTL files.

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
newmtl red\nKe 0.4 0 0\nnewmtl green\nKe 0 0.4 0\n";

#[test]
fn ray_trace_shows_a_models_mirror_and_glass() -> Result {
    let folder = tempfile::tempdir()?;
    std::fs::write(folder.path().join("room.obj"), ROOM)?;
    std::fs::write(folder.path().join("room.mtl"), MATERIALS)?;
    let arguments = "render room.obj -o out.png --size 32x32 --eye 0,0,3 --target 0,0,0 --ray-trace \
        --tone-map none --environment none";
    let mut command = Command::new(env!("CARGO_BIN_EXE_rastrum"));
    assert!(command.current_dir(&folder).args(arguments.split(' ')).status()?.success());
    let picture = Image::load(folder.path().join("out.png"))?;
    let [in_mirror, in_pane] = [12, 19].map(|x| {
        let [red, green, blue, _] = picture.pixel(x, 16).unwrap();
        Color::srgb_u8(red, green, blue).to_vec3()
    });
    assert!(in_mirror.x > 0.1 && in_mirror.y == 0.0, "{in_mirror}");
    // An index of 3 reflects a quarter and passes the rest.
    crate::assert_near(in_pane / in_mirror.x, Vec3::new(0.25, 0.75, 0.0), 0.02);
    Ok(())
}

#[test]
fn path_trace_lights_a_model_by_its_glowing_surfaces_and_checks_its_flags() -> Result {
    let folder = tempfile::tempdir()?;
    let room = "mtllib room.mtl\nv -900 -900 0\nv 900 -900 0\nv 900 900 0\nv -900 900 0\nusemtl wall\nf 1 2 3 4
v -900 -900 4\nv 900 -900 4\nv 900 900 4\nv -900 900 4\nusemtl lamp\nf 8 7 6 5\n";
    std::fs::write(folder.path().join("room.obj"), room)?;
    std::fs::write(
        folder.path().join("room.mtl"),
        "newmtl wall\nKd 1 1 0\nnewmtl lamp\nKd 0 0 0\nKe 1 0 1\n",
    )?;
    let run = |flags: &str| {
        let view = "render room.obj -o out.png --size 16 --eye 0,0,3 --target 0,0,0 --tone-map none --environment none";
        let mut command = Command::new(env!("CARGO_BIN_EXE_rastrum"));
        command.current_dir(&folder).args(view.split(' ')).args(flags.split(' ')).output()
    };
    for (flags, red) in
        [("--samples 16 --bounces 1 --denoise --aperture 0.1", 255), ("--bounces 0", 0)]
    {
        assert!(run(&format!("--path-trace {flags}"))?.status.success());
        let pixel = Image::load(folder.path().join("out.png"))?.pixel(8, 8).unwrap();
        assert!(pixel[0].abs_diff(red) <= 3 && pixel[1..] == [0, 0, 255], "{pixel:?}");
    }
    for (flags, expected) in [
        ("--path-trace --samples 0", "1..=65536"),
        ("--path-trace --bounces 33", "0..=32"),
        ("--path-trace --aperture nan", "a length"),
        ("--path-trace --ray-trace", "cannot be used with"),
        ("--samples 4", "--path-trace"),
    ] {
        let output = run(flags)?;
        assert_eq!(output.status.code(), Some(2));
        assert!(String::from_utf8(output.stderr)?.contains(expected), "{flags}");
    }
    Ok(())
}
