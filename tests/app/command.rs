//! The `rastrum` command.

use std::process::Command;

use rastrum::prelude::*;

use crate::assert_says;
use crate::child::{fails, isolated, succeeds};

/// Two unit squares: a red one that faces +Z, and behind it a blue one.
pub const CARDS: &str = "mtllib cards.mtl
v 0 0 1\nv 1 0 1\nv 1 1 1\nv 0 1 1\nv 0 0 0\nv 1 0 0\nv 1 1 0\nv 0 1 0
usemtl front\nf 1 2 3 4\nusemtl back\nf 8 7 6 5\n";

/// A folder that holds `cards.obj`, in which to run the command.
pub struct ModelFolder(pub tempfile::TempDir);

impl ModelFolder {
    pub fn new() -> Self {
        let folder = Self(tempfile::tempdir().unwrap());
        folder.write("cards.obj", CARDS);
        folder.write("cards.mtl", "newmtl front\nKd 1 0 0\nnewmtl back\nKd 0 0 1\n");
        folder
    }

    pub fn write(&self, name: &str, text: &str) {
        std::fs::write(self.0.path().join(name), text).unwrap();
    }

    pub fn rastrum(&self, arguments: &str) -> Command {
        let mut command = isolated(env!("CARGO_BIN_EXE_rastrum"));
        command.current_dir(self.0.path()).args(arguments.split_whitespace());
        command
    }

    pub fn picture(&self, name: &str) -> Image {
        Image::load(self.0.path().join(name)).unwrap()
    }

    pub fn render(&self, arguments: &str) -> Image {
        succeeds(&mut self.rastrum(&format!("render -o out.png --size 48x32 {arguments}")));
        self.picture("out.png")
    }
}

#[test]
fn render_shows_the_side_that_the_camera_is_on_brightly_lit() {
    let folder = ModelFolder::new();
    let middle =
        |camera: &str| folder.render(&format!("cards.obj {camera}")).pixel(24, 16).unwrap();
    assert!(matches!(middle("--from 0,0,1"), [200..=255, 0..=60, 0..=60, 255]));
    assert!(matches!(middle("--from -0.1,0,-1"), [0..=60, 0..=60, 200..=255, 255]));
    assert!(matches!(middle("--eye 0.5,0.5,3"), [200..=255, 0..=60, 0..=60, 255]));
    // Between the two, only the studio's environment reaches the blue card.
    assert!(matches!(
        middle("--eye 0.5,0.5,0.5 --target 0.5,0.5,-1"),
        [0..=80, 0..=80, 150..=255, 255]
    ));
}

#[test]
fn a_fitted_camera_fills_the_picture_without_touching_its_edges() {
    let picture = ModelFolder::new().render("cards.obj --from 0,0,1");
    let rows: Vec<_> = (0..32).filter(|&y| picture.pixel(24, y) != picture.pixel(0, 0)).collect();
    assert!(rows.len() > 26 && !rows.contains(&0) && !rows.contains(&31), "{rows:?}");
}

#[test]
fn the_eye_is_in_the_files_coordinates_even_if_the_model_was_moved() {
    let folder = ModelFolder::new();
    folder.write("far.obj", &CARDS.replace("v 0 ", "v 24500000 ").replace("v 1 ", "v 24500001 "));
    let picture = folder.render("far.obj --eye 24500000.5,0.5,3 --target 24500000.5,0.5,0");
    assert!(matches!(picture.pixel(24, 16), Some([200..=255, 0..=60, 0..=60, 255])));
}

#[test]
fn info_prints_counts_bounds_materials_and_warnings() {
    let folder = ModelFolder::new();
    folder.write("cards.mtl", "newmtl front\nKd 1 0 0\nmap_Kd lost.png\nnewmtl back\nKd 0 0 1\n");
    let (out, warnings) = succeeds(&mut folder.rastrum("info cards.obj"));
    assert_says(
        &out,
        &["triangles  4", "[0, 0, 0] to [1, 1, 1]", "front: #ff0000", "warnings   1"],
    );
    assert_says(&warnings, &["warning", "lost.png"]);
    folder.write("wire.obj", "v 0 0 0\nv 1 0 0\nv 0 1 0\nl 1 2 3\np 1 2 3\n");
    let (out, _) = succeeds(&mut folder.rastrum("info wire.obj"));
    assert_says(&out, &["lines      2", "points     3"]);
}

#[test]
fn with_an_environment_the_command_adds_no_light_of_its_own() {
    let folder = ModelFolder::new();
    Image::new(4, 2, Color::srgb_u8(100, 0, 0))
        .unwrap()
        .save_png(folder.0.path().join("dim.png"))
        .unwrap();
    for (environment, red) in [("none", 0), ("dim.png", 100)] {
        let flags = "--from 0,0,1 --fov 20 --background #8090a0 --tone-map none --no-shadows";
        let picture = folder.render(&format!("cards.obj --environment {environment} {flags}"));
        assert_eq!(picture.pixel(24, 16), Some([red, 0, 0, 255]));
        assert_eq!(picture.pixel(0, 0), Some([0x80, 0x90, 0xa0, 255]));
    }
}

