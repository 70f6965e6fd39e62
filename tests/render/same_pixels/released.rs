//! Holds the reference scenes to the pictures that 0.1.0 drew, which are in `tests/releases/0.1.0`.
//!
//! Those files are only ever read, so `UPDATE_SNAPSHOTS` cannot change them. A channel may differ
//! from them by rounding. Anything more must be in [`CORRECTIONS`].

use std::fs::{self, File};
use std::io::BufReader;
use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};

use rastrum::prelude::*;

/// The steps, out of 255, that docs/compatibility.md allows for rounding.
const ROUNDING: u8 = 2;
/// The pictures that 0.1.0 had.
const PICTURES: usize = 18;

/// The pixels of one scene that a correction has moved. A failure gives the numbers to enter.
struct Correction {
    scene: &'static str,
    /// The first cells of its lines in the table "Corrections" of docs/compatibility.md.
    names: &'static [&'static str],
    /// The rectangle outside which it moves nothing.
    columns: RangeInclusive<u32>,
    rows: RangeInclusive<u32>,
    /// The most pixels that it moves. At least four fifths of them must really have moved.
    pixels: usize,
}

const CUT_OUTS: &[&str] =
    &["Cut-outs keep their coverage", "Clear texels do not tint their neighbours"];
/// A lattice, a bumpy ball and smooth shapes, which all show in each other's reflections.
const OPTICS: &[&str] = &[
    CUT_OUTS[0],
    CUT_OUTS[1],
    "Normal maps do not show facets",
    "No dark wedges at the terminator",
];

const CORRECTIONS: &[Correction] = &[
    Correction {
        scene: "surface_maps",
        names: CUT_OUTS,
        columns: 0..=61,
        rows: 71..=126,
        pixels: 832,
    },
    Correction {
        scene: "ray_traced",
        names: OPTICS,
        columns: 17..=185,
        rows: 26..=134,
        pixels: 1999,
    },
    Correction { scene: "hybrid", names: OPTICS, columns: 58..=179, rows: 28..=137, pixels: 1715 },
    Correction {
        scene: "ray_casts",
        names: OPTICS,
        columns: 53..=213,
        rows: 0..=132,
        pixels: 2295,
    },
];

/// Compares a scene's picture with that of 0.1.0, unless the scene is newer.
pub fn check(scene: &str, picture: &Image) -> Result {
    let path = folder().join(format!("{scene}.png"));
    if !path.exists() {
        return Ok(());
    }
    let corrections: Vec<_> = CORRECTIONS.iter().filter(|it| it.scene == scene).collect();
    compare(&Image::load(&path)?, picture, &corrections)
        .map_err(|problem| format!("against {}: {problem}", path.display()).into())
}

/// Checks that [`check`] skips nothing: no picture has been lost or replaced, and none of their
/// scenes has been renamed or removed.
pub fn check_that_all_are_drawn(scenes: &[&str]) -> Result {
    // Only a published package has this file. It leaves the pictures out, to stay small.
    if root().join("Cargo.toml.orig").exists() {
        eprintln!("SKIPPED: the pictures of 0.1.0 are not in the package");
        return Ok(());
    }
    let paths = scenes.iter().map(|scene| folder().join(format!("{scene}.png")));
    let paths: Vec<_> = paths.filter(|path| path.exists()).collect();
    assert_eq!(paths.len(), PICTURES, "the scenes have these pictures: {paths:#?}");
    for path in paths {
        assert_eq!(recorded_version(&path)?.as_deref(), Some("0.1.0"), "{}", path.display());
    }
    Ok(())
}

/// The version of the engine that a PNG file says has written it.
pub fn recorded_version(path: &Path) -> Result<Option<String>> {
    let reader = png::Decoder::new(BufReader::new(File::open(path)?)).read_info()?;
    let mut texts = reader.info().uncompressed_latin1_text.iter();
    Ok(texts.find_map(|chunk| chunk.text.strip_prefix("rastrum ")).map(String::from))
}

fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

fn folder() -> PathBuf {
    root().join("tests/releases/0.1.0")
}

fn compare(released: &Image, picture: &Image, corrections: &[&Correction]) -> Result<(), String> {
    if released.size() != picture.size() {
        return Err(format!("the size was {}, and is {}", released.size(), picture.size()));
    }
    let pairs = (0..).zip(released.pixels().iter().zip(picture.pixels()));
    let moved: Vec<UVec2> = pairs
        .filter(|(_, (old, new))| {
            old.iter().zip(*new).any(|(old, new)| old.abs_diff(*new) > ROUNDING)
        })
        .map(|(index, _)| UVec2::new(index % picture.width(), index / picture.width()))
        .collect();
    let is_listed = |pixel: &UVec2| {
        corrections.iter().any(|it| it.columns.contains(&pixel.x) && it.rows.contains(&pixel.y))
    };
    let allowed: usize = corrections.iter().map(|it| it.pixels).sum();
    let count = moved.len();
    if count > allowed || !moved.iter().all(is_listed) {
        let min = moved.iter().copied().fold(UVec2::MAX, UVec2::min);
        let max = moved.iter().copied().fold(UVec2::ZERO, UVec2::max);
        return Err(format!(
            "{count} pixels have moved by more than {ROUNDING}, in columns {}..={} and rows {}..={}; \
             `CORRECTIONS` allows {allowed}, inside its rectangles",
            min.x, max.x, min.y, max.y
        ));
    }
    if count * 5 < allowed * 4 {
        return Err(format!("`CORRECTIONS` allows {allowed} pixels, but only {count} have moved"));
    }
    Ok(())
}

#[test]
fn each_correction_has_a_scene_of_0_1_0_and_a_line_in_the_manual() -> Result {
    let manual = fs::read_to_string(root().join("docs/compatibility.md"))?;
    let (_, table) = manual.split_once("## Corrections").ok_or("the section is missing")?;
    for Correction { scene, names, .. } in CORRECTIONS {
        for name in *names {
            assert!(table.contains(&format!("| {name} |")), "no line begins with `{name}`");
        }
        let has_picture = folder().join(format!("{scene}.png")).exists();
        assert!(has_picture || !folder().exists(), "0.1.0 had no scene `{scene}`");
    }
    Ok(())
}

#[test]
fn a_correction_excuses_only_its_own_pixels() -> Result {
    let released = Image::new(8, 1, Color::BLACK)?;
    let correction = Correction { scene: "", names: &[], columns: 2..=5, rows: 0..=0, pixels: 2 };
    let passes = |reds: [u8; 8], corrections: &[&Correction]| {
        let picture = Image::from_rgba(8, 1, reds.map(|red| [red, 0, 0, 255]).concat()).unwrap();
        compare(&released, &picture, corrections).is_ok()
    };
    assert!(passes([2; 8], &[]));
    assert!(!passes([0, 0, 0, 3, 0, 0, 0, 0], &[]));
    assert!(passes([2, 2, 99, 2, 2, 99, 2, 2], &[&correction]));
    assert!(!passes([0, 0, 99, 99, 0, 99, 0, 0], &[&correction]), "one too many");
    assert!(!passes([0, 0, 99, 0, 0, 0, 99, 0], &[&correction]), "one outside the rectangle");
    assert!(!passes([0; 8], &[&correction]), "the allowance is not used");
    Ok(())
}
