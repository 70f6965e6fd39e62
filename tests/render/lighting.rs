//! Brightness against the formulas, for each light and each way of shading.

use std::f32::consts::PI;

use rastrum::prelude::*;

use crate::support::*;

const EYE: Vec3 = Vec3::new(0.5, 3.0, 2.0);
const LAMP: Vec3 = Vec3::new(-0.4, 1.5, -1.0);
const PAINT: Vec3 = Vec3::new(0.5, 0.3, 0.1);
const GLOSS: Vec3 = Vec3::new(0.2, 0.3, 0.4);
const TINT: Color = Color::linear_rgb(1.0, 0.9, 0.7);
/// A level triangle that fills the view.
const FLOOR: [Vec3; 3] =
    [Vec3::new(-9.0, 0.0, -5.0), Vec3::new(0.0, 0.0, 7.0), Vec3::new(8.0, 0.0, -6.0)];

fn lights() -> [Light; 4] {
    [
        Light::directional(TINT, 0.9),
        Light::point(TINT, 2.0),
        Light::point(TINT, 2.0).with_range(2.5),
        Light::spot(TINT, 3.0, 0.2, 0.6).with_range(9.0),
    ]
}

/// The light that arrives at a point from `LAMP`, which faces the origin, and where it is from.
fn arriving(light: &Light, point: Vec3) -> (Vec3, Vec3) {
    let color = light.color.to_vec3() * light.intensity;
    let (to_light, distance) = (LAMP - point).normalize_and_length();
    let falloff = (1.0 - math::powf(distance / light.range, 4.0)).max(0.0) / (distance * distance);
    match light.kind {
        LightKind::Directional => (color, LAMP.normalize()),
        LightKind::Spot { inner_angle, outer_angle } => {
            let (inner, outer) = (math::cos(inner_angle), math::cos(outer_angle));
            let t = ((to_light.dot(LAMP.normalize()) - outer) / (inner - outer)).clamp(0.0, 1.0);
            (color * falloff * t * t * (3.0 - 2.0 * t), to_light)
        }
        _ => (color * falloff, to_light),
    }
}

fn reflected(material: &Material, light: &Light, point: Vec3, n: Vec3) -> Vec3 {
    let ((color, l), v) = (arriving(light, point), (EYE - point).normalize());
    let (h, r) = ((l + v).normalize(), 2.0 * n.dot(l) * n - l);
    let highlight = |cosine: f32| GLOSS * math::powf(cosine.max(0.0), material.shininess);
    let fraction = match material.lighting_model {
        _ if n.dot(l) <= 0.0 => Vec3::ZERO,
        LightingModel::Blinn => PAINT * n.dot(l) + highlight(n.dot(h)),
        LightingModel::Phong => PAINT * n.dot(l) + highlight(r.dot(v)),
        _ => PI * n.dot(l) * gltf_brdf(material, n, l, v),
    };
    color * fraction
}

/// Appendix B of the glTF 2.0 specification.
fn gltf_brdf(material: &Material, n: Vec3, l: Vec3, v: Vec3) -> Vec3 {
    let (h, a2) = ((l + v).normalize(), math::powf(material.roughness, 4.0));
    let distribution = a2 / (PI * math::powf(n.dot(h) * n.dot(h) * (a2 - 1.0) + 1.0, 2.0));
    let masking = |a: f32, b: f32| a.abs() * (a2 + (1.0 - a2) * b * b).sqrt();
    let specular = distribution * 0.5 / (masking(n.dot(l), n.dot(v)) + masking(n.dot(v), n.dot(l)));
    let fresnel = |f0: Vec3| f0 + (1.0 - f0) * math::powf(1.0 - v.dot(h), 5.0);
    let dielectric = (PAINT / PI).lerp(Vec3::splat(specular), fresnel(Vec3::splat(0.04)).x);
    dielectric.lerp(fresnel(PAINT) * specular, material.metallic)
}

/// Draws `mesh`, which must lie in the floor, and checks every pixel against `expected(point)`.
#[track_caller]
fn check_floor(mesh: Mesh, material: &Material, lights: &[Light], expected: impl Fn(Vec3) -> Vec3) {
    let mut app = App::headless(70, 40);
    let camera =
        app.spawn((Camera::default().with_msaa(Msaa::Off), facing_origin(EYE.x, EYE.y, EYE.z)));
    app.spawn(Light::ambient(Color::WHITE, 0.05));
    for &light in lights {
        app.spawn((light, facing_origin(LAMP.x, LAMP.y, LAMP.z)));
    }
    app.spawn((mesh, material.clone()));
    let frame = app.draw();
    let view = app.world().get::<View>(camera).unwrap();
    for pixel in pixels(&frame) {
        let ray = view.pixel_to_ray(UVec2::from(pixel).as_vec2() + 0.5);
        let point = ray.get_point(ray.intersect_plane(Vec3::ZERO, Vec3::Y).unwrap());
        assert_shows(&frame, pixel, PAINT * 0.05 + expected(point));
    }
}

