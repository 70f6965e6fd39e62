//! `RayCast`, and through it the trees and the triangle test.

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use rastrum::bevy_ecs::system::RunSystemOnce;
use rastrum::glam::DVec3;
use rastrum::prelude::*;

use crate::{Lab, assert_near, half_cut_out, white};

fn all_hits(app: &mut App, rays: &[Ray3d]) -> Vec<Vec<RayHit>> {
    app.step_without_drawing(1).unwrap();
    let rays = rays.to_vec();
    let cast = move |cast: RayCast| -> Vec<Vec<RayHit>> {
        rays.iter().map(|&ray| cast.all(ray, |_| true)).collect()
    };
    app.world_mut().run_system_once(cast).unwrap()
}

/// By Möller and Trumbore: the distance, and how far inside all its limits the hit is.
fn brute_force(ray: Ray3d, [a, b, c]: [DVec3; 3]) -> (f64, f64) {
    let (direction, offset) = (ray.direction.as_dvec3(), ray.origin.as_dvec3() - a);
    let (p, q) = (direction.cross(c - a), offset.cross(b - a));
    let [u, v, distance] =
        [offset.dot(p), direction.dot(q), (c - a).dot(q)].map(|n| n / p.dot(b - a));
    (distance, u.min(v).min(1.0 - u - v).min(distance))
}

fn point(reach: f32) -> impl Strategy<Value = Vec3> {
    [-reach..reach, -reach..reach, -reach..reach].prop_map(Vec3::from)
}

fn transform() -> impl Strategy<Value = Transform> {
    (point(2.0), point(3.0), point(1.0)).prop_map(|(place, turn, scale)| {
        Transform::from_rotation(Quat::from_scaled_axis(turn))
            .with_translation(place)
            .with_scale(scale + scale.signum() * 0.3)
    })
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 24,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn the_trees_find_what_brute_force_finds(
        soup in vec((point(1.5), [point(0.7), point(0.7), point(0.7)]), 1..200),
        places in vec(transform(), 1..12),
        rays in vec((point(4.0), point(1.0)), 40),
    ) {
        let positions: Vec<Vec3> =
            soup.iter().flat_map(|(centre, corners)| corners.map(|corner| centre + corner)).collect();
        let triangles: Vec<_> = (0..soup.len() as u32).map(|n| [3 * n, 3 * n + 1, 3 * n + 2]).collect();
        let (mesh, mut app) = (Mesh::triangles(positions.clone(), triangles)?, App::headless(1, 1));
        let mut world_triangles = Vec::new();
        for place in places {
            let entity = app.world_mut().spawn((mesh.clone(), white().with_double_sided(true), place)).id();
            let matrix = place.to_matrix().as_dmat4();
            for (number, corners) in positions.as_chunks::<3>().0.iter().enumerate() {
                world_triangles.push((entity, number, corners.map(|c| matrix.transform_point3(c.into()))));
            }
        }
        let rays: Vec<_> = rays.into_iter().map(|(from, to)| Ray3d::new(from, to - from)).collect();
        for (&ray, hits) in rays.iter().zip(all_hits(&mut app, &rays)) {
            prop_assert!(hits.is_sorted_by_key(|hit| hit.distance));
            for &(entity, number, corners) in &world_triangles {
                let (distance, margin) = brute_force(ray, corners);
                match hits.iter().find(|hit| (hit.entity, hit.triangle) == (entity, number)) {
                    None => prop_assert!(margin < 1e-3, "missed {entity} {number}"),
                    Some(hit) => {
                        prop_assert!(margin > -1e-3 && (f64::from(hit.distance) - distance).abs() < 1e-3);
                        let blend: DVec3 = (0..3).map(|n| corners[n] * f64::from(hit.barycentric[n])).sum();
                        prop_assert!(blend.as_vec3().abs_diff_eq(hit.point, 1e-3));
                    }
                }
            }
        }
    }
}

#[test]
fn no_ray_slips_out_of_a_closed_mesh_through_an_edge_or_a_corner() {
    for (radius, offset) in [(1.0, 0.0), (1e-18, 0.0), (1e18, 0.0), (1.0, 5000.0)] {
        let (mut ball, centre) = (Mesh::sphere(radius), Vec3::splat(offset));
        ball.positions_mut().iter_mut().for_each(|position| *position += centre);
        let mut rays = Vec::new();
        for triangle in ball.indices().chunks(3) {
            let [a, b] = [0, 1].map(|corner| ball.positions()[triangle[corner] as usize]);
            for origin in [centre, centre + Vec3::new(0.3, -0.2, 0.1) * radius] {
                rays.extend(
                    [a, a.midpoint(b)].map(|aim| Ray3d::new(origin, (aim - origin) / radius)),
                );
            }
        }
        let mut app = App::headless(1, 1);
        app.world_mut().spawn((ball, white().with_double_sided(true)));
        for (ray, hits) in rays.iter().zip(all_hits(&mut app, &rays)) {
            assert_eq!(hits.len(), 1, "{ray:?} at a radius of {radius}");
        }
    }
}

