//! Culling is only a saving: drawing everything instead must give the same frame.

use std::sync::Arc;

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use super::drawables::Drawables;
use crate::prelude::*;
use crate::view::frustum::Frustum;

fn undo_culling(
    mut visible: Single<&mut VisibleEntities>,
    mut drawables: Drawables,
    cpu: Res<crate::Cpu>,
) {
    let draws = &mut Arc::make_mut(&mut visible.view).draws;
    draws.clear();
    drawables.collect(&cpu, &Frustum::EVERYTHING, &View::default(), draws, |_| true);
}

fn point_within(reach: f32) -> impl Strategy<Value = Vec3> {
    prop::array::uniform3(-reach..reach).prop_map(Vec3::from)
}

fn any_projection() -> impl Strategy<Value = Projection> {
    let volume = ViewVolume { left: -0.5, right: 3.0, bottom: 0.2, top: 2.0, near: 1.0, far: 6.0 };
    prop_oneof![
        (0.05..2.8f32).prop_map(Projection::perspective),
        (0.5..9.0f32).prop_map(Projection::orthographic),
        Just(Projection::PerspectiveOffAxis(volume)),
        Just(Projection::OrthographicOffAxis(volume)),
    ]
}

proptest! {
    #![proptest_config(Config {
        cases: 48,
        rng_seed: RngSeed::Fixed(3),
        failure_persistence: None,
        ..Config::default()
    })]

    #[test]
    fn culling_never_changes_a_pixel(
        projection in any_projection(),
        gaze in point_within(1.0),
        // Far from the origin, rounding matters most.
        centre in prop::sample::select(&[0.0, 3000.0]).prop_map(Vec3::splat),
        things in prop::collection::vec((point_within(6.0), point_within(3.0), point_within(2.0)), 60),
    ) {
        let meshes = [Mesh::cube(1.0), Mesh::torus(1.0, 0.3), Mesh::plane(2.0)];
        let [(culled, fewer), (whole, all)] = [true, false].map(|culls| {
            let mut app = App::headless(70, 50);
            let world = app.world_mut();
            let transform = Transform::from_translation(centre).looking_to(gaze, Vec3::Y);
            let camera = world.spawn((Camera::default().with_projection(projection), transform)).id();
            world.spawn(Light::directional(Color::WHITE, 1.0));
            for (index, &(offset, turn, scale)) in things.iter().enumerate() {
                let color = Color::hsl(index as f32 * 40.0, 0.8, 0.5);
                let material = Material::color(color.with_alpha([0.5, 1.0][index % 2]));
                let rotation = Quat::from_scaled_axis(turn);
                let transform = Transform { translation: centre + offset, rotation, scale, shear: turn / 6.0 };
                world.spawn((meshes[index % 3].clone(), material, transform));
            }
            if !culls {
                app.add_systems(Render, undo_culling.after(Stage::Cull).before(Stage::Clip));
            }
            app.step(1).unwrap();
            let visible = app.world().get::<VisibleEntities>(camera).unwrap();
            (app.frame().clone(), visible.view.draws.clusters.len())
        });
        prop_assert!(fewer < all, "nothing was culled");
        for (x, y) in (0..50).flat_map(|y| (0..70).map(move |x| (x, y))) {
            let read = |frame: &Frame| (frame.pixel(x, y), frame.entity_at(x, y), frame.depth_at(x, y));
            prop_assert_eq!(read(&culled), read(&whole), "at ({}, {})", x, y);
        }
    }
}
