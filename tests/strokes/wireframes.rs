//! The three kinds of wireframe, and who has one.

use super::*;

/// Every side of every triangle of a mesh, or of those that face `eye`.
fn edges(mesh: &Mesh, eye: Option<Vec3>) -> Vec<[Vec3; 2]> {
    let triangles = mesh.indices().as_chunks::<3>().0.iter();
    let triangles =
        triangles.map(|corners| corners.map(|vertex| mesh.positions()[vertex as usize]));
    let faces = |[a, b, c]: &[Vec3; 3]| {
        eye.is_none_or(|eye| (b - a).normalize().cross((c - a).normalize()).dot(eye - a) > 0.0)
    };
    triangles.filter(faces).flat_map(|[a, b, c]| [[a, b], [b, c], [c, a]]).collect()
}

fn looking_from(eye: Vec3, projection: Projection) -> App {
    let camera = Camera::default().with_projection(projection).with_msaa(Msaa::Off);
    app_with([96, 80], camera, Transform::from_translation(eye).looking_at(Vec3::ZERO, Vec3::Y))
}

#[test]
fn edges_are_whole_at_any_slope_width_and_size_of_scene() {
    let eyes = [Vec3::new(1.5, 1.2, 2.0), Vec3::new(0.52, 0.55, 2.6), Vec3::new(-2.0, -0.6, 1.0)];
    for size in [1e-4, 1.0, 1e6] {
        let perspective = Projection::Perspective { fov_y: 0.8, near: size / 1e3, far: size * 9.0 };
        let flat = Projection::Orthographic { height: size * 2.0, near: 0.0, far: size * 99.0 };
        for (eye, width) in eyes.into_iter().zip([1.0, 3.0, 7.0]) {
            for (projection, far_eye) in [(perspective, 1.0), (flat, 1e4)] {
                let (mesh, eye) = (Mesh::cube(size), eye * size);
                for (wireframe, surface, eye_for_edges) in [
                    (Wireframe::all_edges(Color::WHITE), Color::RED, None),
                    (Wireframe::hidden_line(Color::WHITE), Color::RED, Some(eye * far_eye)),
                    (Wireframe::over_surface(Color::WHITE), Color::RED, Some(eye * far_eye)),
                    (Wireframe::default(), Color::RED.with_alpha(0.5), Some(eye * far_eye)),
                ] {
                    let mut app = looking_from(eye, projection);
                    spawn(
                        &mut app,
                        (mesh.clone(), Material::unlit(surface), wireframe.with_width(width)),
                    );
                    let frame = draw(&mut app);
                    let lines = on_screen(&mut app, edges(&mesh, eye_for_edges));
                    assert_lines(&frame, &lines, width / 2.0);
                    let is_red = pixels(&frame)
                        .any(|(x, y)| matches!(frame.pixel(x, y), Some([1..=255, 0, 0, _])));
                    assert_eq!(is_red, wireframe.mode == WireframeMode::OverSurface);
                }
            }
        }
    }
}

#[test]
fn a_double_sided_surface_hides_its_own_far_edges() {
    let (mesh, eye) = (Mesh::cube(1.0), Vec3::new(1.5, 1.2, 2.0));
    let mut app = looking_from(eye, Projection::default());
    let material = Material::default().with_double_sided(true);
    spawn(&mut app, (mesh.clone(), material, Wireframe::hidden_line(Color::WHITE)));
    let frame = draw(&mut app);
    let near_edges = on_screen(&mut app, edges(&mesh, Some(eye)));
    for (x, y) in pixels(&frame).filter(|&(x, y)| light(&frame, x, y) != Vec3::ZERO) {
        let centre = UVec2::new(x, y).as_vec2() + 0.5;
        assert!(near_edges.iter().any(|&edge| distance_to_line(centre, edge) < 2.0), "({x}, {y})");
    }
    assert!(picture(&frame).concat().matches('#').count() > 300);
}

#[test]
fn a_line_that_lies_on_a_floor_is_whole_even_at_a_grazing_angle() {
    let mut app = looking_from(Vec3::new(0.0, 0.3, 6.0), Projection::default());
    let ends = [Vec3::new(-1.0, 0.0, 4.0), Vec3::new(9.0, 0.0, -20.0)];
    spawn(&mut app, (Mesh::plane(1000.0), Material::unlit(Color::RED)));
    spawn(&mut app, (polyline(&ends), pen(Color::WHITE, 4.0)));
    let frame = draw(&mut app);
    assert_lines(&frame, &on_screen(&mut app, [ends]), 2.0);
}