#[test]
fn a_hit_describes_the_surface() {
    let mut app = App::headless(1, 1);
    let floor = app.world_mut().spawn((Mesh::plane(4.0), Transform::from_xyz(0.0, 1.0, 0.0))).id();
    let down = Ray3d::new(Vec3::new(-2.0, 5.0, -1.0), Vec3::new(3.0, -4.0, 0.0));
    let up = Ray3d::new(Vec3::ZERO, Vec3::Y);
    let nonsense = [Ray3d::new(Vec3::NAN, Vec3::NEG_Y), Ray3d::new(Vec3::Y * 2.0, Vec3::ZERO)];
    let hits = all_hits(&mut app, &[down, up, nonsense[0], nonsense[1]]);
    let hit = hits[0][0];
    assert_eq!((hit.entity, hit.normal), (floor, Vec3::Y));
    assert_near(hit.point, Vec3::new(1.0, 1.0, -1.0), 1e-5);
    assert_near(hit.uv.extend(hit.distance), Vec3::new(0.75, 0.25, 5.0), 1e-5);
    assert!(hits[1..].iter().all(Vec::is_empty));
}

#[test]
fn rays_follow_moves_edits_hiding_and_despawning() {
    let mut app = App::headless(1, 1);
    let cube = app.world_mut().spawn(Mesh::cube(2.0)).id();
    let distance = |app: &mut App| {
        let hits = all_hits(app, &[Ray3d::new(Vec3::new(0.1, 0.2, 10.0), Vec3::NEG_Z)]);
        hits[0].first().map(|hit| hit.distance)
    };
    assert_eq!(distance(&mut app), Some(9.0));
    app.world_mut().entity_mut(cube).insert(Transform::from_xyz(0.0, 0.0, 3.0));
    assert_eq!(distance(&mut app), Some(6.0));
    let mut mesh = app.world_mut().get_mut::<Mesh>(cube).unwrap();
    mesh.positions_mut().iter_mut().for_each(|position| *position *= 2.0);
    assert_eq!(distance(&mut app), Some(5.0));
    app.world_mut().entity_mut(cube).insert(Visibility::Hidden);
    assert_eq!(distance(&mut app), None);
    app.world_mut().entity_mut(cube).insert(Visibility::Inherited);
    assert_eq!(distance(&mut app), Some(5.0));
    app.world_mut().despawn(cube);
    assert_eq!(distance(&mut app), None);
}

#[derive(Resource, Default)]
struct Picked(Vec<Option<Entity>>);

#[test]
fn the_first_update_can_cast_at_what_startup_spawned_and_change_it() -> Result {
    let spawn = |mut commands: Commands| {
        commands.spawn((Mesh::cube(1.0), Transform::from_xyz(4.0, 0.0, 0.0)));
    };
    let pick = |rays: RayCast,
                mut all: Query<(&mut Material, &mut Mesh, &mut Transform)>,
                mut picked: ResMut<Picked>| {
        let entity = rays.nearest(Ray3d::new(Vec3::ZERO, Vec3::X), |_| true).map(|hit| hit.entity);
        all.iter_mut().for_each(|(.., mut place)| place.translation.y += 5.0);
        picked.0.push(entity);
    };
    let mut app = App::headless(1, 1);
    app.init_resource::<Picked>().add_systems(Startup, spawn).add_systems(Update, pick);
    app.step_without_drawing(2)?;
    assert!(matches!(app.world().resource::<Picked>().0[..], [Some(_), None]));
    Ok(())
}

#[test]
fn the_cursor_picks_through_holes_and_filters_but_not_past_the_far_plane() {
    let mut lab = Lab::head_on(RenderMethod::ZBuffer);
    lab.camera().projection = Projection::Orthographic { height: 4.0, near: 0.0, far: 10.0 };
    lab.card(9.0, white(), Vec3::Z * -20.0, Vec3::Z);
    let wall = lab.card(3.0, white(), Vec3::ZERO, Vec3::Z);
    let leaf = lab.card(3.0, half_cut_out(Color::GREEN), Vec3::Z, Vec3::Z);
    let ignored = lab.card(3.0, white(), Vec3::Z * 2.0, Vec3::Z);
    lab.draw();
    let pick = move |rays: RayCast, mut picked: ResMut<Picked>| {
        picked.0.push(rays.under_cursor(|entity| entity != ignored).map(|hit| hit.entity));
    };
    lab.app.init_resource::<Picked>().add_systems(Update, pick);
    for x in [20.0, 44.0, 2.0, -30.0] {
        lab.app.move_cursor((x, 30.0));
        lab.draw();
    }
    assert_eq!(lab.app.world().resource::<Picked>().0, [Some(wall), Some(leaf), None, None]);
}
