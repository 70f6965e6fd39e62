//! Times `Model::load` and measures its memory: `cargo bench --bench load [-- MODEL...]`.
//!
//! It writes its own models, and fails if one misses its target. Each `MODEL` must load in 2 s.

use std::fmt::Write;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::time::Instant;

use rastrum::prelude::*;

#[global_allocator]
static MEMORY: peak_alloc::PeakAlloc = peak_alloc::PeakAlloc;

const RUNS: usize = 7;
const MOST_SECONDS: f64 = 2.0;
/// For ten times the triangles.
const MOST_GROWTH: f64 = 12.0;

const POINTS: usize = 5_000_000;
const MOST_BYTES_PER_POINT: f64 = 80.0;

struct Cost {
    seconds: f64,
    megabytes: f64,
}

fn main() -> Result<ExitCode> {
    let folder = tempfile::tempdir()?;
    let folder = folder.path();
    println!("{:<24} {:>10} {:>9} {:>9}", "model", "triangles", "ms", "peak MB");
    let scans =
        [write_scan(folder, "scan.obj", 35_000)?, write_scan(folder, "scan-x10.obj", 350_000)?];
    let small = measure(&scans[0])?;
    let large = measure(&scans[1])?;
    let cloud_path = write_cloud(folder)?;
    let cloud = measure(&cloud_path)?;
    let mut timed = vec![write_building(folder)?];
    timed.extend(std::env::args_os().skip(1).filter(|word| word != "--bench").map(PathBuf::from));
    let mut slowest: f64 = 0.0;
    for path in timed {
        slowest = slowest.max(measure(&path)?.seconds);
    }
    let met = [
        check("time for 10× the triangles", growth_in_time(&scans)?, MOST_GROWTH, "×"),
        check("memory for 10× the triangles", large.megabytes / small.megabytes, MOST_GROWTH, "×"),
        check(
            "memory for a point",
            cloud.megabytes * 1e6 / POINTS as f64,
            MOST_BYTES_PER_POINT,
            " B",
        ),
        check("slowest textured or given model", slowest, MOST_SECONDS, " s"),
        match trimesh_seconds(&cloud_path) {
            Some(seconds) => check(
                &format!("the cloud's time over trimesh's {:.0} ms", seconds * 1e3),
                cloud.seconds / seconds,
                1.0,
                "×",
            ),
            None => {
                println!("SKIPPED the comparison with trimesh, which `python3` could not run");
                true
            }
        },
    ];
    Ok(if met.contains(&false) { ExitCode::FAILURE } else { ExitCode::SUCCESS })
}

fn check(what: &str, value: f64, most: f64, unit: &str) -> bool {
    let verdict = if value <= most { "ok" } else { "MISSED" };
    println!("{what}: {value:.2}{unit}, at most {most}{unit}: {verdict}");
    value <= most
}

/// The median time that Python's trimesh takes to load a file, without its clean-up of meshes.
fn trimesh_seconds(path: &Path) -> Option<f64> {
    let program = format!(
        "import statistics, sys, timeit, trimesh\n\
         load = lambda: trimesh.load(sys.argv[1], process=False)\n\
         print(statistics.median(timeit.repeat(load, number=1, repeat={RUNS})))"
    );
    let output =
        std::process::Command::new("python3").args(["-c", &program]).arg(path).output().ok()?;
    String::from_utf8(output.stdout).ok()?.trim().parse().ok()
}

/// How many times as long the larger takes. The two take turns, since a machine's speed drifts.
fn growth_in_time([small, large]: &[PathBuf; 2]) -> Result<f64> {
    let mut ratios = Vec::new();
    for _ in 0..RUNS {
        let start = Instant::now();
        (0..10).try_for_each(|_| Model::load(small).map(drop))?;
        let one_small = start.elapsed() / 10;
        let start = Instant::now();
        Model::load(large)?;
        ratios.push(start.elapsed().div_duration_f64(one_small));
    }
    ratios.sort_by(f64::total_cmp);
    Ok(ratios[RUNS / 2])
}