fn materials() -> [Material; 8] {
    let glossy = Material::color(PAINT.into()).with_specular(GLOSS.into(), 20.0);
    [
        glossy.clone(),
        glossy.clone().with_specular(GLOSS.into(), 300.0),
        glossy.clone().with_specular(GLOSS.into(), 2.0),
        glossy.clone().with_specular(GLOSS.into(), 8.0),
        glossy.clone().with_specular(GLOSS.into(), 37.5),
        glossy.clone().with_lighting_model(LightingModel::Phong),
        glossy.clone().with_metallic_roughness(0.0, 0.4),
        glossy.with_metallic_roughness(0.8, 0.6),
    ]
}

fn weights(point: Vec3) -> Vec3 {
    let [a, b, c] = FLOOR.map(|corner| corner.with_y(1.0));
    Mat3::from_cols(a, b, c).inverse() * point.with_y(1.0)
}

const NORMALS: [Vec3; 3] = [Vec3::new(0.6, 0.8, 0.0), Vec3::new(0.0, 0.8, -0.6), Vec3::Y];

fn curved_floor() -> Mesh {
    triangle(FLOOR).with_normals(NORMALS).unwrap()
}

#[test]
fn phong_shading_lights_each_pixel_with_its_own_normal() {
    let normal =
        |point| (Mat3::from_cols(NORMALS[0], NORMALS[1], NORMALS[2]) * weights(point)).normalize();
    for material in materials() {
        for light in lights().into_iter().flat_map(|it| [false, true].map(|on| it.with_shadows(on)))
        {
            check_floor(curved_floor(), &material, &[light], |point| {
                reflected(&material, &light, point, normal(point))
            });
        }
    }
}

#[test]
fn gouraud_shading_blends_the_light_at_the_corners() {
    for material in materials().map(|material| material.with_shading(Shading::Gouraud)) {
        for light in [lights()[0], Light::point(TINT, 60.0), Light::spot(TINT, 60.0, 0.5, 1.5)] {
            let [a, b, c] =
                [0, 1, 2].map(|it| reflected(&material, &light, FLOOR[it], NORMALS[it]));
            check_floor(curved_floor(), &material, &[light], |point| {
                Mat3::from_cols(a, b, c) * weights(point)
            });
        }
    }
}

#[test]
fn flat_shading_lights_the_centre_with_the_triangles_own_normal() {
    let centre = FLOOR.iter().sum::<Vec3>() / 3.0;
    for material in materials().map(|material| material.with_shading(Shading::Flat)) {
        for light in lights() {
            check_floor(curved_floor(), &material, &[light], |_| {
                reflected(&material, &light, centre, Vec3::Y)
            });
        }
    }
}

#[test]
fn gouraud_misses_a_highlight_inside_a_triangle_that_phong_shows() {
    let centre_and_brightest = |shading| {
        let mut app = App::headless(33, 33);
        app.spawn((Camera::default(), facing_origin(0.0, 3.0, 0.0)));
        app.spawn((Light::point(Color::WHITE, 4.0), Transform::from_xyz(0.0, 2.0, 0.0)));
        let black = Material::color(Color::BLACK).with_specular(Color::WHITE, 100.0);
        app.spawn((triangle(FLOOR), black.with_shading(shading)));
        let frame = app.draw();
        (frame.pixel(16, 16).unwrap()[0], frame.pixels().iter().map(|it| it[0]).max().unwrap())
    };
    assert_eq!(centre_and_brightest(Shading::Phong), (255, 255));
    assert_eq!(centre_and_brightest(Shading::Gouraud), (0, 0));
}

#[test]
fn lights_and_emission_add_up() {
    let lights = lights().map(|light| light.with_shadows(true)).map(|mut light| {
        light.intensity /= 4.0;
        light
    });
    let material = materials()[0].clone().with_emissive(Color::BLUE * 0.2);
    check_floor(triangle(FLOOR), &material, &lights, |point| {
        let each = lights.iter().map(|light| reflected(&material, light, point, Vec3::Y));
        each.sum::<Vec3>() + Vec3::Z * 0.2
    });
}

#[test]
fn a_back_is_lit_as_a_front_and_transparent_surfaces_as_opaque_ones() {
    let ([a, b, c], light) = (FLOOR, lights()[3].with_shadows(true));
    let material = materials()[0].clone().with_double_sided(true);
    for material in [material.clone(), material.with_alpha_mode(AlphaMode::Blend)] {
        for corners in [[a, b, c], [c, b, a]] {
            check_floor(triangle(corners), &material, &[light], |point| {
                reflected(&material, &light, point, Vec3::Y)
            });
        }
    }
}

#[test]
fn an_unlit_surface_ignores_lights() {
    check_floor(triangle(FLOOR), &Material::unlit(PAINT.into()), &lights(), |_| PAINT * 0.95);
}

#[test]
fn sky_and_ground_light_follows_how_far_up_a_surface_faces() {
    let mut app = App::headless(32, 32);
    app.spawn((Camera::default().with_msaa(Msaa::Off), facing_origin(0.0, 0.0, 3.0)));
    app.spawn(Light::hemisphere(Color::BLUE, Color::RED, 0.8));
    let ball = app.spawn((Mesh::sphere(1.0), Material::color(Color::WHITE)));
    let frame = app.draw();
    assert!(frame.pixels_of(ball).count() > 400);
    for UVec2 { x, y } in frame.pixels_of(ball) {
        let sky = (1.0 + frame.normal_at(x, y).unwrap().y) / 2.0;
        assert_shows(&frame, (x, y), Vec3::X.lerp(Vec3::Z, sky) * 0.8);
    }
}

