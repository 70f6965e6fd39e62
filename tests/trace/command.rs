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
