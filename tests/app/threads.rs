//! Apps that are stepped by rayon's threads, and users' functions that run on the engine's.
//!
//! `.ci/downstream` runs this file against an unoptimised engine too.

use std::cell::Cell;
use std::panic::{AssertUnwindSafe, catch_unwind};

use rastrum::Cpu;
use rastrum::prelude::*;
use rayon::prelude::*;

/// An app of three tiles and three threads, with a cube in the middle.
fn cube_app(material: Material) -> (App, Entity) {
    let mut app = App::headless(192, 8);
    app.insert_resource(Cpu::new(3).unwrap());
    app.world_mut().spawn((Camera::default(), Transform::from_xyz(0.0, 0.0, 3.0)));
    let cube = app.world_mut().spawn((Mesh::cube(1.0), material)).id();
    (app, cube)
}

/// Steps an app whose post-process function calls `work` for one pixel of each tile.
fn step_with_effect(work: fn()) {
    let effect = move |mut post: PostProcess| {
        post.map(|pixel| {
            if pixel.position() % 64 == UVec2::ZERO {
                work();
            }
            Color::RED
        });
    };
    let (mut app, _) = cube_app(Material::default());
    app.add_systems(Render, effect.in_set(Stage::PostProcess)).step(1).unwrap();
    assert!(app.frame().pixels().iter().all(|&pixel| pixel == [255, 0, 0, 255]));
}

fn sum_in_parallel() {
    assert_eq!((1..=100).into_par_iter().sum::<u32>(), 5050);
}

#[test]
fn a_rayon_thread_finishes_one_app_before_it_starts_the_next() {
    thread_local!(static IS_BUSY: Cell<bool> = const { Cell::new(false) });
    let pool = rayon::ThreadPoolBuilder::new().num_threads(2).build().unwrap();
    pool.install(|| {
        (0..40).into_par_iter().with_max_len(1).for_each(|_| {
            assert!(!IS_BUSY.replace(true), "an app was started inside another's step");
            let (mut app, cube) = cube_app(Material::default());
            app.step(1).unwrap();
            assert_eq!(app.frame().entity_at(96, 4), Some(cube));
            IS_BUSY.set(false);
        });
    });
}

#[test]
fn rayon_threads_read_the_normals_of_one_frame() -> Result {
    let (mut app, _) = cube_app(Material::default());
    app.step(1)?;
    let frame = app.frame();
    let pool = rayon::ThreadPoolBuilder::new().num_threads(2).build()?;
    let faces_camera = |_| frame.normal_at(96, 4).map(Vec3::round) == Some(Vec3::Z);
    assert!(pool.install(|| (0..64).into_par_iter().with_max_len(1).all(faces_camera)));
    Ok(())
}

#[test]
fn users_functions_may_use_rayon_while_all_of_its_threads_step_apps() {
    rayon::broadcast(|_| {
        step_with_effect(sum_in_parallel);
        let material = Material::default().with_surface(|_, _| sum_in_parallel());
        cube_app(material).0.step(1).unwrap();
    });
}

#[test]
fn a_post_process_function_may_step_an_app() {
    step_with_effect(|| step_with_effect(sum_in_parallel));
}

#[test]
fn a_panic_in_a_users_function_reaches_the_caller_and_leaves_the_threads_working() {
    let outcome = catch_unwind(AssertUnwindSafe(|| step_with_effect(|| panic!("in a tile"))));
    assert_eq!(outcome.unwrap_err().downcast_ref(), Some(&"in a tile"));
    step_with_effect(sum_in_parallel);
}

#[test]
fn a_system_shares_its_entities_among_the_threads_and_each_is_visited_once() -> Result {
    for (threads, count) in [(1, 5), (3, 0), (3, 1), (3, 1000)] {
        let mut app = App::headless(1, 1);
        app.insert_resource(rastrum::Cpu::new(threads)?);
        app.world_mut()
            .spawn_batch((0..count).map(|index| Transform::from_xyz(index as f32, 0.0, 0.0)));
        app.add_systems(Update, |cpu: Res<rastrum::Cpu>, mut all: Query<&mut Transform>| {
            cpu.par_for_each(&mut all, |mut own| own.translation.y += own.translation.x + 1.0);
        });
        let world = app.step(1).map(|()| app.world_mut())?;
        let places: Vec<_> =
            world.query::<&Transform>().iter(world).map(|own| own.translation).collect();
        assert_eq!(places.len(), count);
        assert!(places.iter().all(|place| place.y == place.x + 1.0));
    }
    // Neither item can finish until another thread has taken the other.
    let both = std::sync::Barrier::new(2);
    rastrum::Cpu::new(7)?.par_for_each(0..2, |_| _ = both.wait());
    Ok(())
}