#[test]
fn hundreds_of_small_lamps_each_light_their_own_patch() {
    let mut app = flat_app(160, 160, Msaa::Off);
    app.spawn(Light::ambient(Color::BLACK, 0.0));
    app.spawn((sheet(160, 10.0), Material::color(Color::WHITE)));
    let lamps: Vec<_> =
        (0..400).map(|it| at((it % 20 * 8) as f32, (it / 20 * 8) as f32, 7.0)).collect();
    for &lamp in &lamps {
        app.spawn((
            Light::point(Color::WHITE, 6.0).with_range(7.0),
            Transform::from_translation(lamp),
        ));
    }
    let frame = app.draw();
    for (x, y) in pixels(&frame) {
        let squares = lamps
            .iter()
            .map(|lamp| lamp.distance_squared(at(x as f32 + 0.5, y as f32 + 0.5, 10.0)));
        let each = squares
            .filter(|&it| it < 49.0)
            .map(|it| 6.0 * (1.0 - it * it / 2401.0) / it * 3.0 / it.sqrt());
        assert_shows(&frame, (x, y), Vec3::splat(each.sum()));
    }
}

#[test]
fn neighbours_whose_materials_differ_in_any_one_way_each_keep_their_own() {
    let glossy = Material::color(PAINT.into()).with_specular(GLOSS.into(), 20.0);
    let metal = glossy.clone().with_metallic_roughness(0.5, 0.5);
    let recoloured = |material: &Material| {
        let mut other = material.clone();
        other.color = Color::BLUE;
        other
    };
    let pairs = [
        (&glossy, recoloured(&glossy)),
        (&metal, recoloured(&metal)),
        (&glossy, glossy.clone().with_specular(Color::RED, 20.0)),
        (&glossy, glossy.clone().with_specular(GLOSS.into(), 4.0)),
        (&glossy, glossy.clone().with_emissive(Color::GREEN)),
        (&glossy, glossy.clone().with_shading(Shading::Unlit)),
        (&glossy, glossy.clone().with_lighting_model(LightingModel::Phong)),
        (&glossy, glossy.clone().with_lighting(|_, _| Color::RED)),
        (&glossy, glossy.clone().with_surface(|_, surface| surface.color = Color::RED)),
        (&metal, metal.clone().with_metallic_roughness(0.9, 0.5)),
        (&metal, metal.clone().with_metallic_roughness(0.5, 0.9)),
    ];
    // Stripes a pixel wide put both materials in every block.
    let draw = |materials: [&Material; 2]| {
        let mut app = flat_app(8, 4, Msaa::Off);
        app.spawn((Light::directional(Color::WHITE, 1.0), facing_origin(1.0, 0.0, 4.0)));
        for x in 0..8 {
            app.spawn((
                card([x as f32, 0.0], [x as f32 + 1.0, 4.0], 1.0),
                materials[x % 2].clone(),
            ));
        }
        app.draw()
    };
    for (even, odd) in pairs {
        let (mixed, alone) = (draw([even, &odd]), [draw([even, even]), draw([&odd, &odd])]);
        assert_ne!(alone[0].pixel(0, 0), alone[1].pixel(0, 0), "{odd:?}");
        for (x, y) in pixels(&mixed) {
            assert_eq!(mixed.pixel(x, y), alone[x as usize % 2].pixel(x, y), "{odd:?}");
        }
    }
}

#[test]
fn a_lamp_that_reaches_only_where_light_is_computed_lights_the_whole_triangle() {
    // Each is 1 above the point, which gets 0.5 × (1 − 1 / 3⁴). The view is of the floor's middle.
    let corners = [(-10.0, -10.0), (-10.0, 10.0), (10.0, -10.0), (10.0, 10.0)];
    let centres = [(-10.0 / 3.0, 10.0 / 3.0), (10.0 / 3.0, -10.0 / 3.0)];
    for (shading, points) in [(Shading::Gouraud, &corners[..]), (Shading::Flat, &centres)] {
        let mut app = App::headless(9, 9);
        let camera = Camera::default().with_projection(Projection::orthographic(0.2));
        app.spawn((camera, Transform::from_xyz(0.0, 9.0, 0.0).looking_at(Vec3::ZERO, Vec3::Z)));
        app.spawn(Light::ambient(Color::BLACK, 0.0));
        app.spawn((Mesh::plane(20.0), Material::color(Color::WHITE).with_shading(shading)));
        for &(x, z) in points {
            app.spawn((
                Light::point(Color::WHITE, 0.5).with_range(3.0),
                Transform::from_xyz(x, 1.0, z),
            ));
        }
        assert_all_show(&app.draw(), Vec3::splat(0.5 * (1.0 - 1.0 / 81.0)));
    }
}
