//! Makes a small labelled data set on several threads: pictures, depths, masks, boxes and cameras.
//!
//! `dataset [FOLDER] [FIRST] [COUNT]` writes those samples. Each depends on its number alone, so the
//! files are the same however the numbers are split among threads, processes or machines.

use std::fmt::Write;
use std::ops::Range;
use std::path::Path;

use rastrum::prelude::*;
use rastrum::{Cpu, Intrinsics};

const SIZE: UVec2 = UVec2::new(640, 360);
const LENS: Intrinsics = Intrinsics { fx: 520.0, fy: 520.0, cx: 319.5, cy: 179.5 };
const CLASSES: [&str; 4] = ["box", "ball", "cone", "ring"];

fn main() -> Result {
    if std::env::var_os("RASTRUM_CAPTURE").is_some() {
        return scene(0)?.app.run();
    }
    let words: Vec<_> = std::env::args().skip(1).collect();
    let folder = Path::new(words.first().map_or("dataset", String::as_str));
    let first = words.get(1).map_or(Ok(0), |word| word.parse())?;
    let count: u32 = words.get(2).map_or(Ok(24), |word| word.parse())?;
    make(folder, first..first + count, std::thread::available_parallelism()?.get())?;
    println!("wrote {count} samples to {}", folder.display());
    Ok(())
}

fn make(folder: &Path, numbers: Range<u32>, threads: usize) -> Result {
    std::thread::scope(|scope| {
        let start = |thread| {
            let mut own = numbers.clone().skip(thread).step_by(threads);
            scope.spawn(move || own.try_for_each(|number| save_sample(folder, number)))
        };
        let workers: Vec<_> = (0..threads).map(start).collect();
        workers.into_iter().try_for_each(|worker| worker.join().expect("a worker panicked"))
    })
}

fn save_sample(folder: &Path, number: u32) -> Result {
    let Scene { mut app, camera, objects } = scene(number)?;
    app.redraw()?;
    let path = |ending| folder.join(format!("{number:05}.{ending}"));
    let frame = app.frame();
    let labels = frame.labels(objects.iter().map(|object| object.0).zip(1..));
    frame.save(path("png"))?;
    frame.depths().save(path("depth.npy"))?;
    labels.save(path("mask.png"))?;

    let view = app.world().get::<View>(camera).ok_or("the camera is gone")?;
    let Intrinsics { fx, fy, cx, cy } = view.intrinsics().ok_or("the camera has no perspective")?;
    let pose =
        view.opencv_from_world().transpose().to_cols_array().map(|number| number.to_string());
    let mut text =
        format!("intrinsics {fx} {fy} {cx} {cy}\ncamera_from_world {}\n", pose.join(" "));
    for (label, PixelRect { position, size }) in labels.boxes() {
        let class = objects[label as usize - 1].1;
        writeln!(text, "{class} {label} {} {} {} {}", position.x, position.y, size.x, size.y)?;
    }
    Ok(std::fs::write(path("txt"), text)?)
}

struct Scene {
    app: App,
    camera: Entity,
    /// Each with its class.
    objects: Vec<(Entity, &'static str)>,
}

/// A new app for each sample, so that nothing is left over from another.
fn scene(number: u32) -> Result<Scene> {
    let mut random = random_numbers(number);
    let mut app = App::headless(SIZE.x, SIZE.y);
    // The samples already keep every core busy.
    app.insert_resource(Cpu::new(1)?);
    let world = app.world_mut();
    let mut around = |distance: f32, height| {
        let (sin, cos) = math::sin_cos(random() * std::f32::consts::TAU);
        Transform::from_xyz(distance * sin, height, distance * cos).looking_at(Vec3::ZERO, Vec3::Y)
    };
    let camera = Camera::default().with_projection(LENS.projection(SIZE.x, SIZE.y));
    let camera = world.spawn((camera, around(6.0, 4.5))).id();
    world.spawn((Light::directional(Color::WHITE, 0.8), around(3.0, 5.0)));
    world.spawn(Light::ambient(Color::WHITE, 0.25));
    world.spawn((Mesh::plane(30.0), Material::color(Color::srgb(0.6, 0.6, 0.62))));
    let shapes =
        [Mesh::cube(0.8), Mesh::sphere(0.5), Mesh::cone(0.5, 1.1), Mesh::torus(0.45, 0.18)];
    let objects = (0..9_u8).map(|cell| {
        let class = (random() * 4.0) as usize;
        let corner = vec2((cell % 3).into(), (cell / 3).into()) * 1.7 - 1.9;
        let place = Transform::from_xyz(
            corner.x + 0.4 * random(),
            -shapes[class].bounds().min.y,
            corner.y + 0.4 * random(),
        );
        let paint = Material::color(Color::hsl(360.0 * random(), 0.7, 0.55))
            .with_specular(Color::WHITE * 0.3, 40.0);
        let turn = Quat::from_rotation_y(3.0 * random());
        (
            world.spawn((shapes[class].clone(), paint, place.with_rotation(turn))).id(),
            CLASSES[class],
        )
    });
    let objects = objects.collect();
    Ok(Scene { app, camera, objects })
}

/// From 0 up to 1, by SplitMix64.
fn random_numbers(seed: u32) -> impl FnMut() -> f32 {
    let mut state = u64::from(seed);
    move || {
        state = state.wrapping_add(0x9E37_79B9_7F4A_7C15);
        let mixed = (state ^ state >> 30).wrapping_mul(0xBF58_476D_1CE4_E5B9);
        let mixed = (mixed ^ mixed >> 27).wrapping_mul(0x94D0_49BB_1331_11EB);
        (mixed >> 40) as f32 / (1 << 24) as f32
    }
}

#[test]
fn the_files_are_the_same_however_the_work_is_split() -> Result {
    let (whole, split) = (tempfile::tempdir()?, tempfile::tempdir()?);
    make(whole.path(), 0..4, 1)?;
    make(split.path(), 1..4, 3)?;
    make(split.path(), 0..1, 2)?;
    let files: Vec<_> = whole.path().read_dir()?.collect::<Result<_, _>>()?;
    assert_eq!(files.len(), 16);
    for file in files {
        assert!(std::fs::read(file.path())? == std::fs::read(split.path().join(file.file_name()))?);
    }
    Ok(())
}
