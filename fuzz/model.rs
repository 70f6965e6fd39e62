//! Loads arbitrary bytes as a model, and plays it. Any panic, hang or great allocation is a fault.
//!
//! The contents decide the format, so the corpus decides which are tried. In an OBJ file that starts
//! with `mtllib`, what follows a form feed is its MTL file.

#![no_main]

use rastrum::LoadOptions;
use rastrum::prelude::*;

const IMAGE: &[u8] = include_bytes!("../tests/load/cases/map-clamp/tile.png");

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let form_feed = input.iter().position(|&byte| byte == 0x0c);
    // The other formats may hold any byte.
    let end = form_feed.filter(|&end| input[..end].starts_with(b"mtllib")).unwrap_or(input.len());
    let (file, mtl) = input.split_at(end);
    let options = LoadOptions::default().with_memory_budget(256 << 20);
    let model = match options.decode("model.obj", file, &[("model.mtl", mtl), ("tile.png", IMAGE)]) {
        Ok(model) => model,
        Err(error) => return assert!(error.to_string().starts_with("model.obj"), "{error}"),
    };
    for (_, material) in model.materials() {
        let colors = [material.color, material.specular, material.emissive];
        assert!(colors.iter().all(|color| color.to_vec4().is_finite()), "{material:?}");
    }
    std::hint::black_box(model.bounds());
    if model.animations().next().is_some() {
        let mut app = App::headless(1, 1);
        for (clip, _) in model.animations().take(4) {
            let player = AnimationPlayer::new(clip).with_speed(20.0);
            model.spawn(&mut app.world_mut().commands()).insert(player);
        }
        app.world_mut().flush();
        app.step_without_drawing(3).expect("a model that loads can be played");
    }
});

// Changing random bytes seldom leaves JSON or a PLY header valid, so most of the time a number is changed.
libfuzzer_sys::fuzz_mutator!(|data: &mut [u8], size: usize, max_size: usize, seed: u32| {
    const NUMBERS: [&str; 20] = [
        "0",
        "1",
        "2",
        "3",
        "4",
        "5",
        "6",
        "7",
        "8",
        "12",
        "36",
        "-1",
        "5120",
        "5121",
        "5123",
        "5125",
        "5126",
        "3e38",
        "4294967295",
        "18446744073709551615",
    ];
    let seed = seed as usize;
    let is_start = |&at: &usize| data[at].is_ascii_digit() && b":[, ".contains(&data[at - 1]);
    let starts: Vec<usize> = (1..size).filter(is_start).collect();
    let has_counts = data.starts_with(b"{") || data.starts_with(b"ply");
    if !has_counts || starts.is_empty() || seed % 4 == 0 {
        return libfuzzer_sys::fuzzer_mutate(data, size, max_size);
    }
    let (start, number) =
        (starts[(seed >> 12) % starts.len()], NUMBERS[(seed >> 2) % NUMBERS.len()]);
    let digits = data[start..size].iter().take_while(|byte| byte.is_ascii_digit()).count();
    let mut changed = [&data[..start], number.as_bytes(), &data[start + digits..size]].concat();
    changed.truncate(max_size);
    data[..changed.len()].copy_from_slice(&changed);
    changed.len()
});
