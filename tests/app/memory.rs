//! Frames that are within the limits, but that memory cannot hold.
#![cfg(target_os = "linux")]

use std::process::Command;

use rastrum::prelude::*;

use crate::child;

#[test]
fn a_frame_that_memory_cannot_hold_is_an_error_and_a_smaller_one_then_works() -> Result {
    if !child::is_child() {
        let test = child::this_test();
        // Each limit, in KB of address space, is met by another of the frame's buffers.
        for limit in [500_000, 1_200_000] {
            let mut limited = Command::new("sh");
            limited.arg("-c").arg(format!("ulimit -v {limit}; exec \"$@\"")).arg("sh");
            limited.arg(test.get_program()).args(test.get_args());
            limited.envs(test.get_envs().filter_map(|(name, value)| Some((name, value?))));
            child::succeeds(limited.env("RASTRUM_THREADS", "2"));
        }
        return Ok(());
    }
    let scene = |width, height| {
        let mut app = App::headless(width, height);
        let above = Transform::from_xyz(0.0, 1.0, 0.0).looking_at(Vec3::ZERO, Vec3::Z);
        app.world_mut().spawn((Camera::default().with_msaa(Msaa::Off), above));
        app.world_mut().spawn(Light::directional(Color::WHITE, 1.0));
        app.world_mut().spawn(Mesh::plane(9.0));
        app
    };
    for height in [8192, 4096] {
        let error = scene(16_384, height).step(1).unwrap_err().to_string();
        crate::assert_says(&error, &["not enough memory", "16384×"]);
    }
    // A plain background takes no memory until a post-process copies it.
    let mut app = App::headless(16_384, 8192);
    app.world_mut().spawn(Camera::default());
    app.add_systems(
        Render,
        (|mut post: PostProcess| post.map(|_| Color::RED)).in_set(Stage::PostProcess),
    );
    crate::assert_says(app.step(1).unwrap_err(), &["not enough memory"]);
    drop(app);
    scene(640, 480).step(1)
}
