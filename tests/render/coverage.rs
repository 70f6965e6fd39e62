//! Which pixels a triangle covers, and how much of each.

use std::f32::consts::TAU;
use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering};

use proptest::prelude::*;
use rastrum::glam::DVec2;
use rastrum::prelude::*;

use crate::support::*;

pub const ALL_MSAA: [Msaa; 3] = [Msaa::Off, Msaa::Sample4, Msaa::Sample9];

/// Adds a quarter of white each time it covers a sample, so gaps and overlaps both show.
pub fn tally() -> Material {
    Material::unlit(Color::WHITE * 0.25).with_alpha_mode(AlphaMode::Add).with_double_sided(true)
}

#[test]
fn a_centre_on_an_edge_belongs_to_the_triangle_whose_top_or_left_edge_it_is() {
    let mut app = flat_app(8, 8, Msaa::Off);
    let [a, b, c, d] = [(1.5, 1.5), (1.5, 6.5), (6.5, 6.5), (6.5, 1.5)].map(|(x, y)| at(x, y, 1.0));
    let (lower, _upper) = (app.spawn(triangle([a, b, c])), app.spawn(triangle([a, c, d])));
    let frame = app.draw();
    let letter = |x, y| frame.entity_at(x, y).map_or('.', |it| if it == lower { 'L' } else { 'U' });
    let rows: Vec<String> = (0..8).map(|y| (0..8).map(|x| letter(x, y)).collect()).collect();
    #[rustfmt::skip]
    assert_eq!(rows, [
        "........",
        ".UUUUU..",
        ".LUUUU..",
        ".LLUUU..",
        ".LLLUU..",
        ".LLLLU..",
        "........",
        "........",
    ]);
}

proptest! {
    #![proptest_config(seeded(24))]

    #[test]
    fn triangles_sharing_an_edge_cover_each_sample_once(
        nudges in prop::collection::vec(point_within(3.0), 144),
        on_centres: bool,
        msaa in prop::sample::select(&ALL_MSAA),
    ) {
        let mut nudges = nudges.into_iter();
        let net = Mesh::parametric(11, 11, |uv| {
            let point = (uv * 176.0 - 8.0).extend(9.0) + nudges.next().unwrap();
            let point = if on_centres { point.floor() + 0.5 } else { point };
            at(point.x, point.y, point.z)
        }).unwrap();
        for material in [tally(), Material::unlit(Color::WHITE * 0.25)] {
            let mut app = flat_app(150, 70, msaa);
            app.spawn((net.clone(), material));
            assert_all_show(&app.draw(), Vec3::splat(0.25));
        }
    }

    #[test]
    fn a_fan_of_slivers_covers_each_sample_once_however_far_it_reaches(
        hub in (0..140, 0..140),
        radius in prop::sample::select(&[200.0, 5e3, 1e5, 1e7]),
        msaa in prop::sample::select(&ALL_MSAA),
    ) {
        let hub = at(hub.0 as f32 / 2.0, hub.1 as f32 / 2.0, 1.0);
        let spoke = |index| Vec2::from_angle(index as f32 * TAU / 96.0);
        let rim = (0..96).map(|index| hub + spoke(index).extend(0.0) * radius);
        let slivers: Vec<_> = (0..96).map(|index| [96, index, (index + 1) % 96]).collect();
        let fan = Mesh::triangles(rim.chain([hub]).collect::<Vec<_>>(), slivers).unwrap();
        let mut app = flat_app(70, 70, msaa);
        app.spawn((fan, tally()));
        assert_all_show(&app.draw(), Vec3::splat(0.25));
    }

    #[test]
    fn an_edges_pixels_are_as_bright_as_the_area_that_it_covers(angle in 0.0..TAU) {
        let (centre, along) = (Vec2::new(32.2, 31.9), Vec2::from_angle(angle));
        let corners = [along * -200.0, along * 200.0, along.perp() * 200.0].map(|it| centre + it);
        // No line does worse than one through samples: 1/2, 79/256 and 1/6 of a pixel.
        for (msaa, worst) in [(Msaa::Off, 0.51), (Msaa::Sample4, 0.315), (Msaa::Sample9, 0.18)] {
            let mut app = flat_app(64, 64, msaa);
            let white = Material::unlit(Color::WHITE).with_double_sided(true);
            app.spawn((triangle(corners.map(|it| at(it.x, it.y, 1.0))), white));
            let frame = app.draw();
            for (x, y) in pixels(&frame) {
                let corner = (UVec2::new(x, y).as_vec2() - centre).as_dvec2();
                let area = area_on_the_left(corner, along.as_dvec2());
                let light = f64::from(frame.color_at(x, y).unwrap().r);
                prop_assert!((light - area).abs() < worst, "{msaa:?} ({x}, {y}): {light}, {area}");
            }
        }
    }
}

/// How much of the unit square at `corner` is to the left of a line through the origin.
fn area_on_the_left(corner: DVec2, along: DVec2) -> f64 {
    let square = [DVec2::ZERO, DVec2::X, DVec2::ONE, DVec2::Y, DVec2::ZERO].map(|it| it + corner);
    let mut kept = Vec::new();
    for side in square.windows(2) {
        let (from, to) = (along.perp_dot(side[0]), along.perp_dot(side[1]));
        kept.extend((from >= 0.0).then_some(side[0]));
        kept.extend((from * to < 0.0).then(|| side[0].lerp(side[1], from / (from - to))));
    }
    kept.iter().zip(kept.iter().cycle().skip(1)).map(|(a, b)| a.perp_dot(*b) / 2.0).sum()
}

