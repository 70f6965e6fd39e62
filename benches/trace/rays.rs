//! The same camera, shadow and diffuse rays through the engine and through Embree, on one thread.

use std::f32::consts::TAU;
use std::time::{Duration, Instant};

use rastrum::RayBenchmark;
use rastrum::prelude::*;

use crate::common::engine;
use crate::common::scene_file::SceneFile;
use crate::common::verdicts::Verdicts;
use crate::embree::{Embree, Mode, RayBuffer};

/// Sixteen origins and directions, by axis.
pub type Packet = [[f32; 16]; 6];

/// Of Embree's rate, for each kind of ray.
const LEAST_RATIO: f64 = 0.7;
/// Rays that graze an edge may go either way.
const MOST_DISAGREEMENT: f64 = 1e-3;
/// Packets that are timed together. Each such run counts with its best round, which leaves out
/// whatever else the machine did.
const RUN: usize = 256;

pub fn compare(name: &str, scene: &SceneFile, rounds: u32, verdicts: &mut Verdicts) -> Result {
    let mut app = engine::build(scene)?;
    app.step(1)?;
    let world = app.world_mut();
    let mut meshes = world.query::<(&Mesh, &GlobalTransform)>();
    let instances: Vec<_> =
        meshes.iter(world).map(|(mesh, place)| (mesh.clone(), place.to_matrix())).collect();
    let Some(embree) = Embree::new(&instances)? else {
        println!("{name}: Embree 3 is not installed, so no rays are compared");
        return Ok(());
    };
    let view = *world.query::<&View>().single(world)?;
    let ours = RayBenchmark::new(world)?;
    let sun = scene.sun.as_ref().map_or(Vec3::Y, |sun| -sun.direction_at(0));

    for (kind, packets) in
        ["camera", "shadow", "diffuse"].into_iter().zip(kinds_of_ray(&embree, &view, sun)?)
    {
        let shadows = kind == "shadow";
        let theirs = |run: &[Packet], mode: Mode| {
            embree.trace(&mut RayBuffer::new(run, mode.width), mode, shadows)
        };
        let few: Vec<_> = packets.chunks(RUN).step_by(16).flatten().copied().collect();
        let mut modes = Vec::new();
        for mode in Mode::all() {
            let mut best = Vec::new();
            (0..rounds).try_for_each(|_| time_runs(&few, &mut best, |run| theirs(run, mode)))?;
            modes.push((best.iter().sum::<Duration>(), mode));
        }
        let (_, mode) =
            modes.into_iter().min_by_key(|&(time, _)| time).ok_or("there are no modes")?;

        let mut best = [Vec::new(), Vec::new()];
        let mut distances = vec![[0.0; 16]; packets.len()];
        for _ in 0..rounds {
            time_runs(&packets, &mut best[0], |run| theirs(run, mode))?;
            time_runs(&packets, &mut best[1], |run| {
                // Embree's rays have just been copied too, and so are in the cache.
                let run = run.to_vec();
                let start = Instant::now();
                ours.trace(&run, shadows, &mut distances);
                Ok(start.elapsed())
            })?;
        }

        let mut expected = RayBuffer::new(&packets, mode.width);
        embree.trace(&mut expected, mode, shadows)?;
        ours.trace(&packets, shadows, &mut distances);
        let differs = |&(ray, &found): &(usize, &f32)| match expected.distance(ray) {
            expected if shadows || expected == f32::INFINITY => {
                (expected == f32::INFINITY) != (found == f32::INFINITY)
            }
            expected => (found - expected).abs() > 1e-3 * (1.0 + expected),
        };
        let count = (packets.len() * 16) as f64;
        let disagreement =
            distances.as_flattened().iter().enumerate().filter(differs).count() as f64 / count;

        let [their_rate, our_rate] =
            best.map(|best| count / best.iter().sum::<Duration>().as_secs_f64() / 1e6);
        println!(
            "{name} {kind}: {our_rate:.2} million rays a second, and Embree {their_rate:.2} in {mode:?}; \
             {:.4}% of hits differ: {}",
            disagreement * 100.0,
            verdicts.require(disagreement <= MOST_DISAGREEMENT),
        );
        verdicts.at_least(
            &format!("{name} {kind} rays, beside Embree"),
            our_rate / their_rate,
            LEAST_RATIO,
            "times",
        );
    }
    Ok(())
}

/// Lowers each run's `best` time to that of this round.
fn time_runs(
    packets: &[Packet],
    best: &mut Vec<Duration>,
    mut time: impl FnMut(&[Packet]) -> Result<Duration>,
) -> Result {
    best.resize(packets.len().div_ceil(RUN), Duration::MAX);
    for (run, best) in packets.chunks(RUN).zip(best) {
        *best = time(run)?.min(*best);
    }
    Ok(())
}

/// A ray through each pixel, and from each point that those meet, one to the sun and one in a random direction.
fn kinds_of_ray(embree: &Embree, view: &View, sun: Vec3) -> Result<[Vec<Packet>; 3]> {
    // Z-order keeps both our packets and Embree's streams square.
    let size = view.viewport_size();
    let even_bits = |code: u32| (0..16).fold(0, |all, bit| all | (code >> (2 * bit) & 1) << bit);
    let codes = 0..size.max_element().next_power_of_two().pow(2);
    let pixels = codes.map(|code| UVec2::new(even_bits(code), even_bits(code >> 1)));
    let through =
        |pixel: UVec2| Ray3d { origin: view.eye(), ..view.pixel_to_ray(pixel.as_vec2() + 0.5) };
    let camera: Vec<_> = pixels.filter(|pixel| pixel.cmplt(size).all()).map(through).collect();

    let mut hits = RayBuffer::new(&pack(&camera), 1);
    embree.trace(&mut hits, Mode::PLAIN, false)?;
    let mut state = 1_u64;
    let mut random = || {
        state =
            state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (state >> 40) as f32 / (1 << 24) as f32
    };
    let mut shadow = Vec::new();
    let mut diffuse = Vec::new();
    for (index, ray) in camera[..camera.len() / 16 * 16].iter().enumerate() {
        let distance = hits.distance(index);
        if distance.is_finite() {
            let normal = hits.normal(index) * -hits.normal(index).dot(ray.direction).signum();
            let origin = ray.get_point(distance) + normal * (distance * 1e-4);
            let height = random() * 2.0 - 1.0;
            let around = Vec2::from(math::sin_cos(random() * TAU)) * (1.0 - height * height).sqrt();
            shadow.push(Ray3d::new(origin, sun));
            diffuse.push(Ray3d::new(origin, normal * 1.001 + around.extend(height)));
        }
    }
    Ok([camera, shadow, diffuse].map(|rays| pack(&rays)))
}

fn pack(rays: &[Ray3d]) -> Vec<Packet> {
    let value = |ray: &Ray3d, field: usize| [ray.origin, ray.direction][field / 3][field % 3];
    let packet = |rays: &[Ray3d; 16]| {
        std::array::from_fn(|field| rays.each_ref().map(|ray| value(ray, field)))
    };
    rays.as_chunks().0.iter().map(packet).collect()
}
