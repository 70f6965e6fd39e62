//! Users' own functions for surfaces, for light and for the finished picture.

use rastrum::prelude::*;

use crate::support::*;

#[test]
fn a_surface_function_is_told_where_and_when_it_is() {
    let cases: [(fn(&SurfacePoint) -> Vec3, Vec3); 5] = [
        (|point| point.position.abs() / 10.0, Vec3::new(0.25, 0.55, 0.4)),
        (|point| point.normal, Vec3::Z),
        (|point| point.to_eye, Vec3::Z),
        (|point| point.uv.extend(0.0), Vec3::new(2.5, 5.5, 0.0) / 8.0),
        (|point| Vec3::splat(point.time), Vec3::splat(0.5)),
    ];
    for (read, expected) in cases {
        let mut app = flat_app(8, 8, Msaa::Sample4);
        let material = Material::unlit(Color::WHITE)
            .with_surface(move |point, surface| surface.color = read(point).into());
        app.spawn((sheet(8, 1.0), material, Transform::from_xyz(0.0, 0.0, -3.0)));
        app.step_without_drawing(29).unwrap();
        assert_shows(&app.draw(), (2, 5), expected);
    }
}

#[test]
fn what_a_surface_function_returns_is_lit_blended_and_anti_aliased() {
    let mut app = flat_app(8, 8, Msaa::Sample4);
    app.spawn(Light::ambient(Color::BLACK, 0.0));
    app.spawn(Light::directional(Color::WHITE, 1.0));
    let material = Material::color(Color::RED * 0.5).with_surface(|_, surface| {
        surface.color = (surface.color * 2.0).with_alpha(0.5);
        surface.normal = Vec3::new(3.0, 0.0, 4.0);
        (surface.specular, surface.shininess) = (Color::GREEN, 2.0);
        surface.emissive = Color::BLUE * 0.3;
    });
    app.spawn((card([0.0; 2], [4.5, 8.0], 1.0), material.with_alpha_mode(AlphaMode::Blend)));
    let (frame, lit) = (app.draw(), Vec3::new(0.8, 0.64, 0.3));
    assert_shows(&frame, (1, 4), lit * 0.5);
    assert_shows(&frame, (4, 4), lit * 0.25);
}

#[test]
fn a_lighting_function_answers_each_lamp_even_from_behind() {
    let mut app = flat_app(8, 8, Msaa::Off);
    app.spawn(Light::ambient(Color::WHITE, 0.1));
    app.spawn((Light::point(Color::RED, 2.0), Transform::from_translation(at(2.5, 2.5, 8.0))));
    app.spawn((Light::point(Color::GREEN, 8.0), Transform::from_translation(at(2.5, 2.5, 14.0))));
    let wrapped = Material::color(Color::WHITE).with_lighting(|surface, light| {
        light.color * (0.75 + 0.25 * surface.normal.dot(light.to_light))
    });
    app.spawn((sheet(8, 10.0), wrapped));
    assert_shows(&app.draw(), (2, 2), Vec3::new(0.6, 0.35, 0.1));
}

#[test]
fn an_effect_reads_its_neighbours_as_they_were_across_tiles() {
    let scene = || {
        let mut app = App::headless(150, 70);
        app.spawn((Camera::default(), facing_origin(1.0, 2.0, 3.0)));
        app.spawn((Light::directional(Color::WHITE, 1.0), facing_origin(2.0, 4.0, 1.0)));
        app.spawn(Mesh::torus(1.5, 0.5));
        app
    };
    let mut shifted = scene();
    let shift = |mut post: PostProcess| post.map(|pixel| pixel.offset(9, -5).color());
    shifted.add_systems(Render, (shift, shift).chain().in_set(Stage::PostProcess));
    let (plain, shifted) = (scene().draw(), shifted.draw());
    for (x, y) in pixels(&plain) {
        assert_eq!(shifted.pixel(x, y), plain.pixel((x + 18).min(149), y.saturating_sub(10)));
    }
}

#[test]
fn an_effect_reads_depth_normal_and_entity_in_unclamped_light() {
    let mut app = App::headless(16, 8);
    let camera = app.spawn(flat_camera(8, 8).with_viewport(Viewport::new(0.5, 0.0, 0.5, 1.0)));
    let mark = app.spawn((sheet(4, 3.0), Material::unlit(Color::WHITE * 8.0)));
    let effect = move |mut post: PostProcess| {
        post.map(|pixel| {
            let UVec2 { x, y } = pixel.position();
            let is_marked = x < 12 && y < 4;
            assert_eq!(pixel.camera(), camera);
            assert_eq!(pixel.uv(), Vec2::new(x as f32 - 7.5, y as f32 + 0.5) / 8.0);
            assert_eq!(pixel.entity(), is_marked.then_some(mark));
            assert_eq!(pixel.depth().map(f32::round), is_marked.then_some(3.0));
            assert_eq!(pixel.normal().map(Vec3::round), is_marked.then_some(Vec3::Z));
            pixel.color() * 0.05 + Color::BLUE * 0.2
        });
    };
    let frame = app.add_systems(Render, effect.in_set(Stage::PostProcess)).draw();
    assert_shows(&frame, (9, 1), Vec3::new(0.4, 0.4, 0.6));
    assert_shows(&frame, (15, 7), Vec3::Z * 0.2);
    assert_shows(&frame, (7, 7), Vec3::ZERO);
}

#[test]
fn negative_light_counts_as_none_with_or_without_shadows() {
    for shadows in [false, true] {
        let mut app = flat_app(8, 8, Msaa::Off);
        app.spawn(Light::ambient(Color::WHITE, 0.5));
        app.spawn(Light::directional(Color::WHITE, 1.0).with_shadows(shadows));
        let odd =
            Material::color(Color::WHITE).with_lighting(|_, _| Color::linear_rgb(-0.3, 0.2, 0.0));
        app.spawn((sheet(8, 5.0), odd));
        assert_all_show(&app.draw(), Vec3::new(0.5, 0.7, 0.5));
    }
}
