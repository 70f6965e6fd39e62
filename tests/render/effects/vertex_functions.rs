//! Users' functions that move vertices.

use rastrum::{Cpu, VertexPoint};

use super::*;
use crate::support::*;

fn swell(vertex: &VertexPoint) -> Vec3 {
    Vec3::Y * (9.0 + 0.4 * math::sin(2.0 * vertex.position.x + 30.0 * vertex.time))
}

#[test]
fn bounds_normals_shadows_and_rays_follow_on_a_shared_mesh() {
    for method in METHODS {
        let [by_function, by_hand] = [true, false].map(|has_function| {
            let mut app = App::headless(96, 64);
            app.insert_resource(Cpu::new(3).unwrap());
            app.spawn((Camera::default().with_method(method), facing_origin(1.0, 4.0, 6.0)));
            app.spawn((Light::directional(Color::WHITE, 0.8), facing_origin(-2.0, 3.0, 0.0)));
            app.spawn((
                Mesh::subdivided_plane(12.0, 12.0, 20),
                Transform::from_xyz(0.0, -1.5, 0.0),
            ));
            let shared =
                Mesh::subdivided_plane(1.0, 1.0, if method == RenderMethod::Bsp { 12 } else { 50 });
            for x in [-1.1, 1.2] {
                // At rest it is far out of view.
                let place = Transform::from_xyz(x, -9.0, 0.0).with_scale(Vec3::splat(2.0));
                let mut moved = shared.clone().without_normals();
                for position in moved.positions_mut() {
                    position.y += (9.0 + 0.4 * math::sin(2.0 * (x + 2.0 * position.x) + 1.0)) / 2.0;
                }
                match has_function {
                    true => app.spawn((shared.clone(), white().with_vertex(swell), place)),
                    false => app.spawn((moved, white(), place)),
                };
            }
            app.step(2).unwrap();
            let height = |rays: RayCast| {
                rays.nearest(Ray3d::new(vec3(1.0, 5.0, 0.1), Vec3::NEG_Y), |_| true)
            };
            let hit = app.world_mut().run_system_cached(height).unwrap().unwrap();
            assert!((hit.point.y - 0.4 * math::sin(3.0)).abs() < 0.01, "{hit:?}");
            assert!(
                hit.normal.abs_diff_eq(vec3(-0.8 * math::cos(3.0), 1.0, 0.0).normalize(), 0.03),
                "{hit:?}"
            );
            app.frame().clone()
        });
        let differing = by_function
            .as_bytes()
            .iter()
            .zip(by_hand.as_bytes())
            .filter(|(a, b)| a.abs_diff(**b) > 2);
        assert!(differing.count() < 60, "{method:?}");
    }
}

#[test]
fn a_seam_in_the_uvs_does_not_show_in_the_normals() {
    let mut app = App::headless(8, 8);
    app.spawn((Mesh::sphere(1.0), white().with_vertex(|vertex| Vec3::X * vertex.position.x * 1.5)));
    let errors = |rays: RayCast| {
        let error = |step: u16| {
            let (sin, cos) = math::sin_cos(f32::from(step).to_radians());
            let direction = vec3(sin, 0.2, cos);
            let hit = rays.nearest(Ray3d::new(direction * 9.0, -direction), |_| true).unwrap();
            hit.normal.distance((hit.point / vec3(6.25, 1.0, 1.0)).normalize())
        };
        (0..360).map(error).fold(0.0, f32::max)
    };
    app.step(1).unwrap();
    let worst = app.world_mut().run_system_cached(errors).unwrap();
    assert!(worst < 0.04, "{worst}");
}

#[test]
fn without_the_function_the_mesh_is_back_where_it_was() {
    let mut app = flat_app(8, 8, Msaa::Off);
    let entity = app.spawn((sheet(8, 5.0), white().with_vertex(|_| Vec3::X * 100.0)));
    assert_eq!(app.draw().entity_at(4, 4), None);
    app.insert(entity, white());
    assert_eq!(app.draw().entity_at(4, 4), Some(entity));
    app.insert(entity, white().with_vertex(|_| Vec3::NAN));
    assert_eq!(app.draw().entity_at(4, 4), None);
    assert!(app.warnings()[0].contains("not finite"));
}