#[test]
fn a_hidden_line_surface_shows_the_background_but_hides_and_is_reported() {
    let glass = Color::RED.with_alpha(0.5);
    for (msaa, color, method) in [
        (Msaa::Off, Color::RED, RenderMethod::ZBuffer),
        (Msaa::Sample4, glass, RenderMethod::ZBuffer),
        (Msaa::Off, glass, RenderMethod::Bsp),
    ] {
        let mut app = flat_app(12, 1, msaa);
        let mut camera = camera_of(&mut app).into_mut::<Camera>().unwrap();
        (camera.background, camera.method) = (Color::BLUE.into(), method);
        spawn(&mut app, (wall(-9.0, 99.0, 9.0), Material::unlit(Color::GREEN)));
        let wires = Wireframe::hidden_line(Color::WHITE).with_width(2.0);
        let blank = spawn(&mut app, (wall(2.0, 9.0, 5.0), Material::unlit(color), wires));
        spawn(&mut app, (wall(6.0, 7.0, 2.0), Material::unlit(Color::RED)));
        let frame = draw(&mut app);
        assert_eq!(picture(&frame), ["g##bbbrb##gg"]);
        assert_eq!(frame.entity_at(4, 0), Some(blank));
        assert!((frame.depth_at(4, 0).unwrap() - 5.0).abs() < 0.01);
    }
}

#[test]
fn a_shared_edge_is_drawn_once() {
    let mut app = looking_from(Vec3::new(1.5, 1.2, 2.0), Projection::default());
    let wires = Wireframe::over_surface(Color::WHITE.with_alpha(0.5)).with_width(3.0);
    spawn(&mut app, (Mesh::cube(1.0), Material::unlit(Color::BLACK), wires));
    let frame = draw(&mut app);
    let brightest = pixels(&frame).map(|(x, y)| light(&frame, x, y).x).fold(0.0, f32::max);
    assert!((brightest - 0.5).abs() < 0.01, "{brightest}");
}

#[test]
fn an_entitys_wireframe_comes_before_its_ancestors_and_theirs_before_the_cameras() {
    let mut app = flat_app(4, 1, Msaa::Off);
    let post = |x: f32| (wall(x + 0.4, x + 0.6, 5.0), Material::unlit(Color::WHITE));
    let root = spawn(&mut app, Wireframe::all_edges(Color::RED));
    let child = spawn(&mut app, (post(0.0), ChildOf(root)));
    spawn(&mut app, (post(1.0), ChildOf(child)));
    spawn(&mut app, (post(2.0), ChildOf(child), Wireframe::all_edges(Color::GREEN)));
    spawn(&mut app, post(3.0));
    assert_eq!(picture(&draw(&mut app)), ["rrg#"]);
    camera_of(&mut app).insert(Wireframe::all_edges(Color::BLUE));
    assert_eq!(picture(&draw(&mut app)), ["rrgb"]);
    app.world_mut().entity_mut(root).remove::<Wireframe>();
    assert_eq!(picture(&draw(&mut app)), ["bbgb"]);
    camera_of(&mut app).remove::<Wireframe>();
    assert_eq!(picture(&draw(&mut app)), ["##g#"]);
}

#[test]
fn only_a_wireframe_with_a_surface_casts_a_shadow() {
    let floor_light = |wireframe: Wireframe| {
        let mut app = looking_from(Vec3::new(0.0, 1.0, 6.0), Projection::default());
        let sun = Transform::IDENTITY.looking_to(Vec3::NEG_Y, Vec3::Z);
        spawn(&mut app, (Light::directional(Color::WHITE, 1.0), sun));
        spawn(&mut app, Mesh::plane(9.0));
        spawn(&mut app, (Mesh::cube(2.0), Transform::from_xyz(0.0, 2.0, 0.0), wireframe));
        light(&draw(&mut app), 48, 40).x
    };
    assert!(floor_light(Wireframe::over_surface(Color::WHITE)) < 0.3);
    assert!(floor_light(Wireframe::all_edges(Color::WHITE)) > 0.7);
}