#[test]
fn bad_arguments_are_refused_with_the_reason_and_no_picture() {
    let folder = ModelFolder::new();
    let cases = [
        ("absent.obj -o out.png", "absent.obj"),
        ("cards.obj -o out.tiff", "must end in .png"),
        ("cards.obj -o cards.mtl/out.png --size 8x8", "cards.mtl"),
        ("cards.obj -o out.png --size 0x5", "1920x1080"),
        ("cards.obj -o out.png --size 20000x5", "16384"),
        ("cards.obj -o out.png --from 0,0,0", "cannot be zero"),
        ("cards.obj -o out.png --from 1,nan,0", "three finite numbers"),
        ("cards.obj -o out.png --from 1,0,0 --eye 1,2,3", "cannot be used with"),
        ("cards.obj -o out.png --fov 180", "between 0 and 180"),
        ("cards.obj -o out.png --background #1234z", "#808080"),
        ("cards.obj -o out.png --environment gone.hdr", "gone.hdr"),
        ("cards.obj -o out.png --time 1 --animation Run", "no clip `Run`"),
        ("cards.obj -o out.png --variant red", "no variant"),
        ("cards.obj -o out.png --target 1,2,3", "--eye"),
        ("cards.obj -o out.png --eye 1,2,3 --target 1,2,3", "another --target"),
    ];
    for (arguments, reason) in cases {
        fails(&mut folder.rastrum(&format!("render {arguments}")), &[reason]);
    }
    assert!(!folder.0.path().join("out.png").exists());
}

#[test]
#[cfg(any(target_os = "linux", not(feature = "window")))]
fn with_no_display_the_demo_saves_a_picture_and_says_so() {
    let folder = ModelFolder::new();
    let (said, complaints) = succeeds(&mut folder.rastrum(""));
    assert_says(&said, &["no display", "rastrum-demo.png"]);
    assert!(!complaints.contains("warning"), "{complaints}");
    let picture = folder.picture("rastrum-demo.png");
    let is_grass = |&&[red, green, blue, _]: &&[u8; 4]| green > red && green / 3 > blue / 2;
    assert!(picture.pixels().iter().filter(is_grass).count() > picture.pixels().len() / 50);
}

#[test]
#[cfg(all(feature = "window", target_os = "linux"))]
fn the_viewer_orbits_resets_and_quits_on_escape() {
    use crate::window::xvfb::{Xvfb, eventually};
    let Some(x) = Xvfb::start() else { return };
    let folder = ModelFolder::new();
    let mut command = folder.rastrum("view cards.obj --size 200x100 --from 0,0,1");
    let (mut viewer, _) = x.launch(command.env("WINIT_X11_SCALE_FACTOR", "1"), "cards.obj");
    let expect = |what, channel: usize| {
        let middle = || x.screen(UVec2::new(200, 100)).pixel(100, 50);
        eventually(what, || middle().filter(|pixel| pixel[channel] > 200));
    };
    expect("the red card shows", 0);
    x.xdotool("mousemove 50 50 mousedown 1 mousemove 150 50 mouseup 1");
    expect("the blue card shows", 2);
    x.xdotool("key r");
    expect("the red card is back", 0);
    x.xdotool("key Escape");
    assert!(viewer.exit_status().success());
}

#[test]
#[cfg(feature = "gltf")]
fn a_model_is_animated_only_when_a_time_is_given() {
    let folder = ModelFolder::new();
    let mut gltf = crate::gltf_builder::Gltf::triangle();
    for (name, x) in [("right", 2.0), ("left", -2.0)] {
        gltf.clip(
            name,
            (0, "translation"),
            "LINEAR",
            &[0.0, 1.0],
            &[[x / 4.0, 0.0, 0.0], [x, 0.0, 0.0]],
        );
    }
    let mut moved = gltf.clone();
    let render = |gltf: &crate::gltf_builder::Gltf, flags: &str| {
        std::fs::write(folder.0.path().join("model.glb"), gltf.glb()).unwrap();
        folder.render(&format!("model.glb --eye 0,0,6 --target 0,0,0 --no-shadows {flags}"))
    };
    let mut pictures = vec![render(&gltf, "")];
    for (flags, x) in [("--time 0", 0.5), ("--time 0.5", 1.25), ("--time 9 --animation left", -2.0)]
    {
        moved.json["nodes"][0]["translation"] = serde_json::json!([x, 0, 0]);
        let picture = render(&gltf, flags);
        assert!(picture == render(&moved, "") && !pictures.contains(&picture), "{flags}");
        pictures.push(picture);
    }
}