#[test]
fn samples_are_averaged_as_light() {
    let quarters = [0.25, 0.5, 0.75].map(|part| (Msaa::Sample4, part));
    for (msaa, part) in quarters.into_iter().chain([1.0, 2.0].map(|n| (Msaa::Sample9, n / 3.0))) {
        let mut app = flat_app(8, 8, msaa);
        app.spawn((card([0.0; 2], [4.0 + part, 4.0 + part], 1.0), Material::unlit(Color::WHITE)));
        let frame = app.draw();
        assert_shows(&frame, (4, 1), Vec3::splat(part));
        assert_shows(&frame, (1, 4), Vec3::splat(part));
    }
    assert_eq!(Camera::default().msaa, Msaa::Sample4);
}

#[test]
fn where_surfaces_cross_is_smooth_too() {
    for (msaa, part) in [(Msaa::Sample4, 0.25), (Msaa::Sample9, 2.0 / 3.0)] {
        let mut app = flat_app(8, 8, msaa);
        app.spawn((sheet(8, 14.0 + part), Material::unlit(Color::RED)));
        let corners = [(0.0, 0.0), (0.0, 8.0), (8.0, 8.0), (8.0, 0.0)];
        app.spawn((quad(corners.map(|(x, y)| at(x, y, 10.0 + x))), Material::unlit(Color::GREEN)));
        let frame = app.draw();
        (0..8).for_each(|y| assert_shows(&frame, (4, y), Vec3::new(1.0 - part, part, 0.0)));
    }
}

#[test]
fn a_triangle_is_shaded_once_in_a_pixel_and_not_at_all_where_it_is_hidden() {
    for msaa in ALL_MSAA {
        let calls = Arc::new(AtomicU32::new(0));
        let counter = calls.clone();
        let counting = Material::default()
            .with_surface(move |_, _| _ = counter.fetch_add(1, Ordering::Relaxed));
        let mut app = flat_app(20, 10, msaa);
        for depth in [3.0, 2.0, 1.0] {
            let corners = [(-1.0, -1.0), (-1.0, 99.0), (99.0, -1.0)];
            app.spawn((triangle(corners.map(|(x, y)| at(x, y, depth))), counting.clone()));
        }
        app.draw();
        assert_eq!(calls.load(Ordering::Relaxed), 200, "{msaa:?}");
    }
}

#[test]
fn only_double_sided_materials_show_their_backs() {
    for (double_sided, turned) in [(false, false), (false, true), (true, false), (true, true)] {
        let mut app = flat_app(4, 4, Msaa::Off);
        let mut corners = [at(0.0, 0.0, 1.0), at(0.0, 9.0, 1.0), at(9.0, 0.0, 1.0)];
        corners.swap(0, usize::from(turned));
        app.spawn((triangle(corners), Material::default().with_double_sided(double_sided)));
        assert_eq!(
            app.draw().normal_at(1, 1).map(Vec3::round),
            (double_sided || !turned).then_some(Vec3::Z)
        );
    }
}

#[test]
fn frames_of_any_size_are_filled_to_their_last_pixel() {
    let sizes =
        [(1, 1), (1, 67), (67, 1), (3, 5), (63, 65), (64, 64), (129, 2), (16_384, 1), (2, 16_384)];
    for msaa in ALL_MSAA {
        let mut app = App::headless(1, 1);
        let projection = Projection::OrthographicOffAxis(crate::ray_caster::Eye::SQUARE.volume);
        app.spawn((
            Camera::default().with_msaa(msaa).with_projection(projection),
            facing_origin(0.0, 3.0, 0.0),
        ));
        app.spawn((Light::directional(Color::WHITE, 0.5), facing_origin(0.0, 1.0, 0.0)));
        app.spawn(Light::ambient(Color::BLACK, 0.0));
        app.spawn((Mesh::plane(2.0), Material::color(Color::WHITE)));
        app.spawn((Mesh::plane(2.0), tally(), Transform::from_xyz(0.0, 1.0, 0.0)));
        for (width, height) in sizes {
            let frame = app.resize(width, height).draw();
            assert_eq!(frame.size(), UVec2::new(width, height));
            assert_all_show(&frame, Vec3::splat(0.75));
        }
    }
}

#[test]
fn a_surface_brighter_than_white_has_edges_as_smooth_as_a_white_one() {
    let methods = [RenderMethod::ZBuffer, RenderMethod::RayTraced];
    for (msaa, method) in ALL_MSAA.into_iter().flat_map(|msaa| methods.map(|method| (msaa, method)))
    {
        let draw = |light: f32, exposure: f32| {
            let mut app = App::headless(16, 16);
            app.spawn(
                flat_camera(16, 16).with_msaa(msaa).with_method(method).with_exposure(exposure),
            );
            let corners = [at(1.2, 0.7, 5.0), at(3.1, 14.9, 5.0), at(15.3, 9.4, 5.0)];
            app.spawn((triangle(corners), Material::unlit(Color::linear_rgb(light, light, 0.0))));
            app.draw()
        };
        let white = draw(1.0, 1.0);
        assert_same(&draw(5.0, 1.0), &white);
        assert_same(&draw(9.0, 0.25), &white);
    }
}

#[test]
fn the_seams_within_a_surface_brighter_than_white_keep_its_light() {
    let mut app = flat_app(8, 8, Msaa::Sample4);
    app.spawn((sheet(8, 5.0), Material::unlit(Color::WHITE * 4.0)));
    let dim = |mut post: PostProcess| post.map(|pixel| pixel.color() * 0.125);
    app.add_systems(Render, dim.in_set(Stage::PostProcess));
    assert_all_show(&app.draw(), Vec3::splat(0.5));
}