/// The median time, and the most heap memory in use at once.
fn measure(path: &Path) -> Result<Cost> {
    let before = MEMORY.current_usage();
    MEMORY.reset_peak_usage();
    let mut times = Vec::new();
    let mut triangles = 0;
    for _ in 0..RUNS {
        let start = Instant::now();
        let model = Model::load(path)?;
        times.push(start.elapsed().as_secs_f64());
        triangles = model.triangle_count();
    }
    times.sort_by(f64::total_cmp);
    let seconds = times[RUNS / 2];
    let megabytes = (MEMORY.peak_usage() - before) as f64 / 1e6;
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    println!("{name:<24} {triangles:>10} {:>9.1} {megabytes:>9.1}", seconds * 1e3);
    Ok(Cost { seconds, megabytes })
}

/// The vertices of a wavy square of about `count`, and the corners of its triangles.
fn terrain(count: usize) -> (Vec<Vec3>, Vec<[usize; 3]>) {
    let side = count.isqrt();
    let vertex = |at: usize| {
        let x = (at % side) as f32 / side as f32;
        let z = (at / side) as f32 / side as f32;
        Vec3::new(x, 0.05 * math::sin(x * 20.0) * math::cos(z * 17.0), z)
    };
    let cells = (1..side * (side - 1)).filter(|at| at % side != 0);
    let faces = cells.flat_map(|at| [[at, at + side, at + 1], [at + 1, at + side, at + side + 1]]);
    ((0..side * side).map(vertex).collect(), faces.collect())
}

/// Positions and triangles alone, as a scanner writes them.
fn write_scan(folder: &Path, name: &str, vertices: usize) -> Result<PathBuf> {
    let (vertices, faces) = terrain(vertices);
    let mut text = String::new();
    for Vec3 { x, y, z } in vertices {
        writeln!(text, "v {x:.6} {y:.6} {z:.6}")?;
    }
    for [a, b, c] in faces {
        writeln!(text, "f {a} {b} {c}")?;
    }
    fs::write(folder.join(name), text)?;
    Ok(folder.join(name))
}

/// A binary PLY of points with normals and colours, as photogrammetry writes it.
fn write_cloud(folder: &Path) -> Result<PathBuf> {
    let mut header = format!("ply\nformat binary_little_endian 1.0\nelement vertex {POINTS}\n");
    header.extend(["x", "y", "z", "nx", "ny", "nz"].map(|name| format!("property float {name}\n")));
    header.extend(["red", "green", "blue"].map(|name| format!("property uchar {name}\n")));
    let mut file = (header + "end_header\n").into_bytes();
    for index in 0..POINTS {
        let position = Vec3::new((index % 2500) as f32, (index % 7) as f32, (index / 2500) as f32);
        let numbers = [position.to_array(), Vec3::Y.to_array()];
        file.extend(numbers.as_flattened().iter().flat_map(|number| number.to_le_bytes()));
        file.extend(&index.to_le_bytes()[..3]);
    }
    fs::write(folder.join("cloud.ply"), file)?;
    Ok(folder.join("cloud.ply"))
}

/// A quarter of a million triangles with normals and UVs, in 400 groups, with 36 large textures.
fn write_building(folder: &Path) -> Result<PathBuf> {
    const TEXTURES: u32 = 36;
    let mut library = String::new();
    for number in 0..TEXTURES {
        let grain = |x: u32, y: u32| ((x * 7 + y * 13 + number).wrapping_mul(x ^ y) >> 3) as u8 / 8;
        let color = |x, y| Color::srgb_u8(120 + grain(x, y), 100 + grain(y, x), 80);
        Image::from_fn(1024, 1024, color)?.save_png(folder.join(format!("{number}.png")))?;
        writeln!(library, "newmtl {number}\nKd 1 1 1\nmap_Kd {number}.png")?;
    }
    let (vertices, faces) = terrain(130_000);
    let mut text = "mtllib building.mtl\n".to_owned();
    for Vec3 { x, y, z } in vertices {
        writeln!(text, "v {x:.6} {y:.6} {z:.6}\nvt {x:.6} {z:.6}\nvn {y:.6} 1.000000 {y:.6}")?;
    }
    for (group, faces) in (0..).zip(faces.chunks(faces.len() / 400)) {
        writeln!(text, "g {group}\nusemtl {}", group % TEXTURES)?;
        for [a, b, c] in faces {
            writeln!(text, "f {a}/{a}/{a} {b}/{b}/{b} {c}/{c}/{c}")?;
        }
    }
    fs::write(folder.join("building.mtl"), library)?;
    fs::write(folder.join("building.obj"), text)?;
    Ok(folder.join("building.obj"))
}
